"""The Scenarios tab as a model page has it."""

from collections.abc import Callable, Sequence
from functools import partial

from invmodels.analysis.side_by_side import SideBySide
from invmodels.ui import state
from invmodels.ui.model_frame.edits import export_notes
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.view import View
from invmodels.ui.scenarios.tab import Subject, scenarios_tab
from invmodels.ui.scenarios.wording import YEARLY, Terms
from invmodels.ui.widgets.method_switch import METHOD_NOTES
from invmodels.workspace.scenario_outcomes import under_model


def yearly_scenarios(view: View) -> None:
    show_scenarios(view, YEARLY, partial(under_model, view.model), METHOD_NOTES[view.model.method])


def show_scenarios(
    view: InputView, terms: Terms, compare: Callable[..., SideBySide], *notes: str
) -> None:
    """`compare` is one of the functions in workspace/scenario_outcomes.py."""
    model, kept = view.model, state.dataset(view.model.sample)

    def side_by_side(names: Sequence[str]) -> SideBySide:
        return compare(kept, state.workspace().settings, names, state.remember)

    inputs = [name for name in model.inputs if name != model.group_column]
    rests_on = export_notes(InputView(model, kept, view.item), *notes)
    scenarios_tab(Subject(kept, model.title, inputs, terms, side_by_side, rests_on))
