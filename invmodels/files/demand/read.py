"""Read a demand history."""

from typing import Literal

import pandas as pd

from invmodels.core.periods import PeriodName
from invmodels.files.demand.account import Doubt
from invmodels.files.demand.options import (
    Names,
    Options,
    as_choice,
    as_doubts,
    as_month,
    as_names,
    as_row,
)
from invmodels.files.demand.sheets import read_sheets
from invmodels.files.demand.sum_to_history import sum_to_history
from invmodels.files.formats import limits
from invmodels.files.formats.source import open_book
from invmodels.files.items.read import read_usage
from invmodels.files.reading import Ambiguous, DemandReading, Reading, Source, showing
from invmodels.files.values.date_order import month_label


def read_demand(
    source: Source,
    *,
    item_column: Names = None,
    period_column: Names = None,
    quantity_column: Names = None,
    period: PeriodName = "month",
    movements: Names = None,
    movement_column: Names = None,
    stockout_column: str | None = None,
    variants: Literal["apart", "sum"] | None = None,
    cancelled: Literal["skip", "count"] | None = None,
    empty_labels: Literal["above", "skip"] | None = None,
    empty_months: Literal["zero", "unknown"] | None = None,
    accept: Names = None,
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
) -> DemandReading:
    """Read a demand history from a CSV file or a workbook, in whatever layout it was saved.

    The columns of items, dates and quantities are found by their headers and contents. Totals and
    movements that are not demand are left out, and the other rows are summed for each item and
    period. The result is then checked against the file: a large loss, a total that disagrees, a
    weak guess or a doubtful shape is a question. An option that is not given is settled from the
    file; docs/files.md lists the layouts and the rules.

    Parameters
    ----------
    source : path, bytes or open file
        Delimited text, xlsx, xls or ods.
    item_column, period_column, quantity_column : str or list of str, optional
        Headers or column letters. Several item columns form one name, two period columns are a
        year and a month, and several quantity columns are each an item.
    period : {"month", "week"}
        Weeks run from Monday to Sunday, and need a file that is dated by the day or the week.
    movements : str or list of str, optional
        The types of movement that are demand, such as ``"Delivery Note"``. Returns among them are
        subtracted.
    movement_column : str or list of str, optional
        The column of those types, or From and To. With ``[]``, every row counts.
    stockout_column : str, optional
        The column of days out of stock; ``""`` for none.
    variants : {"apart", "sum"}, optional
        Whether an item's variants, sizes or colours are items of their own.
    cancelled : {"skip", "count"}, optional
        What to do with orders that are marked as cancelled or refunded.
    empty_labels : {"above", "skip"}, optional
        Whether a row with an empty date or item takes it from the row above, or is left out.
    empty_months : {"zero", "unknown"}, optional
        What a run of months is in which the file has next to nothing.
    accept : str or list of str, optional
        Faults of the file to go on with: unreadable ``"dates"``, ``"items"`` or ``"quantities"``,
        or a ``"total"`` that disagrees.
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
    DemandReading
        `table` has a row for each item and a column for each period, in the file's own unit; NaN
        is unknown. `days_out_of_stock` has the same shape, or is None if the file does not give
        them. `account` has the rows and quantity in the file, read, and left out for each reason.
        `has_weeks` says whether the file can be read by week. `notes` lists every choice made,
        and `options` holds them as keywords.

    Raises
    ------
    Ambiguous
        If the file reads in several ways. It names the option that settles it, and the choices.
    InputError
        If the file cannot be read, or an option is not valid.

    Examples
    --------
    >>> from invmodels import read_demand
    >>> reading = read_demand(b"Item,Month,Qty\\nA,Jan-24,5\\nA,Mar-24,7\\nTotal,,12")
    >>> reading.table.loc["A"].to_list()
    [5.0, 0.0, 7.0]
    >>> reading.account.left_out
    (LeftOut(reason='as totals', rows=1, quantity=12.0),)
    """
    options = Options(
        item_column=as_names(item_column),
        period_column=as_names(period_column),
        quantity_column=as_names(quantity_column),
        movement_column=as_names(movement_column),
        stockout_column=as_names(stockout_column),
        movements=as_names(movements),
        period=as_choice("period", period),
        decimal=as_choice("decimal", decimal),
        date_order=as_choice("date_order", date_order),
        blanks=as_choice("blanks", blanks),
        locations=as_choice("locations", locations),
        variants=as_choice("variants", variants),
        cancelled=as_choice("cancelled", cancelled),
        empty_labels=as_choice("empty_labels", empty_labels),
        empty_months=as_choice("empty_months", empty_months),
        partial_months=as_choice("partial_months", partial_months),
        last_month=as_month(last_month),
        header_row=as_row(header_row),
        accept=as_doubts(accept),
    )
    book = open_book(source, encoding)
    records, raw = read_sheets(book, as_names(sheet), options)
    with showing(raw, records.headers, book.sheets):
        limits.check_items(len(records.names))
        summed = sum_to_history(records, options)
        _ask_to_accept(summed.doubts, options.accept)
    table, days_out = summed.table, summed.days_out_of_stock
    notes = [*records.notes, *summed.notes, *(doubt.text for doubt in summed.doubts)]
    if usage is not None:
        table, on_usage = _to_materials(table, usage)
        notes += on_usage
        if days_out is not None:
            notes.append("Days out of stock are those of products, and are not used for materials.")
            days_out = None
    settled = records.settled | {
        "period": options.period or "month",
        "blanks": summed.blanks,
        "last_month": None if options.last_month is None else month_label(options.last_month),
        "locations": options.locations or "sum",
        "cancelled": options.cancelled,
        "empty_labels": options.empty_labels,
        "empty_months": options.empty_months,
        "partial_months": options.partial_months or "skip",
        "accept": options.accept,
        "encoding": book.encoding,
    }
    return DemandReading(
        table,
        [*dict.fromkeys(notes), str(summed.account)],
        settled,
        raw,
        records.headers,
        book.sheets,
        account=summed.account,
        days_out_of_stock=days_out,
        has_weeks=summed.has_weeks,
        movement_types=records.movement_types,
    )


def _ask_to_accept(doubts: list[Doubt], accepted: list[str]) -> None:
    """Ask about all the faults at once, so that one answer settles them."""
    if texts := [doubt.text for doubt in doubts if doubt.name not in accepted]:
        names = ",".join(dict.fromkeys(doubt.name for doubt in doubts))
        question = "\n".join([*texts[:4], "Will you go on like this? If not, fix the file."])
        raise Ambiguous(question, "accept", [names])


def _to_materials(
    history: pd.DataFrame, usage: Source | pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    from invmodels.demand.usage import material_demand

    reading = Reading(usage) if isinstance(usage, pd.DataFrame) else read_usage(usage)
    materials = material_demand(history, reading.table)
    return materials.table, [f"Usage table: {note}" for note in reading.notes] + materials.notes
