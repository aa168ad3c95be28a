"""The supplier view: stated against real lead times, lateness, and what the spread costs."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.planning.levels.service_model import ServiceModel
from invmodels.planning.stages import Stages
from invmodels.supply.lateness import judged_lines, lateness
from invmodels.supply.receipts import PAIR

_DAYS = ["stated_lead_time_days", "real_lead_time_days", "lead_time_sd_days"]
_LATENESS = ["late_share", "days_late", "lateness_trend"]
SUPPLIER_COLUMNS = [
    "supplier",
    *_DAYS,
    *_LATENESS,
    "spread_stock_value",
    "orders_received",
    "orders_open",
]
_HIGHEST_FILL = 0.9999  # no finite level serves all of a gamma


@dataclass(frozen=True, eq=False)
class SupplierView:
    """`suppliers` has the costliest spread first, and `lines` each order line that is judged."""

    suppliers: pd.DataFrame
    items: pd.DataFrame
    lines: pd.DataFrame


def supplier_view(stages: Stages) -> SupplierView:
    """Report on the planned items that have receipts. A supplier's days are its items' mean."""
    catalogue, items = stages.catalogue, stages.items
    if (found := catalogue.lead_times) is None:
        return SupplierView(pd.DataFrame(columns=SUPPLIER_COLUMNS), pd.DataFrame(), pd.DataFrame())
    rows = found.rows.take(items.rows).reset_index(drop=True)
    pairs = found.learnt.estimates.items.reindex(rows["pair"]).reset_index(drop=True)
    own, named = np.nan_to_num(items["own_lead_time_days"]), items.text("supplier")
    known = rows["pair"] >= 0
    by_item = items.names().assign(
        supplier=named.mask(named == "", pairs["supplier"]),
        stated_lead_time_days=rows["stated_lead_time_days"],
        real_lead_time_days=pairs["lead_time_days"] + own,
        lead_time_sd_days=pairs["lead_time_sd_days"],
        lead_time_days=items["lead_time_days"],
        spread_stock_value=_stock_for_spread(stages) * items["unit_cost"],
        orders_received=pairs["orders_received"],
        orders_open=pairs["orders_open"],
    )[known]

    # The receipts may spell a supplier otherwise than the item table, or not name it.
    terms = pairs[PAIR].assign(stated=rows["stated_lead_time_days"] - own, name=by_item["supplier"])
    terms = terms[known].groupby(PAIR).agg({"stated": "mean", "name": "first"})

    def renamed(lines: pd.DataFrame) -> pd.DataFrame:
        lines = lines.join(terms["name"], on=PAIR, how="inner")
        return lines.assign(supplier=lines["name"]).drop(columns="name")

    receipts = found.learnt.receipts
    lines = renamed(judged_lines(receipts, terms["stated"]))
    orders = renamed(receipts.lines).groupby(["supplier", "order_date"])["is_open"].all()
    of_supplier = by_item.groupby("supplier")
    suppliers = (
        of_supplier[_DAYS]
        .mean()
        .join(lateness(lines))
        .assign(
            spread_stock_value=of_supplier["spread_stock_value"].sum(min_count=1),
            orders_received=(~orders).groupby("supplier").sum(),
            orders_open=orders.groupby("supplier").sum(),
        )
        .sort_values("spread_stock_value", ascending=False, kind="stable")
    )
    return SupplierView(suppliers.reset_index()[SUPPLIER_COLUMNS], by_item, lines)


def _stock_for_spread(stages: Stages) -> Floats:
    """Return the mean stock that each item would not need for its fill rate, with no spread."""
    demand, catalogue, high = stages.demand, stages.catalogue, stages.usual_levels.order_up_to
    covered, model = demand.supply.forecast, demand.model
    late = catalogue.lead_time_variance(demand.interval.mean)
    steady = replace(covered, variance=(covered.variance - late).clip(min=0))
    rows = np.flatnonzero((late > 0) & (high > 0) & ~catalogue.retired)
    both = model[rows], ServiceModel.of(steady, catalogue, model.gap)[rows]
    fill = both[0].service(high[rows]).fill.clip(max=_HIGHEST_FILL)
    varying, fixed = (one.service(one.level_for(fill, high[rows])).stock for one in both)
    return np.bincount(rows, (varying - fixed).clip(min=0), len(high)).astype(float)
