"""A slider's edit is a trial until it is kept."""

from io import StringIO

import pandas as pd
import pytest

from invmodels import cli, open_workspace
from invmodels.ui.model_frame.sidebar import SCOPES
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.workspace_file import save_workspace
from tests.support.apptest import open_page, page_text, run, switch_page, unfold, workspace_of
from tests.support.workspaces import first_month
from tests.ui.test_model_page import choose, find, sentence, type_in, whole

pytestmark = pytest.mark.usefixtures("coarse", "short_backtest")


@pytest.fixture
def app():
    space = first_month()
    space.entries.for_all = {"order_cost": 30.0, "annual_holding_cost": 1.0, "shortage_cost": 9.0}
    space.settings["method"] = "textbook"
    return open_page("continuous", space)


def opened(app):
    return open_workspace(save_workspace(workspace_of(app)))


def orders(app):
    return opened(app).plan().table["order_now"].to_list()


def press(app, key):
    return whole(app.button(key).click())


def test_a_trial_reaches_no_order_until_it_is_kept(app):
    before, page = orders(app), page_text(switch_page(app, "plan"))
    type_in(switch_page(app, "continuous"), "lead_time_days", 140)
    assert orders(app) == before
    assert opened(app).items["lead_time_days"].to_list() == [14, 30]
    notice = ":orange-badge[Trial] Tried on a model page, and not in this plan: lead time.\n"
    assert page_text(switch_page(app, "plan")).replace(notice, "") == page
    press(switch_page(app, "continuous"), "keep_trials")
    assert "[Kept] lead time 140" in page_text(app)
    typed = first_month()
    typed.entries.for_all = workspace_of(app).entries.for_all
    dataset_of(typed).set_values("lead_time_days", {"Bolt": 140})
    assert orders(app) == open_workspace(save_workspace(typed)).plan().table["order_now"].to_list()
    assert orders(app) != before


def test_a_script_solves_as_the_page_does_and_says_so(app, tmp_path, capsys):
    before = opened(app).solve("continuous").table["order_quantity"][0]
    solved = opened(type_in(app, "order_cost", 120)).solve("continuous")
    quantity = solved.table["order_quantity"][0]
    assert quantity == pytest.approx(2 * before, rel=0.05)  # the square root of four times the cost
    assert "not kept" in solved.notes[0]
    (path := tmp_path / "a.invmodels").write_bytes(save_workspace(workspace_of(app)))
    assert cli.main(["solve", "continuous", "--workspace", str(path)]) == 0
    table = pd.read_csv(StringIO(capsys.readouterr().out))
    assert table["order_quantity"][0] == pytest.approx(quantity)


def test_erp_files_wait_for_a_trial_to_be_kept_or_reset(app):
    def offered():
        return any("for your ERP" in group.label for group in app.get("button_group"))

    choose(app, model_tab="All items")
    assert offered()
    type_in(app, "order_cost", 120)
    assert not offered()
    press(app, "keep_all_trials")
    assert offered()


def test_reset_goes_back_to_what_was_kept_and_then_tries_the_data(app):
    press(type_in(app, "order_cost", 60), "keep_trials")
    assert "order cost 90.00/order (was 60.00/order)" in page_text(type_in(app, "order_cost", 90))
    for shown in ("60", "30"):
        assert press(app, "reset_order_cost").text_input("box_order_cost").value == shown
        assert opened(app).items["order_cost"][0] == 60
    press(app, "keep_trials")
    assert dataset_of(workspace_of(app)).with_trials.edits == {}


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize("kept", [False, True])
def test_reset_beside_a_new_target_gives_the_earlier_answer(app, scope, kept):
    before = sentence(choose(app, model_scope=scope))
    whole(find(app.selectbox, "service_basis").set_value("cycle_service_target"))
    assert sentence(app) != before
    if kept:
        press(app, "keep_trials")
    assert sentence(press(app, "reset_cycle_service_target")) == before


def test_reset_beside_a_holding_rate_brings_back_the_holding_cost(app):
    before = sentence(app)
    whole(find(unfold(app).pills, "more_inputs").select("annual_holding_rate"))
    type_in(app, "annual_holding_rate", 90)
    assert sentence(press(app, "reset_annual_holding_rate")) == before


def test_the_budget_pages_classes_leave_the_plans_alone():
    app = open_page("budget", settings={"model_tab": "ABC and groups"})
    run(app.slider("budget_cutoffs").set_value((10, 20)))
    assert app.slider("budget_cutoffs").value == (10, 20)
    assert "abc_cutoffs" not in workspace_of(app).settings


def test_using_one_items_policy_keeps_no_other_items_trial(app):
    data = dataset_of(workspace_of(app)).with_trials
    data.set_edit("lead_time_days", 200.0, data.names[1])
    press(type_in(run(app), "lead_time_days", 140), "adopt")
    assert opened(app).items["lead_time_days"].to_list() == [140, 30]
    assert list(data.entries.trials) == ["lead_time_days"]
