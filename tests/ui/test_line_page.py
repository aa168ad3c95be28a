"""The production page, for items that may share a line."""

import pytest

from invmodels import production
from invmodels.samples import SAMPLES
from invmodels.workspace.planning import plan_workspace
from tests.support.apptest import open_page, page_text, run, workspace_of
from tests.support.reports import catching_reports, words_of

FOUR = SAMPLES["line"].items().assign(whole_units="no")


def test_the_page_asks_before_it_promises():
    app = open_page("production", items=FOUR.drop(columns="line"))
    assert not app.metric
    app = run(app.button("line_shared").click())
    cost = production.optimize(FOUR).table["cost_total"].sum()
    assert f"Yearly cost of the line: {cost / 1e6:.1f} million" in page_text(app)
    assert any(box.label.startswith("Set-up cost") for box in app.text_input)
    workspace_of(app).settings["model_tab"] = "Lines"
    app = run(run(app).button("line_undo").click())
    assert app.subheader[0].value.startswith("Make ")


def test_an_overloaded_line_is_refused_and_can_be_split():
    app = open_page("production", items=SAMPLES["plant"].items(), settings={"model_tab": "Lines"})
    app = run(app.button("line_shared").click())
    assert "43.9 days a year short" in page_text(app)
    assert not app.metric
    assert run(app.button("line_undo").click()).metric


@pytest.mark.parametrize("tab", ["Schedule", "Cycle and levels", "All items", "Scenarios"])
def test_a_slider_solves_the_whole_line_again(tab):
    app = open_page("production", items=FOUR, settings={"model_tab": tab})
    box = next(box for box in app.text_input if box.label.startswith("Set-up time"))
    app = run(run(box.set_value("3")))
    load = production.optimize(FOUR.assign(setup_days=[3, 0.25, 0.5, 0.375])).table["line_load"][0]
    assert f"Line load: {load:.1%}" in page_text(app)


def test_the_report_has_the_lines_levels():
    with catching_reports() as offered:
        open_page("production", items=FOUR)
    words = words_of(offered["report"]())
    assert all(f"{level:,.0f}" in words for level in production.optimize(FOUR).table["order_up_to"])


def test_the_plan_follows_the_line_and_not_each_items_own_reorder_point():
    items = FOUR.assign(on_hand=[150e3, 160e3, 70e3, 95e3])
    app = open_page("production", items=items)
    space = workspace_of(run(app.button("adopt").click()))
    found, planned = production.schedule(items), plan_workspace(space).table
    for name, within in (("order_up_to", 1e-3), ("review_days", 0.01), ("fill_rate", 0.01)):
        assert planned[name].tolist() == pytest.approx(found.policy[name].tolist(), rel=within)
    today = found.dated[found.dated["release_date"] == "2026-12-01"].set_index("item")
    expected = today["run_quantity"].reindex(items["item"], fill_value=0).tolist()
    assert any(expected)
    assert planned["order_now"].tolist() == pytest.approx(expected, rel=1e-3)
