"""Goods that sell in one part of the year only."""

import numpy as np
import pandas as pd
import pytest

from invmodels import forecast, plan

RATE = 300
PERIODS = [(12, "M"), (52, "W")]


def second_half_sellers(year, freq, count, years, early=0, off_season=0.0):
    """Return a history up to the start of a season, which began `early` periods too soon."""
    periods = years * year + year // 2
    rate = np.where(np.arange(periods) % year >= year // 2, 1.0, off_season)
    rate[periods - early :] = 1
    random = np.random.default_rng(0)
    demand = random.poisson(RATE * rate * random.gamma(20, 1 / 20, (count, periods)))
    columns = pd.period_range("2020-01-06", periods=periods, freq=freq)
    return pd.DataFrame(demand, [f"i{n}" for n in range(count)], columns)


@pytest.mark.parametrize(("year", "freq"), PERIODS)
@pytest.mark.parametrize("count", [1, 20])
@pytest.mark.parametrize(("years", "within"), [(2, 0.25), (3, 0.15)])
def test_a_long_off_season_does_not_wipe_out_the_coming_season(year, freq, count, years, within):
    history = second_half_sellers(year, freq, count, years)
    coming = forecast(history, 2).table["forecast"]
    assert coming.mean() == pytest.approx(RATE, rel=within)


def test_the_shelf_is_full_when_a_weekly_season_opens():
    history = second_half_sellers(52, "W", 20, 3)
    # The level has to cover one week's review and two weeks' lead time.
    assert plan(history, lead_time_days=14).table["order_up_to"].median() > 0.9 * 3 * RATE


@pytest.mark.parametrize(("year", "freq", "early"), [(12, "M", 2), (52, "W", 2), (52, "W", 5)])
@pytest.mark.parametrize("off_season", [0, 0.03])
def test_a_season_that_starts_early_is_not_taken_for_a_huge_one(year, freq, early, off_season):
    history = second_half_sellers(year, freq, 1, 3, early, off_season)
    for stop in range(history.shape[1] - early + 1, history.shape[1]):
        assert forecast(history.iloc[:, :stop], 3).table["forecast"].max() < 2.5 * RATE
