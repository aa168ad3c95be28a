"""The forecast's error: it has no steps as a history grows, no unit, and keeps its promise."""

from pathlib import Path

import numpy as np
import pytest

import invmodels
from invmodels.forecasting.error_calibration import PastForecasts, variance_factors
from invmodels.forecasting.groups import HORIZONS
from invmodels.forecasting.rolling_forecast import roll_forward
from tests.support.histories import awkward_history, history_of

FAULTS = Path(__file__).parent / "faults"
TERMS = {"lead_time_days": 7, "order_cost": 1, "annual_holding_cost": 1, "review_days": 30}


def test_an_ordinary_thirteenth_month_moves_a_level_only_with_its_forecast():
    history = invmodels.read_demand(FAULTS / "thirteenth_month_demand.csv").table
    for solve in (
        lambda past: invmodels.plan(past, lead_time_days=7),
        lambda past: invmodels.periodic.optimize(history=past, fill_rate_target=0.95, **TERMS),
    ):
        before, after = (solve(history.iloc[:, :months]).table for months in (12, 13))
        assert (after["order_up_to"] / before["order_up_to"]).max() < 1.6


def synthetic(kind, count, seed):
    """Return 30 months in which nothing new happens: any season differs a little each year."""
    random, months = np.random.default_rng(seed), np.arange(30)
    peak = np.exp(0.8 * np.cos((months + random.integers(12)) * np.pi / 6))
    wander = np.exp(random.normal(0, 0.08, (count, 3)).repeat(12, axis=1)[:, :30])
    mean, shape = {"steady": (1, 25), "erratic": (1, 4), "seasonal": (peak * wander, 400)}[kind]
    return history_of(mean * random.gamma(shape, 500 / shape, (count, 30)))


@pytest.mark.parametrize("count", [11, 45])
@pytest.mark.parametrize("kind", ["steady", "erratic", "seasonal"])
def test_no_length_from_6_to_30_months_makes_the_spread_leap(kind, count):
    for seed in range(4):
        history, ones = synthetic(kind, count, seed), np.ones(count)
        rolling, _ = roll_forward(history.to_numpy(), history.columns, 0 * ones, ones)
        sd, mean = np.sqrt(rolling.variance[6:]), rolling.mean[6:]
        # The spread may rise with the forecast, and need not fall with it.
        steps = sd[1:] / sd[:-1] / np.maximum(mean[1:] / mean[:-1], 1)
        assert np.median(steps, axis=1).max() < 1.6, seed
        assert steps.max() < 3, seed


@pytest.mark.parametrize("unit", [1000, 0.001, 12])
def test_a_forecast_and_a_policy_do_not_depend_on_any_items_unit(unit):
    erratic = invmodels.read_demand(FAULTS / "kg_demand.csv").table.iloc[0].to_numpy()
    history = awkward_history().drop(["*huge* <b>", "tiny"]).iloc[:, -36:]
    history.loc["erratic"] = erratic
    units = np.where(np.arange(len(history)) % 2 == len(history) % 2, 1, unit)  # the last has it

    def figures(past):
        made = invmodels.forecast(past, 1).table
        policy = invmodels.periodic.optimize(history=past, fill_rate_target=0.95, **TERMS).table
        return np.array([made["forecast"], made["forecast_sd"], policy["order_up_to"]])

    other = figures(history.mul(units, axis=0))
    assert other == pytest.approx(figures(history) * units, rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("true_factor", [0.5, 1, 2.5])
def test_calibration_finds_the_variance_that_demand_has(true_factor):
    random, shape = np.random.default_rng(3), (37, len(HORIZONS), 3000)
    total = np.broadcast_to(100.0 * HORIZONS[:, None], shape)
    none = np.zeros((37, 3000), np.intp)
    made = PastForecasts(0, total, 25 * total, none, none)
    demand = random.gamma(4 / true_factor, 25 * true_factor, (3000, 36))
    factors = variance_factors(made, demand, range(36, 37), 12)
    # A year of evidence is believed by 0.6² / (0.6² + 0.7² / 12), or 90%.
    assert factors[0, 0, 0] == pytest.approx(true_factor**0.9, rel=0.06)
    assert factors[0, 1:3, 0] == pytest.approx(true_factor, rel=0.12)
