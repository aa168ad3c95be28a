"""A schedule's inputs by item and period: what is needed, and what ordering and holding cost."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError, name_some
from invmodels.core.frames import plain_frame
from invmodels.core.history import History, usable_history
from invmodels.core.item_keys import find_rows
from invmodels.core.items import Items
from invmodels.core.periods import period_kind, read_periods
from invmodels.core.side_tables import check_table, dates_in, numbers_in

PERIOD_COSTS = ("order_cost", "unit_cost", "annual_holding_cost")
_MOST_PERIODS = 1_000  # twenty years of weeks; the search takes time with the square of this


def usable_requirements(table: pd.DataFrame) -> History:
    """Check a table of needs. Unlike a history's, a blank is no need, and no period is partial."""
    whole = plain_frame(table, "table of requirements").copy(deep=False)
    whole.attrs = {}
    needs = usable_history(whole)
    started = np.logical_or.accumulate(~np.isnan(needs.values), axis=1)
    gaps = (np.isnan(needs.values) & started).any(axis=1)
    notes = [f"A blank requirement counts as 0: {name_some(needs.items[gaps])}."] * bool(gaps.any())
    return replace(needs, values=np.nan_to_num(needs.values), notes=needs.notes + notes)


def starting_on(needs: History, day: pd.Timestamp) -> History:
    """Start at the period that holds a day: add empty periods before, or drop past ones."""
    periods = pd.period_range(day.to_period(needs.period.freq), needs.periods[-1])
    if not 0 < len(periods) <= _MOST_PERIODS:
        raise InputError(
            f"The schedule would run from {day:%Y-%m-%d} to {needs.period.label(needs.periods[-1])}"
            f": give needs for 1 to {_MOST_PERIODS:,} coming periods, or check `as_of`."
        )
    at = needs.periods.get_indexer(periods)
    past = needs.periods[needs.periods < periods[0]]
    left_out = f"Left out, as the schedule starts on {day:%Y-%m-%d}: {name_some(past, 3)}."
    notes = [left_out] * (len(past) > 0)
    values = np.where(at >= 0, needs.values[:, at], 0.0)
    return replace(needs, periods=periods, values=values, notes=needs.notes + notes)


def costs_by_period(
    items: Items, periods: pd.PeriodIndex, changes: pd.DataFrame | None
) -> dict[str, Floats]:
    """Return each of `PERIOD_COSTS` by period and item: the item's own, but for the `changes`."""
    costs = {name: np.tile(items[name], (len(periods), 1)) for name in PERIOD_COSTS}
    if changes is None or not len(changes := check_table(changes, "period_costs", ["month"])):
        return costs
    if not changes.columns.isin(PERIOD_COSTS).any():
        raise InputError(f"`period_costs` has no cost: add `{'` or `'.join(PERIOD_COSTS)}`.")
    for_all = "item" not in changes
    changes = changes.assign(item="all items") if for_all else changes
    rows = np.zeros(len(changes), np.intp) if for_all else find_rows(items.names(), changes)
    values = {name: numbers_in(changes, name, "period_costs") for name in PERIOD_COSTS}
    labels = changes["month"].astype("str").fillna("")
    spans = {label: _periods_in(label, periods) for label in labels.unique()}
    unused = []
    for line, (row, label) in enumerate(zip(rows, labels, strict=True)):
        if row < 0 or not spans[label].any():
            unused.append(f"{changes['item'][line]} in {label}")
            continue
        for name in PERIOD_COSTS:
            if not np.isnan(values[name][line]):
                costs[name][spans[label], slice(None) if for_all else row] = values[name][line]
    if unused:
        items.notes.append(f"Costs left out, for no item or period here: {name_some(unused)}.")
    unknown = np.isnan(costs["unit_cost"])
    items.reject(
        np.any(unknown, axis=0) & ~np.all(unknown, axis=0),
        "It has a `unit_cost` in some periods only: give its usual one too.",
    )
    return costs


def _periods_in(label: str, periods: pd.PeriodIndex) -> np.ndarray:
    """Mark the period that holds a day or a week, or the periods that start in a month."""
    day = dates_in(pd.Series([label.partition("/")[0]]))[0]
    if pd.notna(day):
        return np.asarray(periods == day.to_period(period_kind(periods).freq))
    try:
        named = read_periods(pd.Index([label]))[0]
    except InputError:
        raise InputError(
            f"In `period_costs`, “{label}” is no month: write it as 2027-03."
        ) from None
    return np.asarray(periods.start_time.to_period(named.freq) == named)
