"""The method switch, usable figures, price breaks and the min–max page."""

import json
import re

import pandas as pd
import pytest

import invmodels
from invmodels.samples import SAMPLES
from tests.support.apptest import open_page, page_text, run, switch_page, unfold, workspace_of
from tests.support.findings import says
from tests.support.walk import check, each_tab, plotted

pytestmark = pytest.mark.usefixtures("unrounded")

STEEL = SAMPLES["steel"].items()
# The EOQ is 77.5, and 17.3 are sold in a lead time.
SLOW = pd.DataFrame(
    {
        "item": ["pump"],
        "annual_demand": 300.0,
        "annual_demand_sd": 20.0,
        "lead_time_days": 21.0,
        "order_cost": 40.0,
        "annual_holding_cost": 4.0,
        "fill_rate_target": 0.98,
    }
)
# With certain demand, 200 cost 400 + 10,000 a year, and 1,000 cost 1,040 + 9,500.
BREAKS = SLOW.assign(
    annual_demand=1000.0,
    annual_demand_sd=0.0,
    annual_holding_cost=2.0,
    unit_cost=10.0,
    fill_rate_target=0.9999,
    lead_time_days=36.5,
    price_breaks="1000: 9.5",
)


def words(app):
    return page_text(app).replace("**", "").replace(":primary[", "").replace("]", "")


def to_tab(app, title):
    workspace_of(app).settings["model_tab"] = title
    return run(app)


def traces(app, chart):
    return json.loads(app.get("plotly_chart")[chart].proto.spec)["data"]


def test_a_sample_opens_on_the_textbook_says_what_it_delivers_and_switches_with_one_button():
    app = open_page("continuous", sample="steel")
    assert "Fill rate, by textbook: 98.2%" in words(app)
    assert len(app.warning) == 1
    assert re.search(r"policy fills 93\.[12]% of demand and costs Rp 1\.95\d billion", words(app))
    exported = to_tab(app, "All items").dataframe[0].value.iloc[0]
    assert exported["pricing_method"] == "Textbook"
    assert exported["real_fill_rate"] == pytest.approx(0.9313, abs=0.0005)

    app = run(run(app.button("use_exact").click()))
    assert not app.warning
    exact = invmodels.continuous.optimize(STEEL, method="exact").table.iloc[0]
    assert f"Order {exact['order_quantity']:,.0f} t" in words(app)
    assert app.dataframe[0].value["cost_total"][0] == pytest.approx(exact["cost_total"])
    assert switch_page(app, "compare").segmented_control("method_switch").value == "exact"
    assert "method" not in workspace_of(app).settings  # the planner's own data has its own


def test_own_data_opens_on_the_exact_method_and_the_switch_goes_back():
    app = open_page("periodic", items=STEEL)
    assert not app.warning
    assert app.segmented_control("method_switch").value == "exact"
    app = run(app.segmented_control("method_switch").set_value("textbook"))
    assert "2.014 billion" in words(app)
    assert "textbook method" in words(app)


def test_a_textbook_promise_that_holds_gets_no_warning():
    assert not open_page("continuous", sample="yarn").warning


@pytest.mark.parametrize("method", ["textbook", "exact"])
def test_the_production_page_has_one_warning_and_still_says_the_rest(method):
    app = open_page("production", settings={"sample_method": method})
    assert (len(app.warning), len(app.info)) == (1, 0)
    assert "cannot share one line" in words(app)
    assert says(app.warning[0].value, "textbook_overpromises") == (method == "textbook")


@pytest.mark.parametrize("method", ["textbook", "exact"])
@pytest.mark.parametrize("page", ["continuous", "periodic", "min_max"])
def test_an_item_sold_in_whole_units_gets_a_whole_policy_priced_as_such(page, method):
    app = open_page(page, items=SLOW, settings={"method": method, "model_tab": "All items"})
    assert not re.search(r"\d\.\d", app.subheader[0].value)
    model, row = invmodels.models.MODELS[page.replace("_", "-")], app.dataframe[0].value.iloc[0]
    policy = app.dataframe[0].value[["item", *model.decisions]]
    assert (policy.iloc[0, 1:] % 1 == 0).all()
    priced = model.evaluate(SLOW, policy, method=row["pricing_method"].lower()).table.iloc[0]
    assert row["cost_total"] == pytest.approx(priced["cost_total"])
    assert priced["fill_rate"] >= 0.98


def test_an_item_sold_by_weight_keeps_its_fractions():
    app = open_page("continuous", items=SLOW.assign(unit="kg"))
    assert re.search(r"\d\.\d+ kg", words(app))
    _, label = unfold(app).selectbox("box_whole_units").options
    read_back = invmodels.periodic.optimize(SLOW.assign(whole_units=label)).table.iloc[0]
    assert read_back["review_days"] % 1 == 0 < read_back["order_up_to"] % 1


def test_an_item_sold_by_weight_is_still_reviewed_in_whole_days():
    app = open_page("periodic", items=SLOW.assign(unit="kg"), settings={"model_tab": "All items"})
    row = app.dataframe[0].value.iloc[0]
    assert row["review_days"] % 1 == 0 < row["order_up_to"] % 1


def test_the_vendor_and_buyer_sample_opens_on_its_papers_answer():
    assert re.search(
        r"Order 115 units when .* falls to 4(9|8\.7) units", words(open_page("vendor_buyer"))
    )


