"""Purchase orders: a workbook for each supplier, with nothing in it about any other."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from invmodels.core.errors import InputError, count_of
from invmodels.core.item_keys import KEY, keys_of
from invmodels.core.suppliers import one_spelling
from invmodels.core.wording import Labels
from invmodels.files.export.spreadsheets import heading_format, write_text

NO_SUPPLIER = "No supplier"
# A supplier reads what a cell shows, so a price of 125.75 must not be printed as 126.
_DECIMALS = {
    "Quantity": range(7),
    "In all": range(7),
    "Price": (0, 2, 3, 4, 5, 6),
    "Amount": (0, 2),
}
_MONEY = ("Price", "Amount")
_DAY = "yyyy-mm-dd"
_WIDEST = 40  # characters in a column; longer text wraps


def suppliers_of(lines: pd.DataFrame) -> pd.Series:
    named = one_spelling(lines.get("supplier", pd.Series("", lines.index)))
    return named.astype("str").fillna("").replace("", NO_SUPPLIER).set_axis(lines.index)


def first_number(day: str) -> str:
    return f"PO-{day.replace('-', '')}-001"


def order_numbers(suppliers: Iterable[str], first: str) -> dict[str, str]:
    """Number the suppliers by name. The last digits count up, unless others have a leading 0.

    So 0145/PO/XII/2026 is followed by 0146/PO/XII/2026.
    """
    if not (runs := list(re.finditer(r"[0-9]{1,15}", first))):
        raise InputError("An order number needs digits to count up from, as in PO-001.")
    padded = [run for run in runs if run[0].startswith("0") and len(run[0]) > 2]
    run = (padded or runs)[-1]
    before, after = first[: run.start()], first[run.end() :]
    return {
        supplier: f"{before}{int(run[0]) + at:0{len(run[0])}}{after}"
        for at, supplier in enumerate(sorted(set(suppliers)))
    }


def file_name(number: str, supplier: str) -> str:
    """Keep to characters that any system allows."""
    parts = (re.sub(r"[^\w-]+", "-", part).strip("-")[:60] for part in (number, supplier))
    return f"{'-'.join(parts).strip('-')}.xlsx"


def purchase_orders(
    table: pd.DataFrame,
    labels: Labels,
    day: str,
    company: str = "",
    numbers: Mapping[str, str] | None = None,
) -> dict[str, bytes]:
    """Return each supplier's workbook by its file name, from rows of a plan's table."""
    lines = table[(table["order_now"] > 0) & (table.get("supply", "buy") == "buy")].reset_index(
        drop=True
    )
    lines = lines.assign(**keys_of(lines), supplier=suppliers_of(lines)).sort_values(KEY)
    numbers = numbers or order_numbers(lines["supplier"], first_number(day))
    files = {}
    for supplier, own in lines.groupby("supplier"):
        sent = min(filter(None, own.get("order_date", pd.Series()).dropna()), default=day)
        heading = {
            "Number": numbers[supplier],
            "Date": date.fromisoformat(sent),
            "From": company,
            "Supplier": "" if supplier == NO_SUPPLIER else supplier,
            "Payment": _terms(own),
        }
        workbook = _workbook(heading, _as_sent(own, labels), labels)
        files[file_name(numbers[supplier], supplier)] = workbook
    return files


def zipped(files: dict[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as written:
        for name, content in files.items():
            written.writestr(name, content)
    return archive.getvalue()


def _terms(lines: pd.DataFrame) -> str | None:
    """State the terms only if all lines have the same."""
    days = set(lines.get("payment_days", pd.Series(-1)).fillna(-1))
    if len(days) > 1 or (after := round(days.pop())) < 0:
        return None
    return f"{count_of(after, 'day')} after delivery" if after else "On delivery"


def _as_sent(lines: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    """Give quantities and prices in the supplier's own unit."""
    lines = lines.replace("", None)

    def column(name: str) -> pd.Series:
        return lines.get(name, pd.Series(float("nan"), lines.index))

    size, unit = column("purchase_unit_size"), column("unit").astype("str").fillna(labels.unit)
    boxed = size.notna()
    sent = {
        "Item": lines["item"],
        "Description": column("description"),
        "Location": lines["location"],
        "Quantity": column("order_purchase_units").fillna(lines["order_now"]),
        "Unit": unit.mask(boxed, column("purchase_unit").astype("str").fillna("Pack")),
        "In all": lines["order_now"].where(boxed),
        "Of": unit.where(boxed),
        "Price": (column("order_price") * size.fillna(1)).where(column("order_price") != 0),
        "Amount": column("order_value").where(column("order_value") != 0).round(2),
        "Deliver by": pd.to_datetime(column("order_due")),
    }
    return pd.DataFrame(sent).replace("", None).dropna(axis=1, how="all")


def _workbook(
    heading: Mapping[str, date | str | None], lines: pd.DataFrame, labels: Labels
) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("Purchase order"), book.add_format({"bold": True})
        sheet.write_string(0, 0, "Purchase order", book.add_format({"bold": True, "font_size": 18}))
        stated = {label: value for label, value in heading.items() if value is not None}
        for row, (label, value) in enumerate(stated.items(), start=2):
            sheet.write_string(row, 0, label, bold)
            style = book.add_format({"num_format": _DAY, "align": "left"})
            _write(sheet, row, 1, value, style)
        top = len(stated) + 3
        end = _write_lines(book, sheet, top, lines, labels)
        sheet.write_string(end + 2, 0, "Approved by", bold)
        sheet.write_blank(end + 4, 0, None, book.add_format({"bottom": 1}))
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
    return file.getvalue()


def _write_lines(book: Any, sheet: Any, top: int, lines: pd.DataFrame, labels: Labels) -> int:
    """Write the table and its total, and return the row after them."""
    end = top + len(lines) + 1
    for at, (name, cells) in enumerate(lines.items()):
        style: dict[str, Any] = {"text_wrap": True, "align": "left", "indent": int(at > 0)}
        title = f"{name} ({labels.currency})" if name in _MONEY and labels.currency else name
        width = cells.astype("str").str.len().max()
        if name in _DECIMALS:
            values = cells.dropna().round(_DECIMALS[name][-1])
            places = next(n for n in _DECIMALS[name] if values.round(n).equals(values))
            style = {"num_format": f"#,##0.{'0' * places}".rstrip("."), "align": "right"}
            width = len(f"{values.sum():,.{places}f}")
        elif name == "Deliver by":
            style["num_format"] = _DAY
        sheet.set_column(at, at, min(max(width, len(title), 10 * (at < 2)) + 3, _WIDEST))
        head = heading_format(book)
        head.set_align(style["align"])
        head.set_indent(style.get("indent", 0))
        sheet.write_string(top, at, title, head)
        ruled = book.add_format(style | {"bottom": 1, "bottom_color": "#C9CED6", "valign": "top"})
        for row, value in enumerate(cells.to_list(), start=top + 1):
            _write(sheet, row, at, value, ruled)
        if name == "Amount":
            total = "Total" if cells.notna().all() else "Total of the lines that have a price"
            sheet.write_string(end, 0, total, book.add_format({"bold": True}))
            sheet.write_number(end, at, cells.sum(), book.add_format(style | {"bold": True}))
    return end + 1


def _write(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if pd.isna(value) or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str):
        write_text(sheet, row, column, value, style)
    else:
        sheet.write(row, column, value, style)
