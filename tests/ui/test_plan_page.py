import numpy as np
import pandas as pd
import pytest

from invmodels import plan
from invmodels.core.wording import Labels
from invmodels.files.items.read import read_adjustments, read_open_orders
from invmodels.planning import pipeline
from invmodels.samples import SAMPLES
from invmodels.ui.plan.override_forms import FORMS
from invmodels.workspace import planning
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import keyed, open_page, open_plan_tab, page_text, run, workspace_of
from tests.support.catalogues import history_of, items_of, noisy
from tests.support.walk import answer_day, check

short_backtest = pytest.mark.usefixtures("short_backtest")

TABS = ("Attention", "Orders", "Levels", "Purchases", "Backtest", "Export")


def open_plan(**fields):
    return answer_day(open_page("plan", **fields))


def own_data(history=None, **columns):
    history = noisy(8) if history is None else history
    return open_plan(history=history, items=items_of(history, **columns))


def test_opens_on_the_sample_with_a_floor_and_the_figures_of_plan():
    sample = SAMPLES["catalogue"]
    made = plan(sample.history(), sample.items(), min_item_fill_rate=0.7)
    shown = page_text(open_page("plan"))
    assert "synthetic" in shown
    stock = f"${round(made.stock_value, -3):,.0f}"
    assert f"Serve 95.0% of demand by value at once, with an average stock of {stock}" in shown
    assert "Over the last 12 months, planning this way delivered **9" in shown


@short_backtest
def test_only_a_new_review_period_refits(monkeypatch):
    fits, fit = [], pipeline.forecast_demand
    monkeypatch.setattr(pipeline, "forecast_demand", lambda *a, **k: fits.append(1) or fit(*a, **k))
    app = own_data()
    for target in (50.0, 99.9, 90.0):
        run(app.slider("plan_target").set_value(target))
    assert "Serve 90." in page_text(app)
    run(app.slider("plan_floor").set_value(99))
    assert "above the target" in page_text(app)
    run(app.radio("plan_allocation").set_value("units"))
    open_plan_tab(app, "Backtest")
    assert len(fits) == 1
    run(app.text_input("plan_review_days").set_value("7"))
    assert len(fits) == 2


@short_backtest
def test_cap_and_class_floors_are_restored_from_the_settings():
    app = own_data(unit_cost=np.geomspace(1, 100, 8))
    run(app.radio("plan_aim").set_value("cap"))
    run(app.text_input("plan_cap").set_value("4000.0"))
    run(app.toggle("plan_by_class").set_value(True))
    run(app.slider("plan_floor_A").set_value(20))
    space = workspace_of(app)
    again = Workspace(history=space.history, items=space.items, settings=dict(space.settings))
    assert page_text(answer_day(open_page("plan", again))) == page_text(app)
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
    assert words in "\n".join(page_text(open_plan_tab(app, name)) for name in TABS)


def open_card(app, item):
    return run(keyed(app.selectbox, "plan_find").set_value(item))


def override(app, kind, **boxes):
    run(app.selectbox("plan_override_kind").set_value(kind))
    for name, value in boxes.items():
        keyed(app.text_input, f"plan_override_{name}").set_value(value)
    return app


def apply(app):
    return run(app.button("plan_override_apply").click())


@short_backtest
def test_the_card_takes_an_override_prices_it_and_undoes_it():
    app = open_card(own_data(noisy(3), on_hand=20, current_order_up_to=140), "i1")
    check(app)
    assert "Sells about" in page_text(app)
    assert "today 140" in [metric.delta for metric in app.metric]
    boxes = {"fixed_reorder_point": "300", "fixed_order_up_to": "250", "comment": "A*1*"}
    assert "must not be above" in page_text(apply(override(app, "Fixed levels", **boxes)))
    assert not dataset_of(workspace_of(app)).overrides()
    shown = page_text(apply(override(app, "Fixed levels", fixed_order_up_to="400")))
    for words in ("Order-up-to level: 400", "Order now: 380", "units more stock (worth", "(A*1*)"):
        assert words in shown
    run(app.button("plan_undo_0").click())
    run(app.button("plan_undo_0").click())
    assert not dataset_of(workspace_of(app)).overrides()
    assert "Sells about" not in page_text(run(app.button("plan_card_close").click()))


TYPED = {
    "Fixed levels": ({"fixed_reorder_point": "5"}, "Fixed reorder point:"),
    "A reorder point and a lot": (
        {"fixed_reorder_point": "5", "fixed_order_quantity": "40"},
        ": 40 units",
    ),
    "Its own target": ({"fill_rate_target": "99"}, "Its own target of 99.0%"),
    "A promotion or your own forecast": ({"factor": "2"}, "Forecast × 2 for January 2021"),
    "An event, past or coming": ({"event": "Sale", "factor": "2"}, ": 2 times"),
    "Its yearly demand": ({"annual_demand": "1,200"}, "Sells about 200 in"),
    "A correction to the past": ({"demand": "9"}, "Demand corrected to 9 in 2020-12"),
    "Discontinued": ({}, "Order now: 0"),
    "Replaced by another item": ({"replaced_by": "i2"}, "Replaced by i2"),
    "New, and sells like another": ({"demand_like": "i2"}, "Sells like i2"),
    "Shelf life or a cap on cover": ({"shelf_life_days": "9"}, "A shelf life of 9 days"),
    "An open order": ({"open_order": "7"}, "and 7 due in time"),
    "Its lead time": ({"lead_time_days": "21"}, "Lead time 21 days"),
    "Its supplier": ({"supplier": "North"}, "Supplier: North"),
    "Its supplier's minimum": ({"min_order_value": "200"}, "Order now: 200"),
    "Today's order quantity": ({"order_now": "3"}, "Quantity edited"),
}


