"""Read a demand history."""

from typing import Literal

import pandas as pd

from invmodels.files.demand.options import Names, Options, as_choice, as_month, as_names, as_row
from invmodels.files.demand.sheets import read_sheets
from invmodels.files.demand.sum_to_history import sum_to_history
from invmodels.files.formats import limits
from invmodels.files.formats.source import open_book
from invmodels.files.items.usage import read_usage
from invmodels.files.reading import Reading, Source, showing
from invmodels.files.values.date_order import month_label


def read_demand(
    source: Source,
    *,
    item_column: Names = None,
    period_column: Names = None,
    quantity_column: Names = None,
    sheet: Names = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    blanks: Literal["zero", "unknown"] | None = None,
    last_month: str | None = None,
    locations: Literal["sum", "apart"] | None = None,
    partial_months: Literal["skip", "count"] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    usage: Source | pd.DataFrame | None = None,
) -> Reading:
    """Read a demand history from a CSV file or a workbook, in whatever layout it was saved.

    The columns of items, dates and quantities are found by their headers and contents. Totals are
    left out, and the other rows are summed for each item and period. An option that is not given
    is settled from the file; docs/files.md lists the layouts and the rules.

    Parameters
    ----------
    source : path, bytes or open file
        Delimited text, xlsx, xls or ods.
    item_column, period_column, quantity_column : str or list of str, optional
        Headers or column letters. Several item columns form one name, two period columns are a
        year and a month, and several quantity columns are each an item.
    sheet : str or list of str, optional
        Names, numbers from 1, or ``"[all sheets]"``.
    decimal : {".", ","}, optional
        The decimal mark.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 01/02/24.
    blanks : {"zero", "unknown"}, optional
        What an empty cell is. By default zero, unless the file holds zeros.
    last_month : str, optional
        Such as ``"2024-08"``. The history is cut or extended to it, and it counts as complete.
    locations : {"sum", "apart"}, optional
        Whether an item's locations are summed (the default) or are items of their own.
    partial_months : {"skip", "count"}, optional
        Whether statistics skip (the default) a first or last period that is covered in part.
    header_row : int, optional
        The header's row number, or 0 for none.
    encoding : str, optional
        Such as ``"cp1250"``.
    usage : path, bytes, open file or DataFrame, optional
        The materials that each product takes (see `read_usage`). The demand is then theirs.

    Returns
    -------
    Reading
        `table` has a row for each item and a column for each month, in the file's own unit; NaN
        is unknown. `notes` lists every choice made, and `options` holds them as keywords.

    Raises
    ------
    Ambiguous
        If the file reads in several ways. It names the option that settles it, and the choices.
    InputError
        If the file cannot be read, or an option is not valid.

    Examples
    --------
    >>> from invmodels import read_demand
    >>> read_demand(b"Item,Month,Qty\\nA,Jan-24,5\\nA,Mar-24,7").table.loc["A"].to_list()
    [5.0, 0.0, 7.0]
    """
    options = Options(
        as_names(item_column),
        as_names(period_column),
        as_names(quantity_column),
        as_choice("decimal", decimal),
        as_choice("date_order", date_order),
        as_choice("blanks", blanks),
        as_month(last_month),
        as_choice("locations", locations),
        as_choice("partial_months", partial_months),
        as_row(header_row),
    )
    book = open_book(source, encoding)
    records, raw = read_sheets(book, as_names(sheet), options)
    with showing(raw, records.headers, book.sheets):
        limits.check_items(len(records.names))
        table, empty_cells, notes = sum_to_history(records, options)
    if usage is not None:
        table, on_usage = _to_materials(table, usage)
        notes += on_usage
    settled = records.settled | {
        "blanks": empty_cells,
        "last_month": None if options.last_month is None else month_label(options.last_month),
        "locations": options.locations or "sum",
        "partial_months": options.partial_months or "skip",
        "encoding": book.encoding,
    }
    notes = list(dict.fromkeys(records.notes + notes))
    return Reading(table, notes, settled, raw, records.headers, book.sheets)


def _to_materials(
    history: pd.DataFrame, usage: Source | pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    from invmodels.demand.usage import material_demand

    reading = Reading(usage) if isinstance(usage, pd.DataFrame) else read_usage(usage)
    materials = material_demand(history, reading.table)
    return materials.table, [f"Usage table: {note}" for note in reading.notes] + materials.notes
