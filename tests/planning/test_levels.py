"""The formulas and tables, against integration, simulation and direct search."""

import numpy as np
import pytest
from scipy import integrate, stats

from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.planning.inputs.catalogue import read_catalogue
from invmodels.planning.levels.service_curves import tabulate
from invmodels.planning.levels.service_model import ServiceModel, mean_shortage
from tests.support.catalogues import MONTH, history_of, serve


def model_of(mean, variance, lead, *, whole=False, **terms):
    """Return the model of one item whose monthly demand is known to be gamma."""
    catalogue = read_catalogue(history_of([1.0]), None, {"lead_time_days": lead * MONTH, **terms})
    moments = (mean * (lead + 1), variance * (lead + 1), mean * lead, 12.0 * mean, whole, 0)
    return ServiceModel.of(RollingForecast(*(np.array([x]) for x in moments)), catalogue)


@pytest.mark.parametrize(("low", "width"), [(3.0, 10.0), (-4.0, 9.0), (25.0, 0.5)])
def test_shortage_averaged_over_a_stretch_matches_integration(low, width):
    law = stats.gamma(2.5, scale=4)
    tail = integrate.quad(law.sf, low, low + width)[0] / width
    loss = integrate.dblquad(lambda x, _: law.sf(x), low, low + width, lambda y: y, 200)[0] / width
    found = mean_shortage(*(np.array([x]) for x in (10.0, 4.0, low, width)))
    assert [found.tail[0], found.loss[0]] == pytest.approx([tail, loss], rel=1e-5)


@pytest.mark.parametrize(
    ("variance", "lead", "terms"),
    [
        (900, 0, {}),
        (900, 3, {}),
        (40_000, 1, {}),
        (900, 1, {"min_order_quantity": 400}),
        (25, 0, {"min_order_quantity": 95}),
        (25, 1, {"min_order_quantity": 110}),
        (100, 1, {"min_order_quantity": 160}),
        (100, 0, {"min_order_quantity": 270}),
        (6000, 1, {"min_order_quantity": 30}),
        (10_000, 2, {"min_order_quantity": 150}),
        (900, 1, {"pack_size": 240}),
        (2500, 1, {"pack_size": 50, "min_order_quantity": 300}),
        (900, 1, {"pack_size": 120, "min_order_quantity": 120}),
        (900, 1, {"pack_size": 120, "min_order_quantity": 240}),
        (2500, 1, {"pack_size": 400, "min_order_quantity": 800}),
    ],
)
def test_level_for_a_fill_rate_delivers_it_in_simulation(variance, lead, terms):
    model = model_of(100.0, variance, lead, **terms)
    high = model.level_for(np.array([0.95]), model.mean)
    demand = np.random.default_rng(1).gamma(100**2 / variance, variance / 100, 40_000)
    served, left = serve(demand, high - model.gap, high, lead, terms.get("pack_size", 0))
    assert served.sum() / demand.sum() == pytest.approx(0.95, abs=0.012)
    assert model.service(high).stock[0] == pytest.approx((left + served / 2).mean(), rel=0.06)


@pytest.mark.parametrize(("mean", "pack", "packs"), [(10, 120, 1), (10, 120, 2), (2, 24, 2)])
def test_stock_of_a_slow_item_counts_the_rounding_up_to_packs(mean, pack, packs):
    terms = {"pack_size": pack, "min_order_quantity": packs * pack}
    model = model_of(float(mean), 2.0 * mean, 1, whole=True, **terms)
    high = model.level_for(np.array([0.9]), model.mean)
    demand = np.random.default_rng(1).negative_binomial(mean, 0.5, 40_000)
    served, left = serve(demand, model.reorder_point(high), high, 1, pack)
    assert model.service(high).stock[0] == pytest.approx((left + served / 2).mean(), rel=0.07)


@pytest.mark.parametrize(
    ("variance", "lead", "least"), [(25, 4, 0), (900, 1, 0), (20_000, 4, 0), (900, 3, 300)]
)
def test_lost_sales_match_simulation(variance, lead, least):
    model = model_of(100.0, variance, lead, shortage_rule="lost_sales", min_order_quantity=least)
    high = model.level_for(np.array([0.9]), model.mean)
    demand = np.random.default_rng(1).gamma(100**2 / variance, variance / 100, 40_000)
    served, left = serve(demand, high - model.gap, high, lead, lost=True)
    assert model.service(high).fill[0] == pytest.approx(0.9)
    assert served.sum() / demand.sum() == pytest.approx(0.9, abs=0.02)
    assert model.service(high).stock[0] == pytest.approx((left + served / 2).mean(), rel=0.08)


@pytest.mark.parametrize(("mean", "variance"), [(100, 25), (100, 2500), (2, 12)])
@pytest.mark.parametrize("lead", [0, 1, 8])
@pytest.mark.parametrize("price", [0.5, 8, 300])
def test_tabulated_level_is_as_good_as_direct_search(mean, variance, lead, price):
    model = model_of(float(mean), variance, lead)
    draws = stats.gamma(mean**2 / variance * (lead + 1), scale=variance / mean)
    before = stats.gamma(mean**2 / variance * max(lead, 1e-12), scale=variance / mean)
    grid = np.linspace(0, draws.isf(1e-6), 20_001)
    gain = np.cumsum(price * (draws.sf(grid) - before.sf(grid)) - draws.cdf(grid)) * grid[1]
    level = tabulate(model).at_price(np.log([price]))[0]
    assert np.interp(level, grid, gain) > gain.max() - 0.01 * model.sd[0]


def test_whole_level_is_the_least_that_reaches_the_fill_rate():
    model = model_of(0.8, 2.0, 2, whole=True)
    for fill in (0.3, 0.8, 0.99):
        level = model.level_for(np.array([fill]), model.mean)
        assert level % 1 == 0
        assert model.service(level - 1).fill < fill <= model.service(level).fill
