"""How an accepted plan did over the periods that the history has gained since."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.core.item_keys import find_own_rows
from invmodels.core.side_tables import numbers_in
from invmodels.planning.stages import Stages

_FORECAST = "forecast for {}"
_FORECAST_YEARS = 0.25  # an older plan's forecast is judged on its first quarter


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """Totals over `periods`, and `items`: each one's forecast and sales, the costliest miss first.

    `served` is what the levels would have served of those sales, had they been followed. Shares
    and totals count units, or value where the plan's promise does.
    """

    periods: pd.PeriodIndex
    promised: float
    served: float
    forecast: float
    sold: float
    items: pd.DataFrame


def record_of(table: pd.DataFrame, stages: Stages) -> pd.DataFrame:
    """Return what to keep of an accepted plan: enough for `previous=` and for `track_record`."""
    demand, record = stages.demand, table.filter([*PREVIOUS_PLAN, "order_now"])
    count = round(_FORECAST_YEARS * stages.catalogue.period.season)
    columns = [_FORECAST.format(period) for period in stages.calendar.periods[:count]]
    return record.join(pd.DataFrame(demand.path[:, :count], stages.items.rows, columns))


def track_record(stages: Stages, record: pd.DataFrame) -> TrackRecord | None:
    """Set a record against what has sold since; None if the history has none of its periods."""
    catalogue, record = stages.catalogue, record.reset_index(drop=True)
    since = np.flatnonzero([_FORECAST.format(period) in record for period in catalogue.periods])
    at = find_own_rows(record, stages.items.names())
    rows = np.flatnonzero((at >= 0) & (record["order_up_to"].notna().to_numpy()[at]))
    rows = rows[~stages.catalogue.retired[rows]]
    if not len(since) or not len(rows):
        return None

    def column(name: str) -> Floats:
        return numbers_in(record, name, "previous", -np.inf)[at[rows]]

    periods, sold = catalogue.periods[since], catalogue.demand[rows][:, since]
    known = ~np.isnan(sold)
    forecast = (np.column_stack([column(_FORECAST.format(p)) for p in periods]) * known).sum(axis=1)
    sold = np.nansum(sold, axis=1)
    # Start a protection interval earlier, so that the shelf is as these levels would have left it.
    start = max(since[0] - int(np.ceil(catalogue.protection[rows].max())), 0)
    high, low = (
        np.tile(column(name), (since[-1] + 1 - start, 1))
        for name in ("order_up_to", "reorder_point")
    )
    served = (stages.past.replay.run(start, rows, high, low).served[:, since - start] * known).sum(
        axis=1
    )

    worth = stages.goal.rules.weights(catalogue.cost)[rows]
    if not (sold.any() and forecast.any()):
        return None
    items = (
        stages.items.names()
        .take(rows)
        .assign(
            last_forecast=forecast,
            units_sold=sold,
            miss_value=(sold - forecast) * stages.items["unit_cost"][rows],
        )
    )
    order = np.argsort(-np.abs(sold - forecast) * catalogue.cost[rows], kind="stable")
    return TrackRecord(
        periods,
        promised=float(np.average(column("fill_rate"), weights=forecast * worth)),
        served=float(served @ worth / (sold @ worth)),
        forecast=float(forecast @ worth),
        sold=float(sold @ worth),
        items=items.set_axis(stages.items.rows[rows]).take(order),
    )
