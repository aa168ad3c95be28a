"""No allowed point of a model's curves beats its answer, under any mix of limits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from invmodels import joint, lot_sizing, min_max, newsvendor
from invmodels.analysis.case import Case
from invmodels.analysis.curves import cost_curve, curve_axes
from invmodels.analysis.season_curves import profit_curve
from invmodels.analysis.service_curve import service_curve
from invmodels.core.price_breaks import format_breaks
from invmodels.models import MODELS
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.model_inputs import model_inputs
from invmodels.workspace.workspace import Workspace
from tests.solvers.test_optimality import generator
from tests.support.oracle import COUNTED, random_item

# The searches' own precision: docs/models.md, "Limits of the search".
SLACK = {"textbook": 1e-5, "exact": 2e-4}
FAULTS = Path(__file__).parent / "faults"
SCALED = ("annual_demand", "annual_demand_sd", "annual_production_rate", "order_cost")
SCALED += ("vendor_setup_cost", "shipment_cost", "unit_cost")
# Most of these seeds give items that a search once got wrong.
SEEDS = {
    "continuous": range(8),
    "periodic": (0, 1, 2, 7, 8, 17),
    "min-max": (7, 26),
    "budget": (8,),
    "production": range(6),
    "joint": (6, 22, 24),
    "vendor-buyer": (0, 19, 22),
    "vendor-joint": (28,),
}


def limited_item(rng, name):
    """Return a synthetic item with some of: targets, a pack, a minimum, breaks and whole units."""
    distribution = rng.choice(["normal", "normal", "gamma", *COUNTED]).item()
    item = random_item(rng, name, distribution, rng.choice(["cost", "cycle", "fill", "all"]))
    if distribution not in COUNTED and rng.random() < 0.5:  # a slow item
        item |= {name: item[name] / 100 for name in SCALED}
    usual = np.sqrt(2 * item["order_cost"] * item["annual_demand"] / item["annual_holding_cost"])
    item["whole_units"] = rng.choice(["yes", "no"])
    if rng.random() < 0.4:
        item["pack_size"] = np.ceil(usual * rng.uniform(0.05, 1.2))
    if rng.random() < 0.2:
        item["min_order_quantity"] = np.ceil(usual * rng.uniform(0.5, 2))
    if rng.random() < 0.3:
        item["check_days"] = rng.choice([1, 7, 30])
    if rng.random() < 0.5:
        starts = np.ceil(usual * rng.uniform(0.5, 2, 2)).cumsum()
        prices = item["unit_cost"] * rng.uniform(0.9, 0.995, 2).cumprod()
        item["price_breaks"] = format_breaks(zip(starts, prices, strict=True))
        item["discount_rule"] = rng.choice(["all_units", "all_units", "incremental"])
    return item


def random_group(model, rng):
    table = pd.DataFrame(
        limited_item(rng, f"item {i}") for i in range(3 if model.group_column else 1)
    )
    table = table.filter(["item", *model.inputs])
    if model.group_value == "joint_order_cost":
        table["joint_order_cost"] = table["order_cost"].mean() * rng.uniform(0.2, 3)
    if model.group_value == "budget":
        wanted = model.optimize(table, budget=1e12).table["investment"].sum()
        least = table.reindex(columns=["pack_size", "min_order_quantity"]).fillna(1).sum(axis=1)
        table["budget"] = max(wanted * rng.uniform(0.5, 1.2), table["unit_cost"] @ least)
    return table


def with_forecast(table, rng):
    """Return the items as the pages solve them, each following a seasonal history."""
    months = pd.period_range(end="2026-12", periods=36, freq="M")
    season = 1 + 0.6 * np.sin(np.pi * (np.arange(36) / 6 + rng.uniform(0, 2, (len(table), 1))))
    sold = rng.poisson(table[["annual_demand"]].to_numpy() / 12 * season) + np.eye(1, 36, 33)
    history = pd.DataFrame(sold, pd.Index(table["item"]), months)
    items = table.drop(columns=["annual_demand", "annual_demand_sd"])
    if "annual_production_rate" in items:
        items["annual_production_rate"] += 2 * sold[:, -12:].sum(axis=1)
    return model_inputs(dataset_of(Workspace(history=history, items=items)), {}, "exact").base


def savings(model, table):
    """Return the most that each curve saves on the answer, as a share of its cost."""
    best, found = model.optimize(table).table, {}
    assert (best["status"] == "ok").all(), best["note"].tolist()
    for row in range(len(table)):
        case = Case.of(model, table, best, row)
        for axis in curve_axes(model):
            if row and axis == "base_cycle_days":
                continue
            curve = cost_curve(case, axis)
            own = best if curve.for_group else best.iloc[[row]]
            allowed = (curve.x >= curve.lowest) & (curve.x <= curve.highest)
            allowed[curve.best] = True
            saved = case.minimised(own).sum() - np.nanmin(curve.total[allowed])
            found[row, axis] = saved / own["cost_total"].sum()
        # A lower level may be cheaper, but then it breaks a limit.
        costs = service_curve(case)["cost_total"]
        found[row, "service"] = 1 - costs.loc[0.0:].min() / case.result("cost_total")
    return found


@pytest.mark.parametrize(
    ("name", "method"), [(name, method) for name in MODELS for method in MODELS[name].methods]
)
def test_no_point_of_a_curve_costs_less_than_the_answer(name, method):
    model = MODELS[name].using(method)
    for seed in SEEDS[name]:
        found = savings(model, random_group(model, generator(name, seed)))
        assert max(found.values()) <= SLACK[method], (seed, found)


@pytest.mark.parametrize("name", MODELS)
def test_nor_does_it_where_demand_follows_a_forecast(name):
    model, rng = MODELS[name].using("exact"), generator(name, 1)
    found = savings(model, with_forecast(random_group(model, rng), rng))
    assert max(found.values()) <= SLACK["exact"], found


def random_season(rng):
    mean = np.exp(rng.uniform(0, 7))
    item = {"item": "x", "season_demand": mean, "season_demand_sd": mean * rng.uniform(0.1, 0.9)}
    item |= {"unit_cost": 1.0, "unit_price": rng.uniform(1.05, 4), "salvage_value": rng.random()}
    item["distribution"] = rng.choice(["normal", "gamma", *COUNTED])
    item["whole_units"] = rng.choice(["yes", "no"])
    for name in ("pack_size", "min_order_quantity", "on_hand"):
        item[name] = np.ceil(mean * rng.uniform(0, 1.5)) * (rng.random() < 0.5)
    return pd.DataFrame([item])


def test_no_point_of_a_seasons_curve_earns_more_than_the_answer():
    for seed in (*range(25), 407):
        item = random_season(generator("season", seed))
        best = newsvendor.optimize(item).table.iloc[0]
        most = profit_curve(item, best)["expected_profit"].max()
        assert most == pytest.approx(best["expected_profit"], rel=1e-9), seed


def test_no_lot_rule_costs_less_than_the_schedule():
    count = 300
    rng, months = generator("lots"), pd.period_range("2027-01", periods=12, freq="M")
    items = pd.DataFrame({"item": np.arange(count).astype(str), "annual_holding_cost": 12.0})
    items["order_cost"] = rng.uniform(10, 500, count)
    items["whole_units"] = rng.choice(["yes", "no"], count)
    for name in ("pack_size", "min_order_quantity", "on_hand", "lead_time_days"):
        items[name] = rng.integers(1, 150, count) * (rng.random(count) < 0.5)
    needs = rng.gamma(2, 30, (count, 12)) * (rng.random((count, 12)) < 0.8)
    schedule = lot_sizing.optimize(items, requirements=pd.DataFrame(needs, items["item"], months))
    costs = schedule.comparison.pivot(index="item", columns="lot_rule", values="cost_total")
    assert len(costs) == count
    assert costs["wagner_whitin"].to_numpy() == pytest.approx(costs.min(axis=1).to_numpy())


@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_a_slow_whole_item_with_a_target_gets_the_best_of_all_base_cycles(method):
    items = pd.read_csv(FAULTS / "joint_not_optimal.csv")
    # Each supplier is the three items at one base cycle and one multiple.
    grid = pd.MultiIndex.from_product([range(30, 121), range(1, 9)], names=["days", "multiple"])
    tried = grid.to_frame(index=False).reset_index(names="trial").merge(items, "cross")
    tried = tried.assign(name=tried["item"], supplier=tried["trial"], item=tried.index.astype(str))
    policy = tried[["item", "multiple"]].assign(base_cycle_days=tried["days"])
    tried["cost"] = joint.evaluate(tried[items.columns], policy, method=method).table["cost_total"]
    least = tried.groupby(["days", "name"])["cost"].min().groupby("days").sum()
    best = joint.optimize(items, method=method).table
    assert best["base_cycle_days"][0] == least.idxmin()
    assert best["cost_total"].sum() == pytest.approx(least.min())


def test_min_max_pays_the_price_of_a_break_that_every_order_is_rounded_up_to():
    items = pd.read_csv(FAULTS / "min_max_pack_and_break.csv")
    best = min_max.optimize(items).table.iloc[0]
    assert 2500 < best["order_up_to"] - best["reorder_point"] <= 3000
    assert best["cost_purchase"] == pytest.approx(11_875 * 0.70)


@pytest.mark.parametrize("distribution", ["gamma", "negative_binomial"])
@pytest.mark.parametrize(("gap", "pack"), [(60, 25), (74, 25), (76, 25), (70, 10), (45, 50)])
def test_min_max_in_packs_pays_what_simulated_orders_do(distribution, gap, pack):
    item = {"item": "x", "annual_demand": 1040, "annual_demand_sd": 110, "check_days": 365 / 52}
    item |= {"lead_time_days": 10, "order_cost": 5, "annual_holding_cost": 1, "shortage_cost": 5}
    item |= {"unit_cost": 2, "price_breaks": "95: 1", "pack_size": pack}
    items = pd.DataFrame([item]).assign(distribution=distribution)
    policy = items[["item"]].assign(reorder_point=100, order_up_to=100 + gap)
    rng, mean, variance = generator("packs"), 20, 110**2 / 52
    weeks = rng.gamma(mean**2 / variance, variance / mean, 40_000)
    if distribution == "negative_binomial":
        weeks = rng.negative_binomial(mean**2 / (variance - mean), mean / variance, 40_000)
    need, orders = 0.0, []
    for demand in weeks:
        if (need := need + demand) >= gap:
            orders.append(np.ceil(need / pack) * pack)
            need -= orders[-1]
    paid = np.average(np.where(np.array(orders) >= 95, 1, 2), weights=orders)
    priced = min_max.evaluate(items, policy).table
    assert priced["cost_purchase"][0] / 1040 == pytest.approx(paid, abs=0.03)
