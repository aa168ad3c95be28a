"""Every page writes its numbers in the workspace's convention, and reads them by it."""

import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import invmodels.ui
from invmodels.files.export.spreadsheets import to_xlsx
from invmodels.paths import APP_ROOT
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import open_page, page_text, run, switch_page, unfold, workspace_of

ITEMS = pd.DataFrame(
    {
        "item": ["Pipe 1.5 in"],
        "annual_demand": 12000.0,
        "annual_demand_sd": 900.0,
        "lead_time_days": 3.5,
        "order_cost": 40000.0,
        "unit_cost": 9500.0,
        "annual_holding_cost": 1650.0,
        "fill_rate_target": 0.955,
    }
)
_INLINE = re.compile(
    r"(?<!%)\{[^{}]*:[-+z]*(,|,?\.(\d+|\{\w+\})[fg%]?|,?g)\}"  # f"{x:,}" and f"{x:.1%}"
    r"|format=f?\"[^\"]*%[,.]"  # format="%.1f"
    r"|errors import .*count_of"
    r"|NumberColumn\((?!\*\*tables)"
)


def test_no_page_formats_a_number_by_itself():
    paths = [*Path(invmodels.ui.__file__).parent.rglob("*.py"), *(APP_ROOT / "pages").glob("*.py")]
    found = [
        f"{path.name}: {line.strip()}"
        for path in paths
        if path.name not in ("text.py", "entry.py", "tables.py", "svg.py")  # it writes coordinates
        for line in path.read_text(encoding="utf-8").splitlines()
        if _INLINE.search(line) and not re.search(r"InputError\(|# plain\b", line)
    ]
    assert found == [], "Use text.figure, text.count_of, show_table or entry; see widgets/text.py"


def indonesian(page):
    return open_page(page, items=ITEMS, number_locale="id_ID")


def everything_written(app):
    tables = [
        table.value.select_dtypes(exclude="number").to_csv(sep="|") for table in app.dataframe
    ]
    boxes = [f"{box.value} {box.placeholder} {box.help}" for box in app.text_input]
    return re.sub("<[^>]*>", "", "\n".join([page_text(app), *tables, *boxes]))


@pytest.mark.parametrize("page", ["plan", "continuous", "budget", "demand", "compare"])
def test_no_page_mixes_conventions_or_turns_a_figure_twice(page):
    # French has no point in any figure, and its figures are the same if they are turned again.
    french, other = (
        everything_written(open_page(page, Workspace(number_locale=locale)))
        for locale in ("fr_FR", "id_ID")
    )
    assert re.search(r"\d,\d", french)
    assert re.findall(r".*\d\.\d.*", french) == []
    assert french.replace("\u202f", ".") == other


def test_each_session_has_its_own_convention():
    first, second = indonesian("continuous"), open_page("continuous", items=ITEMS)
    for app, cost, marks in ((first, "40.000", ",."), (second, "40,000", ".,")):
        assert run(app).text_input("box_order_cost").value == cost
        layout = json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]
        assert layout["separators"] == marks
        assert layout["yaxis"]["exponentformat"] == ("none" if app is first else "B")


def test_a_cost_chart_makes_room_for_millions_in_full():
    dear = ITEMS.assign(order_cost=4e8, annual_holding_cost=1.65e7)
    charts = open_page("continuous", items=dear, number_locale="id_ID").get("plotly_chart")
    assert json.loads(charts[0].proto.spec)["layout"]["margin"]["l"] > 7 * len("10.000.000.000")


def test_the_planner_changes_the_convention_and_no_value_changes():
    app = run(open_page("data", items=ITEMS).text_input("all_shortage_cost").set_value("1250.5"))
    run(app.selectbox("number_locale").set_value("id_ID"))
    assert app.text_input("all_shortage_cost").value == "1.250,5"
    (grid,) = (table.value for table in app.dataframe if table.proto.editing_mode)
    assert grid["order_cost"].to_list() == ["40.000"]
    assert workspace_of(app).entries.for_all == {"shortage_cost": 1250.5}


