"""What must hold for every model, whatever the items. test_exact.py covers the exact method."""

import numpy as np
import pandas as pd
import pytest

from tests.support import textbook
from tests.support.oracle import random_item, random_items

each_model = pytest.mark.parametrize("model", textbook.MODELS.values(), ids=list(textbook.MODELS))
MONTH = 365 / 12


def with_groups(items):
    groups = [f"group {i // 3}" for i in range(len(items))]
    spend = (items["unit_cost"] * items["annual_demand"]).groupby(groups).transform("sum")
    return items.assign(supplier=groups, budget_group=groups, budget=spend / 9, joint_order_cost=40)


def mixed_items(seed):
    rng = np.random.default_rng(seed)
    kinds = [("normal", "cost"), ("gamma", "cycle"), ("normal", "fill")]
    kinds += [("poisson", "cost"), ("normal", "all"), ("negative_binomial", "fill")]
    return with_groups(pd.DataFrame([random_item(rng, f"x{i}", *k) for i, k in enumerate(kinds)]))


@each_model
def test_a_batch_equals_its_rows_solved_singly(model):
    items, size = mixed_items(1), 3 if model.group_column else 1
    parts = [model.optimize(items[i : i + size]).table for i in range(0, len(items), size)]
    together = model.optimize(items).table
    assert (together["status"] == "ok").all()
    # The exact search stops at 5e-5, so rounding error can move its answer a little.
    tolerance = 1e-5 if model.exact else 1e-9
    pd.testing.assert_frame_equal(pd.concat(parts, ignore_index=True), together, rtol=tolerance)


@each_model
def test_months_and_years_give_one_answer(model):
    items = mixed_items(2)
    monthly = items.copy()
    for name in items.filter(regex="^annual_"):
        scale = 12**0.5 if name.endswith("_sd") else 12
        monthly[name.replace("annual", "monthly")] = monthly.pop(name) / scale
    monthly["Lead time (months)"] = monthly.pop("lead_time_days") / MONTH
    pd.testing.assert_frame_equal(
        model.optimize(monthly).table, model.optimize(items).table, rtol=1e-5
    )


@pytest.mark.parametrize("name", [name for name in textbook.MODELS if name != "budget"])
def test_no_nearby_policy_is_cheaper(name):
    rng, model = np.random.default_rng(3), textbook.MODELS[name]
    items = with_groups(random_items(rng, 60))
    best = model.optimize(items).table
    groups = items[model.group_column or "item"]
    for size in (0.001, 0.01, 0.1):
        nearby = best.copy()
        for decision in model.decisions:
            if decision in ("multiple", "shipments_per_batch"):
                steps = rng.choice([-1, 0, 1], len(items), p=[size, 1 - 2 * size, size])
                nearby[decision] = (best[decision] + steps).clip(lower=1)
            else:
                factors = pd.Series(1 + size * rng.uniform(-1, 1, len(items)))
                nearby[decision] *= factors.groupby(groups).transform("first")
        priced = model.evaluate(items, nearby).table
        allowed = (priced["safety_stock"] >= 0).groupby(groups).all()
        extra = (priced["cost_total"] - best["cost_total"]).groupby(groups).sum()
        assert allowed.sum() >= 5
        # Min–max searches on a coarser lattice than the one that prices its answer.
        slack = 1e-5 * model.exact * best["cost_total"].groupby(groups).sum()
        assert (extra > -slack)[allowed].all()


@each_model
def test_targets_are_met(model):
    items = mixed_items(4).assign(fill_rate_target=0.97, cycle_service_target=0.8)
    table = model.optimize(items).table
    assert (table["fill_rate"] >= 0.97 - 1e-9).all()
    assert (table["cycle_service"] >= 0.8 - 1e-9).all()
    counted = items["distribution"].isin(["poisson", "negative_binomial"])
    whole = [name for name in model.decisions if not name.endswith("_days")]
    assert (table.loc[counted, whole] % 1 == 0).all(axis=None)


