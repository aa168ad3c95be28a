"""Each item's own forecast: exponential smoothing at several speeds, blended by recent errors."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.forecasting.seasonality import in_season

# The constants were chosen on the replay panels and the M3 series; see docs/plan.md.
ALPHAS = np.array([0.01, 0.04, 0.1, 0.22, 0.45, 0.85])
_SLOW, _TRENDING = 1, slice(2, None)  # the speed that gives an item's usual size; those with trends
# The candidates: each speed with the season, the quicker ones again with a long and a short trend,
# and each speed with no season.
_SPEED = np.concatenate([ALPHAS, ALPHAS[_TRENDING], ALPHAS[_TRENDING], ALPHAS])[:, None]
_LONG_TREND, _SHORT_TREND, _PLAIN = slice(6, 10), slice(10, 14), slice(14, None)
_BY_SPEED = np.array([1, 1.5, 1.5, 1.5, 1, 0.6])
_PRIOR_TRUST = np.concatenate([_BY_SPEED, _BY_SPEED[2:], _BY_SPEED[2:], _BY_SPEED / 4])[:, None]
_SPARSE_CAUTION = 12.0  # how fast trust falls with speed, for an item that seldom sells
_SHARPNESS = 2.5  # how fast it falls with errors above the best candidate's
_MEMORY = 0.95  # of those errors, from one period to the next
_LARGEST_MISS = 4.0  # in sds, unless every candidate missed by much
_REGULAR = 0.5  # with sales in fewer periods, errors are mostly luck and a trend cannot be told
_HALF_TRUSTED_PERIODS = 6  # a trend from this many periods is taken at half its size,
_HALF_TRUSTED_VARIANCE = 0.1  # as is one amid this much variance, over the squared mean
_TREND_REACH = 1.15  # times the range of the levels: a step must not pass for a steep trend
_ANCHOR = 0.1  # periods' worth of the next slower level, which carries a level through off seasons
_OFF_SEASON_SLACK = 0.1  # of the slow level: an off-season miss this small counts for nothing
_LEAST_LEVEL = 0.3  # of the slow level: items that fall quiet often come back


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
    lifetime_demand: Floats
    lifetime_periods: Floats  # since the first sale, each counted by its season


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
        age = np.arange(len(demand), 0, -1.0)
        decay = (1 - ALPHAS[:, None]) ** (age - 1)
        exposed, weighted, sold = weight * season[:-1], weight * demand, demand > 0
        totals, exposure, periods = decay @ weighted, decay @ exposed, decay @ weight
        levels, ages = totals.copy(), (decay * age) @ exposed
        said = in_season(ratio(exposure, periods, 1.0))
        for sums in (levels, ages):
            sums[0] = ratio(sums[0], exposure[0], 0)
            for k in range(1, len(ALPHAS)):
                sums[k] = (sums[k] + _ANCHOR * sums[k - 1]) / (exposure[k] + _ANCHOR)
        for k in range(1, len(ALPHAS)):
            change = ratio(levels[k], levels[k - 1], 1.0).clip(min=1e-9)
            levels[k] = np.where(said[k] < 1, levels[k - 1] * change ** said[k], levels[k])
        chance = ratio(decay[_SLOW] @ (exposed * sold), exposure[_SLOW], 0).clip(max=1)
        sales = decay[: _SLOW + 1] @ (weight * sold)
        size = ratio(totals[_SLOW], sales[_SLOW], 0)
        logs = demand + ~sold  # a period with no sale adds log 1
        np.multiply(np.log(logs, out=logs), weight, out=logs)
        typical = np.exp(ratio(decay[0] @ logs, sales[0], -np.inf))

        # Two levels stand for demand at two mean ages, which gives a slope.
        belief = periods[0] ** 2 / (periods[0] ** 2 + _HALF_TRUSTED_PERIODS**2)
        belief *= (chance > _REGULAR) / (1 + noise / _HALF_TRUSTED_VARIANCE)
        long, short = (
            belief * ratio(levels[quick] - levels[slow], (ages[slow] - ages[quick]).round(9), 0)
            for slow, quick in ((0, 1), (1, 3))
        )
        # The long slope's variance is that of a least-squares line through as many periods.
        doubt = 12 * noise * levels[_SLOW] ** 2 / periods[0].clip(min=1) ** 3
        clear = ratio(long**2, long**2 + doubt, 0)
        long, short = clear * long, clear * short
        reach = levels.min(axis=0) / _TREND_REACH, levels.max(axis=0) * _TREND_REACH
        trending = [(levels + slope * ages)[_TRENDING].clip(*reach) for slope in (long, short)]
        candidates = np.vstack([levels, *trending, ratio(totals, periods, 0)]).clip(min=0)

        trust = self._trust(chance)
        seasonal, plain = (
            part / part.sum(axis=0) for part in (trust[: _PLAIN.start], trust[_PLAIN])
        )
        level = (seasonal * candidates[: _PLAIN.start]).sum(axis=0)
        found = Candidates(
            levels=levels,
            level=np.maximum(level, _LEAST_LEVEL * levels[_SLOW]),
            slope=seasonal[_LONG_TREND].sum(0) * long + seasonal[_SHORT_TREND].sum(0) * short,
            long_slope=long,
            plain=(plain * candidates[_PLAIN]).sum(axis=0),
            plain_share=trust[_PLAIN].sum(axis=0),
            speed=(trust * _SPEED).sum(axis=0),
            sale_chance=chance,
            size=size,
            typical_size=typical,
            lifetime_demand=weighted.sum(axis=0),
            lifetime_periods=exposed.sum(axis=0, where=weight == 1),
        )
        candidates[: _PLAIN.start] *= season[-1]
        self._candidates, self._slow_level, self._season = candidates, levels[_SLOW], season[-1]
        return found

    def learn(self, demand: Floats, per_sd: Floats) -> None:
        """Score the last candidates on their period. `per_sd` is 0 where it is not known."""
        # A forecast of 0 gets a long off season right, but must not win the next season by it.
        seen = ratio(np.minimum(demand, self._slow_level), self._slow_level, 1.0)
        said = in_season(np.maximum(self._season, seen))
        slack = (1 - said) * _OFF_SEASON_SLACK * self._slow_level
        misses = (np.abs(self._candidates - demand) - slack).clip(min=0) * per_sd
        limit = np.maximum(2 * misses.min(axis=0), _LARGEST_MISS)
        self._losses = _MEMORY**said * self._losses + np.minimum(misses, limit)
        self.errors = _MEMORY * self.errors + (per_sd > 0)

    def excuse_season(self, kept: Floats) -> None:
        """Keep a share of the seasonal candidates' squared errors: new indices explain others."""
        self._losses[: _PLAIN.start] *= np.sqrt(kept)

    def restart(self, items: Mask) -> None:
        self._losses[:, items] = self.errors[items] = 0

    def hasten(self, items: Mask) -> None:
        """Turn to the quick candidates, after a change of level."""
        # What all of them missed would hide the differences between them.
        losses = self._losses[:, items]
        self._losses[:, items] = losses - losses.min(axis=0) + 2 * _LARGEST_MISS * (1 - _SPEED)

    def _trust(self, sale_chance: Floats) -> Floats:
        best = self._losses.min(axis=0)
        sharpness = _SHARPNESS * np.sqrt(self.errors) * (sale_chance >= _REGULAR) / (best + 1e-3)
        doubt = sharpness * (self._losses - best) + _SPARSE_CAUTION * _SPEED * (1 - sale_chance)
        trust = _PRIOR_TRUST * np.exp(-doubt.clip(max=100))
        return trust / trust.sum(axis=0)
