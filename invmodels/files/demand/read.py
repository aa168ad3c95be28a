"""Read a demand history."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.history_units import mark_units
from invmodels.core.measures import measure_of
from invmodels.core.periods import PeriodName, period_kind
from invmodels.core.question import Ambiguous
from invmodels.files.demand.account import Doubt
from invmodels.files.demand.layout import COUNTED, DEMAND, MOVEMENT_ROLES, QUANTITY_ROLES
from invmodels.files.demand.options import DOUBTS, REMEMBERED, Names, Options, as_names
from invmodels.files.demand.records import stack
from invmodels.files.demand.sum_to_history import sum_to_history
from invmodels.files.formats import limits
from invmodels.files.formats.source import open_book
from invmodels.files.items.read import read_usage
from invmodels.files.mapping.confirmed import Confirmed, Mappings
from invmodels.files.mapping.demand.sheets import Part, read_sheets
from invmodels.files.mapping.draft import COLUMNS, accepted, confirm
from invmodels.files.reading import DemandReading, Reading, Source, showing
from invmodels.files.values.date_order import month_label

_TYPED = (*MOVEMENT_ROLES, *QUANTITY_ROLES)
_PASSED_ON = ("stockout_column", "cancelled", "repeated_rows", "empty_months", "accept")


def read_demand(
    source: Source,
    *,
    mapping: Mappings = None,
    item_column: Names = None,
    period_column: Names = None,
    quantity_column: Names = None,
    period: PeriodName = "month",
    movements: Names = None,
    movement_column: Names = None,
    stockout_column: str | None = None,
    variants: Literal["apart", "sum"] | None = None,
    cancelled: Literal["skip", "count"] | None = None,
    repeated_rows: Literal["skip", "count"] | None = None,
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

    The reader proposes a role for each column and a meaning for each type of movement. If it does
    not understand one that could change the answer, it asks. Totals and movements that are not
    demand are left out, and the other rows are summed for each item and period. The result is then
    checked against the file: a large loss, a total that disagrees or months that seem to be missing
    are questions too. docs/files.md lists the layouts and the rules.

    Parameters
    ----------
    source : path, bytes or open file
        Delimited text, xlsx, xls or ods.
    mapping : Mapping, dict, path or list of them, optional
        How a file with these headers was read before: an earlier reading's `mapping`, or its JSON.
        Only a new column or type is then asked about. Of a list, the one that fits best is used.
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
        Whether orders that are cancelled, refunded or drafts are left out (the default).
    repeated_rows : {"skip", "count"}, optional
        Whether rows that seem to be pasted twice count once or each time.
    empty_labels : {"above", "skip"}, optional
        Whether a row with an empty date or item takes it from the row above, or is left out.
    empty_months : {"zero", "unknown"}, optional
        What a run of months is in which the file has next to nothing.
    accept : str or list of str, optional
        ``"columns"`` takes the proposed mapping. The rest are faults of the file to go on with:
        unreadable ``"dates"``, ``"items"`` or ``"quantities"``, or a ``"total"`` that disagrees.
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
        Whether an item's locations are summed (the default), or kept apart under an index of
        `item` and `location`.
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
        `events` has the promotions that a column marks, to pass to `plan`, or is None.
        `has_weeks` says whether the file can be read by week. `mapping` says how it was read,
        and `options` holds the same as keywords.

    Raises
    ------
    Ambiguous
        If the reading is not certain. It has the `proposal`, and names the option that settles it.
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
    options = Options.of(locals() | {"accept": accepted(accept, DOUBTS)})
    confirmed = Confirmed.of(mapping, DEMAND)
    book = open_book(source, encoding or confirmed.encoding)
    given = as_names(sheet) or as_names(confirmed.sheet(book))
    chosen = given[0] if given and len(given) == 1 else given
    sheets, method = read_sheets(book, given, options, confirmed, sheet=chosen, encoding=encoding)
    parts = [part for each in sheets for part in each.parts]
    records, options = stack([part.records for part in parts]), parts[0].options
    proposal = sum((part.proposal for part in parts[1:]), parts[0].proposal)
    raw, headers = sheets[0].raw, parts[0].table.names
    with showing(raw=raw, headers=headers, sheets=book.sheets, proposal=proposal):
        limits.check_items(len(records.keys))
        summed = sum_to_history(records, options)
    proposal = replace(proposal, totals=_totals(summed.table))
    with showing(raw=raw, headers=headers, sheets=book.sheets, proposal=proposal):
        confirm(proposal, options.accept)
        _ask_to_accept(summed.doubts, options.accept)
    table, days_out = summed.table, summed.days_out_of_stock
    notes = [" ".join(dict.fromkeys(records.method + method)), *records.notes, *summed.notes]
    notes += [doubt.text for doubt in summed.doubts]
    if usage is None:
        mark_units(table, _units(parts))
    else:
        table, on_usage = _to_materials(table, usage, options.accept)
        notes += on_usage
        if days_out is not None:
            notes.append("Days out of stock are those of products, and are not used for materials.")
            days_out = None
    each = [_settled(part) for part in parts]
    settled = {k: v if all(other[k] == v for other in each) else None for k, v in each[0].items()}
    moves = [t for t in proposal.types if proposal.mapping.columns[t.header] in _TYPED]
    counted = [t.name for t in moves if t.meaning in COUNTED]
    settled |= {name: getattr(options, name) for name in (*REMEMBERED, *_PASSED_ON)} | {
        "movements": counted if settled["movement_column"] else options.movements,
        "sheet": [each.name for each in sheets] if len(sheets) > 1 else sheets[0].name or None,
        "period": options.period or "month",
        "blanks": summed.blanks,
        "last_month": None if options.last_month is None else month_label(options.last_month),
        "locations": options.locations or "sum",
        "partial_months": options.partial_months or "skip",
        "encoding": book.encoding,
    }
    if confirmed.mappings:
        settled["mapping"] = proposal.mapping.to_dict()
    return DemandReading(
        table,
        [*dict.fromkeys(notes), str(summed.account)],
        settled,
        raw,
        headers,
        book.sheets,
        proposal,
        account=summed.account,
        days_out_of_stock=days_out,
        events=summed.events,
        has_weeks=summed.has_weeks,
        movement_types=[each.name for each in moves],
    )


def _units(parts: list[Part]) -> dict[str, str]:
    units: dict[str, str] = {}
    for code, unit in (pair for part in parts for pair in part.units.items()):
        first = measure_of(units.setdefault(code, unit))
        if first != measure_of(unit) and first.is_known and measure_of(unit).is_known:
            raise InputError(
                f"{code} is counted in {units[code]} in one table, and in {unit} in another: give "
                "it in one unit, or put the rows in one table."
            )
    return units


def _totals(history: pd.DataFrame) -> dict[str, float | str]:
    periods = history.columns
    return {
        "Items": len(history),
        f"{period_kind(periods).name.capitalize()}s": f"{periods[0]} to {periods[-1]}",
        "Quantity": float(np.nansum(history.to_numpy())),
    }


def _settled(part: Part) -> dict[str, Any]:
    """Return the options that say what was proposed for one table."""
    layout, options, mapping = part.layout, part.options, part.proposal.mapping

    def names(columns: list[int]) -> list[str]:
        return [part.table.names[column] for column in columns]

    across = [layout.measure] if layout.measure else options.quantity_column or []
    signed = [header for header in mapping.having(*QUANTITY_ROLES) if header in mapping.types]
    return {
        "item_column": names(layout.items),
        "period_column": names(list(layout.when.values())),
        "quantity_column": names(layout.quantities) if layout.across is None else across,
        "movement_column": mapping.having(*MOVEMENT_ROLES) + signed or options.movement_column,
        "variants": "apart" if layout.having("variant") else options.variants,
        "decimal": part.decimal,
        "date_order": mapping.date_order,
        "header_row": part.table.header_row,
    }


def _ask_to_accept(doubts: list[Doubt], accepted: list[str]) -> None:
    """Ask about all the faults at once, so that one answer settles them."""
    if texts := [doubt.text for doubt in doubts if doubt.name not in accepted]:
        names = [COLUMNS] * (COLUMNS in accepted) + [doubt.name for doubt in doubts]
        question = "\n".join([*texts[:4], "Will you go on like this? If not, fix the file."])
        raise Ambiguous(question, "accept", [",".join(dict.fromkeys(names))])


def _to_materials(
    history: pd.DataFrame, usage: Source | pd.DataFrame, accept: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    from invmodels.demand.bill import assumed_units
    from invmodels.demand.usage import apply_usage

    agreed = [COLUMNS] * (COLUMNS in accept)
    reading = (
        Reading(usage) if isinstance(usage, pd.DataFrame) else read_usage(usage, accept=agreed)
    )
    materials = apply_usage(history, reading.table)
    if materials.bill.question:
        raise materials.bill.question
    if materials.bill.assumed and not agreed:
        question = f"Are the stock and the prices counted so: {assumed_units(materials.bill)}?"
        raise Ambiguous(question, "accept", [COLUMNS])
    return materials.gross, [f"Recipes: {note}" for note in reading.notes] + materials.notes
