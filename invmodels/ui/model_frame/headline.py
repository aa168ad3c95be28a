"""The answer card: the policy as a sentence, its main figures, and what to know before using it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.demand.distribution_choice import better_than_normal
from invmodels.demand.outdated_mean import last_year_if_far
from invmodels.ui import page, state
from invmodels.ui.model_frame.edits import edits_line
from invmodels.ui.model_frame.scope import ItemScope
from invmodels.ui.model_frame.sentence import policy_details, policy_sentence
from invmodels.ui.model_frame.view import View
from invmodels.ui.model_frame.year_tab import level_period
from invmodels.ui.widgets import text
from invmodels.ui.widgets.caveats import Caveat, show_caveats, textbook_caveat
from invmodels.ui.widgets.figures import show_figure
from invmodels.ui.widgets.method_switch import use_forecast
from invmodels.workspace.horizon_models import today

Figures = Mapping[str, tuple[str, str]]  # a label and a help text, by column

_FIGURES = ("cost_total", "fill_rate", "safety_stock", "orders_per_year")


def prepare_headline(view: View) -> None:
    """Do the card's work ahead of drawing it."""
    _ = view.before_edits, view.delivered, level_period(view)


def show_headline(view: View, figures: Figures, own_caveats: Sequence[Caveat], more: str) -> None:
    card, row = page.answer_card(policy_sentence(view), view.named(_details(view, more)))
    with row:
        for name in _FIGURES:
            label, about = figures.get(name, _wording(view, name))
            before = None if view.before_edits is None else _figure(view, name, view.before_edits)
            if before is not None:
                about += " The small figure is the change that the edits make."
            show_figure(name, _figure(view, name, view.own), view.labels, about, before, label)
    with card:
        show_caveats(all_caveats(view, own_caveats))
        edits_line(view)


def show_in_brief(view: View) -> None:
    """Give the item's policy in a line or two, inside a card that leads with its group."""
    fills = f"It fills {view.shown('fill_rate')} of demand, and costs"
    cost = view.money(_figure(view, "cost_total", view.own))
    more = f"{fills} {cost} a year{' with purchases' * _with_purchases(view)}."
    st.markdown(f"{view.named(policy_sentence(view))}.  \n:small[{_details(view, more)}]")
    show_caveats(all_caveats(view, []))
    edits_line(view)


def _details(view: View, more: str) -> str:
    period = level_period(view) if view.data.history is not None else ""
    return " ".join(filter(None, (period, policy_details(view), more)))


def main_figures(view: View, figures: Figures) -> list[tuple[str, str, float]]:
    """List the card's figures: each one's column, label and value."""
    return [
        (name, figures.get(name, _wording(view, name))[0], _figure(view, name, view.own))
        for name in _FIGURES
    ]


def all_caveats(view: View, own_caveats: Sequence[Caveat]) -> list[Caveat]:
    note = [Caveat(text.note(view.own["note"]))] if view.own["note"] else []
    doubts = [
        *passed_period(view),
        *_outdated(view),
        *_overpromise(view),
        *own_caveats,
        *_distribution(view),
    ]
    return [*doubts, *note]


def _with_purchases(view: View) -> bool:
    """Price breaks trade purchases against the other costs, so only their sum tells the gain."""
    had_breaks = "price_breaks" in view.model.inputs and view.own_base_inputs.get("price_breaks")
    return view.case.has_breaks or (isinstance(had_breaks, str) and view.own["cost_purchase"] > 0)


def _figure(view: View, name: str, row: pd.Series) -> float:
    if name == "cost_total" and _with_purchases(view):
        return row[name] + row["cost_purchase"]
    return view.usable(name, row)


def _wording(view: View, name: str) -> tuple[str, str]:
    label, about = COLUMNS[name].label, COLUMNS[name].help
    if name == "cost_total":
        about += f" For this item it is {text.money(view.own[name], view.labels)}."
        if "cost_vendor" in view.own:
            about += " The buyer's and the vendor's costs are both in it."
        if "base_cycle_days" in view.own:
            about += " Each item pays an equal share of the joint order cost."
        if _with_purchases(view):
            label += " with purchases"
            about += f" Purchases add {text.money(view.own['cost_purchase'], view.labels)}."
    if name == "fill_rate":
        about += (
            f" Cycles that pass without running out: {text.percent(view.own['cycle_service'])}."
        )
        implied = view.own["implied_shortage_cost"]
        if pd.isna(view.own_inputs.get("shortage_cost")) and pd.notna(implied):
            worth = text.value_of("implied_shortage_cost", implied, view.labels)
            about += f" This level would be the cheapest at a shortage cost of {worth}."
    if name in ("cost_total", "fill_rate") and view.delivered is not None:
        label += ", by textbook"
    return label, about


def passed_period(view: View) -> Iterator[Caveat]:
    path = view.case.path
    if path and not view.data.sample and (path.start + math.ceil(path.elapsed)).end_time < today():
        yield Caveat(
            f"This level is for {path.period.label(path.start)}, which has passed. Add the later "
            f"{path.period.name}s' demand on the Data page before you order by it.",
            True,
        )


def _outdated(view: View) -> Iterator[Caveat]:
    """Offer the forecast, where the policy rests on a mean that the last year has left behind."""
    history = view.data.history_of(view.item)
    if history is None or view.source.forecast:
        return
    years = state.remember(
        "last year if far",
        (view.data.history_token, view.item),
        lambda: last_year_if_far(history, view.item),
    )
    if years and math.isclose(view.case.value("annual_demand"), years[1], rel_tol=1e-6):
        last, mean = (text.markdown(text.quantity(round(year), view.labels)) for year in years)
        yield Caveat(
            f"This policy is for {mean} a year, the mean of the whole history. But demand in the "
            f"last year was **{last}**.",
            True,
            ("Use the forecast", "use_forecasts", partial(use_forecast, view.data)),
        )


def _overpromise(view: View) -> Iterator[Caveat]:
    if view.delivered is not None:
        fill_rate = text.markdown(text.percent(view.delivered["fill_rate"]))
        cost = view.money(_figure(view, "cost_total", view.delivered))
        words = (
            f"By the exact method, this policy fills **{fill_rate}** of demand and costs "
            f"**{cost}** a year."
        )
        if view.case.value("cycle_service_target") > 0:
            cycles = text.markdown(text.percent(view.delivered["cycle_service"]))
            words += f" Its cycle service is **{cycles}**."
        yield textbook_caveat(view.data, words)


def _distribution(view: View) -> Iterator[Caveat]:
    """Offer a distribution that fits the history, where the normal plainly does not."""
    scope = ItemScope(view)
    if view.data.history is None or scope.has("distribution"):
        return
    better = state.remember(
        "better than normal",
        (view.data.history_token, view.item),
        lambda: better_than_normal(view.data.history, view.item),
    )
    # The exact method treats normal demand as gamma already.
    if better and not (better == "gamma" and view.model.method == "exact"):
        name = choice_label(better)
        label = f"Try {name if better == 'poisson' else name.lower()}"
        yield Caveat(
            "The item's demand is taken as normal, but its history plainly is not, so its service "
            f"may differ from these figures. {name} suits it better.",
            True,
            (label, "use_distribution", partial(scope.set, "distribution", better)),
        )
