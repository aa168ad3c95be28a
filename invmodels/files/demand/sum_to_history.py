"""Records to a history: what is summed, what is zero and what is unknown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import COVERED_DAYS, PARTIAL_MONTHS
from invmodels.core.item_keys import key_index, labels_of
from invmodels.core.periods import period_kind
from invmodels.files.demand.account import Account, Doubt, LeftOut, by_reason, items_affected
from invmodels.files.demand.options import Options
from invmodels.files.demand.promotions import events_of
from invmodels.files.demand.records import Records
from invmodels.files.demand.stockouts import days_out_of_stock
from invmodels.files.demand.timeline import Timeline, lay_out
from invmodels.files.formats import limits


@dataclass(frozen=True, eq=False)
class Summed:
    """A history, with the account of all that went into it."""

    table: pd.DataFrame
    days_out_of_stock: pd.DataFrame | None
    blanks: str  # what an empty cell was taken for
    has_weeks: bool
    account: Account
    doubts: list[Doubt]
    notes: list[str]
    events: pd.DataFrame | None


def sum_to_history(records: Records, options: Options) -> Summed:
    line = lay_out(records, options)
    events, on_events = _events(records, line)
    records, periods, notes = line.records, line.periods, list(line.notes)
    index = key_index(records.keys)
    names, value, blank, width = labels_of(index), records.value, records.blank, len(periods)
    noun = period_kind(periods).name
    if len(names) * width > limits.CELLS:
        raise InputError(
            f"{len(names):,} items over {width:,} {noun}s, from {periods[0]} to {periods[-1]}, "
            f"are too many to hold: split the file, or drop its oldest {noun}s."
        )
    cell = records.item * width
    cell += line.column

    def mark(which: Mask) -> Mask:
        marks = np.zeros(len(names) * width, bool)
        marks[cell if which.all() else cell[which]] = True
        return marks.reshape(-1, width)

    def tell(cells: Mask, what: str) -> None:
        if count := int(np.count_nonzero(cells)):
            if count <= 6:
                where = ", ".join(f"{names[i]} in {periods[m]}" for i, m in np.argwhere(cells))
            else:
                where = name_some(names[cells.any(axis=1)])
            notes.append(f"{what}: {count_of(count, noun)} ({where}).")

    known = ~np.isnan(value)
    filled = value if known.all() else np.where(known, value, 0.0)
    sums = np.bincount(cell, filled, len(names) * width)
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
    # One order line among others costs only itself. A week or a location is too much to lack.
    skipped = np.zeros(len(cell), bool)
    by_line = not line.rhythm.weekly and (line.rhythm.by_day or not records.by_place)
    if records.is_long and by_line and has_unknown.any():
        skipped = ~known & ~blank & has_number.ravel()[cell]
        has_unknown &= ~has_number

    unknown = has_unknown | ~started | line.missing
    if blanks == "unknown":
        unknown |= has_blank & ~has_number
    if not records.is_long:
        unknown |= absent
    if (value < 0).any():  # 0.1 + 0.2 - 0.3 is no demand
        size = np.bincount(cell, np.abs(filled), demand.size)
        demand[np.abs(demand) < 1e-12 * size.reshape(-1, width)] = 0.0
    doubts = [*_skipped_doubts(records.item, skipped, names)]
    doubts += _voided_doubts(demand, has_unknown & has_number, has_number, names, noun)
    voided = unknown.ravel()[cell] & known if (unknown & has_number).any() else known[:0]
    left_out = [
        LeftOut("for want of a readable quantity", int(skipped.sum()), 0.0),
        LeftOut(
            f"in {noun}s that are unknown",
            int(voided.sum()) * records.is_long,
            float(demand[unknown].sum()),
        ),
    ]
    demand[unknown] = np.nan

    if not (line.rhythm.by_day or records.by_place) and known.sum() > has_number.sum():
        twice = np.bincount(cell[known], minlength=demand.size).reshape(-1, width) > 1
        tell(twice, "Given more than once, and summed")
    if (empty := has_blank & started & ~has_number).any():
        why = "" if options.blanks else f", as the file holds {'some' if zeros else 'no'} zeros"
        tell(empty, f"Empty cells are read as {blanks}{why} (see `blanks`)")
    if blanks == "unknown":
        tell(has_blank & has_number, f"An empty cell beside others of its {noun} adds nothing")
    tell(mark(skipped), "Read without a row whose quantity is no number")
    tell(has_unknown, "Marked as not available, and so unknown")
    if not records.is_long:
        tell(absent & started & ~line.missing, "Not in the file, and so unknown")
    tell(demand < 0, "Negative, so kept as read but counted as zero in statistics")
    notes += _period_notes(demand, absent & ~line.missing, periods)

    table = pd.DataFrame(demand, index, periods, copy=False)
    days_out, on_stockouts = _stockout_table(line, cell, table, given=bool(options.stockout_column))
    if not (seen := started[:, -1]).all():
        notes.append(f"Left out, with no row in these {noun}s: {name_some(names[~seen])}.")
        table, days_out = table[seen], None if days_out is None else days_out[seen]
    if line.partial:
        table.attrs[PARTIAL_MONTHS] = [str(period) for period in line.partial]
    declared_whole = options.last_month is not None or options.partial_months == "count"
    one_date = line.rhythm.all_have_days and len(line.rhythm.dates) == 1  # it may be a week's
    if (line.rhythm.has_weeks or one_date) and (line.partial or not declared_whole):
        table.attrs[COVERED_DAYS] = [str(date) for date in line.rhythm.dates[[0, -1]]]
    before, left_out = records.account, line.left_out + left_out
    account = replace(
        before,
        rows_read=before.rows_read - sum(part.rows for part in left_out),
        quantity_read=float(np.nansum(demand)),
        left_out=by_reason([*before.left_out, *left_out]),
    )
    doubts = records.doubts + line.doubts + doubts
    return Summed(
        table,
        days_out,
        blanks,
        line.rhythm.has_weeks,
        account,
        doubts,
        notes + on_stockouts + on_events,
        events,
    )


def _skipped_doubts(item: Ints, skipped: Mask, names: pd.Index) -> Iterator[Doubt]:
    if skipped.any() and len(items := items_affected(item, np.ones(len(item)), skipped)):
        yield Doubt(
            "quantities",
            f"The quantity is no number in {count_of(int(skipped.sum()), 'row')}. They are left "
            f"out, so the demand for {name_some(names[items])} will be too low.",
        )


def _voided_doubts(
    demand: Floats, voided: Mask, has_number: Mask, names: pd.Index, noun: str
) -> Iterator[Doubt]:
    # An item's first period is partly unknown because the item is new.
    voided[np.arange(len(voided)), has_number.argmax(axis=1)] = False
    if not voided.any():
        return
    item, size = np.repeat(np.arange(len(demand)), demand.shape[1]), np.abs(demand).ravel()
    if len(items := items_affected(item, size, voided.ravel())):
        share = np.abs(demand[items][voided[items]]).sum() / np.abs(demand[items]).sum()
        yield Doubt(
            "quantities",
            f"Cells that are no number make {count_of(int(voided.sum()), noun)} unknown, whose "
            f"other cells hold {share:.0%} of the quantity of {name_some(names[items])}.",
        )


def _stockout_table(
    line: Timeline, cell: Ints, history: pd.DataFrame, *, given: bool
) -> tuple[pd.DataFrame | None, list[str]]:
    records = line.records
    if records.stockouts is None:
        return None, []
    date = records.month * 32 + records.day
    days, note = days_out_of_stock(
        records.stockouts, cell, date, line.days_of_records(), history.size, given=given
    )
    if days is None:
        return None, [note]
    # Five weeks can fall in one month.
    most = (line.periods.end_time - line.periods.start_time).days.to_numpy() + 1
    days = np.minimum(days.reshape(history.shape), most)
    return pd.DataFrame(days, history.index, history.columns), [note]


def _events(records: Records, line: Timeline) -> tuple[pd.DataFrame | None, list[str]]:
    """Take all the records, since rows beyond the history may mark coming events."""
    if records.event is None:
        return None, []
    length = int(line.days_of_records()[0])
    return events_of(records.keys, records.item, records.month, records.day, records.event, length)


def _period_notes(demand: Floats, absent: Mask, periods: pd.PeriodIndex) -> Iterator[str]:
    noun = period_kind(periods).name
    if (missing := absent.all(axis=0)).any():
        yield (
            f"The file has nothing at all for {name_some(periods[missing])}: "
            f"check that it is complete, and {noun}ly."
        )
    idle = np.logical_and.accumulate((np.nan_to_num(demand[:, ::-1][:, :12]) == 0).all(axis=0))
    if 0 < idle.sum() < len(periods) and len(demand) > 1 and (demand[:, -1] == 0).any():
        yield (
            f"No item has demand from {periods[-idle.sum()]} on. If those {noun}s have not been "
            "filled in, set `last_month`."
        )
    if periods[-1].start_time.date() > clock.today():
        yield (
            f"The file runs to {periods[-1]}, which is still to come. If it holds forecasts or "
            "open orders, set `last_month`."
        )
