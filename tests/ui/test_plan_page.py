import numpy as np
import pytest

from invmodels import plan
from invmodels.planning import planner
from invmodels.samples import SAMPLES
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import open_page, page_text, run, workspace_of
from tests.support.catalogues import history_of, items_of, noisy

TABS = ("Order now", "Levels", "Least served", "Backtest", "Export")


def open_tab(app, name):
    app.session_state["plan_tab"] = name
    return run(app)


def own_data(history=None, **columns):
    history = noisy(8) if history is None else history
    return open_page("plan", history=history, items=items_of(history, **columns))


def test_opens_on_the_sample_with_a_floor_and_the_figures_of_plan():
    sample = SAMPLES["catalogue"]
    made = plan(sample.history(), sample.items(), min_item_fill_rate=0.7)
    shown = page_text(open_page("plan"))
    assert "synthetic" in shown
    assert f"Serve 95.0% of units at once, with ${made.stock_value:,.0f} of stock" in shown


def test_only_a_new_review_period_refits(monkeypatch):
    fits, fit = [], planner.roll_forward
    monkeypatch.setattr(planner, "roll_forward", lambda *given: fits.append(1) or fit(*given))
    app = own_data()
    for target in (50.0, 99.9, 90.0):
        run(app.slider("plan_target").set_value(target))
    assert "Serve 90." in page_text(app)
    run(app.slider("plan_floor").set_value(99))
    assert "above the target" in page_text(app)
    run(app.radio("plan_allocation").set_value("value"))
    open_tab(app, "Backtest")
    assert len(fits) == 1
    run(app.number_input("plan_review_days").set_value(7))
    assert len(fits) == 2


def test_cap_and_class_floors_are_restored_from_the_settings():
    app = own_data(unit_cost=np.geomspace(1, 100, 8))
    run(app.radio("plan_aim").set_value("cap"))
    run(app.text_input("plan_cap").set_value("4000.0"))
    run(app.toggle("plan_by_class").set_value(True))
    run(app.slider("plan_floor_A").set_value(20))
    space = workspace_of(app)
    again = Workspace(history=space.history, items=space.items, settings=dict(space.settings))
    assert page_text(open_page("plan", again)) == page_text(app)
    assert 3900 < float(app.metric[2].value.replace(",", "")) <= 4000


@pytest.mark.parametrize(
    ("history", "columns", "words"),
    [
        (noisy(1), {"on_hand": 0}, "delivered"),
        (noisy(3, 3), {}, "Too little history to backtest"),
        (noisy(3), {"unit_cost": np.nan, "on_hand": 500}, "Nothing needs ordering"),
        (noisy(3), {"lead_time_days": [3, -1, 50]}, "Not planned: 1 item"),
        (history_of(np.zeros((2, 12))), {}, "nothing to plan"),
        (noisy(2), {"order_cost": 10}, "Give a holding cost"),
    ],
)
def test_every_tab_opens_on_awkward_data(history, columns, words):
    app = own_data(history, **columns)
    assert words in "\n".join(page_text(open_tab(app, name)) for name in TABS)


def test_each_list_of_the_order_tab():
    app = own_data(noisy(3), on_hand=[0, 90, 900], supplier=["N", "M", "M"])
    for name, first in (("By supplier", "N"), ("Running out", "i0"), ("Excess", "i2")):
        workspace_of(app).settings["plan_list"] = name
        assert run(app).dataframe[0].value.iloc[0, 0] == first


def test_yearly_figures_alone_lead_to_the_data_page():
    assert "no monthly history" in page_text(open_page("plan", items=SAMPLES["steel"].items()))


def test_with_no_costs_the_backtest_counts_stock_in_units():
    app = own_data(unit_cost=np.nan)
    open_tab(app, "Backtest")
    assert page_text(app).count(" units of stock") == 2
    assert "Stock against service" in page_text(app)
