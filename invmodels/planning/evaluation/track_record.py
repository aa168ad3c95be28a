"""How an accepted plan did over the periods that the history has gained since.

It is scored on its own record and on the sales, so nothing that was edited later moves the score.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, ratio
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.core.history import usable_history
from invmodels.core.item_keys import find_own_rows, key_columns, labels_of
from invmodels.core.series import is_whole
from invmodels.core.units import MONTH_DAYS
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import Catalogue, review_periods
from invmodels.planning.levels.historical_replay import HistoricalReplay, Timing
from invmodels.planning.stages import Stages

_FORECAST = "forecast for {}"
_FORECAST_YEARS = 0.25  # an older plan's forecast is judged on its first quarter
_TERMS = ("lead_time_days", "min_order_quantity", "pack_size", "shortage_rule", "unit_cost")


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """Totals over `periods`, and `items`: each one's forecast and sales, the costliest miss first.

    `served` is what the levels would have served of those sales, from the plan's day on, had they
    been followed. Shares and totals count units or, if the plan's promise did, are `by_value`.
    """

    periods: pd.PeriodIndex
    promised: float
    served: float
    forecast: float
    sold: float
    by_value: bool
    items: pd.DataFrame


def record_of(table: pd.DataFrame, stages: Stages) -> pd.DataFrame:
    """Return what to keep of an accepted plan: enough for `previous=` and for `track_record`."""
    catalogue, calendar, items = stages.catalogue, stages.calendar, stages.items
    first = max(-calendar.skipped, 0)  # a period that the history already had was no forecast
    ahead = range(len(calendar.periods))[first:][: round(_FORECAST_YEARS * catalogue.period.season)]
    waiting = stages.demand.supply.waiting
    kept = {
        **{_FORECAST.format(calendar.periods[at]): stages.demand.path[:, at] for at in ahead},
        **{name: items[name] for name in _TERMS},
        "review_days": catalogue.review * catalogue.period.days,
        "lot": catalogue.lot,
        # A supplying row's levels are not for its own sales, and a branch's allow for a wait.
        "retired": 1.0 * (catalogue.retired | catalogue.links.supplying),
        "lead_time_days": items["lead_time_days"] + ratio(waiting, stages.demand.daily, 0),
        "by_value": float(stages.by_value),
    }
    record = table.filter([*PREVIOUS_PLAN, "order_now"]).join(pd.DataFrame(kept, items.rows))
    return record.assign(replaced_by=_successors(catalogue), as_of=f"{calendar.as_of:%Y-%m-%d}")


def track_record(stages: Stages, record: pd.DataFrame) -> TrackRecord | None:
    """Set a record against what has sold since; None if the history has none of its periods."""
    catalogue, record = stages.catalogue, record.reset_index(drop=True)
    since = np.flatnonzero([_FORECAST.format(period) in record for period in catalogue.periods])
    if not len(since):
        return None
    periods = catalogue.periods[since]
    if "as_of" not in record:
        record = _completed(record, catalogue).assign(as_of=f"{periods[0].start_time:%Y-%m-%d}")
    sales = _sales(record, stages.given.history)[:, : since[-1] + 1]
    scored = record[["order_up_to", "lead_time_days"]].notna().all(axis=1) & (
        record["retired"] == 0
    )
    record, sales = record[scored], sales[scored]
    if record.empty:
        return None

    by_value, cost = bool(record["by_value"].any()), record["unit_cost"].to_numpy(float)
    worth = np.nan_to_num(cost) if by_value else np.ones(len(cost))
    sold, known = np.nan_to_num(sales[:, since]), ~np.isnan(sales[:, since])
    forecast = record[[_FORECAST.format(period) for period in periods]].to_numpy(float) * known
    # The levels were not in force for the days of the first period that came before the plan.
    starts, ends = periods.start_time, (periods + 1).start_time
    in_force = np.minimum((ends - pd.Timestamp(record["as_of"].iloc[0])) / (ends - starts), 1)
    expected, wanted = worth * (forecast @ in_force), worth @ sold @ in_force
    if not (wanted > 0 and expected.any()):
        return None
    served = _served(record, sales, since[0], catalogue)[:, since - since[0]] * known

    forecast, sold = forecast.sum(axis=1), sold.sum(axis=1)
    items = key_columns(record).assign(
        last_forecast=forecast, units_sold=sold, miss_value=(sold - forecast) * cost
    )
    miss = np.abs(sold - forecast)
    return TrackRecord(
        periods,
        promised=float(np.average(record["fill_rate"], weights=expected)),
        served=float(worth @ served @ in_force / wanted),
        forecast=float(forecast @ worth),
        sold=float(sold @ worth),
        by_value=by_value,
        items=items.take(np.lexsort((-miss, -miss * np.nan_to_num(cost)))),
    )


def _successors(catalogue: Catalogue) -> np.ndarray:
    """Name the item that takes over each row's demand; "" for none."""
    return np.append(catalogue.all_items.labels(), "")[catalogue.succession.successor]


