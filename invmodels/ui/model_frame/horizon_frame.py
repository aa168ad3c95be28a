"""The page of a model that covers one season or one schedule, and so has no yearly cycle."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.solvers.model_spec import ModelSpec
from invmodels.ui import page, saving
from invmodels.ui.model_frame import redraw
from invmodels.ui.model_frame.edits import edits_line
from invmodels.ui.model_frame.frame import begin_page
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scope import Scope
from invmodels.ui.model_frame.sidebar import choose_scope
from invmodels.ui.report.document import Report
from invmodels.ui.report.download import offer_report
from invmodels.ui.widgets import asking, charts, text
from invmodels.ui.widgets import tabs as lazy_tabs
from invmodels.ui.widgets.caveats import Caveat, show_caveats
from invmodels.ui.widgets.item_picker import pick_item

# An answer, its details, and each figure's label, value and help.
Words = tuple[str, str, list[tuple[str, str, str]]]


def horizon_page(
    model: ModelSpec,
    inputs: Callable[[Scope], None],
    answer: Callable[[InputView], None],
    report: Callable[[InputView], Report],
) -> None:
    """Draw the whole page: `inputs` in the sidebar, and `answer` whenever one of them moves."""
    data = begin_page(model)
    with st.sidebar:
        item = pick_item(data)
    redraw.begin_page()
    with st.sidebar.container(key="model_inputs", gap="xsmall"):
        inputs(choose_scope(InputView.of(model, item)))
    offer_report(data, model.module, lambda: _report(InputView.of(model, item), report))
    redraw.inputs_show(data)
    _answer(model, item, answer)


def _report(view: InputView, build: Callable[[InputView], Report]) -> Report:
    """`build` raises `InputError` for an item that has no answer."""
    try:
        return build(view)
    except InputError as error:
        decision = f"{text.markdown(view.item)} has no answer yet"
        return Report(f"{view.model.title}: {view.item}", decision, text.note(error))


@st.fragment(key=redraw.ANSWER)
def _answer(model: ModelSpec, item: str, answer: Callable[[InputView], None]) -> None:
    saving.watch()
    view = InputView.of(model, item)
    redraw.page_if_inputs_are_stale(view.data)
    answer(view)
    st.caption(
        "The Plan does not follow this model. Export its orders under “All items”, or type "
        "today's quantity on the Plan's Orders tab."
    )


def explain(view: InputView, rows: pd.DataFrame, needed: Iterable[str], reason: object) -> None:
    """Ask for the inputs that the item's `rows` lack, or else say why it has no answer."""
    if lacked := [name for name in needed if asking.lacking(rows, name).all()]:
        asking.ask_for_missing(view.data, lacked, view.item)
    else:
        st.error(f"**{text.markdown(view.item)} has no answer yet.** {text.note(reason)}")
        page.link("data", "Try a value in the sidebar, or fix the data on the Data page")
    edits_line(view)


def show_tabs(view: InputView, tabs: Mapping[str, Callable[[], None]]) -> None:
    """Run the open tab only. An input that no item has shows as an error in its place."""

    def guarded(show: Callable[[], None]) -> None:
        try:
            show()
        except InputError as error:
            st.caption(text.note(error))

    shown = {title: partial(guarded, show) for title, show in tabs.items()}
    lazy_tabs.show_tabs(f"{view.model.module}_tab", shown)


def show_card(view: InputView, words: Words, caveats: Sequence[Caveat]) -> None:
    sentence, details, figures = words
    card, row = page.answer_card(sentence, view.named(details))
    for label, value, about in figures:
        row.metric(label, text.markdown(value), help=text.markdown(about))
    with card:
        show_caveats(caveats)
        edits_line(view)


def show_charts(both: Iterable[tuple[str, str, Callable[..., None]]], *arguments: object) -> None:
    """Draw two charts, each from its title, its caption and a function of `arguments`."""
    for place, (title, caption, draw) in zip(charts.pair(), both, strict=True):
        with place, st.container(gap="xsmall"):
            charts.title(title)
            draw(*arguments)
            st.caption(caption)
