"""The list of pages, and what stands at the top of each."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from invmodels.launch import keep_address_private
from invmodels.models import HORIZON_MODELS, MODELS
from invmodels.paths import APP_ROOT
from invmodels.ui import number_convention, saving, state, workspace_menu
from invmodels.ui.unplaced import ask_where_entries_belong
from invmodels.ui.widgets import text

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_ICON = Path(__file__).with_name("icon.svg")
_STYLE = f"<style>{_ICON.with_name('style.css').read_text(encoding='utf-8')}</style>"
_BESIDE_TITLE = "place_beside_title"
_TITLES = {
    "data": "Data",
    "demand": "Demand",
    "plan": "Plan",
    "which_model": "Which model?",
    "compare": "Compare policies",
} | {model.module: model.title for model in (MODELS | HORIZON_MODELS).values()}
# The month's work comes first. The models follow, grouped by what they decide.
MENU = {
    "": ("data", "demand", "plan"),
    "Reorder policies": ("min_max", "continuous", "periodic", "compare", "which_model"),
    "Shared orders and budgets": ("joint", "budget", "vendor_buyer", "vendor_joint"),
    "Production and seasons": ("production", "lot_sizing", "newsvendor"),
}


def navigation() -> st.Page:
    """Register every page, and return the one that the visitor asked for."""
    keep_address_private()  # `streamlit run app.py` does not pass through the launcher
    # The first sidebar that a visitor sees sets the width of all, and the model pages need this.
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=340)
    st.logo(_ICON.with_name("logo.svg"))
    saving.begin()
    pages = {
        section: [st.Page(_script(name), title=_TITLES[name], url_path=name) for name in names]
        for section, names in MENU.items()
    }
    # A default page loses its own address, so the default only leads on to another.
    home = st.Page(
        lambda: go_to(first_page()), title="invmodels", default=True, visibility="hidden"
    )
    pages[""].append(home)
    chosen = st.navigation(pages, position="top")
    st.session_state[state.PAGE] = chosen.url_path
    return chosen


def first_page() -> str:
    """Name the page with the month's work: the plan, until it is accepted or its stock is old."""
    space = state.workspace()
    if space.history is None:
        return "data"
    data = state.dataset("catalogue")
    return "data" if data.accepted_plan or data.old_stock else "plan"


def start(title: str, summary: str) -> None:
    """Begin a page. Every page calls this first."""
    if state.PAGE not in st.session_state:
        # On a fresh server, a link straight to a page runs that page without app.py.
        navigation()
        st.rerun()
    st.set_page_config(page_title=f"{title} · invmodels", layout="wide")
    number_convention.begin()
    st.html(_STYLE)
    with st.container(key="number_script"):
        number_convention.tell_browser()
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="top", key="title_row"):
            st.title(title, anchor=False)
            st.session_state[_BESIDE_TITLE] = st.container(width="content")
            workspace_menu.show_menu()
        st.caption(summary)
    # One element whatever it holds, so that the rest keep their place.
    with st.container(key="alerts"):
        workspace_menu.show_alerts()
        ask_where_entries_belong()


def beside_title() -> "DeltaGenerator":
    """Return the place for a page's own button. A part run on its own has no title."""
    return st.session_state.get(_BESIDE_TITLE) or st.container()


def data_banner(data: state.Dataset) -> None:
    """Say so when a page is showing a sample, with the way to the planner's own data."""
    if data.sample is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="sample_banner"):
        about = text.markdown(f"{data.sample.title} ({data.sample.credit}).")
        st.markdown(f":orange-badge[Sample data] {about}", width="content")
        space = state.workspace()
        if space.has_data:
            st.button("Back to your data", key="own_data", on_click=space.show_sample, args=(None,))
        elif st.session_state.get(state.PAGE) != "data":
            link("data", "Use your own data", icon=":material/upload:")


def answer_card(
    sentence: str, details: str = "", key: str = "policy"
) -> "tuple[DeltaGenerator, DeltaGenerator]":
    """Lead a page with its answer, in Markdown. Returns the card, and its row for the figures."""
    card = st.container(key=key, gap="xsmall")
    card.subheader(sentence, anchor=False)
    if details:
        card.caption(details)
    return card, card.container(horizontal=True, key=f"{key}_figures")


def show_notes(notes: Sequence[str]) -> None:
    """List what was assumed or left out, if anything."""
    if distinct := list(dict.fromkeys(notes)):
        title = text.count_of(len(distinct), "note")
        with st.expander(title, icon=":material/info:"):
            st.markdown(text.bullets(distinct))


def link(name: str, label: str, icon: str | None = ":material/arrow_forward:") -> None:
    """Link to the page pages/`name`.py. A part run on its own, as in a test, has no pages."""
    if state.PAGE in st.session_state:
        st.page_link(_script(name), label=label, icon=icon)


def go_to(name: str) -> None:
    """Leave for the page pages/`name`.py."""
    st.switch_page(_script(name))


def _script(name: str) -> Path:
    return APP_ROOT / "pages" / f"{name}.py"
