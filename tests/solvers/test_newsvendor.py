"""The one-season buy against published cases, enumeration and simulation."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from invmodels import InputError, forecast, newsvendor
from invmodels.analysis.season_curves import profit_curve, profit_spread
from invmodels.solvers.season.season_profit import SeasonProfit

REFERENCE = Path(__file__).parents[1] / "reference" / "season_and_lots.json"
CASES = json.loads(REFERENCE.read_text())["newsvendor"]["cases"]
COAT = {"season_demand": 100, "season_demand_sd": 20, "unit_price": 10, "unit_cost": 6}


def solved(**columns):
    return newsvendor.optimize(pd.DataFrame([{"item": "A"} | COAT | columns])).table.iloc[0]


class AnyDemand:
    """One of SciPy's distributions, for the cases whose shape the item table cannot name."""

    def __init__(self, law):
        self.law, self.mean = law, np.array([law.mean()])
        self.tail, self.level = law.sf, law.isf

    def loss(self, level):
        return np.array([self.law.expect(lambda x: np.maximum(x - level[0], 0))])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["citation"].rpartition("), ")[2])
def test_published_cases(case):
    given, expected = case["inputs"], case["expected"]
    cost = given.get("purchase_cost") or given["holding_cost"]
    price, salvage = (
        given.get("revenue") or cost + given["stockout_cost"],
        given.get("salvage_value", 0),
    )
    if "demand_mean" in given:
        mean = given["demand_mean"]
        demand = {"season_demand": mean, "season_demand_sd": given.get("demand_sd")}
        prices = {"unit_price": price, "unit_cost": cost, "salvage_value": salvage}
        best = solved(distribution=given["distribution"], **demand, **prices)
        order, profit = best["order_quantity"], best["expected_profit"]
    else:
        if pmf := given.get("demand_pmf"):
            law = stats.rv_discrete(values=([int(x) for x in pmf], list(pmf.values())))
        else:
            law = stats.lognorm(given["sigma"], scale=np.exp(given["mu"]))
        model = SeasonProfit(AnyDemand(law), *np.array([[price], [cost], [0], [0]], float))
        best = model.best_order(*np.zeros((3, 1)))
        mean, order, profit = law.mean(), best[0], model.expected(best)[0]
    assert order == pytest.approx(expected["order_up_to"], rel=1e-9)
    if "profit" in expected:
        assert profit == pytest.approx(expected["profit"], rel=1e-9)
    else:
        assert (price - cost) * mean - profit == pytest.approx(expected["cost"], rel=1e-6)


def profits(item, stock, demand):
    sold = np.minimum(stock, demand)
    earned = item.unit_price * sold + item.salvage_value * (stock - sold)
    return earned - item.unit_cost * stock - item.shortage_cost * (demand - sold)


def random_items(count):
    random = np.random.default_rng(1)
    mean, cost = random.uniform(0.5, 40, count), random.uniform(1, 9, count)
    return pd.DataFrame(
        {
            "item": np.arange(count),
            "season_demand": mean,
            "season_demand_sd": np.sqrt(mean * random.uniform(1.2, 4, count)),
            "distribution": "negative_binomial",
            "unit_cost": cost,
            "unit_price": cost * random.uniform(0.9, 3, count),
            "salvage_value": cost * random.uniform(-0.3, 0.8, count),
            "shortage_cost": random.choice([0, 4], count),
            "pack_size": random.choice([0, 1, 5, 12], count),
            "min_order_quantity": random.choice([0, 0, 7, 40], count),
            "on_hand": random.choice([0, 0, 6], count),
        }
    )


def test_orders_and_risks_match_enumeration():
    items, demand = random_items(80), np.arange(400)
    table = newsvendor.optimize(items).table
    pd.testing.assert_frame_equal(newsvendor.evaluate(items, table).table, table)
    for item, best in zip(items.itertuples(), table.itertuples(), strict=True):
        p = item.season_demand / item.season_demand_sd**2
        chances = stats.nbinom.pmf(demand, item.season_demand * p / (1 - p), p)
        allowed = [
            q for q in range(0, 200, item.pack_size or 1) if not 0 < q < item.min_order_quantity
        ]
        most = max(profits(item, item.on_hand + q, demand) @ chances for q in allowed)
        outcomes = profits(item, item.on_hand + best.order_quantity, demand)
        assert best.order_quantity in allowed
        assert best.expected_profit == pytest.approx(outcomes @ chances) == pytest.approx(most)
        assert best.loss_chance == pytest.approx(chances[outcomes < 0].sum(), abs=1e-9)
        for share, found in ((0.05, best.profit_low), (0.95, best.profit_high)):
            exact = np.quantile(outcomes, share, weights=chances, method="inverted_cdf")
            assert found == pytest.approx(exact, abs=1e-4)


