"""The top of a model page: the policy as a sentence, its main figures, and the edits behind it."""

from collections.abc import Mapping

from invmodels.core.columns import COLUMNS
from invmodels.ui import page
from invmodels.ui.model_frame.edits import edits_line
from invmodels.ui.model_frame.sentence import policy_details, policy_sentence
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import text
from invmodels.ui.widgets.figures import show_figure

Figures = Mapping[str, tuple[str, str]]  # a label and a help text, by column

_FIGURES = ("cost_total", "fill_rate", "safety_stock", "orders_per_year")


def show_headline(view: View, figures: Figures) -> None:
    card, row = page.answer_card(policy_sentence(view), policy_details(view))
    with row:
        for name in _FIGURES:
            label, about = figures.get(name, _wording(view, name))
            before = None if view.before_edits is None else view.before_edits[name]
            if before is not None:
                about += " The small figure is the change that the edits make."
            show_figure(name, view.own[name], view.labels, about, before, label)
    with card:
        edits_line(view)


def _wording(view: View, name: str) -> tuple[str, str]:
    label, about = COLUMNS[name].label, COLUMNS[name].help
    if name == "cost_total":
        exact = text.money(view.own[name], view.labels)
        about += f" For this item it is {exact}."
        if "cost_vendor" in view.own:
            about += " The buyer's and the vendor's costs are both in it."
    if name == "fill_rate":
        about += (
            f" Cycles that pass without running out: {text.percent(view.own['cycle_service'])}."
        )
    return label, about
