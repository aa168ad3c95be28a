"""Shelves, dead stock and a supplier's spellings, in a script and in a workspace alike."""

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels.core.item_keys import KEY, labelled
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.workspace import Workspace

MONTHS = pd.period_range("2024-01", periods=12, freq="M")


def history(*keys):
    located = isinstance(keys[0], tuple)
    index = pd.MultiIndex.from_tuples(keys, names=KEY) if located else pd.Index(keys, name="item")
    return pd.DataFrame(np.full((len(keys), 12), 100.0), index, MONTHS)


def items(*codes, **columns):
    return pd.DataFrame({"item": codes, "lead_time_days": 30.0, "unit_cost": 10.0} | columns)


@pytest.fixture(params=["script", "workspace"])
def plan(request):
    def table(past, rows, adjustments=None):
        if request.param == "script":
            made = invmodels.plan(past, rows, adjustments=adjustments)
        else:
            made = plan_workspace(Workspace(history=past, items=rows, adjustments=adjustments))
        return labelled(made.table).set_index("item")

    return table


def test_shelves_are_one_item(plan):
    shelves = items(
        "A", "A", "A", location=["1", "2", "3"], on_hand=[2, 15, 13], on_order=[1, 0, 2]
    )
    added = plan(history("A"), shelves).drop(columns="location", errors="ignore")
    pd.testing.assert_frame_equal(added, plan(history("A"), items("A", on_hand=30, on_order=3)))
    assert added["order_now"]["A"] == added["order_up_to"]["A"] - 33


def test_stock_that_never_sold_is_excess(plan):
    rows = items("A", "DEAD", on_hand=[200, 900], lead_time_days=[30, None])
    dead = plan(history("A", "Other"), rows).loc["DEAD"]
    assert dead[["status", "order_now", "excess_value"]].to_list() == ["no_demand", 0, 9000]
    assert "spell" not in dead["note"]


def test_stock_at_a_location_where_it_never_sold_is_excess(plan):
    rows = items("A", "A", location=["North", "South"], on_hand=[200, 900], source="none")
    assert plan(history(("A", "North")), rows)["excess_value"]["A @ South"] == 9000


@pytest.mark.parametrize(
    ("sold", "rows", "label", "other"),
    [
        (["A", "Washer"], items("A", "Wahser", on_hand=9), "Wahser", "Washer"),
        (
            [("A", "N"), ("B", "North")],
            items("A", "B", location="N", on_hand=9),
            "B @ N",
            "B @ North",
        ),
    ],
)
def test_a_likely_misspelling_is_not_taken_for_dead_stock(plan, sold, rows, label, other):
    row = plan(history(*sold), rows).loc[label]
    assert row["status"] == "invalid"
    assert f"which has “{other}”" in row["note"]


def test_files_that_share_no_code_have_no_dead_stock(plan):
    assert plan(history("Bolt"), items("10442", on_hand=9))["status"]["10442"] == "invalid"


def test_two_spellings_of_a_supplier_reach_one_minimum(plan):
    rows = items("A", "B", on_hand=150, min_order_value=3000)
    mixed, alike = (
        plan(history("A", "B"), rows.assign(supplier=names)) for names in (["ACME", "Acme"], "Acme")
    )
    pd.testing.assert_frame_equal(mixed, alike)
    assert 3000 <= mixed["order_value"].sum() < 3020


def test_a_factor_for_a_code_holds_at_each_of_its_locations(plan):
    rows, past = items("A", "A", location=["N", "S"]), history(("A", "N"), ("A", "S"))
    factors = pd.DataFrame({"item": "A", "location": ["S", None], "month": "", "factor": [3, 2]})
    assert plan(past, rows, factors)["monthly_forecast"].round().to_list() == [200, 300]


def test_the_level_of_a_whole_item_is_not_kept_at_each_location():
    last = pd.DataFrame({"item": ["A"], "reorder_point": 400, "order_up_to": 400})
    table = invmodels.plan(history(("A", "N"), ("A", "S")), lead_time_days=30, previous=last).table
    assert table["previous_order_up_to"].isna().all()