@pytest.mark.parametrize(
    ("page", "item"), [("periodic", "Steel"), ("newsvendor", "PARKA"), ("lot_sizing", "FRAME")]
)
def test_the_answer_names_its_item_for_a_phone_hides_the_sidebar(page, item):
    assert any(c.value.startswith(f"**{item}**") for c in open_page(page).main.caption)


def test_todays_figures_say_when_they_are_the_textbooks():
    assert "of this item's demand, by the textbook formulas" in words(open_page("periodic"))
    exact = open_page("periodic", settings={"sample_method": "exact"})
    assert "of this item's demand. " in words(exact)


def test_compare_says_that_its_curves_leave_out_discounts():
    app = open_page("compare", items=BREAKS.assign(price_breaks="1000: 9"))
    assert "curves leave out what price breaks save" in words(app)


def test_worked_steps_show_no_fraction_of_a_cent():
    app = open_page("vendor_buyer", settings={"model_tab": "Worked steps"})
    assert "it costs the same as the textbook optimum" in words(app)
    assert not re.search(r"\$0\.00\d", words(app))


def test_a_worked_out_input_is_shown_to_the_digits_that_matter():
    assert open_page("budget").text_input("box_lead_time_days").value == "7.6"


def test_the_service_chart_marks_todays_policy_and_both_cost_curves_are_within_reach():
    app = open_page("continuous", sample="steel")
    by_quantity = plotted(traces(app, 0)[0]["x"])
    run(app.radio("cost_curve_axis").set_value("fill_rate"))
    marks = {trace["name"]: trace for trace in traces(app, 0)}
    assert plotted(marks["Yearly cost today"]["x"]) == pytest.approx([93.0], abs=0.05)
    assert plotted(marks["Yearly cost today"]["y"]) == pytest.approx([2.920e9], rel=1e-3)
    assert plotted(marks["Mean stock today"]["y"]) == pytest.approx([168 / 2 + 500 - 2911 / 12])
    run(app.radio("cost_curve_axis").set_value("review_days"))
    assert plotted(traces(app, 0)[0]["x"]) == pytest.approx(by_quantity / 2911 * 365)


def test_price_breaks_step_the_curve_and_the_page_prices_the_next_one():
    app = open_page("continuous", items=BREAKS)
    assert "Order 200 units" in words(app)
    assert "Reaching it would cost 140 a year more: 500 less in purchases, and 640 more" in words(
        app
    )
    total = dict(zip(*(plotted(traces(app, 0)[0][axis]) for axis in "xy"), strict=True))
    assert [total[999], total[1000]] == pytest.approx([11_039, 10_540], abs=1)

    app = run(unfold(app).text_input("box_price_breaks").set_value("1000: 9; 400: 9.5"))
    assert "smallest to the largest" in app.error[0].value
    assert app.text_input("box_price_breaks").value == "1000: 9; 400: 9.5"
    app = run(app.text_input("box_price_breaks").set_value("400: 9.9; 1000: 9"))
    assert "Order 1,000 units" in words(app)
    assert "already reaches the last break" in words(app)


def test_a_discount_that_saves_money_shows_as_a_saving():
    app = open_page("continuous", items=BREAKS)
    run(unfold(app).text_input("box_price_breaks").set_value("1000: 9"))
    # Ordering and holding go from 400 to 1,040, and purchases from 10,000 to 9,000.
    cost = app.metric[0]
    assert (cost.label, cost.value, cost.delta) == ("Yearly cost with purchases", "10,040", "-360")


@pytest.mark.usefixtures("coarse")
@pytest.mark.parametrize("page", ["budget", "min_max"])
def test_every_tab_takes_price_breaks(page):
    app = open_page(page, items=BREAKS.assign(annual_demand_sd=50.0, budget=5000.0))
    assert "The next break is" in words(app)
    for opened in each_tab(app, page):
        check(opened)


def test_a_model_that_cannot_use_price_breaks_says_so():
    assert "“Price breaks”" in words(open_page("periodic", items=BREAKS))


def test_the_min_max_page_has_no_switch_and_offers_the_erp_files():
    settings = {"model_tab": "All items", "odoo_location": "WH/Stock"}
    app = open_page("min_max", items=SLOW, settings=settings | {"odoo_version": 19, "erp": "Odoo"})
    assert re.match(
        r"When .* is \d+ units or less, order up to \d+ units", words(app).split("\n")[1]
    )
    assert "method_switch" not in [widget.key for widget in app.segmented_control]
    assert "Odoo reordering rules" in [button.label for button in app.get("download_button")]


def test_a_weekly_history_is_counted_in_weeks():
    weeks = pd.period_range("2024-01-01", periods=60, freq="W-SUN")
    history = pd.DataFrame([[60.0, 80.0] * 30], pd.Index(["pump"], name="item"), weeks)
    items = SLOW.drop(columns=["annual_demand", "annual_demand_sd"])
    app = open_page(
        "continuous", history=history, items=items, settings={"demand_basis": "history"}
    )
    assert "from 60 weeks of history" in words(app)
    assert app.text_input("box_annual_demand").value == "3,650"
    check(switch_page(app, "compare"))


def test_a_textbook_card_gives_the_cycle_service_that_misses_its_target():
    item = {"item": "x", "annual_demand": 12_000, "annual_demand_sd": 250, "lead_time_days": 7}
    item |= {"order_cost": 4000, "annual_holding_cost": 1, "cycle_service_target": 0.95}
    app = open_page("continuous", items=pd.DataFrame([item]), settings={"method": "textbook"})
    assert float(re.search(r"Its cycle service is \*\*([\d.]+)%", page_text(app))[1]) < 94.7