@each_model
def test_a_blank_decision_takes_its_best_value(model):
    items = with_groups(random_items(np.random.default_rng(5), 6))
    best = model.optimize(items).table
    for blank in model.decisions:
        stated = [name for name in model.decisions if name != blank]
        table = model.evaluate(items, best[["item", *stated]]).table
        assert table["cost_total"].sum() == pytest.approx(best["cost_total"].sum(), rel=1e-5)
        assert table["note"].str.contains(f"no `{blank}`").all()


@each_model
@pytest.mark.parametrize("seed", range(3))
def test_wild_inputs_give_finite_answers_or_a_reason(model, seed):
    rng = np.random.default_rng(seed)
    items = pd.concat([mixed_items(seed + 10 * n) for n in range(4)], ignore_index=True)
    items = with_groups(items).assign(budget=1e9, pack_size=2.0, min_order_quantity=5.0)
    for name in items.select_dtypes("number").columns.difference(["budget", "joint_order_cost"]):
        if not name.endswith(("target", "factor")):
            items[name] *= rng.choice([0, 1e-3, 1, 1e3], len(items), p=[0.1, 0.1, 0.7, 0.1])
    items["annual_production_rate"] = items["annual_demand"] * 2 + 1
    table = model.optimize(items).table
    ok = table[table["status"] == "ok"]
    assert len(ok) >= 6
    assert np.isfinite(ok[[*model.decisions, "cost_total", "fill_rate"]]).all(axis=None)
    assert table.loc[table["status"] == "invalid", "note"].str.contains("`").all()


CERTAIN = pd.DataFrame(
    {
        "item": ["x"],
        "annual_demand": 1200.0,
        "annual_demand_sd": 0.0,
        "lead_time_days": 73.0,
        "order_cost": 50.0,
        "annual_holding_cost": 3.0,
        "shortage_cost": 10.0,
    }
)
VENDOR = {"annual_production_rate": 4800, "vendor_setup_cost": 400, "annual_vendor_holding_cost": 2}


@pytest.mark.parametrize(
    ("name", "more", "expected"),
    [
        ("continuous", {}, {"order_quantity": 200, "reorder_point": 240, "cost_total": 600}),
        ("periodic", {}, {"review_days": 365 / 6, "order_up_to": 440, "cost_total": 600}),
        (
            "production",
            {"annual_production_rate": 1600},
            {"order_quantity": 400, "peak_stock": 100, "run_days": 91.25, "cost_total": 300},
        ),
        # Q = 500/5, and θ solves Q² = 2·D·A/(h + 2·θ·c).
        (
            "budget",
            {"unit_cost": 5, "budget": 500},
            {"order_quantity": 100, "budget_multiplier": 0.9, "cost_total": 750},
        ),
        ("joint", {"joint_order_cost": 150}, {"review_days": 365 / 3, "cost_total": 1200}),
        # The cost is √(2·D·G·H), with G = F + (A + K)/m and H = h + h_v·(0.75·m − 0.5).
        (
            "vendor-buyer",
            VENDOR | {"shipment_cost": 24},
            {"shipments_per_batch": 5, "cost_total": (2400 * 114 * 9.5) ** 0.5},
        ),
        # Likewise, with G = M + A + K/m.
        (
            "vendor-joint",
            VENDOR | {"joint_order_cost": 10},
            {"shipments_per_batch": 3, "cost_total": (2400 * (60 + 400 / 3) * 6.5) ** 0.5},
        ),
    ],
)
def test_certain_demand_gives_the_textbook_answer(name, more, expected):
    row = textbook.MODELS[name].optimize(CERTAIN, **more).table.iloc[0]
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)
    assert (row["safety_stock"], row["safety_factor"], row["fill_rate"]) == (0, 0, 1)
    assert np.isnan(row["implied_shortage_cost"])


def test_the_implied_shortage_cost_brings_back_a_target_level():
    items = random_items(np.random.default_rng(6), 8, driver="cycle")
    targeted = textbook.continuous.optimize(items).table
    costed = items.drop(columns="cycle_service_target")
    costed["shortage_cost"] = targeted["implied_shortage_cost"]
    again = textbook.continuous.evaluate(costed, targeted[["item", "order_quantity"]]).table
    assert again["reorder_point"].tolist() == pytest.approx(targeted["reorder_point"].tolist())
