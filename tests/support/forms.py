"""Write a table as people save one, for the tests of the readers."""

import csv
import datetime
import io

import pandas as pd
import pytest

from invmodels import Ambiguous, read_demand


def as_dict(reading):
    """Return a history's first month, and each item's months with None for unknown."""
    table = reading.table
    rows = {
        item: [None if pd.isna(v) else round(v, 9) for v in row] for item, row in table.T.items()
    }
    return str(table.columns[0]), rows


def noted(reading, *parts):
    return any(all(part in note for part in parts) for note in reading.notes)


def asked(data, option, **options):
    """Return the question that a demand file raises, which must be about this option."""
    with pytest.raises(Ambiguous, match="--" + option.replace("_", "-")) as raised:
        read_demand(data, **options)
    assert raised.value.option == option
    return raised.value


def proposed(data, *headers, **options):
    """Return what a demand file gives once accepted. It must first doubt each of these headers."""
    doubts = "\n".join(asked(data, "accept", **options).proposal.doubts)
    assert [header for header in headers if f"“{header}”" not in doubts] == []
    return read_demand(data, accept="columns", **options)


def read_form(data, asks):
    """Read a demand file, which asks if and only if it should, and again as the reading says."""
    reading = proposed(data) if asks else read_demand(data)
    assert read_demand(data, **reading.options).table.equals(reading.table)
    assert read_demand(data, mapping=reading.mapping.to_json()).table.equals(reading.table)
    return reading


def as_csv(rows, delimiter=",", encoding="utf-8", end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets, hidden=()):
    """Text such as "#N/A" becomes an error cell, and "=A1" a formula with no value."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_xls(sheets):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="mmm-yy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(r).set_cell_error(c, 0x2A)
                elif cell != "":
                    sheet.write(r, c, cell, *[dated][: isinstance(cell, datetime.date)])
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_ods(sheets):
    from odf import opendocument, table, text

    def cell_of(value):
        if value == "":
            return table.TableCell()
        if isinstance(value, datetime.date):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        if not isinstance(value, str):
            return table.TableCell(valuetype="float", value=value)
        cell = table.TableCell(valuetype="string")
        cell.addElement(text.P(text=value))
        return cell

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [""]:
                line.addElement(cell_of(value))
    book.write(file := io.BytesIO())
    return file.getvalue()


def grid(text):
    """Turn "a,1 / b,2" into rows for a workbook, with whole numbers as numbers."""
    lines = [line.strip().split(",") for line in text.split(" / ")]
    return [[int(cell) if cell.isdigit() else cell for cell in line] for line in lines]


def lines(text):
    """Turn "a,1 / b,2" into the bytes of a file."""
    return text.replace(" / ", "\n").encode()


def assert_balanced(reading):
    """What is in the file is what is in the history plus what is left out."""
    account = reading.account
    assert account.quantity_read == pytest.approx(reading.table.sum(axis=None))
    assert account.rows == account.rows_read + sum(part.rows for part in account.left_out)
    left_out = sum(part.quantity for part in account.left_out)
    assert account.quantity == pytest.approx(account.quantity_read + left_out)
