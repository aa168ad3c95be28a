import pandas as pd
import pytest

from invmodels.paths import APP_ROOT
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from tests.support.apptest import open_page, page_text, run, sample_workspace, workspace_of
from tests.support.walk import answer_day

pytestmark = pytest.mark.usefixtures("short_backtest")

PAGES = sorted(path.stem for path in (APP_ROOT / "pages").glob("*.py"))
PAGES.remove("which_model")  # it reads no data


def worked_on():
    space = sample_workspace("yarn")
    space.entries.for_all = {
        "unit_cost": 20_000.0,
        "unit_price": 30_000.0,
        "salvage_value": 5_000.0,
        "budget": 8e7,
        "annual_production_rate": 2e5,
        "joint_order_cost": 9e4,
        "vendor_setup_cost": 5e5,
        "shipment_cost": 4e4,
        "annual_vendor_holding_cost": 1_000.0,
    }
    space.entries.typed = {"lead_time_days": {"Lusi 75/D": 10 / 3}}
    space.entries.percentages = {"order_cost": 12.5}
    space.entries.edits = {"shortage_cost": {"Pakan 150/D": 7_000.0}}
    space.settings = {"demand_basis": "forecast", "distributions": {"Pakan 150/D": "gamma"}}
    space.settings["production_lines_apart"] = True
    return space


@pytest.mark.parametrize("name", PAGES)
def test_a_saved_workspace_restores_the_page(name):
    before = answer_day(open_page(name, worked_on()))
    if before.slider:
        slider = before.slider[0]
        run(slider.set_value(slider.value if isinstance(slider.value, tuple) else slider.max))
    after = open_page(name, load_workspace(save_workspace(workspace_of(before))))
    assert before.metric
    assert page_text(after) == page_text(before)
    assert [slider.value for slider in after.slider] == [slider.value for slider in before.slider]
    for restored, original in zip(after.dataframe, before.dataframe, strict=True):
        pd.testing.assert_frame_equal(restored.value, original.value, check_exact=True)
