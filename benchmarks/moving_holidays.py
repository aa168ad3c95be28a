"""How often a moving holiday is found in synthetic histories, and what it does for the forecast.

python -m benchmarks.moving_holidays [CASES]
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.forecasting.forecaster import Forecast, run_forecaster
from invmodels.forecasting.holiday_dates import MOVING_HOLIDAYS, dates_of, day_edges
from invmodels.forecasting.known_factors import KnownFactors


class Case(NamedTuple):
    """`demand` and `factors` run a year beyond `periods`."""

    periods: pd.PeriodIndex
    demand: np.ndarray
    factors: np.ndarray


def synthetic(seed: int, weekly: bool, with_holiday: bool = True, crisis: bool = False) -> Case:
    """Draw a catalogue with a season, shared shocks, and one holiday that most items follow."""
    random, year = np.random.default_rng(seed), 52 if weekly else 12
    count, length = random.choice([1, 5, 20, 60]), int(random.uniform(2.3, 4.5) * year)
    start = f"{random.integers(2005, 2024)}-{random.integers(1, 13):02}-01"
    periods = pd.period_range(start, periods=length + year, freq="W-SUN" if weekly else "M")
    edges, shape = day_edges(periods), (count, len(periods))
    holiday = MOVING_HOLIDAYS[random.choice(5, p=[0.4, 0.1, 0.2, 0.15, 0.15])]
    days = np.arange(edges[0], edges[-1])[:, None] - dates_of(holiday, edges)
    lead = random.choice([0, 0, random.uniform(0, holiday.longest_lead)])
    width, strength = random.uniform(8, 40), np.exp(random.uniform(np.log(0.15), np.log(3)))
    ramp, lull, share = random.random(), random.choice([0, 0.3]), random.choice([1, 0.7, 0.3])
    daily = np.ones((count, len(days)))
    for item in np.flatnonzero((random.random(count) < share) | (np.arange(count) == 0)):
        before = -days - max(lead + random.normal(0, 3), 0)
        peak = ((before > 0) & (before <= width)) * (1 + ramp * (1 - 2 * before / width))
        sizes = strength * random.lognormal(0, 0.4) * random.lognormal(0, 0.1, days.shape[1])
        daily[item] += peak @ sizes - lull * min(strength, 1) * ((days >= 0) & (days < 10)).any(1)
    factors = np.add.reduceat(daily, edges[:-1] - edges[0], axis=1) / np.diff(edges)
    factors = factors if with_holiday else np.ones(shape)

    noise = np.exp(random.uniform(np.log(0.03), np.log(0.25)))
    turn = 2 * np.pi * (edges[:-1] / 365.25 + random.random())
    season = random.uniform(0, 0.2) * np.sin(turn)
    season += random.choice([0, 0.2, 0.8]) * (periods.month == random.integers(1, 13))
    wander = random.normal(0, noise * (1.5 / year) ** 0.5, shape).cumsum(axis=1)
    shocks = noise * (0.8 * random.standard_t(5, shape) + 0.4 * random.standard_t(5, shape[1]))
    logs = random.normal(5, 1.5, (count, 1)) + season * random.uniform(0, 2, (count, 1))
    if crisis:  # a sudden fall in the past, and a recovery over months or years
        since = (np.arange(len(periods)) - random.integers(length - year // 2)) / year
        depth = random.uniform(0.2, 0.8) * random.lognormal(0, 0.5, (count, 1))
        logs = logs - depth * (since >= 0) * np.exp(-since.clip(0) / random.choice([0.1, 0.5, 3]))
    demand = random.poisson(factors * np.exp(logs + wander + shocks)).astype(float)
    return Case(periods[:length], demand, factors)


def forecast_of(case: Case, holidays: str | None) -> Forecast:
    past = case.demand[:, : len(case.periods)]
    ahead = case.demand.shape[1] - len(case.periods)
    return run_forecaster(past, case.periods, ahead, known=KnownFactors(holidays))


def report(cases: int, weekly: bool, crisis: bool = False) -> None:
    rows = []
    for seed in range(cases):
        case = synthetic(seed, weekly, crisis=crisis)
        true, factors = (x[:, len(case.periods) :] for x in (case.demand, case.factors))
        near, usual = np.abs(factors - 1) > 0.03, true.mean(axis=1, keepdims=True)
        if not near.any():
            continue
        made = forecast_of(case, "auto")
        row = {"peak": factors.max(axis=1).mean(), "found": bool(made.uplift.holidays)}
        for name, one in (("auto", made), ("none", forecast_of(case, None))):
            miss = true - one.mean[:, : true.shape[1]]
            row[f"near: {name}"] = (np.abs(miss) / usual)[near].mean()
            row[f"else: {name}"] = (np.abs(miss) / usual)[~near].mean()
        above = true > (made.mean + 1.645 * made.sd)[:, : true.shape[1]]
        rows.append(row | {"over 95%: near": above[near].mean(), "else": above[~near].mean()})
    table = pd.DataFrame(rows)
    kind = f"{'weekly' if weekly else 'monthly'} catalogues{' with a crisis' * crisis}"
    print(f"{cases} {kind}: error over mean demand")
    print(table.groupby(pd.cut(table.pop("peak"), [0, 1.15, 1.5, 99])).mean().round(3).to_string())
    false = sum(
        bool(forecast_of(synthetic(cases + seed, weekly, False, crisis), "auto").uplift.holidays)
        for seed in range(cases)
    )
    print(f"With no holiday, one is found in {false} of {cases}.\n")


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 300
    report(count, weekly=False)
    report(count // 2, weekly=False, crisis=True)
    report(count // 5, weekly=True)
