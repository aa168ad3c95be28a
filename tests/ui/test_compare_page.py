"""The Compare page."""

import io
import json

import pandas as pd
import pytest

from invmodels.samples import SAMPLES
from tests.support.apptest import open_page, page_text, run, sample_workspace, workspace_of
from tests.support.browser import download, fill, visit

pytestmark = pytest.mark.usefixtures("unrounded")


def costs(app):
    return app.dataframe[0].value.set_index("compared_policy")["cost_total"].to_dict()


def test_it_opens_on_steels_three_costs():
    app = open_page("compare")
    published = {"Today": 2.920e9, "Continuous review": 1.487e9, "Periodic review": 2.014e9}
    assert costs(app) == pytest.approx(published | {"Min–max": 1.860e9}, rel=3e-4)
    assert "Rp 1.432 billion a year less than today's policy" in page_text(app)
    assert "this proposal fills **93.1%**" in page_text(app)
    app.session_state["compare_saving_open"] = True
    assert len(run(app).get("plotly_chart")) == 3


def test_the_sidebar_changes_the_rule_and_the_proposal():
    app = open_page("compare")
    backorders = costs(app)
    run(app.selectbox(key="compare_review").set_value("Periodic review"))
    assert "Periodic review costs Rp 905.7 million a year less" in page_text(app)
    run(app.selectbox(key="compare_rule").set_value("Lost sales"))
    assert all(costs(app)[name] > backorders[name] for name in backorders.keys() - {"Min–max"})
    assert costs(app)["Min–max"] != backorders["Min–max"]  # exactly priced, lost sales order less


def test_a_typed_policy_is_an_edit_that_the_workspace_keeps_and_can_undo():
    app = open_page("compare", sample_workspace("yarn"))
    assert "Today" not in costs(app)
    assert "Type today's policy" in page_text(app)
    run(app.radio(key="compare_scope").set_value("One item"))
    run(app.text_input(key="compare_current_order_quantity").set_value("1000"))
    run(app.text_input(key="compare_current_reorder_point").set_value("600"))
    typed = costs(app)
    assert typed["Today"] > 1.3 * typed["Continuous review"]
    assert workspace_of(app).entries.edits["current_reorder_point"] == {"Pakan 150/D": 600}

    app = open_page("compare", workspace_of(app))
    assert costs(app) == typed
    run(app.radio(key="compare_scope").set_value("All items"))
    assert "1 item of 2" in page_text(app)
    run(app.button(key="compare_reset").click())
    assert "Today" not in costs(app)


def test_one_review_period_can_be_typed_for_every_item_without_solving_again(monkeypatch):
    app = open_page("compare", sample_workspace("yarn"))
    monkeypatch.setattr("invmodels.ui.compare.view.best_policies", None)
    run(app.text_input(key="compare_current_review_days").set_value("90"))
    assert app.dataframe[0].value.loc["today", "orders_per_year"] == pytest.approx(2 * 365 / 90)
    assert app.dataframe[1].value["yearly_saving"].is_monotonic_decreasing


def test_todays_two_levels_are_priced_as_min_max_which_can_also_be_proposed():
    today = {"current_order_quantity": None, "current_order_up_to": 900}
    app = open_page("compare", items=SAMPLES["steel"].items().assign(**today))
    assert app.subheader[0].value.startswith("Min–max costs")
    assert (
        app.dataframe[0].value.loc["today", "policy_in_words"]
        == "Up to 900 units when stock falls to 500 units"
    )
    assert not app.warning


def test_missing_costs_are_asked_for():
    app = open_page("compare", history=SAMPLES["yarn"].history())
    assert "A few more figures are needed" in page_text(app)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"annual_demand": 0}, "There is no demand"),
        ({"order_cost": -5}, "“Order cost”"),
        ({"current_order_quantity": "lots"}, "lots"),
        ({"unit_cost": None}, "1.432 billion"),
    ],
)
def test_odd_items_get_words_and_no_exception(change, words):
    items = SAMPLES["steel"].items().assign(**change)
    assert words in page_text(open_page("compare", items=items, settings={"method": "textbook"}))


def test_in_a_browser_the_export_holds_what_was_typed(tab):
    visit(tab, "compare")
    fill(tab, "compare_current_order_quantity", 726)
    fill(tab, "compare_current_reorder_point", 509)
    row = pd.read_csv(io.BytesIO(download(tab, "comparison_csv"))).iloc[0]
    assert row["cost_today"] == pytest.approx(1.4873e9, rel=1e-4)
    assert 0 < row["yearly_saving"] < 1e4


def test_a_catalogue_says_how_many_of_todays_policies_are_only_partly_stated():
    text = page_text(open_page("compare", sample_workspace("fabric")))
    assert "For 11 items, today's policy is only partly stated" in text


def test_the_bars_count_a_discount_that_a_policy_misses():
    item = {"item": "x", "annual_demand": 1000, "annual_demand_sd": 50, "lead_time_days": 7}
    item |= {"order_cost": 10, "annual_holding_cost": 2, "fill_rate_target": 0.95}
    items = pd.DataFrame([item | {"unit_cost": 10, "price_breaks": "500: 8"}])
    (chart, *_) = open_page("compare", items=items).get("plotly_chart")
    totals = {mark["y"]: mark["x"] for mark in json.loads(chart.spec)["layout"]["annotations"]}
    # Periodic review takes no price break, and so pays 2 more for each of 1,000 units.
    assert totals["Periodic review"] > 2000 > totals["Continuous review"]
