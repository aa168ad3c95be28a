"""Each item's own forecast: exponential smoothing at several speeds, blended by recent errors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Mask, blocks, ratio
from invmodels.forecasting.parameters import (
    ALPHAS,
    ERROR_MEMORY,
    ERROR_SHARPNESS,
    LARGEST_MISS,
    LEAST_LEVEL,
    LEVEL_ANCHOR,
    NO_SEASON_PRIOR,
    OFF_SEASON_SLACK,
    REGULAR_CHANCE,
    SPARSE_CAUTION,
    SPEED_PRIOR,
    TREND_HALF_PERIODS,
    TREND_HALF_VARIANCE,
    TREND_REACH,
)
from invmodels.forecasting.seasonality import in_season

_SLOW, _TRENDING = 1, slice(2, None)  # the speed that gives an item's usual size; those with trends
# The candidates: each speed with the season, the quicker ones again with a long and a short trend,
# and each speed with no season.
_SPEED = np.concatenate([ALPHAS, ALPHAS[_TRENDING], ALPHAS[_TRENDING], ALPHAS])[:, None]
_LONG_TREND, _SHORT_TREND, _PLAIN = slice(6, 10), slice(10, 14), slice(14, None)
_PRIOR_TRUST = np.concatenate(
    [SPEED_PRIOR, SPEED_PRIOR[_TRENDING], SPEED_PRIOR[_TRENDING], NO_SEASON_PRIOR * SPEED_PRIOR]
)[:, None]


@dataclass(frozen=True, eq=False)
class Candidates:
    """What an item's own history says of the next period. Levels are free of season."""

    levels: Floats  # speeds × items
    level: Floats  # the blend of the candidates that have a season
    slope: Floats  # of that blend
    long_slope: Floats
    plain: Floats  # the blend of those that have none
    plain_share: Floats
    speed: Floats  # the blend's mean smoothing weight
    sale_chance: Floats  # that a period has any demand
    size: Floats  # the usual demand of a period that has any
    typical_size: Floats  # their geometric mean, which one large order moves far less


class _Sums(NamedTuple):
    """Sums over the past, as speeds × items, in which older periods count less."""

    demand: Floats
    periods: Floats
    exposure: Floats  # periods, each counted by its season
    aged_exposure: Floats  # and times its age
    # These are at the speeds up to `_SLOW` only, and over the periods with a sale.
    sales: Floats
    sale_exposure: Floats
    log_demand: Floats


def _fading_sums(demand: Floats, weight: Floats, season: Floats) -> _Sums:
    age = np.arange(len(demand), 0, -1.0)
    decay = (1 - ALPHAS[:, None]) ** (age - 1)
    aged, slow = decay * age, decay[: _SLOW + 1]

    def of_block(demand: Floats, weight: Floats, season: Floats) -> _Sums:
        exposed, unsold = weight * season, demand <= 0
        sold = weight * ~unsold
        return _Sums(
            decay @ (weight * demand),
            decay @ weight,
            decay @ exposed,
            aged @ exposed,
            slow @ sold,
            slow @ (sold * season),
            slow @ (sold * np.log(demand + unsold)),
        )

    columns = blocks(max(demand.shape[1], 1), 512)
    parts = [of_block(demand[:, some], weight[:, some], season[:, some]) for some in columns]
    return _Sums(*(np.hstack(part) for part in zip(*parts, strict=True)))


