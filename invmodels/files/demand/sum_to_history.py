"""Records to a history: what is summed, what is zero and what is unknown."""

import datetime
from collections.abc import Iterator

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import PARTIAL_MONTHS
from invmodels.files.demand.coverage import is_by_day, partial_months, usual_span
from invmodels.files.demand.options import Options
from invmodels.files.demand.records import Records
from invmodels.files.formats import limits
from invmodels.files.values.date_order import month_label


def sum_to_history(records: Records, options: Options) -> tuple[pd.DataFrame, str, list[str]]:
    """Return the history, what an empty cell was taken for, and notes."""
    first, last, notes = _span(records, options)
    inside = (records.month >= first) & (records.month <= last)
    which = slice(None) if inside.all() else inside
    item, month = records.item[which], records.month[which]
    value, blank = records.value[which], records.blank[which]
    names, width = records.names, last - first + 1
    if len(names) * width > limits.CELLS:
        raise InputError(
            f"{len(names):,} items over {width:,} months, from {month_label(first)} to "
            f"{month_label(last)}, are too many to hold: split the file, or drop its oldest months."
        )
    days = records.days[(records.days // 32 >= first) & (records.days // 32 <= last)]
    by_day = is_by_day(days)
    cell = item * width
    cell += month - first

    def mark(which: Mask) -> Mask:
        marks = np.zeros(len(names) * width, bool)
        marks[cell if which.all() else cell[which]] = True
        return marks.reshape(-1, width)

    known = ~np.isnan(value)
    sums = np.bincount(cell, np.where(known, value, 0.0), len(names) * width)
    demand = sums.astype(float, copy=False).reshape(-1, width)
    has_number, has_unknown, has_blank = mark(known), mark(~known & ~blank), mark(blank)
    started = np.logical_or.accumulate(has_number | has_unknown, axis=1)
    absent = ~(has_number | has_unknown | has_blank)
    zeros = bool((value == 0).any())
    blanks = options.blanks or ("unknown" if zeros else "zero")
    # An item that is listed with nothing but empty cells was there throughout.
    if (idle := ~started[:, -1] & has_blank.any(axis=1)).any():
        started[idle] = True
        notes.append(f"Kept as items, though all their cells are empty: {name_some(names[idle])}.")

    unknown = has_unknown | ~started
    if blanks == "unknown":
        unknown |= has_blank & ~has_number
    if not records.is_long:
        unknown |= absent
    if (value < 0).any():  # 0.1 + 0.2 - 0.3 is no demand
        size = np.bincount(cell, np.abs(np.where(known, value, 0.0)), demand.size)
        demand[np.abs(demand) < 1e-12 * size.reshape(-1, width)] = 0.0
    demand[unknown] = np.nan

    months = [month_label(index) for index in range(first, last + 1)]

    def tell(cells: Mask, what: str) -> None:
        if count := int(np.count_nonzero(cells)):
            if count <= 6:
                where = ", ".join(f"{names[i]} in {months[m]}" for i, m in np.argwhere(cells))
            else:
                where = name_some(names[cells.any(axis=1)])
            notes.append(f"{what}: {count_of(count, 'month')} ({where}).")

    if by_day:
        notes.append("Rows dated by the day or week are summed to the month of their date.")
    elif not records.explained and np.count_nonzero(known) > has_number.sum():
        twice = np.bincount(cell[known], minlength=demand.size).reshape(-1, width) > 1
        tell(twice, "Given more than once, and summed")
    if (empty := has_blank & started & ~has_number).any():
        why = "" if options.blanks else f", as the file holds {'some' if zeros else 'no'} zeros"
        tell(empty, f"Empty cells are read as {blanks}{why} (see `blanks`)")
    if blanks == "unknown":
        tell(has_blank & has_number, "An empty cell beside others of its month adds nothing")
    tell(has_unknown, "Marked as not available, and so unknown")
    tell(~started, "Unknown, since the item had not yet appeared")
    tell(absent & started, f"Not in the file, and so {'zero' if records.is_long else 'unknown'}")
    tell(demand < 0, "Negative, so kept as read but counted as zero in statistics")
    notes += _month_notes(demand, absent, value, months)

    table = pd.DataFrame(
        demand,
        names.rename("item"),
        pd.period_range(months[0], periods=width, freq="M", name="month"),
        copy=False,
    )
    if not (seen := started[:, -1]).all():
        notes.append(f"Left out, with no row in these months: {name_some(names[~seen])}.")
        table = table[seen]
    partial = [month_label(index) for index in partial_months(days) if index != options.last_month]
    if partial and options.partial_months != "count":
        table.attrs[PARTIAL_MONTHS] = partial
        start, end = (f"{month_label(day // 32)}-{day % 32:02}" for day in days[[0, -1]])
        notes.append(
            f"Only partly covered, so kept as read but left out of statistics: {name_some(partial)}"
            f". The dates run from {start} to {end} (see `partial_months`)."
        )
    return table, blanks, notes


def _month_notes(demand: Floats, absent: Mask, value: Floats, months: list[str]) -> Iterator[str]:
    labels = np.array(months)
    if (missing := absent.all(axis=0)).any():
        yield (
            f"The file has nothing at all for {name_some(labels[missing].tolist())}: "
            "check that it is complete, and monthly."
        )
    idle = np.logical_and.accumulate((np.nan_to_num(demand[:, ::-1][:, :12]) == 0).all(axis=0))
    if 0 < idle.sum() < len(months) and len(demand) > 1 and (demand[:, -1] == 0).any():
        yield (
            f"No item has demand from {months[-idle.sum()]} on. If those months have not been "
            "filled in, set `last_month`."
        )
    today = datetime.date.today()
    if months[-1] > f"{today:%Y-%m}":
        yield (
            f"The file runs to {months[-1]}, which is still to come. If it holds forecasts or "
            "open orders, set `last_month`."
        )
    if (value < 0).any():
        if (value > 0).any():
            count = count_of(int((value < 0).sum()), "negative figure")
            yield (f"Returns are netted off within their month: {count}.")
        else:
            yield ("No quantity is positive: if issues are negative, reverse the signs.")


def _span(records: Records, options: Options) -> tuple[int, int, list[str]]:
    """Return the first and last month of the history."""
    filled: Ints = records.month[~records.blank] if records.blank.any() else records.month
    first, last, notes = usual_span(filled)
    if options.last_month is not None:
        if options.last_month < first:
            raise InputError(
                f"`last_month` is {month_label(options.last_month)}, before the file begins in "
                f"{month_label(first)}: give a later one."
            )
        if options.last_month < last:
            notes.append(f"Left out: the months after {month_label(options.last_month)}.")
        last = options.last_month
    elif last < records.month.max() == records.month[records.blank].max(initial=0):
        notes.append(f"Left out as empty for every item: the months after {month_label(last)}.")
    if first > records.month.min() == records.month[records.blank].min(initial=first):
        notes.append(f"Left out as empty for every item: the months before {month_label(first)}.")
    if last - first >= 12 * limits.YEARS or not 1678 <= first // 12 <= last // 12 <= 2261:
        raise InputError(
            f"The dates run from {month_label(first)} to {month_label(last)}, and at most "
            f"{limits.YEARS} recent years can be read: fix the wrong ones, or set `last_month`."
        )
    return first, last, notes