def _completed(record: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Add today's terms to a record that kept none, put right as far as its own figures show.

    It shows the days of lead time and review period together. If those differ from today's for most
    items, the review period has changed, and otherwise the lead times. Such plans counted units.
    """
    items, period = catalogue.all_items, catalogue.period
    rows = find_own_rows(items.names(), record)

    def today(values: np.ndarray, missing: float | str = np.nan) -> np.ndarray:
        return np.where(rows >= 0, values[rows], missing)

    terms = {name: today(items[name]) for name in _TERMS}
    lead = terms["lead_time_days"]
    review = today(review_periods(items["review_days"], period)) * period.days
    days = (record["span_demand"] / record["monthly_forecast"]).to_numpy(float) * MONTH_DAYS
    differs = np.abs(days - lead - review) > 0.5
    if differs.sum() > np.isfinite(days + lead).sum() / 2:
        review = np.where(differs & (days - lead >= 1), days - lead, review)
    review = np.fmin(review, days)
    terms["lead_time_days"] = np.where(np.isnan(days), lead, days - review)
    unstocked = (record["order_up_to"] == 0).to_numpy()
    successor = np.where(unstocked & np.isnan(days), today(_successors(catalogue), ""), "")
    retired = (successor != "") | (unstocked & (record["fill_rate"] == 0))
    return record.assign(
        **terms, review_days=review, retired=1.0 * retired, by_value=0.0, replaced_by=successor
    )


def _sales(record: pd.DataFrame, history: pd.DataFrame) -> Floats:
    """Return each row's sales, with those of the items that it then replaced."""
    past = usable_history(history)
    rows = find_own_rows(past.names(), record)
    own = pd.DataFrame(np.where((rows >= 0)[:, None], past.values[rows], np.nan))
    labels, successor = labels_of(record), record["replaced_by"].fillna("")
    holder = np.where(successor == "", labels, successor)
    return own.groupby(holder).sum(min_count=1).reindex(labels).to_numpy()


def _served(record: pd.DataFrame, sales: Floats, first: int, catalogue: Catalogue) -> Floats:
    """Replay a record's levels, and return what they serve in each period from `first` on."""

    def column(name: str) -> Floats:
        return record[name].to_numpy(float)

    period, (count, stop) = catalogue.period, sales.shape
    terms = {name: column(name) for name in _TERMS}
    items = replace(catalogue.items, values=terms, rows=np.arange(count))
    lead = column("lead_time_days") / period.days
    review = review_periods(column("review_days"), period)
    mean = column("span_demand")
    rate = ratio(mean, lead + review, 0)
    figures: dict[str, np.ndarray] = {
        "mean": mean,
        "variance": column("span_demand_sd") ** 2,
        "lead_mean": rate * lead,
        "yearly": rate * period.per_year,
        "whole": is_whole(sales),
        "since": np.zeros(count, np.intp),
    }
    forecast = RollingForecast(**{name: np.tile(x, (stop, 1)) for name, x in figures.items()})
    replay = HistoricalReplay(Timing(items, period, lead, review), forecast, sales)
    # Start some reviews earlier, so that the shelf is as these levels would have left it.
    reviews = np.ceil((lead / review).round(6)) + 1
    starts = (first - np.ceil(reviews * review)).clip(min=0).astype(np.intp)
    served = np.zeros((count, stop - first))
    for start in np.unique(starts):
        rows = np.flatnonzero(starts == start)
        high, low = (
            np.tile(column(name)[rows], (stop - start, 1))
            for name in ("order_up_to", "reorder_point")
        )
        lot = column("lot")[rows] if "lot" in record else 0.0
        served[rows] = replay.run(start, rows, high, low, order_quantity=lot).served[
            :, first - start :
        ]
    return served
