import io

import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels import cli
from invmodels.core.errors import InputError
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.new_file import read_new_file
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.workspace import Override, Workspace
from tests.support.findings import codes

WEEKS = pd.period_range(end="2026-11-29", periods=104, freq="W-SUN")
PROMOTED = [0, 19, 33, 50, 64, 85, 101]
COMING = {"start": "2026-12-14", "end": "2026-12-20"}


def weekly(factor=4.0, items=5):
    values = np.random.default_rng(0).poisson(100, (items, len(WEEKS))).astype(float)
    values[:, PROMOTED] *= factor
    return pd.DataFrame(values, list("ABCDE")[:items], WEEKS)


def events(*more):
    past = [
        {"event": f"Promo {at}", "start": WEEKS[at].start_time, "end": WEEKS[at].end_time}
        for at in PROMOTED
    ]
    return pd.DataFrame([*past, *more])


def ahead(history, table, item="A"):
    found = invmodels.forecast(history, 1, events=table).table
    return found[found["item"] == item].reset_index()


def test_seven_promotion_weeks_no_longer_raise_ordinary_orders():
    def level(history, **options):
        return invmodels.plan(history, lead_time_days=7, **options).table["order_up_to"].sum()

    ordinary = level(weekly(1))
    assert level(weekly()) > 1.5 * ordinary
    assert level(weekly(), events=events()) == pytest.approx(ordinary, rel=0.04)


def test_a_coming_event_gets_the_uplift_of_its_like_apart_from_the_baseline():
    found = ahead(weekly(), events({"event": "Promo December", **COMING}))
    assert found["baseline"].to_numpy() == pytest.approx(100, rel=0.06)
    assert found["uplift"].to_list() == pytest.approx([0, 0, 300, 0], rel=0.1)
    assert found["forecast_sd"][2] > 4 * found["forecast_sd"][1]


def test_a_factor_holds_on_its_own_days_and_for_its_own_item():
    months = pd.period_range(end="2026-10", periods=24, freq="M")
    history = pd.DataFrame(300.0, ["A", "B"], months)
    sale = {"event": "Sale", "start": "2026-11-01", "end": "2026-11-10"}
    table = pd.DataFrame([sale | {"factor": 2}, sale | {"item": "A", "factor": 4}])
    assert invmodels.forecast(history, 1, events=table).table[
        "forecast"
    ].to_list() == pytest.approx([100 * 4 + 200, 100 * 2 + 200])
    theta = invmodels.forecast(history, 1, events=table, method="theta").table
    assert theta["forecast"].to_list() == pytest.approx([600, 400])


def test_an_event_in_every_month_leaves_a_forecast():
    months = pd.period_range(end="2026-10", periods=24, freq="M")
    days = pd.date_range(months[0].start_time, periods=26, freq="MS")
    table = pd.DataFrame({"event": "Payday", "start": days, "end": days + pd.Timedelta(days=2)})
    assert ahead(pd.DataFrame(300.0, ["A"], months), table)["forecast"][0] == pytest.approx(300)


def test_events_that_can_do_nothing_are_named():
    table = events({"event": "Fair", **COMING}, {"event": "Promo", "item": "Z", **COMING})
    made = invmodels.plan(weekly(), lead_time_days=7, events=table)
    assert {"event_without_uplift", "event_unmatched"} <= codes(made).keys()


def test_a_successor_loses_the_promotions_of_the_item_that_it_replaces():
    table = events().assign(item="A")
    history = weekly(items=1)
    items = pd.DataFrame({"item": ["A", "New"], "replaced_by": ["New", None]})
    made = invmodels.plan(history, items, lead_time_days=7, events=table)
    assert made.stages.demand.path[1, 0] == pytest.approx(100, rel=0.06)


def test_a_material_loses_the_promotions_of_its_product():
    usage = pd.DataFrame({"product": ["A"], "material": ["Cloth"], "quantity": [2]})
    items, table = pd.DataFrame({"item": ["A", "Cloth"]}), events().assign(item="A")
    made = invmodels.plan(weekly(items=1), items, lead_time_days=7, events=table, usage=usage)
    assert made.stages.demand.path[1, 0] == pytest.approx(200, rel=0.06)


@pytest.mark.parametrize(
    "row",
    [{"start": "soon"}, {"end": "2020-01-01"}, {"factor": "20%"}, {"factor": -1}, {"factor": 50}],
)
def test_a_bad_event_is_refused_by_name(row):
    with pytest.raises(InputError, match="Fair"):
        invmodels.forecast(weekly(), events=pd.DataFrame([{"event": "Fair", **COMING, **row}]))


def marked_file(header, yes, no):
    rows = weekly(items=2).stack().rename_axis(["Item", "Week"]).rename("Qty").reset_index()
    rows[header] = np.where(rows["Week"].isin(WEEKS[PROMOTED]), yes, no)
    return rows.assign(Week=rows["Week"].dt.start_time).to_csv(index=False).encode()


@pytest.mark.parametrize(
    "column", [("Promo", 1, 0), ("on_promotion", "yes", "no"), ("Promosi", "Diskon", "")]
)
def test_a_column_of_the_demand_file_marks_events(column):
    found = invmodels.read_demand(marked_file(*column), period="week").events
    assert found["item"].to_list() == ["A"] * 7 + ["B"] * 7
    assert found["start"].to_list() == 2 * WEEKS[PROMOTED].start_time.to_list()
    assert ((found["end"] - found["start"]).dt.days == 6).all()


def test_marked_and_typed_events_reach_the_plan_of_a_saved_workspace():
    space = Workspace(settings={"plan_review_days": 7})
    take_file(space, read_new_file(space, "history", "a.csv", marked_file("Promo", 1, 0), {}))
    space.entries.for_all["lead_time_days"] = 7.0
    dataset_of(space).set_override(Override("A", "event", 1.0, "2026-12-14/2026-12-20/Promotion"))
    path = plan_workspace(load_workspace(save_workspace(space))).stages.demand.path
    assert path[:, :4].ravel() == pytest.approx([100, 100, 400, 100] + [100] * 4, rel=0.1)


def test_the_command_line_takes_holidays_and_a_file_of_marked_events(tmp_path, capfd):
    (tmp_path / "sales.csv").write_bytes(marked_file("Promo", 1, 0))
    (tmp_path / "events.csv").write_text("event,start,end\nPromotion,2026-12-14,2026-12-20\n")
    files = ["--demand", str(tmp_path / "sales.csv"), "--events", str(tmp_path / "events.csv")]
    assert cli.main(["forecast", *files, "--period", "week", "--holidays", "none"]) == 0
    found = pd.read_csv(io.StringIO(capfd.readouterr().out))
    assert found["forecast"][:3].to_list() == pytest.approx([100, 100, 400], rel=0.1)
    assert cli.main(["forecast", *files, "--holidays", "Narnia"]) == 2
