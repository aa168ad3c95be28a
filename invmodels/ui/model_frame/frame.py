"""A model page, from top to bottom."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from invmodels.models import Model
from invmodels.solvers.model_spec import ModelSpec
from invmodels.ui import page, saving, state
from invmodels.ui.model_frame import headline as top
from invmodels.ui.model_frame import input_errors, redraw
from invmodels.ui.model_frame.adoption import show_adoption, show_line_adoption
from invmodels.ui.model_frame.backtest_tab import backtest_tab
from invmodels.ui.model_frame.cost_tab import cost_tab, prepare_chart
from invmodels.ui.model_frame.items_tab import items_tab
from invmodels.ui.model_frame.report import model_report
from invmodels.ui.model_frame.scenarios_tab import yearly_scenarios
from invmodels.ui.model_frame.sensitivity_tab import sensitivity_tab
from invmodels.ui.model_frame.sidebar import show_inputs
from invmodels.ui.model_frame.simulation_tab import simulation_tab
from invmodels.ui.model_frame.view import View
from invmodels.ui.model_frame.year_tab import year_tab
from invmodels.ui.report.document import Report
from invmodels.ui.report.download import offer_report
from invmodels.ui.scenarios.tab import TAB as SCENARIOS
from invmodels.ui.widgets import text
from invmodels.ui.widgets.caveats import Caveat
from invmodels.ui.widgets.item_picker import pick_item
from invmodels.ui.widgets.tabs import show_tabs
from invmodels.workspace.dataset import Dataset

Hook = Callable[[View], object]
Caveats = Callable[[View], Sequence[Caveat]]

COST_CURVES = "Cost curves"
ALL_ITEMS = "All items"
LINES = "Lines"
_OF_ALL_ITEMS = (ALL_ITEMS, LINES, SCENARIOS)  # these need no policy for the chosen item
TAB_SETTING = "model_tab"
_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"


@dataclass(frozen=True)
class Shared:
    """What an item that names a `shared_column` has, in place of the usual parts."""

    card: Hook
    tabs: Mapping[str, Hook]
    report: Callable[[View], Report]


@dataclass(frozen=True)
class _Parts:
    unsolved: Hook | None
    card: Hook | None
    details: Callable[[View], str] | None
    caveats: Caveats | None
    figures: top.Figures
    tabs: Mapping[str, Hook]
    question: Callable[[View], bool] | None
    shared: Shared | None

    def usual_card(self, view: View) -> None:
        caveats = self.caveats(view) if self.caveats else []
        top.show_headline(view, self.figures, caveats, self.details(view) if self.details else "")


def model_page(
    model: Model,
    *,
    unsolved: Hook | None = None,
    card: Hook | None = None,
    details: Callable[[View], str] | None = None,
    caveats: Caveats | None = None,
    figures: top.Figures | None = None,
    tabs: Mapping[str, Hook] | None = None,
    idle_tabs: Callable[[View], Collection[str]] | None = None,
    steps: Hook | None = None,
    exports: Hook | None = None,
    report: Callable[[View, Report], Report] | None = None,
    question: Callable[[View], bool] | None = None,
    shared: Shared | None = None,
) -> None:
    """Draw the whole page for a model. Each hook is optional, and is given a `View`.

    `question` returns True if it has asked something that must be settled before any answer.
    `unsolved` draws above the reason why an item has no policy. `card` replaces the usual answer;
    or `details` adds Markdown to it, `figures` replaces labels and help by column, and `caveats`
    lists what it should warn of. `tabs` follow the cost curves, less the titles that `idle_tabs`
    gives, and `steps` is the worked steps; these run only while open, for an item that has a
    policy. `exports` draws under the table of all items. `report` changes the report of an item
    that has a policy; it runs at the download, and cannot draw.
    """
    data = begin_page(model)
    with st.sidebar:
        item = pick_item(data)
    redraw.begin_page()
    view = View.now(model, item)
    every_tab = {
        COST_CURVES: cost_tab,
        **(tabs or {}),
        **({"Coming year": year_tab} if view.source.forecast else {}),
        **({"Backtest": backtest_tab} if data.history is not None else {}),
        SCENARIOS: yearly_scenarios,
        "Sensitivity": sensitivity_tab,
        "Simulation": simulation_tab,
        **({"Worked steps": steps} if steps else {}),
        ALL_ITEMS: lambda view: items_tab(view, figures or {}, exports),
    }
    for title in idle_tabs(view) if idle_tabs else ():
        del every_tab[title]

    def build_report() -> Report:
        now = View.now(model, item)  # a slider has not drawn the button again
        if now.status != "ok":
            return model_report(now, {}, [])
        if shared and now.shares:
            return shared.report(now)
        made = model_report(now, figures or {}, list(caveats(now)) if caveats else [])
        return report(now, made) if report else made

    if shared and view.shares:
        every_tab = {
            **shared.tabs,
            **{n: tab for n, tab in every_tab.items() if n in _OF_ALL_ITEMS},
        }
    if not input_errors.stops_every_item(view):
        with st.sidebar.container(key="model_inputs", gap="xsmall"):
            show_inputs(view)
        offer_report(data, model.module, build_report)
    redraw.inputs_show(data)
    parts = _Parts(unsolved, card, details, caveats, figures or {}, every_tab, question, shared)
    _answer(model, item, parts)


def begin_page(model: ModelSpec) -> Dataset:
    """Draw the title, and return the data that the page shows."""
    page.start(model.title, model.summary)
    st.html(_STYLE)
    data = state.dataset(model.sample).with_trials
    page.data_banner(data)
    return data


@st.fragment(key=redraw.ANSWER)
def _answer(model: Model, item: str, parts: _Parts) -> None:
    saving.watch()
    view = View.now(model, item)
    redraw.page_if_inputs_are_stale(view.data)
    if view.status == "ok" and parts.question and parts.question(view):
        return
    # The browser goes over the whole page each time that some of it arrives, so the work is done
    # first and the page sent in one go.
    if view.status == "ok" and not view.shares:
        top.prepare_headline(view)
        if _open_tab(parts.tabs) == COST_CURVES:
            prepare_chart(view)
    # One container whatever it holds, so that the tabs below keep their place and their state.
    with st.container():
        if view.status != "ok":
            if parts.unsolved:
                parts.unsolved(view)
            input_errors.ask_or_explain(view)
        elif parts.shared and view.shares:
            parts.shared.card(view)
            show_line_adoption(view)
        else:
            (parts.card or parts.usual_card)(view)
            show_adoption(view)
    if input_errors.stops_every_item(view):
        return
    tabs = {
        title: show if view.status == "ok" or title in _OF_ALL_ITEMS else _no_policy
        for title, show in parts.tabs.items()
    }
    show_tabs(TAB_SETTING, tabs, view)
    page.show_notes(view.data.notes + view.source.notes + view.notes)


def _open_tab(tabs: Mapping[str, Hook]) -> str:
    chosen = state.workspace().settings.get(TAB_SETTING, "")
    return chosen if chosen in tabs else COST_CURVES


def _no_policy(view: View) -> None:
    st.caption(
        f"{text.markdown(view.item)} has no policy to show here. "
        f"The other items are under “{ALL_ITEMS}”."
    )
