"""A model page, from top to bottom."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import streamlit as st

from invmodels.models import Model
from invmodels.ui import page, state, text
from invmodels.ui.dataset import Dataset
from invmodels.ui.model import headline as top
from invmodels.ui.model import obstacles, redraw
from invmodels.ui.model.cost_tab import cost_tab
from invmodels.ui.model.items_tab import items_tab
from invmodels.ui.model.sensitivity_tab import sensitivity_tab
from invmodels.ui.model.sidebar import show_inputs
from invmodels.ui.model.view import View
from invmodels.ui.simulation import simulation_tab

Hook = Callable[[View], object]

ALL_ITEMS = "All items"
_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text()}</style>"


@dataclass(frozen=True)
class _Parts:
    before: Hook | None
    headline: Hook | None
    figures: top.Figures
    tabs: Mapping[str, Hook]


def model_page(
    model: Model,
    *,
    before: Hook | None = None,
    headline: Hook | None = None,
    figures: top.Figures | None = None,
    tabs: Mapping[str, Hook] | None = None,
    steps: Hook | None = None,
    exports: Hook | None = None,
) -> None:
    """Draw the whole page for a model. Each hook is optional, and is given a `View`.

    `before` runs ahead of solving, and even when nothing can be solved. `headline` draws under the
    headline figures, whose label and help `figures` can replace, by column. `tabs` follow the cost
    curves, and `steps` replaces the worked steps; these run only while open, for an item that has
    a policy. `exports` draws under the download buttons.
    """
    page.start(model.title, model.summary)
    st.set_page_config(initial_sidebar_state=340)
    st.html(_STYLE)
    data = state.dataset(model.sample)
    page.data_banner(data)
    with st.sidebar:
        item = _pick_item(data)
    every_tab = {
        "Cost curves": cost_tab,
        **(tabs or {}),
        "Sensitivity": sensitivity_tab,
        "Simulation": lambda view: simulation_tab(model, view.inputs, view.results, view.item),
        **({"Worked steps": steps} if steps else {}),
        ALL_ITEMS: lambda view: items_tab(view, exports),
    }
    redraw.begin_page()
    if _answer(model, item, _Parts(before, headline, figures or {}, every_tab)):
        with st.sidebar.container(key="model_inputs", gap="xsmall"):
            show_inputs(View.now(model, item))
    redraw.inputs_show(state.dataset(model.sample))


def _pick_item(data: Dataset) -> str:
    def listed() -> tuple[dict[str, str], str]:
        rows = data.base.drop_duplicates("item")
        names = shown = rows["item"]
        if "description" in rows:
            shown = (names + " · " + rows["description"].astype("str")).fillna(names)
        demand = pd.to_numeric(rows.get("annual_demand", pd.Series(1, rows.index)), errors="coerce")
        return dict(zip(names, shown, strict=True)), names.iloc[int((demand > 0).argmax())]

    shown, first = state.remember("model item names", data.base_token, listed)
    return st.selectbox(
        f"Item ({len(shown):,})" if len(shown) > 1 else "Item",
        list(shown),
        format_func=lambda name: shown.get(name) or "(no name)",
        help="Type to search by code or description.",
        **state.setting("item", first, shown),
    )


@st.fragment(key=redraw.ANSWER)
def _answer(model: Model, item: str, parts: _Parts) -> bool:
    """Draw all but the sidebar. Return False while the data lacks an input for every item."""
    redraw.page_if_inputs_are_stale(state.dataset(model.sample))
    if parts.before:
        with st.container():
            parts.before(View.now(model, item))
    view = View.now(model, item)
    solved = view.status == "ok"
    # One container whatever it holds, so that the tabs below keep their place and their state.
    with st.container():
        asked = not solved and obstacles.ask(view)
        if solved:
            top.show_headline(view, parts.figures)
            if parts.headline:
                parts.headline(view)
            obstacles.caveats(view)
        elif not asked:
            obstacles.explain(view)
    if asked and obstacles.stops_every_item(view):
        return False
    _tabs(view, parts.tabs)
    with st.container():
        page.show_notes(view.data.notes + view.notes)
    return True


def _tabs(view: View, tabs: Mapping[str, Hook]) -> None:
    titles = list(tabs)
    places = st.tabs(titles, **state.setting("model_tab", titles[0], titles))
    for title, place in zip(titles, places, strict=True):
        if place.open:
            with place:
                if view.status == "ok" or title == ALL_ITEMS:
                    tabs[title](view)
                else:
                    st.caption(
                        f"{text.markdown(view.item)} has no policy to show here. "
                        f"The other items are under “{ALL_ITEMS}”."
                    )
