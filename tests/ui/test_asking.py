"""The form that asks for what an item lacks."""

import numpy as np
import pandas as pd
import pytest

from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_settings
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import open_page, page_text, run, workspace_of
from tests.support.catalogues import steady

NAN = np.nan


def answered(lead, *, others=False, **answers):
    """Fill in the form for A. Only C has a shortage cost."""
    items = pd.DataFrame({"item": list("ABC"), "shortage_cost": [NAN, NAN, 5.0]})
    items = items.assign(order_cost=40.0, annual_holding_cost=2.0, lead_time_days=lead)
    space = Workspace(items=items, history=steady(*"ABC"), settings={"method": "textbook"})
    app = open_page("continuous", space)
    for name, value in answers.items():
        app.text_input(f"ask_{name}").set_value(value)
    app.checkbox("ask_others").set_value(others)
    app = run(app.button("ask_submit").click())
    assert "no policy yet" not in page_text(app)
    return dataset_of(workspace_of(app))


@pytest.mark.parametrize(("others", "targets"), [(False, [0.8, 0, 0]), (True, [0.8, 0.8, 0])])
def test_a_target_typed_for_one_item_reaches_neither_complete_items_nor_the_plan(others, targets):
    data = answered(10.0, others=others, fill_rate_target="80")
    assert data.table["fill_rate_target"].fillna(0).tolist() == targets
    assert plan_settings(data, {})["plan_target"] == 95


def test_only_what_every_item_lacks_goes_to_every_item():
    data = answered(NAN, lead_time_days="12", shortage_cost="7")
    assert data.table["lead_time_days"].tolist() == [12] * 3
    assert data.table["shortage_cost"].fillna(0).tolist() == [7, 0, 5]
