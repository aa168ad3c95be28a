import numpy as np
import pandas as pd
import pytest

from invmodels.core.wording import Labels
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Entries, Workspace


def history(**rows):
    months = pd.period_range("2024-01", periods=3, freq="M")
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="item"), months, dtype=float)


def make(past=None, distributions=None, **columns):
    items = pd.DataFrame(columns) if columns else None
    settings = {"distributions": distributions or {}}
    return dataset_of(
        Workspace(history=past, items=items, labels=Labels("kg", "Rp"), settings=settings)
    )


def test_items_are_the_union_of_both_files():
    data = make(history(A=[10, 20, 30], C=[1, 1, 1]), item=["A", "B"], annual_demand=[None, 7.0])
    assert data.base["item"].to_list() == ["A", "B", "C"]
    assert data.base["annual_demand"].to_list() == [240, 7, 12]
    assert data.base["annual_demand_sd"][0] == pytest.approx(10 * 12**0.5)
    assert data.notes == [
        "In the history but not the item table: 1 item (C).",
        "In the item table but not the history: 1 item (B).",
    ]


def test_an_item_at_two_locations_meets_its_own_history():
    past = history(East=[1, 1, 1], West=[2, 2, 2])
    past.index = pd.MultiIndex.from_product([["A"], past.index], names=["item", "location"])
    data = make(past, item=["A", "A"], location=["West", "East"])
    assert data.names.to_list() == ["A @ West", "A @ East"]
    assert data.base["annual_demand"].to_list() == [24, 12]


def test_near_misses_between_the_files_are_pointed_out():
    data = make(history(**{"00123": [1, 1, 1], "Bolt": [1, 1, 1]}), item=["123", "BOLT", "Nut"])
    assert data.base["annual_demand"].fillna(0).to_list() == [12, 12, 0]


def test_values_apply_in_order_and_a_reset_keeps_what_was_typed():
    data = make(item=list("ABCD"), order_cost=[10, 20, None, None])
    data.set_for_all("order_cost", 50)
    data.set_values("order_cost", {"B": 30})
    data.set_percentage("order_cost", 100)
    data.set_edit("order_cost", 7, "D")
    assert data.table["order_cost"].to_list() == [20, 60, 100, 7]
    assert data.edited_columns("A") == ["order_cost"]
    data.reset_edits()
    assert data.table["order_cost"].to_list() == [10, 30, 50, 50]
    assert data.edited_columns() == []


def test_an_items_own_holding_rate_outranks_a_holding_cost_for_all():
    data = make(item=["A", "B"], annual_holding_rate=[0.2, None])
    data.set_for_all("annual_holding_cost", 3)
    assert data.base["annual_holding_cost"].isna().to_list() == [True, False]


def test_a_bad_cell_keeps_its_text_until_it_is_typed_over():
    data = make(item=["A", "B"], order_cost=[10.0, "ten"])
    data.set_percentage("order_cost", 50)
    assert data.table["order_cost"].to_list() == [15, "ten"]
    data.set_values("order_cost", {"B": 10})
    assert data.table["order_cost"].dtype == float


def test_some_rows_equal_those_of_the_whole_table():
    random = np.random.default_rng(1)
    names = list("ABCDEF")
    data = make(item=names, order_cost=random.random(6), distributions={"B": "gamma"})
    original = data.base.copy()
    for _ in range(60):
        column = str(random.choice(["order_cost", "unit_cost"]))
        some = list(random.choice(names, 2, replace=False))
        match random.integers(5):
            case 0:
                data.set_edit(column, random.random(), some)
            case 1:
                data.set_edit(column, None, some[0])
            case 2:
                data.set_percentage(column, random.normal(0, 20))
            case 3:
                data.set_edit(column, random.random())
            case 4:
                data.reset_edits(column, some)
        whole = data.table.iloc[data.positions(some)]
        pd.testing.assert_frame_equal(data.rows(some).reindex(columns=whole.columns), whole)
    pd.testing.assert_frame_equal(data.base, original)


def test_an_edit_changes_only_the_tokens_that_it_concerns():
    data = make(item=["A", "B"], order_cost=[1, 2])
    base, whole, a, b = data.base_token, data.token, data.token_for("A"), data.token_for("B")
    data.set_edit("order_cost", 5, "A")
    assert (data.base_token, data.token_for("B")) == (base, b)
    assert data.token != whole
    assert data.token_for("A") != a
    data.set_for_all("unit_cost", 1)
    assert data.token_for("B") != b


def test_groups_and_units():
    data = make(item=list("ABCD"), supplier=["x", None, "x", None], unit=["m", None, None, None])
    assert data.group_of("A", "supplier") == ["A", "C"]
    assert data.group_of("B", "supplier") == ["B", "D"]
    assert data.group_of("B", "budget_group") == list("ABCD")
    assert (data.labels_for("A").unit, data.labels_for("B").unit) == ("m", "kg")
    assert data.labels.unit == ""


def test_a_typed_holding_rate_is_not_outranked_by_the_files_holding_cost():
    data = make(item=["A", "B"], annual_holding_cost=[3.0, 4.0])
    data.set_values("annual_holding_rate", {"A": 0.2})
    assert data.base["annual_holding_cost"].isna().to_list() == [True, False]


def test_a_script_gets_the_items_with_all_that_was_typed():
    space = Workspace(history=history(A=[10, 20, 30], B=[1, 1, 1]))
    space.entries = Entries(typed={"order_cost": {"A": 5.0}}, for_all={"order_cost": 8.0})
    space.entries.percentages["order_cost"] = 50
    space.settings["distributions"] = {"B": "poisson"}
    table = dataset_of(space).table
    assert table["annual_demand"].to_list() == [240, 12]
    assert table["order_cost"].to_list() == [7.5, 12]
    assert table["distribution"].fillna("").to_list() == ["", "poisson"]


def test_an_erps_display_name_meets_its_code():
    data = make(history(**{"[A-1] Bolt": [1, 2, 3]}), item=["A-1"])
    assert data.base[["item", "annual_demand"]].to_numpy().tolist() == [["A-1", 24]]
    assert data.history.index.to_list() == ["A-1"]
