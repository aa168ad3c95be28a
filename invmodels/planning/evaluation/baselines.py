"""The policies that a backtest sets beside the plan."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import name_some
from invmodels.core.history import History
from invmodels.core.todays_policy import CONTRADICTION, TodaysPolicy
from invmodels.planning.inputs.catalogue import Catalogue, review_periods
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.levels.service_model import ServiceModel

TEXTBOOK_YEARS = 2


@dataclass(frozen=True, eq=False)
class BaselinePolicy:
    """Levels by month and item for some rows, with what it overrides of the items' own terms."""

    rows: Ints
    high: Floats
    low: Floats
    rule: dict[str, Any] = field(default_factory=dict)


class TextbookRule:
    """The min is mean + z·sd of the last two years' demand, over review period plus lead time.

    The max lies as far above it as the plan's does, so that both order in the same sizes.
    """

    def __init__(self, past: PastPeriods, model: ServiceModel, start: int) -> None:
        catalogue = past.catalogue
        sales = np.minimum(catalogue.demand, past.demand)  # it too is spared past promotions
        sales = np.where(catalogue.network.tree.is_source[:, None], catalogue.demand, sales)
        names, interval = catalogue.items.labels(), catalogue.protection
        if network := catalogue.network:
            interval = np.where(network.tree.is_source, network.covered, interval)
        windows = (
            slice(max(month - TEXTBOOK_YEARS * catalogue.period.season, 0), month)
            for month in range(start, start + len(model.mean))
        )
        moments = [
            History(names, catalogue.periods[months], sales[:, months], []).moments()
            for months in windows
        ]
        mean, sd = np.nan_to_num(np.array(moments)).transpose(1, 0, 2)
        self._mean, self._model = mean * interval, model
        self._sd = np.sqrt(sd**2 * interval + catalogue.lead_time_variance(self._mean))

    def policy(self, z: float) -> BaselinePolicy:
        low = np.maximum(self._mean + z * self._sd, 0)
        low = np.where(self._model.whole, np.ceil(low), low)
        return BaselinePolicy(np.arange(low.shape[1]), low + self._model.gap, low)


def todays_policy(catalogue: Catalogue, months: int) -> BaselinePolicy:
    """Return the `current_` levels of the items that state an order-up-to level, or both Q and r.

    With no review period of its own, a reorder point is watched daily, and an order-up-to level
    alone is reviewed when the plan is.
    """
    today = TodaysPolicy.of(catalogue.items)
    point, stated, high = today.reorder_point, today.review_days, today.highest_position
    lot = np.where(today.fixed_quantity, today.order_quantity, 0.0)
    # A branch cannot be replayed without its source, nor a source without its branches.
    rows = np.flatnonzero(catalogue.network.tree.least(today.complete.astype(float)))
    period = catalogue.period
    review = np.where(np.isnan(point), catalogue.review * period.days, 1.0)
    review = np.where(np.isnan(stated), review, review_periods(stated, period) * period.days)
    return BaselinePolicy(
        rows,
        np.tile(high[rows], (months, 1)),
        np.tile(np.fmin(point, high)[rows], (months, 1)),
        {"review_days": review[rows], "order_quantity": lot[rows]},
    )


def doubts(catalogue: Catalogue) -> list[str]:
    """Name the items whose `current_` columns cannot be replayed."""
    today, names = TodaysPolicy.of(catalogue.items), catalogue.items.labels()
    begun = ~np.isnan(today.reorder_point) | ~np.isnan(today.order_quantity)
    found = {
        "which takes both `current_reorder_point` and `current_order_quantity`": (
            begun & ~today.complete & ~today.contradictory
        ),
        "because another location of its network states none": today.complete
        & (catalogue.network.tree.least(today.complete.astype(float)) == 0),
        f"because {CONTRADICTION}": today.contradictory,
    }
    return [
        f"Left out of today's policy, {why}: {name_some(names[which])}."
        for why, which in found.items()
        if which.any()
    ]
