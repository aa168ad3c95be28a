"""Encodings, delimiters, workbooks, sheets and limits."""

import datetime
import io
import zipfile

import pytest

from invmodels import InputError, read_demand
from invmodels.files import Ambiguous
from invmodels.files.formats import limits
from tests.support.forms import as_csv, as_dict, as_ods, as_xls, as_xlsx, grid, lines

ROWS = [["item", "2024-01", "2024-02"], ["Café, crème", 5, 7], ["007", 1, 2]]
CLEAN = ("2024-01", {"Café, crème": [5, 7], "007": [1, 2]})
SALES = grid("item,2024-01,2024-02 / A,5,7")


def repacked(data, name, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        parts = {each: old.read(each) for each in old.namelist()}
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for each, part in parts.items():
            new.writestr(each, change(part) if each == name else part)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text(encoding, delimiter, end):
    assert as_dict(read_demand(as_csv(ROWS, delimiter, encoding, end))) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Молоко пастеризованное", "Хлеб белый"]),
        ("cp1250", ["Śruba ocynkowana długa", "Łożysko kulkowe"]),
        ("cp932", ["ボールペン黒", "ノートの表紙"]),
    ],
)
def test_other_code_pages_need_their_name(encoding, names):
    data = as_csv([ROWS[0], *([name, 1, 2] for name in names)], encoding=encoding)
    assert list(read_demand(data, encoding=encoding).table.index) == names
    try:
        said = " ".join(read_demand(data).notes)
    except InputError as error:
        said = str(error)
    assert "`encoding`" in said


@pytest.mark.parametrize("name", ["₹", "A−1", "Ø½×¼", "螺栓", "Ã"])
def test_utf8_is_never_taken_for_a_code_page(name):
    assert list(read_demand(as_csv([ROWS[0], [name, 1, 2]])).table.index) == [name]


def test_padding_and_full_width_digits():
    data = as_csv(ROWS).replace(b"007,1", "007\0\0,１".encode())
    assert as_dict(read_demand(data + b"\x1a")) == CLEAN


def test_excels_sep_line_and_protected_codes():
    data = 'sep=:\r\nitem:2024-01:2024-02\r\nCafé, crème:5:7\r\n="007":1:2'.encode()
    assert as_dict(read_demand(data)) == CLEAN


def test_lines_that_were_each_saved_as_one_cell():
    quoted = as_csv([[line] for line in as_csv(ROWS).decode().splitlines()])
    assert as_dict(read_demand(quoted)) == CLEAN


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "wrongly named.xlsx"
    path.write_bytes(as_csv(ROWS))
    file = io.BytesIO(as_csv(ROWS))
    assert [as_dict(read_demand(s)) for s in (path, str(path), file, file)] == [CLEAN] * 4
    with pytest.raises(InputError, match="cannot be opened"):
        read_demand(tmp_path / "absent.csv")


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
def test_workbooks_with_the_data_on_any_sheet(write):
    header = ["item", datetime.date(2024, 1, 1), datetime.date(2024, 2, 1)]
    sheets = {"Cover": [["Report"], ["by us"]], "Empty": [], "Third": [[], header, *ROWS[1:]]}
    reading = read_demand(write(sheets))
    assert as_dict(reading) == CLEAN
    assert (reading.options["sheet"], reading.options["header_row"]) == ("Third", 2)
    assert reading.sheets == list(sheets)
    assert reading.raw.loc[4].to_list() == ["007", "1", "2"]


def test_error_cells_and_formulas_without_values_are_unknown_not_zero():
    def rows(cell):
        return {"S": [["item", "2024-01", "2024-02", "2024-03"], ["A", 1, cell, 3]]}

    def as_error(xml):
        """As LibreOffice writes one."""
        plain = b'office:value-type="string"><text:p>#N/A'
        assert plain in xml
        error = b'office:string-value="" xmlns:calcext="urn:calc" calcext:value-type="error" '
        return xml.replace(plain, error + plain)

    ods = repacked(as_ods(rows("#N/A")), "content.xml", as_error)
    for data in (as_xlsx(rows("#N/A")), as_xlsx(rows("=B2+1")), as_xls(rows("#N/A")), ods):
        assert as_dict(read_demand(data))[1] == {"A": [1, None, 3]}


