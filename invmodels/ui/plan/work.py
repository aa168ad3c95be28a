"""The page's long jobs, each remembered for as long as what it depends on holds."""

from collections.abc import Callable

import streamlit as st

from invmodels.forecasting.rolling_forecast import Progress
from invmodels.planning.evaluation.backtest import Backtest, backtest_for, most_periods
from invmodels.planning.pipeline import unwatched
from invmodels.planning.report.sentences import goal_in_words
from invmodels.ui import state
from invmodels.ui.widgets import tabs
from invmodels.ui.widgets.progress import with_bar
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.planning import WorkspacePlan, make_plan

TAB, MORE_TAB = "plan_tab", "plan_more_tab"
MORE = "More"
UNDER_MORE = ("Purchases", "Backtest", "Scenarios", "Suppliers", "Models")
# Past this many item-periods a backtest is too slow to run unasked after every change of goal.
_QUICK = 40_000
_ASKED = "plan_backtest_asked"


def current_plan(data: Dataset) -> WorkspacePlan:
    return make_plan(data, state.workspace().settings, state.remember, with_bar, always_ask=True)


def periods_to_replay(made: WorkspacePlan) -> tuple[int, int]:
    """Return how many periods the backtest scores, and the most that it could."""
    year = made.plan.stages.catalogue.period.season
    most = min(most_periods(made.plan.stages.past), 3 * year)
    return min(state.workspace().settings.get("plan_months", year), most), most


def backtest_of(made: WorkspacePlan, key: str) -> Backtest | None:
    """Return the backtest. For a large catalogue, first offer a button with this `key`."""
    wanted, is_slow, run = _backtest_job(made)
    if is_slow and st.session_state.get(_ASKED) != wanted:
        st.button(
            "Run the backtest",
            key,
            "It plans the whole catalogue once for each past period, so it takes a while.",
            on_click=lambda: st.session_state.update({_ASKED: wanted}),
            icon=":material/history:",
        )
        return None
    return state.remember(
        "plan: backtest", wanted, lambda: with_bar("Testing the plan on past demand…", run)
    )


def backtest_for_report(made: WorkspacePlan) -> Backtest | None:
    """A large catalogue's backtest is in the report only if the page has run it."""
    wanted, is_slow, run = _backtest_job(made)
    if not periods_to_replay(made)[0]:
        return None
    return state.remember("plan: backtest", wanted, lambda: None if is_slow else unwatched("", run))


def _backtest_job(made: WorkspacePlan) -> tuple[object, bool, Callable[[Progress], Backtest]]:
    """Return the backtest's key, whether it is slow, and what runs it."""
    periods, _ = periods_to_replay(made)
    past, fixed = made.plan.stages.past, made.plan.stages.fixed
    return (
        (past, made.goal, fixed.key, periods),
        len(made.plan.table) * periods > _QUICK,
        lambda progress: backtest_for(past, made.goal, fixed, periods, progress),
    )


def export_notes(made: WorkspacePlan) -> list[str]:
    return [goal_in_words(made.goal), *made.plan.notes]


def open_tab(name: str) -> None:
    """Open a tab by its title, also one of those under “More”."""
    tabs.open_tab(TAB, MORE if name in UNDER_MORE else name)
    if name in UNDER_MORE:
        tabs.open_tab(MORE_TAB, name)
