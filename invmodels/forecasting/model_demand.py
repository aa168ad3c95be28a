"""The forecast as the steady-demand models take it: a year's rate, its error and its path."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, ratio
from invmodels.core.demand_path import YearAhead
from invmodels.core.history import History
from invmodels.core.periods import PeriodKind
from invmodels.core.series import known_periods
from invmodels.forecasting.adjustments import adjust, adjusted_variance
from invmodels.forecasting.error_calibration import (
    PastForecasts,
    periods_to_replay,
    variance_factors,
)
from invmodels.forecasting.flags import flag_notes, flags_of
from invmodels.forecasting.forecaster import Path, run_forecaster
from invmodels.forecasting.groups import HORIZONS, between_horizons
from invmodels.forecasting.known_factors import NOTHING_KNOWN, KnownFactors
from invmodels.forecasting.methods import AUTO, Methods, method_codes, with_methods
from invmodels.forecasting.stockouts import in_stock_share
from invmodels.forecasting.uplift_words import uplift_notes

_YEARS_AHEAD = 2  # so that the level of the coming year's last period has a year to look at
# Past forecasts are many, so they are kept at these horizons only.
_KEPT = np.union1d(HORIZONS, [3, 6, 12])
_CALIBRATED = np.searchsorted(_KEPT, HORIZONS)


@dataclass(frozen=True, eq=False)
class ModelDemand:
    """A history's forecast, and those that were made at the start of its last periods."""

    history: History
    mean: Floats  # items × coming periods; NaN for an item with no known period
    dispersion: Floats  # calibrated variance over mean, of the demand up to each of those periods
    earlier: list[YearAhead]
    estimated: Floats  # past sales, plus what stock-outs hid, less any uplift
    notes: list[str]
    own_dispersion: Floats  # of each coming period alone: only its growth is used
    day: date | None = None  # on which the levels start, if that is after the history

    def year_ahead(self) -> YearAhead:
        period, first = self.history.period, self.history.periods[-1] + 1
        start = max(pd.Period(self.day, first.freq), first) if self.day else first
        gone = max((self.day - start.start_time.date()).days, 0) if self.day else 0
        elapsed = gone / ((start + 1).start_time - start.start_time).days

        def later(by_period: Floats) -> Floats:
            """Read each row from `start` on. Past its end, its last year comes round again."""
            at = np.arange(count) + start.ordinal - first.ordinal
            at = np.where(at < count, at, count - period.season + (at - count) % period.season)
            return by_period[:, at]

        count, own = self.mean.shape[1], self.own_dispersion
        demand = later(self.mean)[:, : period.season].mean(axis=1) * period.per_year
        growth = ratio(later(own).cumsum(axis=1), own.cumsum(axis=1), 1.0)
        total, spread = later(self.mean).T.cumsum(axis=0), (self.dispersion * growth).T
        ahead = YearAhead.of(start, np.arange(1, count + 1), demand, total, spread)
        return replace(ahead, path=replace(ahead.path, elapsed=elapsed))

    def adjusted(self, adjustments: pd.DataFrame) -> "ModelDemand":
        """Lay the planner's adjustments over it."""
        past = self.history
        periods = pd.period_range(past.periods[-1] + 1, periods=self.mean.shape[1])
        mean = adjust(self.mean, past.names(), periods, adjustments).mean
        old, new = self.mean.cumsum(axis=1), mean.cumsum(axis=1)
        raised = ratio(adjusted_variance(self.dispersion * old, old, new), new)
        # A lowered forecast keeps its dispersion, which also serves the later periods' levels.
        kept = np.where(self.dispersion > 0, self.dispersion, np.nan)
        return replace(self, mean=mean, dispersion=_filled(np.where(new > old, raised, kept)))


def backtest_periods(period: PeriodKind) -> int:
    """Return how far a backtest goes back: a year to score, and half a year for orders to come."""
    return period.season * 3 // 2


def model_demand(
    past: History,
    methods: Methods = AUTO,
    days_out_of_stock: pd.DataFrame | None = None,
    *,
    known: KnownFactors = NOTHING_KNOWN,
    with_earlier: bool = False,
) -> ModelDemand:
    """Forecast a history as `plan` does, and if asked keep the forecasts that a backtest needs."""
    in_stock, notes = in_stock_share(days_out_of_stock, past)
    if past.just_begun and len(past.periods) > 1:  # the level is for that period, not the next
        past = replace(past, periods=past.periods[:-1], values=past.values[:, :-1])
        in_stock = None if in_stock is None else in_stock[:, :-1]
    year, today, count = past.period.season, len(past.periods), len(past.items)
    oldest = max(today - backtest_periods(past.period), 1)
    origins = range(oldest if with_earlier else today, today + 1)
    scored = periods_to_replay(np.nansum(past.values[:, -year:], axis=1) > 0, year)
    first = max(oldest - scored, 1)
    total, variance = np.zeros((2, today + 1 - first, len(_KEPT), count))
    group, since = np.zeros((2, len(total), count), np.intp)
    rate = np.zeros(group.shape)

    def record(now: int, path: Path) -> None:
        if (at := now - first) >= 0:
            total[at] = path.total[_KEPT - 1]
            variance[at], rate[at] = path.total_variance[_KEPT - 1], path.rate
            group[at], since[at] = path.group, path.since

    ahead = _YEARS_AHEAD * year
    made = run_forecaster(
        past.values, past.periods, ahead, in_stock, known=known, on_the_way=record
    )
    issued = PastForecasts(first, total[:, _CALIBRATED], variance[:, _CALIBRATED], group, since)
    factors = variance_factors(issued, made.limited, origins, scored)
    to_horizons = between_horizons(ahead)

    def then(now: int) -> YearAhead:
        at, start = now - first, past.periods[now]
        spread = ratio(variance[at], total[at], 0) * (
            to_horizons[_KEPT - 1] @ factors[now - origins[0]]
        )
        return YearAhead.of(start, _KEPT, rate[at] * past.period.per_year, total[at], spread)

    automatic = made.mean.cumsum(axis=1)
    made = with_methods(made, method_codes(past.keys, methods)[0], year)[0]
    # A method that expects less keeps the dispersion, as a lowered forecast does.
    spread = ratio(made.total_variance, np.maximum(made.mean.cumsum(axis=1), automatic))
    spread = _filled(spread) * (to_horizons @ factors[-1]).T
    unknown = np.where(known_periods(past.values) == 0, np.nan, 0.0)[:, None]
    notes += uplift_notes(made, past.items) + flag_notes(flags_of(made, past.periods), past.items)
    earlier_ones = [then(now) for now in origins[:-1]]
    own = _filled(ratio(made.sd**2, made.mean))
    return ModelDemand(past, made.mean + unknown, spread, earlier_ones, made.estimated, notes, own)


def _filled(dispersion: Floats) -> Floats:
    """A named method or an adjustment may expect nothing at first: its later error stands in."""
    return pd.DataFrame(dispersion).bfill(axis=1).fillna(0).to_numpy()
