"""A level does not climb over a year in which nothing sold."""

import numpy as np
import pandas as pd
import pytest

from invmodels import backtest, forecast, plan
from tests.support.catalogues import history_of, items_of

LEVELS = ["reorder_point", "order_up_to"]


def spares(seed, count=150, periods=48, year=12):
    """Sparse demand whose last year is more erratic, so that service gets dearer."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 20, (count, 1)) * random.gamma(3, 1 / 3, (count, periods))
    sizes[:, -year:] *= random.lognormal(0, 0.7, (count, year))
    return history_of(np.ceil(sizes) * (random.random(sizes.shape) < 1.5 / year))


def costs(history):
    return np.random.default_rng(0).lognormal(2, 1.5, len(history))


def a_year_apart(history, items, year=12, **options):
    """Return the plans of a year ago and of today, and which items have not sold in between."""
    before, after = (plan(h, items, **options) for h in (history.iloc[:, :-year], history))
    unsold = (history.iloc[:, -year:] == 0).all(axis=1).to_numpy()
    return before, after, unsold & (before.table["status"] == "ok").to_numpy()


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (0, {}),
        (1, {"allocation": "value", "min_item_fill_rate": 0}),
        (2, {"allocation": "same_target"}),
        (3, {"min_item_fill_rate": 0.9}),
        (4, {"shortage_rule": "lost_sales"}),
        (5, {"lead_time_sd_days": 20}),
        (6, {"order_cost": 30, "annual_holding_rate": 0.25}),
    ],
)
def test_no_level_rises_over_an_empty_year_and_the_other_items_keep_the_promise(seed, options):
    history = spares(seed)
    before, after, unsold = a_year_apart(
        history, items_of(history, unit_cost=costs(history)), **options
    )
    assert unsold.sum() >= 15
    assert (after.table[LEVELS] <= before.table[LEVELS])[unsold].all(axis=None)
    by_value = options.get("allocation") == "value"
    assert (after.value_fill_rate if by_value else after.fill_rate) >= 0.95
    floor = options.get("min_item_fill_rate", 0.7)
    assert after.table["fill_rate"][unsold].min() >= floor - 1e-9


def test_a_weekly_history_is_held_over_52_weeks():
    history = spares(0, 100, 130, 52)
    history.columns = pd.period_range("2022-01-03", periods=130, freq="W")
    before, after, unsold = a_year_apart(history, items_of(history, lead_time_days=14), 52)
    assert unsold.sum() >= 10
    assert (after.table[LEVELS] <= before.table[LEVELS])[unsold].all(axis=None)


def test_an_items_own_target_ignores_what_the_other_items_missed_since():
    history = spares(2)
    items = items_of(history, fill_rate_target=[0.9, 0.97, np.nan] * 50)
    before, after, unsold = a_year_apart(history, items, fill_rate_target=0.95)
    # Its own target outranks the hold, and is met in whole units.
    assert (after.table[LEVELS] <= before.table[LEVELS] + 1)[unsold].all(axis=None)


def test_a_held_level_says_so():
    history = spares(0)
    _, after, unsold = a_year_apart(history, items_of(history))
    said = after.table["reason"].str.contains("has not sold for a year").to_numpy()
    assert said.any()
    assert not said[~unsold].any()


@pytest.mark.parametrize(
    "change",
    [{"fill_rate_target": 0.99}, {"lead_time_days": 240}, {"lead_time_sd_days": 300}],
    ids=str,
)
def test_what_the_planner_changes_still_raises_an_unsold_item(change):
    history = spares(0)
    unsold = (history.iloc[:, -12:] == 0).all(axis=1).to_numpy()
    usual, changed = (
        plan(history, **{"lead_time_days": 60} | options).table["order_up_to"][unsold].sum()
        for options in ({}, change)
    )
    assert changed > 1.1 * usual


def test_a_level_that_only_the_goal_can_raise_gives_that_reason():
    # The unsold items carry nearly all the demand, and the others' surprises make service dear.
    history = spares(3)
    unsold = (history.iloc[:, -12:] == 0).all(axis=1).to_numpy()
    history.loc[unsold] *= 1000
    before, after, unsold = a_year_apart(history, items_of(history))
    risen = unsold & (after.table["order_up_to"] > before.table["order_up_to"]).to_numpy()
    assert risen.any()
    assert after.fill_rate >= 0.95
    said = after.table["reason"].str.contains("unsold for a year, its level is up from")
    assert said.to_list() == risen.tolist()


def test_the_backtest_holds_the_same_levels_as_the_plan():
    history = spares(1, periods=50)
    replayed = backtest(history, items_of(history), months=3).monthly.query("policy == 'plan'")
    planned = plan(history.iloc[:, :-1], items_of(history)).table["order_up_to"]
    assert replayed["order_up_to"][2::3].to_list() == planned.to_list()


@pytest.mark.parametrize("seed", range(3))
def test_a_forecast_does_not_rise_over_an_empty_year(seed):
    history = spares(seed)
    unsold = (history.iloc[:, -12:] == 0).all(axis=1).to_numpy()
    before, after = (
        forecast(h, 1).table["forecast"].to_numpy() for h in (history.iloc[:, :-12], history)
    )
    # The same month may have one more working day.
    assert (after <= 1.01 * before)[unsold].all()
