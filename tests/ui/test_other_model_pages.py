"""The budget, production, joint and vendor pages: each opens on its case and follows an input."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels
from tests.support import oracle
from tests.support.apptest import open_page, page_text, run, unfold, workspace_of
from tests.support.published import published

pytestmark = pytest.mark.usefixtures("coarse")
TABS = {
    "continuous": [],
    "periodic": [],
    "budget": ["This budget", "All budgets", "ABC and groups"],
    "production": ["Lines"],
    "joint": ["Saving", "Calendar"],
    "vendor_buyer": ["Shipments", "Who gains"],
    "vendor_joint": ["Saving", "Calendar", "Lead times"],
}


def open_tab(page, title, **fields):
    return open_page(page, settings={"model_tab": title, "method": "textbook"}, **fields)


def to_tab(app, title):
    workspace_of(app).settings["model_tab"] = title
    return run(app)


def enter(app, column, value):
    return run(app.text_input(f"box_{column}").set_value(str(value)))


def words(app):
    return page_text(app).replace("**", "")


def budget_boxes(app):
    return [box for box in app.text_input if box.key.startswith("group_budget_")]


def type_budgets(app, *amounts):
    for box, amount in zip(budget_boxes(app), amounts, strict=True):
        box.set_value(amount)
    return run(app.button("budget_groups_apply").click())


def test_a_larger_budget_stops_binding():
    app = open_tab("budget", "This budget")
    assert "3,241 yd" in words(app)
    assert "Another Rp 1,000,000 would save about Rp 3,900 a year" in words(app)
    assert "tie up Rp 135.2 million, which is within the budget" in words(app)
    app = enter(app, "budget", "200,000,000")
    assert "Within the limit" in words(app)
    item, lots = oracle.rows_of(published("fabric_by_class"))[0], np.arange(3000, 4000)
    free = lots[oracle.cycle_cost("continuous", item, lots / 52_094).argmin()]
    assert f"[{free:,} yd]" in words(app)


def test_the_budget_that_is_enough_is_what_the_best_orders_come_to():
    # The EOQ is 6.45. In whole units 6 is best, and it costs 6,000 to buy.
    item = {"item": "pump", "annual_demand": 21.0, "annual_demand_sd": 0.0, "lead_time_days": 0.0}
    item |= {"order_cost": 99.0, "annual_holding_cost": 100.0, "shortage_cost": 900.0}
    items = pd.DataFrame([item]).assign(unit_cost=1000.0, budget=6200.0, whole_units="yes")
    shown = words(open_page("budget", items=items, settings={"model_tab": "This budget"}))
    assert "This policy needs 6,000 in cash to start from empty shelves" in shown
    assert "Beyond 6,000, more saves nothing" in shown


def test_pooling_and_then_taking_one_budget():
    app = open_tab("budget", "All budgets")
    assert "3 of 3 budgets are at the limit" in words(app)
    assert "would save Rp 3.347 million a year (13.8%)" in words(app)
    app = run(to_tab(app, "ABC and groups").radio("budget_grouping").set_value("One for all items"))
    assert [box.value for box in budget_boxes(app)] == ["180,000,000"]
    app = run(app.button("budget_groups_apply").click())
    assert "2,246 yd" in words(app)
    assert "All budgets" not in [tab.label for tab in app.tabs]
    assert "3,241 yd" in words(run(app.button("budget_groups_reset").click()))


def test_classes_become_the_groups_of_items_that_had_no_budget():
    app = open_page("budget", items=published("fabric_pooled", unit="yd").drop(columns="budget"))
    app.session_state["budget_groups_open"] = True
    workspace_of(app).settings.update(
        method="textbook", abc_cutoffs=[0.8, 0.91], budget_grouping="ABC classes"
    )
    app = run(app)
    assert app.dataframe[0].value["class_items"].tolist() == [3, 4, 4]

    app.session_state["budget_groups_open"] = True
    app = type_budgets(app, "140,017,625", "lots", "17275032")
    assert "Class B: “lots” cannot be read" in words(app)
    assert budget_boxes(app)[0].value == "140,017,625"
    app = type_budgets(app, "140,017,625", "22707343", "17275032")
    summary = to_tab(app, "All budgets").dataframe[0].value
    assert summary["cost_total"].sum() == pytest.approx(24310246.41015)


def test_cutoffs_move_items_between_classes():
    app = open_tab("budget", "ABC and groups")
    assert app.dataframe[0].value["class_spend_share"][0] == pytest.approx(0.779)
    app = run(app.slider("budget_cutoffs").set_value((60, 80)))
    assert app.dataframe[0].value["class_members"][:2].tolist() == ["Katun, kpc", "ksm"]


def test_a_faster_line_makes_room_for_both_products():
    app = open_tab("production", "Lines")
    assert "Fill rate, by textbook: 99.4%" in words(app)
    assert any(f"this policy fills {whole}." in words(app) for whole in (92, 93, 94))
    assert "cannot share one line: together they would load it to 112%" in words(app)
    assert "A run lasts 83.3 days" in words(app)  # 365 × 1,158,004 / 5,073,933
    app = enter(app, "annual_production_rate", 2 * 4_040_880)
    assert "cannot share" not in words(app)
    assert "would take 82% of its time" in words(app)


def test_a_more_expensive_joint_order_brings_every_item_into_every_order():
    app = open_tab("joint", "Calendar")
    app = run(app.date_input("calendar_start").set_value(date(2030, 1, 1)))
    assert "every 20 days. The pattern repeats every 2 orders" in words(app)
    assert app.selectbox("calendar_order").options[1] == "2030-01-21 (order 2)"
    app = run(app.selectbox("calendar_order").set_value(2))
    assert app.dataframe[0].value["item"].tolist() == ["Item 1", "Item 2", "Item 3", "Item 5"]

    app = enter(app, "joint_order_cost", 200)
    years = np.arange(30, 150) / 365
    items = oracle.rows_of(published("family"))
    costs = 200 / years + sum(oracle.cycle_cost("joint", item, years) for item in items)
    assert "Every item is in every order" in words(app)
    assert f"items cost ${costs.min():,.0f} a year" in words(app)


def test_expensive_freight_means_fewer_and_larger_shipments():
    items = published("vendor_buyer").assign(whole_units="no")
    app = open_tab("vendor_buyer", "Who gains", items=items, labels=Labels("", "$"))
    assert "the buyer gains $1,514 and the vendor loses $400" in words(app)
    assert "buyer pays the vendor between $400 and $1,514" in words(app)
    app = to_tab(enter(app, "shipment_cost", 35), "Shipments")
    assert "[142 units]" in words(app)
    costs = app.dataframe[0].value
    assert costs["shipments_per_batch"][costs["cost_total"].idxmin()] == 4


def test_todays_half_month_and_observed_lead_times():
    app = open_tab("vendor_joint", "Saving")
    items = oracle.rows_of(published("cartons"))
    today = 80_000 * 24 + sum(oracle.cycle_cost("vendor-joint", i, 1 / 24)[0] for i in items)
    assert f"every 15.2 days costs Rp {today / 1e6:.2f} million" in words(app)
    assert f"({1 - 9350763.33 / today:.1%})" in words(app)

    app = run(to_tab(app, "Lead times").text_area("lead_times_observed").set_value("20 thirty"))
    assert "“thirty”" in app.error[0].value
    app = run(app.text_area("lead_times_observed").set_value("20 30 40"))
    app = run(app.button("lead_times_for_supplier").click())
    years = np.arange(30, 60) / 365
    slower = [item | {"lead_time_days": 30, "lead_time_sd_days": 10} for item in items]
    costs = 80_000 / years + sum(oracle.cycle_cost("vendor-joint", i, years) for i in slower)
    assert f"items cost Rp {costs.min() / 1e6:.2f} million a year" in words(app)


def test_probabilities_supply_a_lead_time_that_the_items_lack():
    app = open_page("vendor_joint", items=published("cartons").drop(columns="lead_time_days"))
    workspace_of(app).settings["method"] = "textbook"
    app = run(app.radio("lead_times_kind").set_value("Lead times and their probabilities"))
    app.radio("lead_times_unit").set_value("week")
    app = run(app.text_area("lead_times_table").set_value("2 50%\n4 50%"))
    app = run(app.button("lead_times_for_supplier").click())
    assert app.text_input("box_lead_time_days").value == "21"
    assert unfold(app).text_input("box_lead_time_sd_days").value == "7"


def test_worked_steps_follow_an_edit():
    app = open_tab("periodic", "Worked steps")
    assert app.dataframe[0].value["review_days"].tolist() == pytest.approx(
        [67.988, 365 * 2.5 / 12, 67.86, 75.77, 68], abs=0.01
    )
    assert "By the exact method it costs Rp 2.2" in words(app)  # simulation finds 12% over 2.014
    app = enter(app, "shortage_cost", 1000)
    assert "Does not apply here. Holding a unit for the economic interval" in words(app)


def awkward_items(count):
    """Synthetic items with markup in a name, a rate for holding, a bad row and an idle one."""
    items = oracle.random_items(np.random.default_rng(1), count, driver="fill")
    items = items.drop(columns="annual_holding_cost").assign(
        annual_holding_rate=0.25, budget=2e4 * count, joint_order_cost=50.0
    )
    items.loc[0, "item"] = "<b>A*1*</b>"
    others = pd.concat([items[:1]] * 2).assign(
        item=["bad", "idle"], order_cost=[-1, 1], annual_demand=[5, 0]
    )
    return pd.concat([items, others], ignore_index=True)


@pytest.mark.parametrize(
    ("page", "count"),
    [*((page, 45) for page in TABS), ("budget", 1), ("vendor_joint", 1)],
)
def test_every_tab_copes_with_awkward_items(page, count):
    app = open_tab(page, "Worked steps", items=awkward_items(count))
    if page == "production":
        app = run(app.button("line_apart").click())
    assert "Does not apply here" in words(app)
    for title in ["Worked steps", *TABS[page]]:
        app = to_tab(app, title)
        assert not app.error
        assert not any("<b>" in line.value.replace("\\<", "") for line in app.markdown)
        assert " nan" not in words(app)
        for table in app.dataframe:
            assert set(table.value) <= set(COLUMNS)