def test_very_uncertain_demand_is_never_negative_unless_it_is_stated_to_be_normal():
    law, best = stats.gamma(1, scale=100), solved(season_demand_sd=100)
    assert best["order_quantity"] == pytest.approx(law.ppf(0.4))
    assert best["expected_sales"] == pytest.approx(40)  # an exponential's mean times P(X ≤ Q)
    stated = solved(season_demand_sd=60, distribution="normal")
    assert stated["order_quantity"] == pytest.approx(stats.norm.ppf(0.4, 100, 60))


def test_the_curves_match_a_simulation():
    item = pd.DataFrame([{"item": "A"} | COAT]).assign(
        season_demand_sd=50, distribution="gamma", salvage_value=1, shortage_cost=2
    )
    best, demand = (
        newsvendor.optimize(item).table.iloc[0],
        np.random.default_rng(0).gamma(4, 25, 200_000),
    )
    outcomes = profits(item.iloc[0], best["order_quantity"], demand)
    bins = profit_spread(item, best["order_quantity"])
    simulated = np.histogram(outcomes, [-np.inf, *bins["high"]])[0] / len(outcomes)
    assert bins["chance"].to_numpy() == pytest.approx(simulated, abs=0.003)
    assert best["expected_leftover"] == pytest.approx(
        (best["order_quantity"] - demand).clip(0).mean(), rel=0.01
    )
    curve = profit_curve(item, best)
    assert curve["order_quantity"][curve["expected_profit"].idxmax()] == best["order_quantity"]


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"salvage_value": 7}, "invalid", "`salvage_value` is not below `unit_cost`"),
        ({"salvage_value": 6}, "invalid", "`salvage_value` is not below `unit_cost`"),
        ({"salvage_value": 5, "unit_price": 4}, "invalid", "above `unit_price`"),
        ({"season_demand": 1e300}, "invalid", "too extreme"),
        ({"unit_price": None}, "invalid", "`unit_price` is blank"),
        ({"unit_price": 5}, "ok", "a sale earns nothing"),
        ({"min_order_quantity": 500}, "ok", "less than ordering nothing"),
        ({"season_demand_sd": 80, "distribution": "normal"}, "ok", "use gamma"),
        ({"price_breaks": "200: 5"}, "ok", "cannot use `price_breaks`"),
        ({"season_demand": 0}, "no_demand", "no demand"),
    ],
)
def test_a_row_is_told_what_is_wrong_and_spoils_no_other(change, status, words):
    items = pd.DataFrame([{"item": "A"} | COAT | change, {"item": "B"} | COAT])
    table = newsvendor.optimize(items).table
    assert table["status"].to_list() == [status, "ok"]
    assert words in table["note"][0]
    assert table["order_quantity"][1] == pytest.approx(stats.norm.ppf(0.4, 100, 20))


def seasonal_history(freq, periods):
    past = pd.period_range(end="2026-12-27", periods=periods, freq=freq)
    level = np.where(past.start_time.month.isin([3, 4]), 300, 100)
    return pd.DataFrame([np.random.default_rng(0).poisson(level)], ["A"], past)


def test_the_season_is_the_forecast_of_its_months():
    history, prices = seasonal_history("M", 48), {"unit_price": 10, "unit_cost": 6}
    best = newsvendor.optimize(history=history, season="2027-03..2027-04", **prices).table.iloc[0]
    assert best["season_demand"] == pytest.approx(forecast(history, 4).table["forecast"][2:].sum())
    assert best["season_demand"] == pytest.approx(600, rel=0.15)
    assert 600**0.5 * 0.7 < best["season_demand_sd"] < 150
    for season in (None, "2026-12", "2027-04..2027-03", "spring", 0):
        with pytest.raises(InputError, match=r"season='2027-01\.\.2027-03'"):
            newsvendor.optimize(history=history, season=season, **prices)


def test_the_season_allows_for_days_out_of_stock():
    history = pd.DataFrame(100.0, ["A"], pd.period_range(end="2026-12", periods=24, freq="M"))
    days_out = 0 * history
    history.iloc[0, -4:], days_out.iloc[0, -4:] = 50, 15
    prices = {"unit_price": 10, "unit_cost": 6}
    best = newsvendor.optimize(history=history, season=1, days_out_of_stock=days_out, **prices)
    assert best.table["season_demand"][0] == pytest.approx(100, rel=0.05)


def test_weeks_count_by_their_days_in_the_season():
    history = pd.DataFrame(70.0, ["A"], pd.period_range(end="2026-12-27", periods=60, freq="W"))
    best = newsvendor.optimize(history=history, season="2027-02", unit_price=10, unit_cost=6)
    assert best.table["season_demand"][0] == pytest.approx(280, rel=0.01)
