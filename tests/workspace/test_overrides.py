import pandas as pd
import pytest

from invmodels import InputError
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Entries, Override
from tests.support.workspaces import JULY, first_month, take

ONE_OF_EACH = [
    Override("Bolt", "fixed_order_up_to", 90.0, comment="<b>x</b>"),
    Override("Bolt", "factor", 2.0, "2024-08", "=1+1"),
    Override("Bolt", "demand", 15.0, "2024-03"),
    Override("Nut", "days_out_of_stock", 12.0, "2024-02"),
    Override("Nut", "open_order", 5.0, "2024-07-20"),
    Override("Nut", "order_now", 0.0),
]


def overridden():
    space = first_month()
    for override in ONE_OF_EACH:
        dataset_of(space).set_override(override)
    return space


def test_each_kind_of_override_reaches_its_table():
    data = dataset_of(overridden())
    assert data.overrides() == ONE_OF_EACH
    assert data.overrides("Nut") == ONE_OF_EACH[3:]
    assert data.table["fixed_order_up_to"][0] == 90
    assert data.adjustments[["item", "month", "factor"]].to_numpy().tolist() == [
        ["Bolt", "2024-08", 2]
    ]
    assert (data.history.iloc[0, 2], data.history_as_read.iloc[0, 2]) == (15, 30)
    assert data.table["annual_demand"][0] == 2 * 105
    assert data.days_out_of_stock.sum(axis=1).to_list() == [0, 12]
    assert data.open_orders["due_date"].to_list() == [pd.Timestamp("2024-07-20")]
    assert data.order_quantities == {"Nut": 0}


def test_undoing_them_all_leaves_no_trace():
    space = overridden()
    for override in ONE_OF_EACH:
        dataset_of(space).undo_override(override)
    assert space.entries == Entries(stock_counts=space.entries.stock_counts)


def test_a_copy_without_an_override_leaves_the_original_alone():
    data = dataset_of(overridden())
    without = data.without(ONE_OF_EACH[:3])
    assert (without.history.iloc[0, 2], without.adjustments) == (30, None)
    assert "fixed_order_up_to" not in without.table
    assert data.overrides() == ONE_OF_EACH


def test_a_typed_adjustment_beats_the_files_for_its_month_only():
    space = first_month()
    take(space, "adjustments", "item,month,forecast\nBolt,2024-07,50\nBolt,2024-08,60\n")
    data = dataset_of(space)
    data.set_override(Override("Bolt", "forecast", 70.0, "2024-08"))
    data.set_override(Override("Bolt", "factor", 2.0, "2024-08"))
    rows = data.adjustments[["month", "forecast", "factor"]].fillna(0)
    assert rows.to_numpy().tolist() == [["2024-07", 50, 0], ["2024-08", 0, 2]]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (Override("Mug", "factor", 2.0), "no item “Mug”"),
        (Override("Bolt", "factor", -1.0), "at least 0"),
        (Override("Bolt", "fill_rate_target", 95.0), "below 1"),
        (Override("Bolt", "discontinued", "perhaps"), "no or yes"),
        (Override("Bolt", "demand", 5.0, "2030-01"), "no period 2030-01"),
        (Override("Bolt", "days_out_of_stock", 30.0, "2024-02"), "only 29 days"),
        (Override("Bolt", "open_order", 5.0, "soon"), "not a date"),
    ],
)
def test_an_override_that_could_do_nothing_is_refused(override, message):
    data = dataset_of(first_month())
    with pytest.raises(InputError, match=message):
        data.set_override(override)
    assert data.overrides() == []


def test_a_correction_that_has_lost_its_period_is_noted():
    space = overridden()
    take(space, "history", JULY, "replace")
    assert "1 correction (such as Bolt in 2024-03)" in " ".join(dataset_of(space).notes)


def test_next_month_the_accepted_plan_is_the_previous_one_and_edited_quantities_are_gone():
    space = overridden()
    data = dataset_of(space)
    for level in (80.0, 90.0):
        data.accept(pd.DataFrame({"item": ["Bolt"], "order_up_to": [level]}))
    assert (len(data.accepted_plans), data.previous_plan) == (1, None)
    take(space, "history", JULY)
    data = dataset_of(space)
    assert (data.accepted_plan, data.previous_plan.table["order_up_to"].item()) == (None, 90)
    assert data.overrides() == ONE_OF_EACH[:-1]
