"""The one screen on which a file of any kind is checked, changed and accepted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import streamlit as st

from invmodels.files import Ambiguous
from invmodels.files.reading import DemandReading
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.tables.proposal import Proposal, ProposedAnswer, ProposedColumn, ProposedType
from invmodels.ui import state
from invmodels.ui.data import uploads
from invmodels.ui.data.file_settings import choice_words, show_settings
from invmodels.ui.data.review import show_raw
from invmodels.ui.data.uploads import Kind
from invmodels.ui.widgets import resets, text
from invmodels.workspace.uploads.upload import Upload

_MOST_ALIKE = 6  # more columns than this with one role, such as months, share a line
_MOST_LINES = 60  # of columns that are left out, and of types
_EXAMPLE_LENGTH = 24


@dataclass(frozen=True)
class _Line:
    """One choice. Its title, detail and doubt are Markdown."""

    key: str
    title: str
    detail: str
    doubt: str
    choices: dict[str, str]
    value: str | None
    change: Callable[[Any], Upload]


def show_waiting() -> None:
    for kind, waiting in list(uploads.pending().items()):
        if waiting.update is None:
            with st.container(border=True, key=f"confirm_{kind.name}"):
                _screen(kind, waiting.upload)


def _screen(kind: Kind, upload: Upload) -> None:
    badge = "Is this right?" if upload.file or upload.questions else "Not loaded"
    st.markdown(f":blue-badge[{badge}] **{text.markdown(upload.name)}** · {kind.title}")
    _result(upload)
    asked = [_question(upload, at, one) for at, one in enumerate(upload.questions.values())]
    sections, shared = {}, []
    if proposal := upload.proposal:
        apart = st.session_state.get(resets.key(f"apart_{kind.name}"), [])
        groups = _groups(upload, proposal, apart)
        shared = [one.header for group in groups if len(group) > 1 for one in group] + apart
        types = sorted(proposal.types, key=lambda one: -abs(one.quantity or one.rows))
        sections = {
            "Columns": [_column(upload, proposal, group) for group in groups],
            "Types": [_type(upload, proposal, one) for one in types],
            "Other choices": [_answer(upload, proposal, one) for one in proposal.answers],
        }
    doubtful = asked + [line for lines in sections.values() for line in lines if line.doubt]
    certain = {title: [x for x in lines if not x.doubt] for title, lines in sections.items()}
    choices, cells = st.columns([3, 2], gap="medium")
    with choices:
        _section(kind, "To check", doubtful)
        _buttons(kind, upload)
        for title, lines in certain.items():
            _section(kind, title, lines)
        if shared:
            st.multiselect(
                "Give one of the many columns a line of its own",
                shared,
                key=resets.key(f"apart_{kind.name}"),
            )
    with cells:
        show_raw(upload)
        show_settings(kind, upload)


def _result(upload: Upload) -> None:
    if isinstance(upload.problem, Ambiguous):
        st.info("Answer the question below to see what the file gives.", icon=":material/help:")
    elif upload.problem:
        kept = " The data already loaded is as it was." if state.workspace().has_data else ""
        name, why = text.markdown(upload.name), text.note(upload.problem)
        st.error(f"**{name} was not loaded.** {why}{kept}", icon=":material/error:")
    elif upload.proposal:
        with st.container(horizontal=True, gap="large"):
            for label, total in upload.proposal.totals.items():
                value = text.note(total) if isinstance(total, str) else text.number(total)
                st.metric(text.note(label), value, width="content")
    if isinstance(upload.outcome, DemandReading):
        st.markdown(f":material/fact_check: {text.note(upload.outcome.account)}")
    for fault in upload.faults:
        st.warning("  \n".join(map(text.note, fault.splitlines())), icon=":material/warning:")


def _buttons(kind: Kind, upload: Upload) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if upload.file or upload.proposal or upload.questions:
            st.button(
                "Accept",
                f"accept_{kind.name}",
                on_click=_accept,
                args=(kind, upload),
                type="primary",
                disabled=upload.file is None,
                help="The next file with these headers is then read in the same way.",
            )
        st.button("Cancel", f"dismiss_{kind.name}", on_click=uploads.withdraw, args=(kind,))
        if upload.options or (state.workspace().reading_choices and not upload.afresh):
            st.button(
                "Propose afresh",
                f"afresh_{kind.name}",
                on_click=uploads.show,
                args=(kind, upload.started_again()),
                type="tertiary",
                help="Sets aside your choices, for this file and for earlier ones like it.",
            )


def _accept(kind: Kind, upload: Upload) -> None:
    """A click can come while a change is still being read, and must not accept what was before."""
    if (waiting := uploads.pending().get(kind)) and waiting.upload is upload:
        uploads.accept(kind, upload)


def _section(kind: Kind, title: str, lines: list[_Line]) -> None:
    if not lines:
        return
    st.markdown(f"**{title}**")
    with st.container(gap="xsmall"):
        for line in lines[: 2 * _MOST_LINES]:
            _draw(kind, line, resets.key(f"choice_{kind.name}_{line.key}"))
    if (more := len(lines) - 2 * _MOST_LINES) > 0:
        st.caption(f"{text.count_of(more, 'more line')} cannot be shown, and stay as proposed.")


def _draw(kind: Kind, line: _Line, key: str) -> None:
    names = list(line.choices)
    words, box = st.columns([3, 2], vertical_alignment="center")
    parts = [line.title, line.detail and f":gray[{line.detail}]"]
    words.markdown(" ".join(parts) + (line.doubt and f"  \n:orange[{line.doubt}]"))
    box.selectbox(
        line.title or line.doubt,
        names,
        names.index(line.value) if line.value in names else None,
        line.choices.__getitem__,
        key=key,
        on_change=lambda: uploads.show(kind, line.change(st.session_state[key])),
        label_visibility="collapsed",
    )


def _groups(upload: Upload, proposal: Proposal, apart: list[str]) -> list[list[ProposedColumn]]:
    """Put many columns with one role together, and keep the file's order."""
    alike: dict[tuple[str, bool], list[ProposedColumn]] = {}
    for one in proposal.columns:
        if one.header not in apart:
            alike.setdefault((one.role, ("column", one.header) in upload.doubts), []).append(one)
    many = [
        group
        for (role, _), group in alike.items()
        if len(group) > (_MOST_LINES if role == IGNORE else _MOST_ALIKE)
    ]
    firsts = {group[0].header: group for group in many}
    later = {one.header for group in many for one in group[1:]}
    return [firsts.get(one.header, [one]) for one in proposal.columns if one.header not in later]


