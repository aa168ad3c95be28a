"""What the Plan page refuses to be told, and what it forgets from month to month."""

import pandas as pd
import pytest

import invmodels
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.support.apptest import keyed, open_page, page_text, switch_page, workspace_of
from tests.support.catalogues import items_of, noisy, steady
from tests.ui.test_plan_page import apply, open_card, open_plan_tab, override, own_data

pytestmark = pytest.mark.usefixtures("short_backtest")

PROMOTION = "A promotion or your own forecast"


def test_the_card_refuses_what_the_plan_could_not_follow():
    app = own_data(noisy(3), on_hand=20, discontinued=["", "", "yes"], replaced_by=["i1", "", ""])
    for item, kind, boxes, words in [
        ("i1", "Today's order quantity", {"order_now": "12.5"}, "give 12 or 13"),
        ("i2", "Today's order quantity", {"order_now": "12"}, "discontinued or replaced"),
        ("i1", "Replaced by another item", {"replaced_by": "i2"}, "neither item would be ordered"),
        ("i1", "Replaced by another item", {"replaced_by": "i0"}, "itself replaced by this item"),
    ]:
        assert words in page_text(apply(override(open_card(app, item), kind, **boxes)))
    assert not dataset_of(workspace_of(app)).overrides()


def test_the_card_asks_about_a_factor_until_it_is_said_to_be_meant():
    app = open_card(own_data(noisy(3), on_hand=20), "i1")
    for factor, words in (("20%", "Write 1.2 for 20% more"), ("150", "or 1.5 for 150% of")):
        override(app, PROMOTION, factor=factor).multiselect[0].set_value([pd.Period("2021-01")])
        assert words in page_text(apply(app))
    assert not dataset_of(workspace_of(app)).overrides()
    keyed(app.checkbox, "plan_override_confirmed").check()
    assert "Forecast × 150 for January 2021" in page_text(apply(app))
    assert not keyed(app.checkbox, "plan_override_confirmed").value


def test_a_replacement_shows_no_saving_on_the_card():
    app = own_data(noisy(2), on_hand=20, discontinued=["yes", ""], replaced_by=["i1", ""])
    shown = page_text(open_card(app, "i0"))
    assert "Replaced by i1." in shown
    assert "less stock" not in shown


def test_a_filter_holds_for_one_days_orders():
    history = noisy(3, 37)
    app = own_data(history.iloc[:, :-1], on_hand=[90, 0, 10], supplier=["M", "M", "N"])
    open_plan_tab(app, "Orders").selectbox("plan_supplier").set_value("N")
    for tab in ("Orders", "Levels", "Orders"):
        open_plan_tab(app, tab)
    assert app.dataframe[0].value["item"].to_list() == ["i2"]
    space = workspace_of(app)
    space.history = history
    space.settings["plan_supplier"] = "N"  # as earlier versions saved it
    dataset_of(space).set_as_of(pd.Timestamp("2021-02-01").date())
    assert len(open_plan_tab(app, "Orders").dataframe[0].value) == 3


def dataset_in(app):
    """Return the session's own dataset, through which the item card makes its changes."""
    answers = (answer for slot in app.session_state["memo"].values() for _, answer in slot)
    return next(answer for answer in answers if isinstance(answer, Dataset))


def test_a_past_promotion_is_left_out_on_the_demand_page_and_in_the_models():
    history, months = steady("A"), ["2026-09", "2026-10", "2026-11"]
    history.iloc[0, -3:] *= 2
    items = items_of(history, order_cost=5, annual_holding_cost=1, shortage_cost=9)
    space = Workspace(history=history, items=items)

    def levels(space=space):
        opened = invmodels.open_workspace(save_workspace(space))
        return opened.solve("continuous").table["reorder_point"][0]

    app = switch_page(open_page("continuous", space), "demand")
    assert levels() > 150
    for month in months:
        dataset_in(app).set_override(Override("A", "factor", 2.0, month))
    assert levels() == pytest.approx(levels(Workspace(history=steady("A"), items=items)), rel=0.05)
    assert f"{levels():.0f} units" in page_text(switch_page(app, "continuous"))
    yearly = invmodels.forecast(history, adjustments=dataset_of(space).adjustments).table
    assert yearly["forecast"].sum() == pytest.approx(1200, rel=0.03)
    assert f"Expect {yearly['forecast'].sum():,.0f} units" in page_text(switch_page(app, "demand"))
