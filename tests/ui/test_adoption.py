"""“Use this policy”, from a model's page to the Plan and back."""

import pytest

from invmodels.ui.plan import work
from invmodels.ui.plan.item_list import CARD
from invmodels.workspace import planning
from invmodels.workspace.planning import plan_workspace
from tests.support.apptest import open_page, page_text, run, switch_page, workspace_of
from tests.support.walk import each_tab
from tests.ui.test_model_page import type_in, whole
from tests.workspace.test_adoption import mill

pytestmark = pytest.mark.usefixtures("coarse", "short_backtest")


def press(app, key):
    return whole(app.button(key).click())


def test_a_slider_does_not_plan_again_and_its_trial_is_kept_only_in_so_many_words(monkeypatch):
    app = open_page("continuous", mill())
    assert "It looks at stock every 30 days, and this policy all the time." in page_text(app)
    with monkeypatch.context() as patch:
        patch.delattr(planning, "run_stages")
        type_in(app, "order_cost", 200)
    assert app.button("adopt").label == "Keep the trial and use this policy"
    lot = plan_workspace(workspace_of(press(app, "adopt"))).table["order_now"][0]
    assert lot == pytest.approx((2 * 200 * 1200 / 3) ** 0.5, rel=0.03)
    assert f"In the Plan] **Order {lot:.0f} units today.**" in page_text(app)
    press(app, "adopt_stop")
    assert "policy_model" not in plan_workspace(workspace_of(app)).table


def test_a_policy_with_no_history_has_a_plan_and_can_be_stopped_from_the_card():
    space = mill(annual_demand=1200, annual_demand_sd=100)
    space.history = None
    app = switch_page(press(open_page("periodic", space), "adopt_all"), "plan")
    for _ in each_tab(app, "plan"):
        assert not app.error
    press(app, "plan_accept")
    app.session_state[CARD], app.session_state[work.TAB] = "A", work.MORE
    app.session_state[work.MORE_TAB] = "Models"
    assert "[Periodic review] Adopted" in page_text(run(app))
    press(app, "plan_stop_model")
    assert list(workspace_of(app).entries.adopted) == ["B"]
