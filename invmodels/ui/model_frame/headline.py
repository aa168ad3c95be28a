"""The top of a model page: the policy as a sentence, its main figures, and the edits behind it."""

from collections.abc import Mapping

import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.ui import page
from invmodels.ui.model_frame.edits import edits_line
from invmodels.ui.model_frame.sentence import policy_details, policy_sentence
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import text

Figures = Mapping[str, tuple[str, str]]  # a label and a help text, by column

# How each figure's change is coloured: more cost is bad, more service is good.
_FIGURES = {
    "cost_total": "inverse",
    "fill_rate": "normal",
    "safety_stock": "off",
    "orders_per_year": "off",
}


def show_headline(view: View, figures: Figures) -> None:
    card, row = page.answer_card(policy_sentence(view), policy_details(view))
    with row:
        for name in _FIGURES:
            _figure(view, name, *figures.get(name, _wording(view, name)))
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


def _figure(view: View, name: str, label: str, about: str) -> None:
    value, before = view.own[name], view.before_edits
    change = None
    if before is not None:
        about += " The small figure is the change that the edits make."
        gap = value - before[name]
        if name == "fill_rate":
            written = f"{abs(100 * gap):.2f} points" if abs(gap) >= 5e-5 else ""
        else:
            written = text.value_of(name, abs(gap), view.labels, short=True)
            written = written if abs(gap) > 1e-6 * max(abs(value), 1e-3) else ""
        change = ("+" if gap > 0 else "-") + text.markdown(written) if written else None
    st.metric(
        label,
        text.markdown(text.value_of(name, value, view.labels, short=True)),
        change,
        _FIGURES[name],  # type: ignore[arg-type]
        help=text.markdown(about),
    )
