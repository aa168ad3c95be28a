"""The best level at any price of service, fast enough to replay years of plans.

One more unit of stock serves P(X > y) − P(X′ > y) more of a period's demand, and is left over with
chance P(X ≤ y). The second over the first is what service costs at level y, in unit costs, and it
rises with y. Stock is best shared out when that price is the same for every item.

In standard deviations, the level at a price depends on three ratios only. So each combination of
them, rounded, is tabulated once, and kept for later plans.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, blocks, ratio
from invmodels.core.distributions import GAMMA, Demand
from invmodels.planning.levels.service_model import ServiceModel, mean_shortage
from invmodels.planning.parameters import ROUND_UP

# The tables' axis: the log of a price in unit costs, or the log odds of a fill rate.
_AXIS = np.linspace(-8, 16, 73)
# Below the axis nothing is ever left over, so what remains to be saved is the cycle stock.
_FADE = 6.0
LOWEST, HIGHEST = float(_AXIS[0] - _FADE), float(_AXIS[-1])

_TAILS = special.expit(-np.concatenate([np.arange(-9, 7, 0.6), np.arange(7.5, 21, 1.5)]))
_STEPS = np.array([0.2, 0.05, 0.25])  # of log shape, log share of the interval, and log(1 + width)
_LEAST_SHAPE, _BINS = -9.0, (140, 160, 80)
_MOST_KEPT = 50_000  # tables, of about 1 kB each
_kept: dict[int, Floats] = {}


@dataclass(frozen=True, eq=False)
class ServiceCurves:
    """The maxes of one `ServiceModel`."""

    model: ServiceModel
    _tables: Floats
    _rows: Ints
    _origin: Floats

    def __getitem__(self, key: Any) -> "ServiceCurves":
        return ServiceCurves(self.model[key], self._tables, self._rows[key], self._origin[key])

    def at_price(self, log_price: Floats) -> Floats:
        level = self._look_up(0, log_price) * ((log_price - LOWEST) / _FADE).clip(0, 1)
        return np.maximum(
            np.where(self.model.whole, np.rint(level + ROUND_UP), level), self.model.lowest
        )

    def near_fill(self, log_odds: Floats) -> Floats:
        level = self._look_up(1, log_odds) * (log_odds > _AXIS[0])
        return np.maximum(np.where(self.model.whole, np.ceil(level), level), self.model.lowest)

    def _look_up(self, table: int, x: Floats) -> Floats:
        place = ((x - _AXIS[0]) / (_AXIS[1] - _AXIS[0])).clip(0, len(_AXIS) - 1.000001)
        below = place.astype(np.intp)
        cells = (2 * self._rows + table) * len(_AXIS) + below
        low, high = self._tables.take(cells), self._tables.take(cells + 1)
        level = self._origin + self.model.sd * (low + (place - below) * (high - low))
        return level.clip(min=0) * (self.model.mean > 0)


def tabulate(model: ServiceModel) -> ServiceCurves:
    centre, width = model.even_stretch()
    ratios = (
        np.log(np.maximum(model.mean / model.scale, 1e-9)) - _LEAST_SHAPE,
        np.log(ratio(model.mean, model.period_mean, 1.0)),
        np.log1p(ratio(width, model.sd, 0.0)),
    )
    bins = [np.rint(x / step).astype(np.intp) for x, step in zip(ratios, _STEPS, strict=True)]
    keys, rows = np.unique(np.ravel_multi_index(bins, _BINS, mode="clip"), return_inverse=True)
    tables = _kept_tables(keys.tolist())
    return ServiceCurves(
        model, tables, rows.reshape(model.mean.shape), model.mean - centre + width / 2
    )


def _kept_tables(keys: list[int]) -> Floats:
    found = {key: table for key in keys if (table := _kept.get(key)) is not None}
    new = [key for key in keys if key not in found]
    for block in blocks(len(new), 256):
        found.update(zip(new[block], _tables(np.array(new[block])), strict=True))
    if len(_kept) + len(new) > _MOST_KEPT:
        _kept.clear()
    _kept.update(found)
    return np.array([found[key] for key in keys]).reshape(len(keys), 2, len(_AXIS))


def _tables(keys: Ints) -> Floats:
    """Return the stretch's lower end, in standard deviations from the mean, along the axis."""
    log_shape, log_share, log_width = _STEPS[:, None] * np.unravel_index(keys, _BINS)
    shapes, which = np.unique(np.exp(log_shape + _LEAST_SHAPE), return_inverse=True)
    quantiles = Demand(shapes[:, None], np.sqrt(shapes)[:, None], GAMMA).level(_TAILS)[which]
    mean = shapes[which, None]
    sd, lead_mean = np.sqrt(mean), -mean * np.expm1(-log_share)[:, None]
    width = sd * np.expm1(log_width)[:, None]
    # A steady item's low fill rates lie far below any of those quantiles.
    bottom = (lead_mean - 3 * sd).clip(min=0) - width
    even = bottom + (mean - bottom) * np.linspace(0, 1, 14)
    low = np.sort(np.hstack([quantiles - width * _TAILS, even]), axis=1)

    mean, lead_mean, width, scale = np.broadcast_arrays(mean, lead_mean, width, np.ones_like(low))
    late, early = (mean_shortage(interval, scale, low, width) for interval in (mean, lead_mean))
    short = ((late.loss - early.loss) / (mean - lead_mean)).clip(1e-15, 1 - 1e-15)
    left_over = (1 - late.tail).clip(min=1e-30)
    price = np.where(left_over > 1e-9, left_over / (late.tail - early.tail).clip(min=1e-30), 1e-9)
    curves = np.maximum.accumulate(np.stack([np.log(price), -special.logit(short)], 1), axis=2)
    return np.array(
        [
            [np.interp(_AXIS, curve, deviations) for curve in pair]
            for pair, deviations in zip(curves, (low - mean) / sd, strict=True)
        ]
    )