class ForecastEnsemble:
    def __init__(self, count: int) -> None:
        self._losses, self._candidates = np.zeros((2, len(_SPEED), count))
        self._slow_level, self._season = np.ones((2, count))
        self.errors = np.zeros(count)  # how many recent errors the losses hold

    def fit(self, demand: Floats, weight: Floats, season: Floats, noise: Floats) -> Candidates:
        """Smooth the past, given as periods × items; `season` runs one period further.

        The levels are weighted sums and no recursion, as new indices change every past period.
        `noise` is the error variance over the squared mean.
        """
        past = _fading_sums(demand, weight, season[:-1])
        totals, exposure, periods = past.demand, past.exposure, past.periods
        levels, ages = totals.copy(), past.aged_exposure
        news = in_season(ratio(exposure, periods, 1.0))
        for sums in (levels, ages):
            sums[0] = ratio(sums[0], exposure[0], 0)
            for k in range(1, len(ALPHAS)):
                sums[k] = (sums[k] + LEVEL_ANCHOR * sums[k - 1]) / (exposure[k] + LEVEL_ANCHOR)
        for k in range(1, len(ALPHAS)):
            change = ratio(levels[k], levels[k - 1], 1.0).clip(min=1e-9)
            levels[k] = np.where(news[k] < 1, levels[k - 1] * change ** news[k], levels[k])
        chance = ratio(past.sale_exposure[_SLOW], exposure[_SLOW], 0).clip(max=1)
        size = ratio(totals[_SLOW], past.sales[_SLOW], 0)
        typical = np.exp(ratio(past.log_demand[0], past.sales[0], -np.inf))

        # Two levels stand for demand at two mean ages, which gives a slope.
        belief = periods[0] ** 2 / (periods[0] ** 2 + TREND_HALF_PERIODS**2)
        belief *= (chance > REGULAR_CHANCE) / (1 + noise / TREND_HALF_VARIANCE)
        long, short = (
            belief * ratio(levels[quick] - levels[slow], (ages[slow] - ages[quick]).round(9), 0)
            for slow, quick in ((0, 1), (1, 3))
        )
        # The long slope's variance is that of a least-squares line through as many periods.
        variance = 12 * noise * levels[_SLOW] ** 2 / periods[0].clip(min=1) ** 3
        clear = ratio(long**2, long**2 + variance, 0)
        long, short = clear * long, clear * short
        reach = levels.min(axis=0) / TREND_REACH, levels.max(axis=0) * TREND_REACH
        trending = [(levels + slope * ages)[_TRENDING].clip(*reach) for slope in (long, short)]
        candidates = np.vstack([levels, *trending, ratio(totals, periods, 0)]).clip(min=0)

        trust = self._trust(chance)
        seasonal, plain = (
            part / part.sum(axis=0) for part in (trust[: _PLAIN.start], trust[_PLAIN])
        )
        level = (seasonal * candidates[: _PLAIN.start]).sum(axis=0)
        found = Candidates(
            levels=levels,
            level=np.maximum(level, LEAST_LEVEL * levels[_SLOW]),
            slope=seasonal[_LONG_TREND].sum(0) * long + seasonal[_SHORT_TREND].sum(0) * short,
            long_slope=long,
            plain=(plain * candidates[_PLAIN]).sum(axis=0),
            plain_share=trust[_PLAIN].sum(axis=0),
            speed=_SPEED[:, 0] @ trust,
            sale_chance=chance,
            size=size,
            typical_size=typical,
        )
        candidates[: _PLAIN.start] *= season[-1]
        self._candidates, self._slow_level, self._season = candidates, levels[_SLOW], season[-1]
        return found

    def learn(self, demand: Floats, per_sd: Floats) -> None:
        """Score the last candidates on their period. `per_sd` is 0 where it is not known."""
        # A forecast of 0 gets a long off season right, but must not win the next season by it.
        seen = ratio(np.minimum(demand, self._slow_level), self._slow_level, 1.0)
        news = in_season(np.maximum(self._season, seen))
        slack = (1 - news) * OFF_SEASON_SLACK * self._slow_level
        misses = (np.abs(self._candidates - demand) - slack).clip(min=0) * per_sd
        limit = np.maximum(2 * misses.min(axis=0), LARGEST_MISS)
        self._losses = ERROR_MEMORY**news * self._losses + np.minimum(misses, limit)
        self.errors = ERROR_MEMORY * self.errors + (per_sd > 0)

    def excuse_season(self, kept: Floats) -> None:
        """Keep a share of the seasonal candidates' squared errors: new indices explain others."""
        self._losses[: _PLAIN.start] *= np.sqrt(kept)

    def restart(self, items: Mask) -> None:
        self._losses[:, items] = self.errors[items] = 0

    def hasten(self, items: Mask) -> None:
        """Turn to the quick candidates, after a change of level."""
        # What all of them missed would hide the differences between them.
        losses = self._losses[:, items]
        self._losses[:, items] = losses - losses.min(axis=0) + 2 * LARGEST_MISS * (1 - _SPEED)

    def _trust(self, sale_chance: Floats) -> Floats:
        best = self._losses.min(axis=0)
        sharpness = (
            ERROR_SHARPNESS * np.sqrt(self.errors) * (sale_chance >= REGULAR_CHANCE) / (best + 1e-3)
        )
        penalty = sharpness * (self._losses - best) + SPARSE_CAUTION * _SPEED * (1 - sale_chance)
        trust = _PRIOR_TRUST * np.exp(-penalty.clip(max=100))
        return trust / trust.sum(axis=0)
