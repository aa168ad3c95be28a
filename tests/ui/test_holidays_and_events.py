import datetime
import json

import pytest

from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_workspace
from tests.forecasting.test_holidays import expected, months, noisy
from tests.support.apptest import open_page, page_text, run, workspace_of
from tests.support.histories import history_of

pytestmark = pytest.mark.usefixtures("short_backtest")


def traces(app):
    return {one.get("name") for one in json.loads(app.get("plotly_chart")[0].proto.spec)["data"]}


def test_the_demand_page_says_and_marks_what_it_found_until_holidays_are_turned_off():
    periods = months("2024-01", "2026-11")
    history = noisy(100 * expected(periods), periods, 3, cv=0.01).rename_axis("item")
    app = open_page("demand", history=history)
    assert "10 March" in page_text(app)
    assert {"Eid al-Fitr", "Baseline"} <= traces(app)
    app = run(app.selectbox("holidays").set_value("none"))
    assert not {"Eid al-Fitr", "Baseline"} & traces(app)


def test_the_item_card_takes_an_event_and_removes_it():
    history = history_of([[310] * 24], "2024-12")
    items = history.index.to_frame(index=False).assign(lead_time_days=30.0)
    app = run(
        open_page("plan", history=history, items=items).selectbox("plan_find").select("item 0")
    )
    run(app.selectbox("plan_override_kind").set_value("An event, past or coming"))
    app.text_input("plan_override_event").set_value("Sale 12/12")
    app.text_input("plan_override_factor").set_value("3")
    app.date_input("plan_override_First day").set_value(datetime.date(2026, 12, 10))
    app.date_input("plan_override_Last day").set_value(datetime.date(2026, 12, 14))
    run(app.button("plan_override_apply").click())
    assert "Sale 12/12" in page_text(app)
    path = plan_workspace(workspace_of(app)).stages.demand.path
    assert path[0, 0] == pytest.approx(310 + 2 * 50)
    run(app.button("plan_undo_0").click())
    assert dataset_of(workspace_of(app)).events is None
