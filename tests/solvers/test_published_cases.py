"""The sources' cases, against answers found by direct search on the same costs."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.support import textbook

REFERENCE = Path(__file__).parent.parent / "reference"
CASES = json.loads((REFERENCE / "expected.json").read_text())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['model']}-{c['file']}")


def read(name):
    return pd.read_csv(REFERENCE / name, dtype={"item": str})


@each_case
def test_optimum_matches(case):
    table = textbook.MODELS[case["model"]].optimize(read(case["file"])).table
    expected = pd.DataFrame(case["policy"])
    assert table["item"].tolist() == expected.pop("item").tolist()
    assert (table["status"] == "ok").all()
    for name in expected:
        assert table[name].tolist() == pytest.approx(expected[name].tolist(), rel=1e-4)
    assert table["cost_total"].sum() == pytest.approx(case["cost_total"], rel=1e-6)


@each_case
def test_published_policy_is_priced_right(case):
    table = (
        textbook.MODELS[case["model"]]
        .evaluate(read(case["file"]), pd.DataFrame(case["policy"]))
        .table
    )
    assert table["cost_total"].sum() == pytest.approx(case["cost_total"], rel=1e-8)
    parts = table[["cost_ordering", "cost_holding", "cost_shortage"]].sum(axis=1)
    assert parts.tolist() == pytest.approx(table["cost_total"].tolist())


@each_case
def test_optimize_returns_its_own_evaluation(case):
    model, items = textbook.MODELS[case["model"]], read(case["file"])
    best = model.optimize(items).table
    pd.testing.assert_frame_equal(model.evaluate(items, best).table, best)


def test_purnomo_from_the_history():
    history = read("yarn_demand.csv").set_index("item")
    table = textbook.continuous.optimize(read("yarn_costs.csv"), history=history).table
    assert table["reorder_point"].tolist() == pytest.approx([513.630420529, 338.961894232])


def test_purnomo_printed_reorder_point_covers_72_percent_of_cycles():
    printed = pd.DataFrame({"item": ["Pakan 150/D"], "order_quantity": 3137, "reorder_point": 414})
    table = textbook.continuous.evaluate(read("yarn_from_history.csv")[:1], printed).table
    assert table["cycle_service"][0] == pytest.approx(0.72, abs=0.006)


def test_rini_and_ananda_present_policy():
    today = pd.DataFrame({"item": ["Steel"], "order_quantity": 168, "reorder_point": 500})
    row = textbook.continuous.evaluate(read("steel.csv"), today).table.iloc[0]
    assert row["cost_total"] == pytest.approx(2.920e9, abs=5e5)
    assert row["fill_rate"] == pytest.approx(0.93, abs=0.005)


def test_susanto_fill_rate_is_a_bound_and_the_line_is_overloaded():
    result = textbook.MODELS["production"].optimize(read("plant.csv"))
    assert result.table["fill_rate"][0] == pytest.approx(0.994, abs=5e-4)
    assert "upper bound" in result.notes[0]
    assert "112%" in result.notes[1]