def test_a_formula_gives_its_stored_result():
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([ROWS[0], ["A", 1], ["B", 2, 3], [], ["C", 4]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("C2", "=B2+8", value=9)
        sheet.write_formula("C5", "=B5+1", value=5)
    assert as_dict(read_demand(file.getvalue()))[1] == {"A": [1, 9], "B": [2, 3], "C": [4, 5]}


def test_a_code_stored_as_a_number_and_as_text_is_one_item():
    rows = [["item", "month", "qty"], [1001, "2024-01", 5], ["1001", "2024-02", 7]]
    assert as_dict(read_demand(as_xlsx({"S": rows})))[1] == {"1001": [5, 7]}


def test_a_web_page_or_xml_named_xls():
    page = (
        "<html><table><tr><th rowspan=2>Item<th colspan=2>2024<tr><th>Jan<th>Feb"
        "<tr><td>Caf&eacute;, crème<td>5<td><b>7</b><tr><td>007<td>1<td>2</table>"
    )
    cells = "".join(
        "<Row>" + "".join(f'<Cell><Data ss:Type="String">{c}</Data></Cell>' for c in row) + "</Row>"
        for row in ROWS
    )
    xml = (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="S"><Table>{cells}</Table></Worksheet>'
    )
    assert as_dict(read_demand(page.encode())) == as_dict(read_demand(xml.encode())) == CLEAN


def test_rival_sheets_are_asked_about_unless_hidden_or_named_otherwise():
    data = as_xlsx({"North": SALES, "South": grid("item,2024-01,2024-02 / A,1,1")})
    with pytest.raises(Ambiguous, match="--sheet") as raised:
        read_demand(data)
    found = [as_dict(read_demand(data, sheet=choice))[1]["A"] for choice in raised.value.choices]
    assert found == [[5, 7], [1, 1], [6, 8]]
    assert read_demand(as_xlsx({"Stock": SALES, "Data": SALES})).options["sheet"] == "Data"
    assert read_demand(as_xlsx({"a": SALES, "b": SALES}, hidden="b")).options["sheet"] == "a"
    with pytest.raises(InputError, match="North, South"):
        read_demand(data, sheet="West")


@pytest.mark.parametrize(
    "sheets",
    [
        {"2023": "Item,Nov,Dec / A,5,7", "2024": "Item,Jan,Feb / A,9,"},
        {"Nov 2023": "Item,Qty / A,5", "Dec 2023": "Item,Qty / A,7", "Jan 2024": "Item,Qty / A,9"},
    ],
)
def test_sheets_named_after_periods_continue_one_another(sheets):
    data = as_xlsx({name: grid(text) for name, text in sheets.items()})
    reading = read_demand(data)
    assert as_dict(reading) == ("2023-11", {"A": [5, 7, 9]})
    assert as_dict(read_demand(data, **reading.options)) == as_dict(reading)


def test_a_sheet_for_each_item():
    data = as_xlsx({"A": grid("Month,Qty / 2024-01,5"), "B": grid("Month,Qty / 2024-01,7")})
    assert as_dict(read_demand(data, sheet=["A", "B"]))[1] == {"A": [5], "B": [7]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.7", "a PDF"),
        (bytes(range(256)) * 4, "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
    ],
    ids=["pdf", "binary", "xlsx", "xls"],
)
def test_what_is_no_table_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_demand(data)


@pytest.mark.parametrize(
    ("limit", "message"),
    [("FILE_BYTES", "larger than"), ("ROWS", "rows"), ("ITEMS", "items"), ("CELLS", "cells")],
)
def test_each_limit_refuses(monkeypatch, limit, message):
    data = lines("item,month,qty / " + " / ".join(f"P{n},2024-01,1" for n in range(300)))
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match=message):
        read_demand(data)


def test_one_endless_line_is_refused():
    with pytest.raises(InputError, match="columns"):
        read_demand(b"a," * 10**6)


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    data = repacked(as_xlsx({"S": SALES}), "xl/worksheets/sheet1.xml", lambda x: x + b" " * 2**22)
    with pytest.raises(InputError, match="unpacks to 4 MB"):
        read_demand(data)


def test_a_cell_in_the_far_corner_is_refused_before_the_sheet_is_laid_out():
    far = b"".join(b'<row r="%d"><c><v>1</v></c></row>' % n for n in range(3, 2000))
    far += b'<row r="9999"><c r="XFD9999"><v>1</v></c></row></sheetData>'
    xlsx = repacked(
        as_xlsx({"S": SALES}), "xl/worksheets/sheet1.xml", lambda x: x.replace(b"</sheetData>", far)
    )
    repeated = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        b'office:value-type="float" table:number-columns-repeated="1000"/></table:table-row>'
        b"</table:table>"
    )
    ods = repacked(
        as_ods({"S": SALES}), "content.xml", lambda x: x.replace(b"</table:table>", repeated)
    )
    for data in (xlsx, ods):
        with pytest.raises(InputError, match="far beyond its data"):
            read_demand(data)


def test_the_quicker_ways_for_large_files_read_the_same(monkeypatch):
    rows = [
        (f"F{n // 5}" if n % 50 else "", f" A{n % 7}", f"2024-{n // 200 + 1:02}", n % 9)
        for n in range(1200)
    ]
    data = as_csv([("invoice", "item", "month", "qty"), *rows])
    plain = read_demand(data)
    monkeypatch.setattr("invmodels.files.formats.grid._MANY", 3)
    quick = read_demand(data)
    assert quick.table.sum(axis=None) == sum(row[3] for row in rows)
    assert quick.table.equals(plain.table)
    assert quick.raw.equals(plain.raw)