def test_a_note_has_its_figures_turned_and_its_items_left():
    app = open_page("data", items=ITEMS.assign(order_cost=-1.5), number_locale="id_ID")
    assert "“Order cost” is -1,5" in everything_written(app)
    convention = app.session_state["number_convention"]
    said, turned = "Pipe 1.5 in: 1,200.5", "Pipe 1.5 in: 1.200,5"
    file = to_xlsx(pd.DataFrame({"reason": [said]}), notes=[said], convention=convention)
    sheets = pd.read_excel(io.BytesIO(file), None, engine="calamine")
    assert [sheets[name].iloc[0, 0] for name in ("Policy", "Notes")] == [turned, turned]


@pytest.mark.parametrize("cell", ["1.5 or 2,000", "“1.5”"])
def test_a_bad_cell_is_shown_as_it_was_written(cell):
    app = open_page("data", items=ITEMS.assign(order_cost=cell), number_locale="id_ID")
    assert f"“Order cost” is “{cell.strip('“”')}”:" in everything_written(app)


@pytest.mark.parametrize(
    ("name", "typed", "shown"),
    [
        ("order_cost", "200.000", "200.000"),
        ("order_cost", "Rp 180.000.000", "180.000.000"),
        ("lead_time_days", "1,1250", "1,1250"),
        ("price_breaks", "1.000: 9.250; 2000: 9.000,5", "1.000: 9.250; 2.000: 9.000,5"),
    ],
)
def test_the_sidebar_reads_by_the_convention(name, typed, shown):
    app = open_page(
        "continuous", items=ITEMS.assign(price_breaks="5000: 9400"), number_locale="id_ID"
    )
    app = run(unfold(app).text_input(f"box_{name}").set_value(typed))
    assert not app.error
    assert run(app).text_input(f"box_{name}").value == shown


def test_a_target_typed_as_a_fraction_is_asked_about():
    app = run(indonesian("data").text_input("all_fill_rate_target").set_value("0,95"))
    assert "“0,95” could be 95% or 0,95%" in page_text(app)
    assert workspace_of(app).entries.for_all == {}
    app = run(switch_page(app, "continuous").text_input("box_fill_rate_target").set_value("0.95"))
    assert "“0.95” could be 95% or 0,95%" in page_text(app)


def test_every_refused_cell_of_a_paste_is_listed():
    def script():
        import streamlit as st

        from invmodels.ui.widgets import entry, text

        edits = {row: {"fill_rate_target": "0.95", "lead_time_days": "3,75"} for row in range(7)}
        st.session_state["taken"] = entry.read_edits("grid", edits, "ABCDEFG", text.Labels())
        entry.show_refusals("grid")

    app = run(AppTest.from_function(script, default_timeout=60))
    assert app.session_state["taken"] == [(row, "lead_time_days", 3.75) for row in "ABCDEFG"]
    assert page_text(app).count("could be 95% or 0.95%") == 7


def test_lead_times_are_read_with_a_decimal_comma():
    items = ITEMS.drop(columns="lead_time_days")
    app = open_page("vendor_joint", items=items, number_locale="id_ID")
    app = run(app.text_area("lead_times_observed").set_value("2,5 3,5 4,5"))
    assert "the mean is **3,5 days**" in page_text(app)
    # A figure with three decimals is read as those beside it are.
    assert "**3 days**" in page_text(run(app.text_area[0].set_value("2,125 3,375 3,5")))
    assert "could be 2,1250 or 2125" in page_text(run(app.text_area[0].set_value("2.125 3.5")))
    run(app.radio("lead_times_kind").set_value("Lead times and their probabilities"))
    assert "**20 days**" in page_text(run(app.text_area[0].set_value("10 33,333%\n25 66,667%")))
