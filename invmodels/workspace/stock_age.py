"""How old the stock figures are. An order worked out from last month's stock is a wrong one.

Figures are old once later demand has been added to the history, or after `OLD_AFTER_DAYS`.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of
from invmodels.core.history import COVERED_DAYS, PARTIAL_MONTHS
from invmodels.core.item_keys import labels_of
from invmodels.core.stocking_points import STOCK
from invmodels.workspace.workspace import Entries, StockCount, Workspace

STOCK_COLUMNS = STOCK
OLD_AFTER_DAYS = 31  # the longest month: by then a monthly planner has ordered again


def history_end(*histories: pd.DataFrame | None) -> str:
    """Return the last day of the first of these histories that exists, as ISO text; or ""."""
    if (table := next((table for table in histories if table is not None), None)) is None:
        return ""
    last = table.columns.max()
    end = last.end_time.date().isoformat()
    if str(last) not in table.attrs.get(PARTIAL_MONTHS, ()):
        return end
    start = last.start_time.date().isoformat()
    return min(max(table.attrs.get(COVERED_DAYS, [start])[-1], start), end)


def end_of(space: Workspace) -> str:
    return history_end(space.weekly_history, space.history)


def is_before(day: str, other: str) -> bool:
    """Compare two days in ISO text. An unknown one, "", is before none."""
    return bool(day) and day < other


def count_now(entries: Entries, end: str, *, may_be_early: bool = False) -> int:
    """Record that stock figures are being given now. Returns their position in `stock_counts`."""
    _drop_old_day(entries)
    ends = {count.history_end for count in entries.stock_counts} or {end}  # undated is current
    early = may_be_early and end in ends
    count = StockCount(clock.today().isoformat(), end, early)
    if entries.stock_counts[-1:] != [count]:
        entries.stock_counts = [*entries.stock_counts, count]
    return len(entries.stock_counts) - 1


def history_will_end(space: Workspace, new_end: str) -> None:
    """Keep current the figures that were given ahead of the demand, and date any undated ones."""
    entries, old_end = space.entries, end_of(space)
    since = min(clock.today().isoformat(), new_end)

    def redated(count: StockCount) -> StockCount:
        ahead = count.early and count.day >= since and new_end > old_end
        if ahead or not old_end or count.history_end > new_end:
            return StockCount(count.day, new_end)
        return replace(count, early=False) if new_end > old_end else count

    entries.stock_counts = [redated(count) for count in entries.stock_counts]
    if not is_before(old_end, new_end):
        return
    undated = len(entries.stock_counts)
    entries.stock_counts = [*entries.stock_counts, StockCount("", old_end)]
    if space.items is not None:
        unknown = counts_for(space.items, undated)
        known = space.stock_count_of
        space.stock_count_of = unknown if known is None else known.combine_first(unknown)
    for column in set(STOCK_COLUMNS) & set(entries.typed):
        dated = entries.typed_stock_count_of.setdefault(column, {})
        dated |= {item: undated for item in entries.typed[column] if item not in dated}


def counts_for(items: pd.DataFrame, position: float) -> pd.DataFrame:
    """Give every stock figure of an item table the same count."""
    columns = [name for name in STOCK_COLUMNS if name in items]
    return pd.DataFrame(float(position), items.index, ["item", *columns]).assign(item=items["item"])


def settle(entries: Entries) -> None:
    """A plan was accepted on the present figures, so they are not meant for the next period."""
    entries.stock_counts = [replace(count, early=False) for count in entries.stock_counts]


def confirm(entries: Entries, end: str) -> None:
    """Take the planner's word that every stock figure is today's."""
    _drop_old_day(entries)
    entries.stock_counts = [StockCount(clock.today().isoformat(), end)] * len(entries.stock_counts)


def old_counts(
    table: pd.DataFrame, count_of_files: pd.DataFrame | None, entries: Entries, end: str
) -> dict[str, pd.Series]:
    """Return, for each stock column with old figures, their rows' positions in `stock_counts`."""
    old = [at for at, count in enumerate(entries.stock_counts) if _is_old(count, end)]
    found, names = {}, pd.Series(labels_of(table), table.index)
    for column in table.columns.intersection(STOCK_COLUMNS if old else []):
        positions = pd.Series(np.nan, table.index)
        if count_of_files is not None and column in count_of_files:
            positions = count_of_files[column].reindex(table.index)
        typed = names.isin(list(entries.typed.get(column, ())))
        dated = names.map(entries.typed_stock_count_of.get(column, {}))
        positions = positions.mask(typed, dated)
        # Nothing on order last month cannot be counted twice this month.
        matters = table[column].notna() & (table[column].ne(0) | (column == "on_hand"))
        if (rows := matters & positions.isin(old)).any():
            found[column] = positions[rows].astype(int)
    return found


def in_words(
    old: dict[str, pd.Series], open_orders_count: int | None, entries: Entries, end: str
) -> list[str]:
    """Say which figures are old, in a sentence for each age."""
    counts, by_age = entries.stock_counts, defaultdict(list)
    for column, positions in old.items():
        by_age[_when(counts[positions.mode().iloc[0]], end)].append(
            f"“{ITEM_COLUMNS[column].label}” of {count_of(len(positions), 'item')}"
        )
    if open_orders_count is not None and _is_old(counts[open_orders_count], end):
        by_age[_when(counts[open_orders_count], end)].append("the open orders")
    return [f"Old stock figures, given {when}: {', '.join(what)}." for when, what in by_age.items()]


def _drop_old_day(entries: Entries) -> None:
    """A day that was chosen for figures of over a month ago is not the day of new ones."""
    latest = max([entries.as_of or "", *(count.day for count in entries.stock_counts)])
    if any(count.day for count in entries.stock_counts) and _age(latest) > OLD_AFTER_DAYS:
        entries.as_of = None


def _is_old(count: StockCount, end: str) -> bool:
    return is_before(count.history_end, end) or _age(count.day) > OLD_AFTER_DAYS


def _age(day: str) -> int:
    return (clock.today() - date.fromisoformat(day)).days if day else 0


def _when(count: StockCount, end: str) -> str:
    if not is_before(count.history_end, end):
        return f"{_age(count.day)} days ago"
    day = f"on {pd.Timestamp(count.day):%d %B %Y}, ".replace(" 0", " ") if count.day else ""
    return f"{day}before the latest demand was added"
