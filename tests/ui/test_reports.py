"""Every page's report, and the Scenarios tab."""

import re
import xml.etree.ElementTree as ET

import pandas as pd
import pytest

from invmodels.models import HORIZON_MODELS, MODELS
from invmodels.samples import SAMPLES
from invmodels.ui.report.document import Report, Section, to_html
from invmodels.ui.report.svg import svg_of
from invmodels.ui.widgets import charts, text
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import (
    keyed,
    open_page,
    page_text,
    run,
    sample_workspace,
    unfold,
    workspace_of,
)
from tests.support.reports import catching_reports, words_of
from tests.support.workspaces import first_month
from tests.ui.test_model_page import choose, sentence, type_in, whole

pytestmark = pytest.mark.usefixtures("coarse")

ODD = "<img src=x> **A** :red[1] & $2$"


@pytest.fixture
def reports():
    with catching_reports() as offered:
        yield offered


def planned():
    space = first_month()
    space.entries.as_of = "2024-07-01"
    return space


def assert_self_contained(report):
    assert len(report) < 60_000
    assert not re.search(r"<script|<img|<link|url\(|href=|\bnan\b", report)
    for picture in re.findall(r"<svg.*?</svg>", report, re.DOTALL):
        assert ET.fromstring(picture).find("path") is not None


@pytest.mark.parametrize(
    "page", [*(model.module for model in (MODELS | HORIZON_MODELS).values()), "compare", "plan"]
)
def test_a_report_has_the_pages_own_answer_and_figures(page, reports):
    app = open_page(page, planned() if page == "plan" else None)
    report = reports["report"]()
    words = words_of(report)
    assert_self_contained(report)
    assert "<svg" in report
    assert sentence(app).replace("\u2060", "") in words
    for figure in app.metric[:4]:
        assert f"{figure.label} {figure.value}".replace("\\", "") in words
    assert "Assumptions" in words


def test_a_report_follows_a_slider_and_says_that_it_is_a_trial(reports):
    space = sample_workspace("steel")
    space.number_locale, space.settings["method"] = "id_ID", "textbook"
    app = open_page("continuous", space)
    download = reports["report"]  # as a slider leaves the button
    assert "This one saves Rp 1,43 billion a year" in words_of(download())
    type_in(app, "lead_time_days", 10)
    assert sentence(app) in words_of(download())
    assert "a trial, which is not in the plan: lead time 10 days (was 30,4 days)" in words_of(
        download()
    )


def save_as(app, name):
    keyed(app.text_input, "scenario_name").set_value(name)
    return whole(app.button("scenario_save").click())


def test_scenarios_are_saved_compared_renamed_adopted_and_deleted(reports):
    items = pd.concat([SAMPLES["steel"].items()] * 2, ignore_index=True).assign(item=[ODD, "B"])
    app = open_page("continuous", Workspace(items=items, settings={"method": "textbook"}))
    entries = workspace_of(app).entries
    whole(type_in(app, "order_cost", 5e7).button("open_scenarios").click())
    assert run(app.button("scenario_save").click()).error
    save_as(app, "<b>Cheap</b>")
    for at in range(3):
        save_as(type_in(app, "lead_time_days", 31 + at), f"Slow {at}")
    assert not entries.trials
    assert list(app.dataframe[0].value)[1:] == [
        "Today's policy",
        "No edits",
        *list(entries.scenarios)[1:],
    ]

    run(app.multiselect("scenarios_shown").set_value(["<b>Cheap</b>", "Slow 0"]))
    assert "“<b>Cheap</b>” costs least" in page_text(app)
    for report in (reports["scenario_report"](), reports["report"]()):
        assert_self_contained(report.replace("&lt;img", ""))
        assert ODD in words_of(report)
        assert "<b>Cheap" not in report

    run(keyed(app.text_input, "scenario_rename_0").set_value("Cheap"))
    assert list(app.dataframe[0].value)[3:] == ["Cheap", "Slow 0"]
    assert not entries.edits
    whole(app.button("scenario_adopt_0").click())
    assert entries.edits == {"order_cost": {ODD: 5e7}}
    assert app.button("scenario_adopt_0").disabled
    whole(app.button("scenario_delete_0").click())
    assert list(entries.scenarios) == ["Slow 0", "Slow 1", "Slow 2"]


def test_a_plans_scenario_has_its_own_target_and_less_service_is_no_winner(reports):
    space = planned()
    space.entries.for_all = {"annual_holding_cost": 1.0}
    app = open_page("plan", space)
    promise = sentence(app)

    def on_tab(app):
        app.session_state["plan_tab"], app.session_state["plan_more_tab"] = "More", "Scenarios"
        return app

    def save(target):
        run(on_tab(app))
        keyed(app.text_input, "scenario_name").set_value("Lean")
        keyed(app.text_input, "scenario_target").set_value(target)
        app.button("scenario_save").click()
        return run(on_tab(app))

    assert save("101").error
    assert sentence(save("80")) == promise
    assert "The better service takes" in words_of(reports["scenario_report"]())
    app.button("scenario_adopt_0").click()
    assert sentence(run(on_tab(app))) != promise
    assert space.settings["plan_target"] == 80


@pytest.mark.parametrize("page", ["newsvendor", "lot_sizing"])
def test_the_horizon_pages_compare_scenarios_too(page, reports):
    app = type_in(unfold(open_page(page)), "pack_size", 7)
    save_as(choose(app, **{f"{page}_tab": "Scenarios"}), "Sevens")
    assert list(app.dataframe[0].value)[1:] == ["No edits", "Sevens"]
    assert_self_contained(reports["scenario_report"]())


def test_what_a_user_wrote_stays_text():
    said = text.markdown(ODD)
    table = pd.DataFrame({ODD: [ODD]})
    bars = charts.bars("", [text.chart_text(ODD[:20])], [1], "red")
    chart = charts.capture(charts.draw, "", [bars], ODD, "")
    section = Section(ODD, f"**{said}**", chart, table, f":primary[{said}]")
    report = to_html(Report(ODD, said, sections=[section], assumptions=[ODD]), [ODD])
    assert "<img" not in report
    assert words_of(report).count(ODD) == 10


def test_a_bars_length_is_in_proportion_to_its_value():
    costs = pd.DataFrame({"cost_ordering": [100, 50], "cost_holding": [200, 25]})
    parts = {"cost_ordering": "a", "cost_holding": "b"}
    picture = ET.fromstring(
        svg_of(charts.capture(charts.stacked_costs, "", ["X", "Y"], costs, parts, ""))
    )
    boxes = [re.findall(r"[ML]([\d.]+)", path.get("d")) for path in picture.findall("path")]
    spans = [(float(xs[0]), float(xs[2])) for xs in boxes[2:6]]  # after the key's two
    lengths = [right - left for left, right in spans]
    assert [100 * length / lengths[0] for length in lengths] == pytest.approx(
        [100, 50, 200, 25], abs=0.2
    )
    assert spans[2][0] == spans[0][1]
