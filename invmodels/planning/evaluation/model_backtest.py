"""What a model's policy would have served in the planner's own past.

Order sizes and intervals are today's. Each period's levels are set from the history before it.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.analysis.case import LEVELS, Case
from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.history import History
from invmodels.core.item_keys import labels_of
from invmodels.core.series import is_whole
from invmodels.core.units import YEAR_DAYS
from invmodels.forecasting.model_demand import ModelDemand, backtest_periods
from invmodels.forecasting.parameters import LEAST_PAST
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import review_periods
from invmodels.planning.levels.calibration import lead_periods
from invmodels.planning.levels.historical_replay import HistoricalReplay, Timing

# The replay looks at stock no more often than this, in periods: four times a day, in a month.
_ALL_THE_TIME = 1 / 120


@dataclass(frozen=True, eq=False)
class ModelBacktest:
    """`periods` has a row for each item and scored period, and `items` one for each item."""

    periods: pd.DataFrame
    items: pd.DataFrame

    def of_item(self, item: str) -> "ModelBacktest":
        periods, items = (table[labels_of(table) == item] for table in (self.periods, self.items))
        return ModelBacktest(periods.drop_duplicates("month"), items.head(1))


def backtest_model(
    case: Case, past: History, made: ModelDemand | None, sold_as: Ints, learns: Mask
) -> ModelBacktest | None:
    """Replay the case's items, which are rows `sold_as` of the history; None if it is too short.

    `learns` marks the means, and then the sds, that come from the forecast that was `made` at the
    time, or else from the history until then. They are scaled as the case's are, by any edit.
    """
    today, period, items = len(past.periods), past.period, case.items
    lead_days = items["lead_time_days"]
    output = items["annual_production_rate"] / YEAR_DAYS
    by_vendor = "shipments_per_batch" in case.model.decisions
    lot = case.best["order_quantity"].to_numpy() if "order_quantity" in case.model.decisions else 0
    lead = (lead_days + (lot / output if by_vendor else 0)) / period.days
    start = max(today - backtest_periods(period), LEAST_PAST)
    first_scored = np.maximum(start + lead_periods(lead), today - period.season)
    if not (first_scored < today).any():
        return None

    origins = range(start, today)
    demand, sd, levels, promised = _levels_then(case, past, made, sold_as, learns, origins)
    wait = case.best["review_days"].to_numpy() if case.model.periodic else items["check_days"]
    review = np.maximum(review_periods(wait, period), _ALL_THE_TIME)
    rate, variance = demand / period.per_year, sd**2 / period.per_year
    sales = (made.estimated if made else past.values)[sold_as]
    whole = np.broadcast_to(is_whole(sales), rate.shape)
    span = lead + review
    expected = RollingForecast(rate * span, variance * span, rate * lead, demand, whole, 0 * whole)
    timing = Timing(items, period, lead, review, items["lead_time_sd_days"] / period.days)
    replay = HistoricalReplay(timing, expected, sales[:, start:])
    low, high = (levels.get(name, next(iter(levels.values()))) for name in LEVELS)
    rule = {"order_quantity": lot}
    if "run_days" in case.best:
        rule["daily_output"] = output
    found = replay.run(0, np.arange(len(items)), high, low, **rule)

    counted = (np.array(origins) >= first_scored[:, None]) & ~np.isnan(sales[:, start:])
    # A period is scored if its item was listed by the time of the order that served it.
    listed = (~np.isnan(sales)).argmax(axis=1) + lead_periods(lead)
    counted &= np.array(origins) > listed[:, None]
    rows, at = np.nonzero(counted)
    ordered = (at - lead_periods(lead)[rows], rows)
    periods = pd.DataFrame(
        {
            **{name: keys.array.take(rows) for name, keys in items.names().items()},
            "month": past.periods[start:].take(at),
            "demand": found.demand[counted],
            **{name: values.T[counted] for name, values in levels.items()},
            "units_served": found.served[counted],
            "closing_stock": found.closing_stock[counted],
        }
    )

    def total(values: Floats) -> Floats:
        return np.bincount(rows, np.nan_to_num(values), len(items)).astype(float)

    asked, scored = total(found.demand[counted]), counted.sum(axis=1)
    stock = ratio(total(found.mean_stock[counted]), scored)
    by_item = {
        **items.names(),
        "replayed_demand": asked,
        "promised_fill_rate": ratio(total((promised * rate)[ordered]), total(rate[ordered])),
        "delivered_fill_rate": ratio(total(found.served[counted]), asked),
        "mean_stock": stock,
        "stock_value": stock * items["unit_cost"],
    }
    return ModelBacktest(periods, pd.DataFrame(by_item)[scored > 0])


def _levels_then(
    case: Case,
    past: History,
    made: ModelDemand | None,
    rows: Ints,
    learns: Mask,
    origins: range,
) -> tuple[Floats, Floats, dict[str, Floats], Floats]:
    """Return yearly demand, its sd, the levels and their fill rates, as origins × items."""
    path, learns = None, learns & learns[0]  # an item that states its mean is as it is today
    if made:
        years = [*made.earlier[len(made.earlier) - len(origins) :], made.year_ahead()]
        moments = np.array([(year.demand[rows], year.sd[rows]) for year in years])
        paths = [year.for_rows(rows, *learns).path for year in years[:-1]]
        path = replace(
            paths[0],
            follows=np.concatenate([one.follows for one in paths]),
            share=np.vstack([one.share for one in paths]),
            dispersion=np.vstack([one.dispersion for one in paths]),
        )
    else:
        so_far = (replace(past, values=past.values[rows, :now]) for now in (*origins, origins.stop))
        moments = np.array([history.annual_moments() for history in so_far])
    change = np.where(learns, np.nan_to_num(ratio(moments[:-1], moments[-1], 1.0)), 1.0)
    demand = case.items["annual_demand"] * change[:, 0]
    sd = np.nan_to_num(case.items["annual_demand_sd"]) * change[:, 1]
    each = np.tile(np.arange(len(case)), len(origins))
    priced = case.with_same_cycles(
        each, path, annual_demand=demand.ravel(), annual_demand_sd=sd.ravel()
    )
    # An item that had not yet sold was not stocked.
    levels = {
        name: np.where(demand > 0, priced[name].reshape(demand.shape), np.nan)
        for name in LEVELS
        if name in case.model.decisions
    }
    return demand, sd, levels, priced["fill_rate"].reshape(demand.shape)
