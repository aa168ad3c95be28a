"""What the page shows for a file that did not load: one question, or the cause and the fix."""

import streamlit as st

from invmodels.files import Ambiguous
from invmodels.ui import state
from invmodels.ui.data import uploads
from invmodels.ui.data.options import choice_words, options_form
from invmodels.ui.data.review import show_raw
from invmodels.ui.data.uploads import Kind, Upload
from invmodels.ui.widgets import text


def show_questions() -> None:
    for kind, upload in list(uploads.pending().items()):
        with st.container(border=True, key=f"question_{kind.name}"):
            if isinstance(upload.problem, Ambiguous):
                _ask(kind, upload, upload.problem)
            else:
                _explain(kind, upload)


def _ask(kind: Kind, upload: Upload, doubt: Ambiguous) -> None:
    st.markdown(f":blue-badge[One question] **{text.markdown(upload.name)}**")
    question, rows = st.columns([2, 3], gap="medium")
    with question:
        key = f"answer_{kind.name}_{upload.serial}"
        label = text.note(doubt.question)
        choice: str | list[str] | None
        if doubt.suggested is not None:
            choice = _ticked(doubt, label, key) or None
        elif doubt.option == "accept":
            for line in doubt.question.splitlines():
                st.markdown(text.note(line))
            choice = doubt.choices[0]
        elif len(doubt.choices) > 8:
            choice = st.selectbox(label, doubt.choices, None, key=key)
        else:
            choice = st.radio(
                label,
                doubt.choices,
                None,
                lambda choice: text.markdown(choice_words(doubt.option, choice)),
                key=key,
            )
        # Each column that lacks a time unit is asked about in turn.
        several = doubt.option == "time_unit"
        answer = [*upload.options.get(doubt.option, []), choice] if several else choice
        with st.container(horizontal=True):
            st.button(
                "Go on like this" if doubt.option == "accept" else "Read the file",
                f"settle_{kind.name}",
                on_click=uploads.submit,
                args=(kind, upload.name, upload.data, upload.options | {doubt.option: answer}),
                type="primary",
                disabled=choice is None,
            )
            _dismiss(kind, "Cancel")
    with rows:
        show_raw(upload, height=220)
    _other_ways(kind, upload, "Read it another way")


def _ticked(doubt: Ambiguous, label: str, key: str) -> list[str]:
    """Offer each choice with what it holds. The likely ones start ticked."""
    st.markdown(label)
    with st.container(gap="xsmall", key=key):
        return [
            choice
            for at, choice in enumerate(doubt.choices)
            if st.checkbox(
                f"{text.markdown(choice)} :gray[({text.note(doubt.details[choice])})]",
                choice in (doubt.suggested or ()),
                key=f"{key}_{at}",
            )
        ]


def _explain(kind: Kind, upload: Upload) -> None:
    kept = " The data already loaded is as it was." if state.workspace().has_data else ""
    st.error(
        f"**{text.markdown(upload.name)} was not loaded.** {text.note(upload.problem)}{kept}",
        icon=":material/error:",
    )
    _other_ways(kind, upload, "Say how to read it")
    _dismiss(kind, "Dismiss")


def _other_ways(kind: Kind, upload: Upload, title: str) -> None:
    """Offer every option, unless the same file is loaded and so has its form in step 2."""
    if kind not in uploads.loaded() or uploads.loaded()[kind].data is not upload.data:
        with st.expander(title, type="compact"):
            if not isinstance(upload.problem, Ambiguous):
                show_raw(upload, height=220)
            options_form(kind, upload)


def _dismiss(kind: Kind, label: str) -> None:
    st.button(label, f"dismiss_{kind.name}", on_click=uploads.withdraw, args=(kind,))
