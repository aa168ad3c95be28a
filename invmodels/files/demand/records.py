"""A demand table of any layout to records of an item, a date and a quantity."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.item_keys import CODE_JOIN, KEY
from invmodels.files.demand.account import Account, Doubt
from invmodels.files.demand.assign_periods import dates_of_cells
from invmodels.files.demand.file_totals import compare_with_totals
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movements import read_movements
from invmodels.files.demand.options import Options
from invmodels.files.demand.promotions import read_event_names
from invmodels.files.demand.rows import (
    NO_DEMAND,
    UNDATED,
    UNNAMED,
    Rows,
    account_of,
    first_reasons,
    join_items,
    loss_doubts,
)
from invmodels.files.demand.stockouts import Stockouts, read_stockouts
from invmodels.files.formats import limits
from invmodels.files.tables.mapping import Mapping
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts, with_years_in_sequence


@dataclass(frozen=True, eq=False)
class Records:
    """Flat arrays with an element for each cell of quantity, and what was found on the way."""

    keys: pd.DataFrame  # each item's code and location, which may be ""
    item: Ints
    month: Ints  # as `DateParts.index` counts
    day: Ints  # of the month, or 0
    value: Floats  # NaN if blank or unknown
    blank: Mask
    stockouts: Stockouts | None
    is_long: bool  # each is a row, and a month with no row is zero
    by_place: bool  # an item's rows of one month are those of its locations
    account: Account
    doubts: list[Doubt]
    method: list[str]  # how the table was read
    notes: list[str]  # what the planner should check
    event: np.ndarray | None = None  # its name, or ""

    def take(self, which: Mask) -> "Records":
        if which.all():
            return self
        arrays = {name: getattr(self, name)[which] for name in _ARRAYS}
        stockouts = self.stockouts and replace(self.stockouts, values=self.stockouts.values[which])
        event = None if self.event is None else self.event[which]
        return replace(self, stockouts=stockouts, event=event, **arrays)


_ARRAYS = ("item", "month", "day", "value", "blank")


def read_records(rows: Rows, mapping: Mapping, options: Options) -> Records:
    table, layout, item, dates = rows.table, rows.layout, rows.item, rows.dates.parts
    values, by_type, on_signs = read_movements(rows, mapping)
    net = np.nansum(values, axis=1)
    lost = {UNDATED: ~rows.dates.dated, UNNAMED: item < 0}
    reasons, keep = first_reasons(rows.left_out | by_type | lost)
    doubts = loss_doubts(rows, reasons, keep, net, options.empty_labels)
    if not keep.any():
        why = "is of a type that is demand" if rows.types else "has an item, a month and a quantity"
        raise InputError(f"No row {why}: check `{'movements' if rows.types else 'header_row'}`.")
    total, disagreement = compare_with_totals(rows, values, keep)
    doubts += [Doubt("total", disagreement)] if disagreement else []
    account = replace(account_of(rows, net, keep, reasons), file_total=total)
    quoted = [why for why in (NO_DEMAND, *lost) if why in reasons]
    notes = [n for why in quoted for n in table.body.left_out(reasons[why], why, layout.read)]
    if not keep.all():
        at = np.flatnonzero(keep)
        table, item, dates, values = table.take(keep), item[at], dates[at], values[at]
    cells = table.body.codes[:, layout.quantities]
    notes += _check_quantities(table, layout, cells, values, rows.decimal)
    layout, dates, on_years = _with_mistyped_years(layout, dates)
    when, on_dates = dates_of_cells(layout, dates, item, options.last_month)

    apart = mapping.answers.get("locations") == "apart"
    of_cell, keys = _keys_of_cells(table, layout, item, rows.names, apart=apart)
    limits.check_items(len(keys))
    by_place = False
    if layout.places and not apart and not dates.day.any():
        each = pd.DataFrame({0: item, 1: dates.index, 2: table.group_rows(layout.places)})
        by_place = not each.duplicated().any()
    return Records(
        keys,
        item=np.broadcast_to(of_cell, cells.shape).ravel(),
        month=np.broadcast_to(when.index, cells.shape).ravel(),
        day=np.broadcast_to(when.day, cells.shape).ravel(),
        value=values.ravel(),
        blank=((cells == 0) & np.isnan(values)).ravel(),
        stockouts=read_stockouts(table, layout, rows.decimal),
        is_long=layout.is_long,
        by_place=by_place,
        account=account,
        doubts=doubts + on_years,
        method=[*_roles_read(rows, apart=apart), *table.notes, *layout.notes, *rows.notes]
        + (on_signs + on_dates),
        notes=notes + _alike_notes(rows.names),
        event=read_event_names(table, layout),
    )


def stack(parts: list[Records]) -> Records:
    if len(parts) == 1:
        return parts[0]
    keys = pd.concat([part.keys for part in parts], ignore_index=True)
    same = keys.groupby(KEY, sort=False).ngroup().to_numpy()
    offsets = np.cumsum([0, *(len(part.keys) for part in parts[:-1])])
    parts = [replace(p, item=same[p.item + at]) for p, at in zip(parts, offsets, strict=True)]
    given = [part.stockouts for part in parts if part.stockouts]
    stockouts = None
    if len({each.role for each in given}) == 1:
        days = [p.stockouts.values if p.stockouts else np.full(len(p.item), np.nan) for p in parts]
        stockouts = replace(given[0], values=np.concatenate(days))
    joined: dict[str, Any] = {n: np.concatenate([getattr(p, n) for p in parts]) for n in _ARRAYS}
    if any(part.event is not None for part in parts):
        names = [np.full(len(p.item), "", object) if p.event is None else p.event for p in parts]
        joined["event"] = np.concatenate(names)
    for name in ("doubts", "method", "notes"):
        joined[name] = [each for part in parts for each in getattr(part, name)]
    return Records(
        keys.drop_duplicates(ignore_index=True),
        stockouts=stockouts,
        is_long=all(part.is_long for part in parts),
        by_place=False,
        account=sum((part.account for part in parts[1:]), parts[0].account),
        **joined,
    )


def _keys_of_cells(
    table: Table, layout: Layout, item: Ints, names: pd.Index, *, apart: bool
) -> tuple[Ints, pd.DataFrame]:
    """Return the item of each cell, and the keys of the items that have any."""
    if apart and layout.places:
        place, places = join_items(table.body, [table.cells(c) for c in layout.places])
        count = len(places) + 1
        item, pairs = pd.factorize(item * count + place + 1)
        keys = pd.DataFrame(
            {"item": names[pairs // count], "location": places.insert(0, "")[pairs % count]}
        )
    else:
        present = np.bincount(item, minlength=len(names)) > 0
        item = item if present.all() else (np.cumsum(present) - 1)[item]
        keys = pd.DataFrame({"item": names[present], "location": ""})
    if layout.heads:
        across, heads = pd.factorize(table.body.unescape(pd.Series(layout.heads, dtype="str")))
        limits.check_items(len(keys) * len(heads))
        codes = [h + CODE_JOIN + code if code else h for code in keys["item"] for h in heads]
        places = keys["location"].repeat(len(heads)).array
        keys = pd.DataFrame({"item": codes, "location": places})
        return item[:, None] * len(heads) + across, keys
    if not names[0] and len(names) == 1:
        header = layout.across is None and table.labels[layout.quantities[0]]
        keys["item"] = header or layout.measure or "Demand"
    return item[:, None], keys


def _roles_read(rows: Rows, *, apart: bool) -> Iterator[str]:
    table, layout = rows.table, rows.layout
    when = table.quoted(list(layout.when.values()))
    if layout.across is not None:
        when = f"the header and {when}" if when else "the header"
    what = table.quoted(layout.having("item", "variant")) or ("the headers" if layout.heads else "")
    parts = [f"items from {what}" if what else "", f"months from {when or 'the title'}"]
    if layout.is_long:
        parts.append(f"demand from {table.quoted(layout.quantities + layout.having('factor'))}")
    yield f"Read {', '.join(filter(None, parts))}."
    if places := table.quoted(layout.places):
        how = "Each item is kept apart by" if apart else "Demand is summed over"
        yield f"{how} {places} (see `locations`)."
    if unused := [column for column in layout.spare(table) if column not in layout.roles]:
        yield f"Columns left out: {table.quoted(unused)}."


def _alike_notes(names: pd.Index) -> list[str]:
    alike = names[names.str.lower().duplicated(keep=False)] if len(names) < 200_000 else names[:0]
    return [f"Kept apart, though they differ only in capitals: {name_some(alike)}."][: len(alike)]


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


def _check_quantities(
    table: Table, layout: Layout, cells: Ints, values: Floats, decimal: str
) -> Iterator[str]:
    body = table.body
    unreadable = np.isnan(values) & (cells > 0) & ~body.texts.numbers.unknown[cells]
    if count := int(unreadable.sum()):
        places = [
            f"“{body.texts[cells[row, at]][:30]}” in {body.place(row, layout.quantities[at])}"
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
