"""The Scenarios tab as the Plan has it."""

from collections.abc import Sequence

from invmodels.analysis.side_by_side import SideBySide
from invmodels.planning.report.sentences import goal_in_words
from invmodels.ui import state
from invmodels.ui.scenarios.tab import Subject, scenarios_tab
from invmodels.ui.scenarios.wording import PLAN
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.planning import Settings, WorkspacePlan, make_plan
from invmodels.workspace.scenario_outcomes import in_plan, plan_inputs


def show_scenarios(made: WorkspacePlan) -> None:
    def compare(names: Sequence[str]) -> SideBySide:
        return in_plan(made, state.workspace().settings, names, state.remember, _replan)

    notes = [f"The current plan: {goal_in_words(made.goal)}", *made.plan.warnings]
    scenarios_tab(
        Subject(made.data, "The plan", plan_inputs(made.data), PLAN, compare, notes, is_plan=True)
    )


def _replan(data: Dataset, settings: Settings) -> WorkspacePlan:
    """Start from what the plan has worked out, and leave that as it is."""
    with state.lend()():
        return make_plan(data, settings, state.remember, always_ask=True)
