"""Go through a page as a new planner would, and fail on anything unfit to be seen."""

import base64
import json
import re

import numpy as np
import pandas as pd

from invmodels.ui.plan.work import UNDER_MORE
from tests.support.apptest import open_plan_tab, page_text, run, workspace_of

# What a planner might type when a page asks.
ANSWERS = {
    "annual_demand_sd": "10",
    "lead_time_days": "14",
    "order_cost": "50",
    "unit_cost": "20",
    "unit_price": "900",
    "annual_holding_rate": "25",
    "fill_rate_target": "95",
    "budget": "1,000,000,000",
    "annual_production_rate": "100,000,000",
    "joint_order_cost": "100",
    "vendor_setup_cost": "400",
    "shipment_cost": "25",
    "annual_vendor_holding_cost": "2",
}
INPUT_KINDS = ("text_input", "number_input", "slider", "select_slider", "selectbox", "radio")
INPUT_KINDS += ("toggle", "checkbox", "multiselect", "date_input", "text_area")
_DRAWN = re.compile(r":material/\w+:|\$[{a-zA-Z][^$\n]*\$")  # an icon, or a formula
# A name from the code, a flag, or a value that is none.
_RAW = re.compile(
    r"\b([a-z]+(_[a-z]+)+|nan|NaN|inf|None(?! of)|<NA>)\b|(?<![\w-])--[a-z]|in Python"
)


def answer_day(app):
    """If the plan asks for its day, choose the day after the history."""
    offered = [button for button in app.button if (button.key or "").startswith("plan_day_")]
    return run(offered[-1].click()) if offered else app


def answer_questions(app):
    """Fill in what the page asks for, if anything."""
    asked = [box for box in app.text_input if box.key.startswith("ask_")]
    if not asked:
        return answer_day(app)
    check(app)
    for box in asked:
        box.set_value(ANSWERS.get(box.key.removeprefix("ask_"), ""))
    app = run(run(app.button("ask_submit").click()))
    assert "A few more figures" not in page_text(app)
    if any(button.key == "line_apart" for button in app.button):
        app = run(app.button("line_apart").click())
    return answer_day(app)


def each_tab(app, page):
    """Open the page's tabs in turn."""
    own = ("data", "demand", "plan", "newsvendor", "lot_sizing")
    key = f"{page}_tab" if page in own else "model_tab"
    for title in [tab.label for tab in app.tabs][1:]:
        workspace_of(app).settings[key] = app.session_state[key] = title
        yield run(app)
    for title in [tab.label for tab in app.tabs if tab.label in UNDER_MORE and page == "plan"][1:]:
        yield open_plan_tab(app, title)
    workspace_of(app).settings.pop(key, None)


def check(app):
    """No raw name, empty chart, input without help, or page with no answer and no way on."""
    inputs = [widget for kind in INPUT_KINDS for widget in app.get(kind)]
    labelled = [*inputs, *app.button, *app.metric]
    shown = [page_text(app), *(one.label for one in labelled)]
    shown += [one.help.replace("\\", "") for one in labelled]
    for table in app.dataframe:
        columns = json.loads(table.proto.columns)
        shown += [columns.get(name, {}).get("label") or name for name in table.value]
        # A column of choices holds their codes, and the grid draws their labels.
        kinds = {name: (one or {}).get("type_config", {}) for name, one in columns.items()}
        coded = [name for name in table.value if kinds.get(name, {}).get("type") == "selectbox"]
        cells = table.value.drop(columns=coded)
        shown += cells.head(200).select_dtypes("str").stack().dropna().to_list()
    for chart in app.get("plotly_chart"):
        spec = json.loads(chart.proto.spec)
        assert any(map(_has_points, spec["data"])), f"an empty chart: {chart.proto.id}"
        shown += [trace.get("name") or "" for trace in spec["data"]]
        shown += re.findall(r'"text": "([^"]*)"', json.dumps(spec["layout"]))
    words = _DRAWN.sub("", "\n".join(shown))
    assert [line for line in words.splitlines() if _RAW.search(line)] == []
    visible = [w for w in inputs if not w.proto.label_visibility.value]
    assert [widget.label for widget in visible if not widget.help] == []
    assert app.metric or app.subheader or app.dataframe or app.get("page_link") or app.info


def plotted(values):
    """Return a trace's values, which Plotly may have packed as bytes."""
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.array(values or ())


def _has_points(trace):
    return pd.notna(plotted(trace.get("z", trace.get("y")))).any()
