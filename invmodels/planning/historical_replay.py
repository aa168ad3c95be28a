"""Run levels through the catalogue's real demand."""

from dataclasses import fields
from typing import Any

import numpy as np

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.core.lazy import lazy
from invmodels.core.units import MONTH_DAYS
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.catalogue import Catalogue
from invmodels.simulation import Replay, replay

_PARTS = 4


class HistoricalReplay:
    """A history says nothing of when in its month demand fell.

    That matters once deliveries or reviews fall inside a month, where an even flow would flatter
    every policy. So each month's total is then dealt out to its quarters at random, seeded by the
    month, as unevenly as the item's forecast error implies.

    An unknown month draws its forecast from stock: with no demand it would flatter the next months.
    """

    def __init__(self, catalogue: Catalogue, forecast: RollingForecast) -> None:
        self._catalogue, self._rolling = catalogue, forecast
        self._dealt: dict[int, Floats] = {}

    @lazy
    def inside_months(self) -> bool:
        times = np.concatenate([self._catalogue.lead, self._catalogue.review])
        return bool(
            (np.abs(times - np.rint(times)) > 0.1).any() or self._catalogue.review.min() < 1
        )

    @lazy
    def _demand(self) -> Floats:
        catalogue, forecast = self._catalogue, self._rolling[:-1]
        unknown = np.isnan(catalogue.demand)
        if not unknown.any():
            return catalogue.demand
        reached = (unknown.T * (forecast.mean - forecast.lead_mean) / catalogue.review).cumsum(
            axis=0
        )
        exact, whole = (np.diff(x, axis=0, prepend=0) for x in (reached, np.rint(reached)))
        return np.where(unknown, np.where(forecast.whole, whole, exact).T, catalogue.demand)

    def run(self, start: int, rows: Ints, high: Floats, low: Floats, **rule: Any) -> Replay:
        """Replay `rows`, which may repeat, from month `start`. Levels are months by rows.

        `rule` overrides the items' own review period and order sizes.
        """
        catalogue, items = self._catalogue, self._catalogue.items
        months, parts = range(start, start + len(high)), _PARTS if self.inside_months else 1
        if parts > 1:
            demand = np.hstack([self._deal(month)[rows] for month in months])
        else:
            demand = self._demand[rows, months.start : months.stop]
        rule = {
            "review_days": catalogue.review[rows] * MONTH_DAYS,
            "min_order_quantity": items["min_order_quantity"][rows],
            "pack_size": items["pack_size"][rows],
            **rule,
        }
        # The replay knows months only, so a part is passed as a month, with time stretched to fit.
        rule["review_days"] = rule["review_days"] * parts
        found = replay(
            demand,
            high.repeat(parts, axis=0).T,
            low.repeat(parts, axis=0).T,
            lead_time_days=items["lead_time_days"][rows] * parts,
            lost_sales=items["shortage_rule"][rows] == 1,
            **rule,
        )
        if parts == 1:
            return found
        by_part = {
            field.name: getattr(found, field.name).reshape(len(rows), len(months), parts)
            for field in fields(found)
        }
        by_month = {name: values.sum(axis=2) for name, values in by_part.items()}
        by_month["mean_stock"] /= parts
        by_month |= {name: by_part[name][..., -1] for name in ("closing_stock", "backordered")}
        return Replay(**by_month)

    def _deal(self, month: int) -> Floats:
        if month not in self._dealt:
            catalogue, forecast = self._catalogue, self._rolling[month]
            random = np.random.default_rng(month)
            interval = catalogue.lead + catalogue.review
            shape = ratio(forecast.mean**2, forecast.variance * interval * _PARTS, 0).clip(min=0.02)
            reached = (random.gamma(shape[:, None], size=(len(shape), _PARTS)) + 1e-300).cumsum(1)
            total = self._demand[:, month, None]
            reached = total * (reached / reached[:, -1:])
            rounded = np.floor(reached + random.random(total.shape))
            whole = forecast.whole[:, None] & (total % 1 == 0)
            self._dealt[month] = np.diff(np.where(whole, rounded, reached), axis=1, prepend=0)
        return self._dealt[month]
