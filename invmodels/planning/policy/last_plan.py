"""Keep the last plan's levels unless the change matters."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.core.item_keys import find_own_rows
from invmodels.core.items import Items
from invmodels.core.side_tables import check_table, numbers_in
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.parameters import (
    KEEP_CATALOGUE_LOSS,
    KEEP_ITEM_LOSS,
    KEEP_MORE_STOCK,
    KEEP_WITHIN,
    NOTICEABLE_CHANGE,
)
from invmodels.planning.policy.evaluation import PolicyEvaluation, PricedLevels

_ROUNDING = 0.005  # a change this small in a cause is none

_LEVELS = ["reorder_point", "order_up_to"]


def read_previous(previous: pd.DataFrame, items: Items) -> pd.DataFrame:
    """Return the last plan's figures row for row with `items`; blank for an item that it lacks."""
    table = check_table(previous, "previous", ["item", *_LEVELS])
    names = [name for name in PREVIOUS_PLAN if COLUMNS[name].is_numeric]
    figures = {name: numbers_in(table, name, "previous", -np.inf) for name in names}
    return pd.DataFrame(figures).reindex(find_own_rows(table, items.names())).reset_index(drop=True)


def keep_levels(
    evaluation: PolicyEvaluation,
    new: PricedLevels,
    previous: pd.DataFrame,
    *,
    free: Mask,
    floor: Floats,
    weights: Floats,
    spare_value: float,
) -> tuple[PricedLevels, Mask]:
    """Return the levels to use, and which are the last plan's in place of different new ones.

    Only `free` items can keep theirs. `weights` are the items' shares of the promise, and
    `spare_value` is how much more stock a cap allows.
    """
    low, high = (previous[name].to_numpy() for name in _LEVELS)
    moved = np.maximum(np.abs(new.order_up_to - high), np.abs(new.reorder_point - low))
    idle_rise = _rises_while_idle(evaluation.demand, new, previous, NOTICEABLE_CHANGE)
    near = (
        free
        & (moved > 0)
        & ((moved <= KEEP_WITHIN * high) | idle_rise)
        & (low >= 0)
        & (low <= high)
    )
    old = evaluation.price(low, high, near)
    # What other items have missed since does not put an unsold item under its floor.
    as_before = _rises_while_idle(evaluation.demand, new, previous, _ROUNDING)
    met = as_before & (previous["fill_rate"].to_numpy() >= floor)
    old = replace(old, fill=np.maximum(old.fill, floor * met))
    least = np.maximum((new.fill - KEEP_ITEM_LOSS) * ~idle_rise, np.minimum(floor, new.fill))
    kept = near & (old.fill >= least)
    cost = evaluation.demand.catalogue.cost
    more_stock = min(KEEP_MORE_STOCK * float(new.stock @ cost), spare_value)
    limits = (
        ((old.stock - new.stock) * cost, more_stock),
        ((new.fill - old.fill) * weights, KEEP_CATALOGUE_LOSS),
    )
    while True:  # giving up a level for one limit can break the other
        count = kept.sum()
        for harm, limit in limits:
            kept = _within(kept, harm, limit)
        if kept.sum() == count:
            return new.where(kept, old), kept


def _rises_while_idle(
    demand: DatedDemand, new: PricedLevels, previous: pd.DataFrame, slack: float
) -> Mask:
    """Mark the unsold items whose level would rise with nothing but the price of service."""
    low, high = (previous[name].to_numpy() for name in _LEVELS)
    causes = (
        (demand.model.mean, previous["span_demand"].to_numpy()),
        (demand.model.sd, previous["span_demand_sd"].to_numpy()),
        (new.order_up_to - new.reorder_point, high - low),
    )
    no_cause = np.all([now <= (1 + slack) * then for now, then in causes], axis=0)
    return (demand.catalogue.demand[:, -1] == 0) & (new.order_up_to > high) & no_cause


def _within(kept: Mask, harm: Floats, limit: float) -> Mask:
    """Give up the most harmful of the kept levels, until the rest add up to the limit."""
    rows = np.flatnonzero(kept)
    rows = rows[np.argsort(-harm[rows], kind="stable")]
    from_here_on = harm[rows][::-1].cumsum()[::-1]
    dropped = harm[rows][(from_here_on > limit) & (harm[rows] > 0)]
    return kept & (harm < dropped.min(initial=np.inf))  # equals fare alike, whatever their order
