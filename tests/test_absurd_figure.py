"""One absurd figure makes its own item invalid, and changes no other."""

from functools import partial

import pandas as pd
import pytest

import invmodels
from invmodels.demand.usage import apply_usage

MONTHS = pd.period_range("2023-01", periods=24, freq="M")
HISTORY = pd.DataFrame([[10.0 + n % 5 for n in range(24)]] * 2, ["A", "B"], MONTHS)
HISTORY.iloc[0, 12] = 1e300
SUPPLY = {"lead_time_days": 30, "unit_cost": 2}
COSTS = SUPPLY | {"order_cost": 50, "annual_holding_rate": 0.2}
CALLS = {
    "continuous": partial(invmodels.continuous.optimize, shortage_cost=9, **COSTS),
    "periodic": partial(invmodels.periodic.optimize, shortage_cost=9, **COSTS),
    "joint": partial(invmodels.joint.optimize, shortage_cost=9, joint_order_cost=5, **COSTS),
    "newsvendor": partial(invmodels.newsvendor.optimize, season=2, unit_cost=2, unit_price=5),
    "lot_sizing": partial(invmodels.lot_sizing.optimize, **COSTS),
    "plan": partial(invmodels.plan, **SUPPLY),
    "describe": invmodels.describe,
    "forecast": invmodels.forecast,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=list(CALLS))
def test_the_other_item_gets_what_it_would_alone(call):
    result, alone = call(history=HISTORY), call(history=HISTORY[1:]).table
    absurd, other = (result.table[result.table["item"] == name] for name in "AB")
    figures = alone.select_dtypes("number").columns
    pd.testing.assert_frame_equal(
        other[figures].reset_index(drop=True), alone[figures], check_dtype=False
    )
    assert any("absurd figure in the history: A." in note for note in result.notes)
    if "status" in absurd:
        assert set(absurd["status"]) == {"invalid"}
        assert "January 2024 is 1e+300" in absurd["note"].iloc[0]


def test_it_reaches_the_materials_of_its_product():
    usage = pd.DataFrame({"product": ["A", "B", "B"], "material": ["M", "M", "N"], "quantity": 1})
    table = CALLS["continuous"](history=apply_usage(HISTORY, usage).gross).table
    assert dict(zip(table["item"], table["status"], strict=True)) == {"M": "invalid", "N": "ok"}