def _column(upload: Upload, proposal: Proposal, group: list[ProposedColumn]) -> _Line:
    def change(role: str) -> Upload:
        edit = reduce(lambda made, one: made.with_role(one.header, role), group, proposal.mapping)
        return upload.with_mapping(edit)

    first, title = group[0], f"**{text.markdown(group[0].header)}**"
    if len(group) > 1:
        title += f" to **{text.markdown(group[-1].header)}**, {text.count_of(len(group), 'column')}"
    examples = " · ".join(
        cell if len(cell) <= _EXAMPLE_LENGTH else f"{cell[:_EXAMPLE_LENGTH]}…"
        for cell in first.examples
    )
    return _Line(
        f"column_{first.header}",
        title,
        text.markdown(examples or "(empty)"),
        text.note(upload.doubts.get(("column", first.header), "")),
        {role: text.reworded(label) for role, label in proposal.roles.items()},
        first.role,
        change,
    )


def _type(upload: Upload, proposal: Proposal, one: ProposedType) -> _Line:
    size = text.count_of(one.rows, "row")
    size += "" if one.quantity is None else f", quantity {text.number(one.quantity)}"
    edit = partial(proposal.mapping.with_meaning, one.header, one.name)
    return _Line(
        f"type_{one.header}_{one.name}",
        f"{text.markdown(one.header)}: **{text.markdown(one.name)}**",
        size,
        text.note(upload.doubts.get(("type", one.header, one.name), "")),
        one.meanings,
        one.meaning,
        lambda meaning: upload.with_mapping(edit(meaning)),
    )


def _answer(upload: Upload, proposal: Proposal, one: ProposedAnswer) -> _Line:
    question, doubtful = text.note(one.question), ("answer", one.name) in upload.doubts
    return _Line(
        f"answer_{one.name}",
        "" if doubtful else question,
        "",
        question if doubtful else "",
        {value: text.reworded(label) for value, label in one.choices.items()},
        one.value,
        lambda value: upload.with_mapping(proposal.mapping.with_answer(one.name, value)),
    )


def _question(upload: Upload, at: int, question: Ambiguous) -> _Line:
    return _Line(
        f"question_{at}",
        "",
        "",
        text.note(question.question),
        {choice: choice_words(question.option, choice) for choice in question.choices},
        upload.choice_for(question),
        partial(upload.with_choice, question),
    )
