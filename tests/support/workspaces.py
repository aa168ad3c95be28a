"""Small workspaces, built from files as a planner's are."""

from datetime import date

import pandas as pd

from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.uploads.new_file import read_new_file
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.workspace import TABLES, Override, Workspace
from tests.support.sharing import made_once

HALF_YEAR = (
    "item,2024-01,2024-02,2024-03,2024-04,2024-05,2024-06\n"
    "Bolt,10,20,30,10,20,30\n"
    "Nut,1,0,2,0,1,0\n"
)
JULY = "item,month,demand\nBolt,2024-07,25\nNut,2024-07,3\n"
ITEMS = "item,unit_cost,lead_time_days,on_hand,on_order\nBolt,2.5,14,40,12\nNut,9,30,3,0\n"


def new_file(space, kind, contents, **options):
    return read_new_file(space, kind, f"{kind}.csv", contents.encode(), options)


def take(space, kind, contents, overlap="new", **options):
    return take_file(space, new_file(space, kind, contents, **options), overlap)


@made_once
def first_month():
    space = Workspace()
    take(space, "history", HALF_YEAR)
    take(space, "items", ITEMS)
    return space


@made_once
def second_month():
    """A workspace with something of every kind in it."""
    space = first_month()
    space.name = "=1+1 <b>x</b>"
    data = dataset_of(space)
    data.set_override(Override("Bolt", "fixed_order_up_to", 90.0, comment="<b>x</b>"))
    data.set_override(Override("Bolt", "demand", 1 / 3, "2024-03", "=1+1"))
    data.set_override(Override("Nut", "on_hand", 2.0))
    levels = {"item": ["Bolt", "Nut"], "order_up_to": [90.0, 0.1 + 0.2], "kept": [True, False]}
    due = pd.to_datetime(["2024-07-15", None]).as_unit("s")
    data.accept(pd.DataFrame(levels | {"due_date": due}))
    take(space, "history", JULY)
    space.open_orders = pd.DataFrame({"item": ["Bolt", "Nut"], "quantity": 6.0, "due_date": due})
    space.adjustments = pd.DataFrame({"item": ["Nut"], "month": [""], "factor": [1.5]})
    weeks = pd.period_range("2024-07-01", periods=2, freq="W-SUN", name="week")
    space.requirements = pd.DataFrame([[5.0, 0.0]], pd.Index(["Bolt"], name="item"), weeks)
    space.days_out_of_stock = space.history * 0
    dataset_of(space).set_as_of(date(2024, 8, 2))
    space.reading_choices = {"history|item|date|qty": {"date_order": "dmy"}}
    return space


def assert_same(opened, saved):
    for name in TABLES:
        one, other = getattr(opened, name), getattr(saved, name)
        if one is not None or other is not None:
            pd.testing.assert_frame_equal(one, other, check_exact=True)
            assert one.attrs == other.attrs
    for name in vars(saved).keys() - {*TABLES, "entries", "changes", "noted"}:
        assert getattr(opened, name) == getattr(saved, name)
    assert vars(opened.entries) | {"accepted_plans": 0} == vars(saved.entries) | {
        "accepted_plans": 0
    }
    for one, other in zip(opened.entries.accepted_plans, saved.entries.accepted_plans, strict=True):
        pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)
        assert vars(one) | {"table": 0} == vars(other) | {"table": 0}
