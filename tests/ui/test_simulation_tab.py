"""The simulation tab."""

import json

import pytest

from invmodels.samples import SAMPLES
from tests.support.apptest import open_page, page_text, run

STEEL = SAMPLES["steel"].items()


def open_tab(page, method, items=STEEL):
    return open_page(page, items=items, settings={"model_tab": "Simulation", "method": method})


def simulated(app, measure):
    return app.dataframe[0].value.set_index("simulated_measure").loc[measure, "simulated_value"]


def lines(app):
    return {t["name"]: t["y"] for t in json.loads(app.get("plotly_chart")[0].proto.spec)["data"]}


@pytest.mark.parametrize(
    ("page", "levels"),
    [
        ("continuous", ["Reorder point"]),
        ("periodic", ["Order-up-to level"]),
        ("min_max", ["Reorder point", "Order-up-to level"]),
    ],
)
def test_the_exact_method_keeps_its_promise_and_the_chart_shows_the_levels(page, levels):
    app = open_tab(page, "exact")
    assert "keeps its promise" in app.success[0].value
    assert "never negative" in page_text(app)
    safety = app.metric[2].value.split()[0]
    assert f"Safety stock ({safety})" in lines(app)
    assert [
        name.split(" (")[0] for name in lines(app) if "order" in name.lower() and "(" in name
    ] == levels


def test_a_point_short_of_the_promise_is_not_called_keeping_it():
    # This demand is just lumpy enough to lose about a point.
    items = STEEL.assign(annual_demand_sd=300, shortage_cost=None, fill_rate_target=0.98)
    app = open_tab("continuous", "textbook", items)
    assert 96.9 < float(simulated(app, "Fill rate").strip("%")) < 97.6
    assert not app.success
    assert "serves less than promised" in page_text(app)
    assert "misses your target of 98.0%" in page_text(app)


def test_weekly_checks_break_the_textbooks_promise_but_not_the_exact_one():
    items = STEEL.assign(annual_demand_sd=50, check_days=7)
    assert "not watched all the time" in page_text(open_tab("continuous", "textbook", items))
    app = open_tab("continuous", "exact", items)
    assert "keeps its promise" in page_text(app)
    assert "checked every 7 days" in page_text(app)


def test_steel_keeps_the_textbooks_promise_only_under_the_formulas_own_demand():
    app = open_tab("periodic", "textbook")
    assert "Demand is skewed" in page_text(app)
    first = simulated(app, "Fill rate")
    run(app.button(key="simulation_again").click())
    assert simulated(app, "Fill rate") != first
    run(app.radio(key="simulation_demand").set_value("Normal, as the formula assumes"))
    assert "keeps its promise" in page_text(app)


def test_an_item_that_cannot_be_simulated_is_told_why():
    items = STEEL.assign(order_cost=0.001, annual_demand_sd=0, whole_units="no")
    assert "too many to simulate" in page_text(open_tab("continuous", "exact", items))


def test_a_missed_cycle_service_target_is_not_called_keeping_the_promise():
    # Large orders keep the fill rate and the cost as promised, while lumps jump the reorder point.
    items = STEEL.assign(
        annual_demand_sd=90, shortage_cost=None, min_order_quantity=3000, cycle_service_target=0.95
    )
    app = open_tab("continuous", "textbook", items)
    assert float(simulated(app, "Cycle service").strip("%")) < 94.5
    assert not app.success
    assert "the policy misses a target" in page_text(app)
    assert "misses your target of 95.0%" in page_text(app)
    app = open_tab("continuous", "exact", items)
    assert ". Its cycle service of 95" in app.success[0].value
