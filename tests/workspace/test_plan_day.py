"""The day of a workspace's plan, as days pass and files arrive."""

from datetime import date

import pandas as pd
import pytest

from invmodels import Ambiguous, open_workspace
from invmodels.cli import main
from invmodels.core import clock
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import accept, is_accepted, make_plan
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.support.workspaces import take


@pytest.fixture
def on(monkeypatch):
    return lambda day: monkeypatch.setattr(clock, "today", lambda: date.fromisoformat(day))


def ledger(first, last):
    lines = pd.DataFrame({"item": "A", "date": pd.date_range(first, last), "quantity": 10})
    return lines.to_csv(index=False)


def workspace(last):
    space = Workspace()
    take(space, "history", ledger("2024-01-01", last))
    take(space, "items", "item,lead_time_days,unit_cost,on_hand\nA,10,2,50\n")
    return space


def made(space):
    return make_plan(dataset_of(space), space.settings)


def test_accepting_again_on_a_later_day_does_not_move_the_plan(on):
    on("2024-12-01")
    space = workspace("2024-11-30")
    accept(made(space))
    on("2024-12-20")
    dataset_of(space).set_override(Override("A", "fixed_order_up_to", 900.0))
    accept(made(space))
    assert made(space).plan.as_of == date(2024, 12, 1)
    assert is_accepted(made(space))


@pytest.mark.parametrize(
    "renew",
    [lambda data: data.confirm_stock(), lambda data: data.set_values("on_hand", {"A": 7})],
    ids=["confirmed", "typed"],
)
@pytest.mark.parametrize(("today", "day"), [("2024-12-07", "2024-12-05"), ("2025-01-20",) * 2])
def test_a_chosen_day_ends_with_the_stock_figures_that_it_was_for(on, renew, today, day):
    on("2024-12-06")
    space = workspace("2024-11-30")
    dataset_of(space).set_as_of(date(2024, 12, 5))
    on(today)
    renew(dataset_of(space))
    assert made(space).plan.as_of.isoformat() == day


def test_the_rest_of_a_running_month_is_new_demand(on):
    on("2024-10-29")
    space = workspace("2024-10-28")
    dataset_of(space).set_override(Override("A", "order_now", 5.0))
    accept(made(space))
    space = load_workspace(save_workspace(space))
    assert is_accepted(made(space))
    on("2024-11-01")
    take(space, "history", ledger("2024-10-29", "2024-10-31"))
    data = dataset_of(space)
    assert (data.accepted_plan, data.previous_plan.accepted_on) == (None, "2024-10-29")
    assert data.old_stock
    assert data.order_quantities == {}
    assert made(space).plan.as_of == date(2024, 11, 1)


def test_a_plan_dated_by_the_end_of_its_running_month_is_still_the_accepted_one(on):
    on("2024-10-29")
    space = workspace("2024-10-28")
    accept(made(space))
    vars(space.entries.accepted_plans[0])["history_end"] = "2024-10-31"
    assert is_accepted(made(space))
    accept(made(space))
    assert len(space.entries.accepted_plans) == 1


def test_a_script_can_answer_a_workspaces_question_about_the_day(tmp_path, capsys):
    space = workspace("2024-11-30")
    take(space, "open_orders", "item,quantity,due_date\nA,40,2026-12-20\n")
    (path := tmp_path / "old.invmodels").write_bytes(save_workspace(space))
    with pytest.raises(Ambiguous, match="as_of"):
        open_workspace(path).plan()
    assert open_workspace(path).plan(as_of="2026-12-03").table["order_due"][0] == "2026-12-13"
    assert not main(["plan", "--workspace", str(path), "--as-of", "2026-12-03"])
    assert "2026-12-13" in capsys.readouterr().out
    assert not main(["backtest", "--workspace", str(path)])
