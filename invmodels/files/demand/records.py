"""A demand table of any layout to records of an item, a date and a quantity."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of
from invmodels.core.history import KEY_JOIN
from invmodels.files.demand import guesses
from invmodels.files.demand.account import Account, Doubt
from invmodels.files.demand.assign_periods import dates_of_cells
from invmodels.files.demand.date_headers import find_periods
from invmodels.files.demand.item_columns import with_columns
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.options import Options
from invmodels.files.demand.record_notes import (
    layout_notes,
    location_notes,
    mixed_item_notes,
    repeated_row_notes,
)
from invmodels.files.demand.rows import sort_rows
from invmodels.files.demand.stockouts import Stockouts, read_stockouts
from invmodels.files.formats import limits
from invmodels.files.formats.grid import TEXT, Grid
from invmodels.files.mapping import header_words
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts, with_years_in_sequence


@dataclass(frozen=True, eq=False)
class Records:
    """Flat arrays with an element for each cell of quantity, and what was found on the way."""

    names: pd.Index
    item: Ints
    month: Ints  # as `DateParts.index` counts
    day: Ints  # of the month, or 0
    value: Floats  # NaN if blank or unknown
    blank: Mask
    stockouts: Stockouts | None
    is_long: bool  # each is a row, and a month with no row is zero
    explained: bool  # rows of one item and month are no duplicates, and a note says what they are
    account: Account
    doubts: list[Doubt]
    movement_types: list[str]
    settled: dict[str, Any]
    headers: list[str]
    notes: list[str]

    def take(self, which: Mask) -> "Records":
        if which.all():
            return self
        arrays = {name: getattr(self, name)[which] for name in _ARRAYS}
        stockouts = self.stockouts and replace(self.stockouts, values=self.stockouts.values[which])
        return replace(self, stockouts=stockouts, **arrays)


_ARRAYS = ("item", "month", "day", "value", "blank")


def read_records(table: Table, options: Options) -> Records:
    layout = with_columns(table, find_periods(table, options), options)
    rows = sort_rows(table, layout, options)
    notes = [*rows.table.notes, *layout.notes, *layout_notes(table, layout)]
    notes += rows.notes
    kept, values, item, dates = rows.table, rows.values, rows.item, rows.dates
    cells, decimal = kept.body.codes[:, layout.quantities], rows.settled["decimal"]
    notes += _check_quantities(kept.body, layout.quantities, cells, values, decimal)
    layout, dates, doubts = _with_mistyped_years(layout, dates)
    when, on_years = dates_of_cells(table, layout, dates, item, options)

    apart = options.locations == "apart" and bool(layout.places)
    keyed = bool(layout.items) or apart
    of_cell, names = _spread_items(table, layout, item, rows.names, keyed)
    limits.check_items(len(names))
    if not options.quantity_column:
        guesses.check_quantities(table, layout, values)
    if options.item_column is None:
        guesses.check_items(table, layout, names)
    notes += on_years + (repeated_row_notes(kept, layout) if dates.day.any() else [])
    notes += mixed_item_notes(kept, layout.spare(table, TEXT), item, names, cells)
    explained, on_places = location_notes(kept, layout.places, item, dates, apart=apart)
    stockouts = None
    if layout.stockouts:
        stockouts = read_stockouts(kept, layout.stockouts, layout.stockout_header, decimal)
    return Records(
        names,
        item=np.broadcast_to(of_cell, cells.shape).ravel(),
        month=np.broadcast_to(when.index, cells.shape).ravel(),
        day=np.broadcast_to(when.day, cells.shape).ravel(),
        value=values.ravel(),
        blank=((cells == 0) & np.isnan(values)).ravel(),
        stockouts=stockouts,
        is_long=layout.is_long,
        explained=explained,
        account=rows.account,
        doubts=rows.doubts + doubts,
        movement_types=rows.movement_types,
        settled=_settled_columns(table, layout, options) | rows.settled,
        headers=table.names,
        notes=notes + on_places,
    )


def stack(parts: list[Records]) -> Records:
    """Join records. Options on which the parts differ are left to the reader."""
    if len(parts) == 1:
        return parts[0]
    same, names = pd.factorize(parts[0].names.append([part.names for part in parts[1:]]))
    offsets = np.cumsum([0, *(len(part.names) for part in parts[:-1])])
    parts = [replace(p, item=same[p.item + at]) for p, at in zip(parts, offsets, strict=True)]
    settled = {
        option: value if all(part.settled[option] == value for part in parts) else None
        for option, value in parts[0].settled.items()
    }
    ticked = [name for part in parts for name in part.settled["movements"] or ()]
    if settled["movement_column"]:
        settled["movements"] = list(dict.fromkeys(ticked))
    given = [part.stockouts for part in parts if part.stockouts]
    stockouts = None
    if len({(each.in_stock, each.flags) for each in given}) == 1:
        days = [p.stockouts.values if p.stockouts else np.full(len(p.item), np.nan) for p in parts]
        stockouts = replace(given[0], values=np.concatenate(days))
    arrays: dict[str, Any] = {n: np.concatenate([getattr(p, n) for p in parts]) for n in _ARRAYS}
    return replace(
        parts[0],
        names=names,
        **arrays,
        stockouts=stockouts,
        is_long=all(part.is_long for part in parts),
        explained=False,
        account=sum((part.account for part in parts[1:]), parts[0].account),
        doubts=[doubt for part in parts for doubt in part.doubts],
        movement_types=list(dict.fromkeys(name for p in parts for name in p.movement_types)),
        settled=settled,
        notes=[note for part in parts for note in part.notes],
    )


def _with_mistyped_years(layout: Layout, dates: DateParts) -> tuple[Layout, DateParts, list[Doubt]]:
    """Correct a year that breaks the run of the headers or the rows."""
    if layout.across is not None:
        across, doubt = with_years_in_sequence(layout.across)
        return replace(layout, across=across), dates, [Doubt("dates", doubt)] * bool(doubt)
    fixed, doubt = with_years_in_sequence(dates)
    # A lone row beyond the others is set aside later, which needs no guess.
    if not doubt or (layout.is_long and np.ptp(fixed.index) < np.ptp(dates.index)):
        return layout, dates, []
    return layout, fixed, [Doubt("dates", doubt)]


def _settled_columns(table: Table, layout: Layout, options: Options) -> dict[str, Any]:
    def names(columns: list[int]) -> list[str]:
        return [table.names[column] for column in columns]

    quantities = [layout.measure] if layout.measure else options.quantity_column or []
    return {
        "item_column": names(layout.items),
        "period_column": names(list(layout.when.values())),
        "quantity_column": names(layout.quantities) if layout.across is None else quantities,
        "stockout_column": options.stockout_column,
        "header_row": table.header_row,
    }


def _check_quantities(
    body: Grid, columns: list[int], cells: Ints, values: Floats, decimal: str
) -> Iterator[str]:
    numbers = body.texts.numbers
    unreadable = np.isnan(values) & (cells > 0) & ~numbers.unknown[cells]
    if count := int(unreadable.sum()):
        places = [
            f"“{body.texts[cells[row, at]][:30]}” in {body.place(row, columns[at])}"
            for row, at in np.argwhere(unreadable)[:4]
        ]
        found = f"{count_of(count, 'cell')} ({'; '.join(places)})"
        if count > 0.3 * np.count_nonzero(cells) and (count > 2 or np.isnan(values).all()):
            raise InputError(
                f"There is no number, with “{decimal}” as the decimal mark, in {found}: fix "
                "them, or set `quantity_column` or `decimal`."
            )
        yield f"Not read, since they are not numbers: {found}."
    if np.isnan(values).all():
        raise InputError("The file holds no quantities: fill them in, or set `quantity_column`.")
    present = body.texts.distinct(cells if (numbers.money | numbers.percent).any() else cells[:0])
    for marks, what in ((numbers.money, "money"), (numbers.percent, "percentages")):
        if marks[present].any():
            example = body.texts[present[marks[present]][0]]
            yield f"Quantities such as “{example}” look like {what}: check that it is demand."


def _spread_items(
    table: Table, layout: Layout, item: Ints, names: pd.Index, keyed: bool
) -> tuple[Ints, pd.Index]:
    """Return the item of each cell, and the names of the items that have any."""
    present = np.bincount(item, minlength=len(names)) > 0
    if not present.all():
        item, names = (np.cumsum(present) - 1)[item], names[present]
    if layout.items_across:
        heads = layout.heads or [_item_of_header(table, column) for column in layout.quantities]
        across, heads = pd.factorize(table.body.unescape(pd.Series(heads, dtype="str")))
        limits.check_items(len(names) * len(heads))
        joined = [head + KEY_JOIN + name if keyed else head for name in names for head in heads]
        return item[:, None] * len(heads) + across, pd.Index(joined, dtype="str")
    if len(names) == 1 and not names[0]:
        single = layout.across is None and table.labels[layout.quantities[0]]
        names = pd.Index([single or layout.measure or "Demand"], dtype="str")
    return item[:, None], names


def _item_of_header(table: Table, column: int) -> str:
    """Of a header in two rows, "Bolt" above "Qty ordered", return "Bolt"."""
    label, row = table.labels[column] or table.names[column], table.body.texts[table.header[column]]
    for item, measure in ((label.removesuffix(row), row), (row, label.removeprefix(row))):
        if f"{item}{measure}" == label and item.strip() and header_words.is_measure(measure):
            return item.strip()
    return label