@short_backtest
def test_the_card_lists_each_override_as_it_was_typed():
    app = open_card(own_data(noisy(3), on_hand=20), "i1")
    apply(override(app, "Fixed levels", fixed_order_up_to="1250.5"))
    apply(override(app, "Its own target", fill_rate_target="99.25"))
    shown = page_text(apply(override(app, "Today's order quantity", order_now="1312")))
    for words in ("level: 1,250.5 units", "target: 99.25%", "Order now: 1,312"):
        assert words in shown


@short_backtest
def test_every_kind_of_override_takes_effect_from_the_card():
    assert list(TYPED) == list(FORMS)
    app = open_card(own_data(noisy(3, 36), on_hand=20), "i1")
    workspace_of(app).settings["plan_months"] = 3
    for kind, (boxes, words) in TYPED.items():
        override(app, kind, **boxes)
        for box in app.multiselect:
            box.set_value([pd.Period("2021-01")])
        assert words in page_text(apply(app)), kind
        check(app)
        while any(button.key == "plan_undo_0" for button in app.button):
            run(app.button("plan_undo_0").click())


@short_backtest
def test_next_month_opens_on_what_changed_and_how_the_last_plan_did():
    history = noisy(4, 37)
    history.iloc[0, -4:] *= 3
    app = own_data(history.iloc[:, :-4], on_hand=20)
    assert "is on record" in page_text(run(app.button("plan_accept").click()))
    assert "differs from the one accepted" in page_text(
        run(app.slider("plan_target").set_value(90))
    )
    space = workspace_of(app)
    space.history = history
    space.entries.as_of = "2021-02-01"
    app = open_page("plan", space)
    check(app)
    assert app.tabs[0].label == "Since last plan"
    assert f"and {history.iloc[:, -4:-1].sum().sum():.0f} sold" in page_text(app)
    assert "higher" in app.dataframe[0].value.set_index("item")["change_reason"]["i0"]


@short_backtest
def test_the_queue_is_by_urgency_and_can_be_filtered():
    app = open_plan_tab(own_data(noisy(3), on_hand=[90, 0, 10], supplier=["M", "M", "N"]), "Orders")
    assert app.dataframe[0].value["item"].to_list() == ["i1", "i2", "i0"]
    open_plan_tab(app, "Orders").selectbox("plan_supplier").set_value("M")
    open_plan_tab(app, "Orders").button_group("plan_order_filter").set_value("Running out")
    assert open_plan_tab(app, "Orders").dataframe[0].value["item"].to_list() == ["i1"]


@short_backtest
def test_one_warning_stands_on_top_and_its_button_leads_to_the_cause():
    app = own_data(noisy(3), on_hand=9, on_order=5, due_date="2030-01-01", fixed_order_up_to=60)
    assert len(app.warning) == 1
    assert "bring the promise down" in page_text(app)
    assert (
        run(open_plan_tab(app, "Levels").button("plan_warning").click()).session_state["plan_tab"]
        == "Orders"
    )


def test_yearly_figures_alone_lead_to_the_data_page():
    assert "a demand history" in page_text(open_page("plan", items=SAMPLES["steel"].items()))


def test_with_no_costs_the_backtest_counts_stock_in_units():
    app = own_data(unit_cost=np.nan)
    open_plan_tab(app, "Backtest")
    assert page_text(app).count(" units of stock") == 2
    assert "Stock against service" in page_text(app)


@short_backtest
def test_the_card_sets_aside_one_row_of_a_file_and_brings_it_back():
    history = history_of(np.full((2, 24), 100))
    adjustments = b"item,month,factor\ni0,2020-01,2\ni1,2020-01,2\n"
    orders = b"item,quantity,due_date\ni0,30,2020-01-10\ni0,20,\ni1,30,2020-01-10\n"
    app = open_plan(
        history=history,
        items=items_of(history, on_hand=0, on_order=[50, 30]),
        adjustments=read_adjustments(adjustments).table,
        open_orders=read_open_orders(orders).table,
    )

    def figures():
        table = planning.plan_workspace(workspace_of(app)).table
        return table[["span_demand", "stock_position"]].round(-1).to_numpy().tolist()

    assert "Open order, 2020-01-10: 30 (from the file)" in page_text(open_card(app, "i0"))
    assert figures() == [[300, 50], [300, 30]]
    run(app.button("plan_undo_0").click())
    assert "Adjustment, 2020-01: set aside" in page_text(run(app.button("plan_undo_2").click()))
    assert figures() == [[200, 20], [300, 30]]
    for _ in range(3):
        run(app.button("plan_undo_0").click())
    assert figures() == [[300, 50], [300, 30]]


def test_the_demand_page_says_which_forecasts_the_plan_overrides():
    history = noisy(4, 12)
    app = open_page(
        "demand",
        history=history,
        items=items_of(history, replaced_by=[None, "i2", None, None]),
        adjustments=read_adjustments(b"item,month,factor\ni0,2019-02,2\n").table,
    )
    shown = [page_text(run(app.selectbox("item").set_value(item))) for item in history.index]
    assert ["includes your adjustments" in page for page in shown] == [True, False, False, False]
    assert ["plan expects another demand" in page for page in shown] == [False, True, True, False]


@short_backtest
def test_money_typed_on_the_card_is_read_in_the_planners_currency():
    history = noisy(3)
    items = items_of(history, on_hand=20)
    app = open_card(open_plan(history=history, items=items, labels=Labels("", "Rp")), "i1")
    app = apply(override(app, "Its supplier's minimum", min_order_value="176.500"))
    assert "could be 176.5 or 176500" in page_text(app)
