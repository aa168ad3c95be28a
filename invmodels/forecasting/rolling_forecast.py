"""Demand over the protection interval, as it was forecast at the start of every period."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.periods import period_kind
from invmodels.forecasting.forecaster import Forecast, Path, run_forecaster, up_to
from invmodels.forecasting.known_factors import NOTHING_KNOWN, KnownFactors

Progress = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class RollingForecast:
    """Arrays by period and item, or by item for one period, which has seen only those before it."""

    mean: Floats  # over review period plus lead time; 0 for an item unsold so far, or stopped
    variance: Floats
    lead_mean: Floats  # over the lead time alone
    yearly: Floats
    whole: Mask  # only whole units have been sold
    since: Ints  # the first period whose forecast had the season that this one has

    def __getitem__(self, key: object) -> "RollingForecast":
        return RollingForecast(*(getattr(self, field.name)[key] for field in fields(self)))


def roll_forward(
    sales: Floats,
    periods: pd.PeriodIndex,
    lead: Floats,
    review: Floats,
    in_stock: Floats | None = None,
    progress: Progress | None = None,
    *,
    later: int = 0,
    known: KnownFactors = NOTHING_KNOWN,
    reach: Floats | None = None,
    on_the_way: Callable[[int, Floats], object] | None = None,
) -> tuple[RollingForecast, Forecast]:
    """Return the forecast for each period and the one after, and the last of them in full.

    `lead` and `review` are in periods. The full forecast runs a year beyond the longest of them,
    and `later` periods more. `on_the_way` gets each period's forecast of the demand up to each
    row of `reach`, which is in periods too.
    """
    kind, interval = period_kind(periods), lead + review
    numbers = np.zeros((4, len(periods) + 1, len(sales)))
    whole, since = np.ones(numbers.shape[1:], bool), np.zeros(numbers.shape[1:], np.int32)

    def record(now: int, path: Path) -> None:
        numbers[:, now] = (
            up_to(path.total, interval),
            up_to(path.total_variance, interval),
            up_to(path.total, lead),
            path.rate * kind.per_year,
        )
        whole[now], since[now] = path.whole, path.since
        if on_the_way and reach is not None:
            on_the_way(now, np.array([up_to(path.total, periods) for periods in reach]))
        if progress:
            progress(now / len(periods))

    longest = int(np.ceil((interval if reach is None else reach).max(initial=1)))
    last = run_forecaster(
        sales,
        periods,
        longest + kind.season + later,
        in_stock,
        known=known,
        on_the_way=record,
        ahead_on_the_way=longest,
    )
    mean, variance, lead_mean, yearly = numbers
    return RollingForecast(mean, variance, lead_mean, yearly, whole, since), last
