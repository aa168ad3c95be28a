"""The Scenarios tab: save the trials under a name, compare up to three, and adopt one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from textwrap import shorten

import pandas as pd
import streamlit as st

from invmodels.analysis.side_by_side import SideBySide
from invmodels.core.errors import InputError
from invmodels.ui import state
from invmodels.ui.report.document import Report, Section, inputs_of
from invmodels.ui.report.download import report_button
from invmodels.ui.scenarios.wording import Terms, Worded, changes_in
from invmodels.ui.widgets import charts, entry, resets, text
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.workspace import planning
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits import scenarios

TAB = "Scenarios"
MOST_SHOWN = 3
_DIFFERING = "The items that differ most"
_SHOWN, _REFUSAL = "scenarios_shown", "scenario_refusal"
_NAME, _TARGET = "scenario_name", "scenario_target"


@dataclass(frozen=True, eq=False)
class Subject:
    """What a page compares its scenarios by. `data` is without trials.

    `inputs` are the item columns that it reads, and `notes` what else its figures rest on.
    """

    data: Dataset
    title: str
    inputs: Collection[str]
    terms: Terms
    compare: Callable[[Sequence[str]], SideBySide]
    notes: Sequence[str] = ()
    is_plan: bool = False

    @property
    def names(self) -> list[str]:
        """The scenarios that change anything here."""
        return [
            name
            for name, scenario in self.data.entries.scenarios.items()
            if any(column in self.inputs for column in scenario["after"])
            or (self.is_plan and scenario["settings"])
        ]


def scenarios_tab(subject: Subject) -> None:
    _save_form(subject)
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.error(text.note(refusal))
    if not (names := subject.names):
        return
    shown = _chosen(names)
    if len(names) > MOST_SHOWN:
        st.multiselect(
            "Side by side",
            names,
            max_selections=MOST_SHOWN,
            help="Up to three scenarios stand beside today's policy.",
            **state.bound(_SHOWN, shown, partial(state.workspace().settings.__setitem__, _SHOWN)),
        )
    place = st.container()
    charts.title("Saved scenarios")
    for name in names:
        _scenario_line(subject, name)
    if shown:
        with place:
            _comparison(subject, shown)


def _chosen(names: list[str]) -> list[str]:
    chosen = state.workspace().settings.get(_SHOWN)
    if chosen is None or len(names) <= MOST_SHOWN:
        return names[-MOST_SHOWN:]
    return [name for name in chosen if name in names][:MOST_SHOWN]


def _save_form(subject: Subject) -> None:
    tried = [name for name in subject.data.entries.trials if name in subject.inputs]
    if not tried and not subject.is_plan:
        st.caption(
            "Change inputs in the sidebar, and then save them here under a name. A scenario "
            "reaches no plan or purchase order until you adopt it."
        )
        return
    with st.form("scenario_form", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Name of the scenario",
                max_chars=scenarios.LONGEST_NAME,
                key=resets.key(_NAME),
                help="Saving sets the trials aside, so that you can start on the next scenario.",
                autocomplete="off",
                width=280,
            )
            if subject.is_plan:
                st.text_input(
                    "Its fill rate target (%)",
                    key=resets.key(_TARGET),
                    placeholder="As in the plan",
                    help="Only the scenario gets this target. The plan keeps its own.",
                    autocomplete="off",
                    width=200,
                )
            save = partial(_attempt, _save, subject.data, tried)
            st.form_submit_button("Save the scenario", key="scenario_save", on_click=save)
        if subject.is_plan:
            st.caption(
                "It takes in the trials of the model pages too, such as a shorter lead time. It "
                "reaches no purchase order until you adopt it."
            )


def _save(data: Dataset, tried: list[str]) -> None:
    session, settings = st.session_state, state.workspace().settings
    target = entry.number(session.get(resets.key(_TARGET), ""), percent=True)
    goal = {} if target is None else planning.target_settings(target)
    name = data.save_scenario(session[resets.key(_NAME)], tried, goal)
    if _SHOWN in settings:
        settings[_SHOWN] = [*settings[_SHOWN], name][-MOST_SHOWN:]
    resets.reset(_NAME, _TARGET)


def _attempt(action: Callable[..., None], *arguments: object) -> None:
    try:
        action(*arguments)
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)


def _scenario_line(subject: Subject, name: str) -> None:
    data, settings = subject.data, state.workspace().settings
    at = list(data.entries.scenarios).index(name)
    in_use = scenarios.is_in_use(
        data.entries, settings | planning.plan_settings(data, settings), name
    )
    changes = text.markdown(changes_in(data, name, subject.inputs))

    def rename(box: str) -> None:
        typed = st.session_state[resets.key(box)]
        resets.reset(box)
        new = scenarios.rename(data.entries, name, typed or name)
        if _SHOWN in settings:
            settings[_SHOWN] = [new if old == name else old for old in settings[_SHOWN]]

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{':green-badge[Adopted] ' * in_use}**{text.markdown(name)}**: {changes}")
        st.button(
            "Adopt",
            f"scenario_adopt_{at}",
            "Keeps its edits, so that the Plan and every other page use them. You can undo this.",
            on_click=data.adopt_scenario,
            args=(name, settings),
            disabled=in_use,
        )
        # With the name in its key, the menu does not stay open on the next scenario's line.
        with st.popover("More", key=f"scenario_more_{at}_{name}"):
            st.text_input(
                "New name",
                key=resets.key(box := f"scenario_rename_{at}"),
                max_chars=scenarios.LONGEST_NAME,
                autocomplete="off",
                on_change=partial(_attempt, rename, box),
            )
            if not subject.is_plan:
                st.button(
                    "Put it on the sliders",
                    f"scenario_try_{at}",
                    "Its edits take the place of the trials. The scenario stays as it is.",
                    on_click=data.try_scenario,
                    args=(name,),
                )
            st.button(
                "Delete",
                f"scenario_delete_{at}",
                "Edits that you adopted from it stay.",
                on_click=scenarios.delete,
                args=(data.entries, name),
                icon=":material/delete:",
            )


def _comparison(subject: Subject, names: list[str]) -> None:
    try:
        side = subject.compare(names)
    except InputError as error:
        st.info(f"The data needs a policy of its own to compare with. {text.note(error)}")
        return
    if not side.counted:
        st.info("No item has a policy without edits, so there is nothing to compare with.")
        return
    labels = subject.data.labels
    worded = Worded(side, subject.terms, labels)
    st.markdown(f"#### {worded.verdict}", anchors=False)
    whose = f"These are the totals of {text.count_of(side.counted, 'item')}. " * (side.count > 1)
    if whose or worded.details:
        st.markdown(whose + worded.details)
    if worded.warnings:
        st.warning(text.note(" ".join(worded.warnings)))
    _show(worded.table())
    worded.draw()
    what, differing = worded.differing()
    if side.count > 1 and len(differing):
        charts.title(_DIFFERING)
        st.caption(text.markdown(what))
        _show(differing)
    notes = [*worded.notes, *subject.notes]
    st.caption(text.note(" ".join(worded.notes)))
    with st.container(horizontal=True):
        build = partial(_report, subject, worded, names)
        report_button(
            "Report on these scenarios", "scenario_report", subject.data, "scenarios", build
        )
        with text.plainly():
            changes = [f"“{n}”: {changes_in(subject.data, n, subject.inputs)}." for n in names]
        export_buttons(worded.by_item, "scenarios", labels, notes=changes + notes, title=TAB)


def _show(table: pd.DataFrame) -> None:
    figures = {name: st.column_config.TextColumn(alignment="right") for name in table.columns[1:]}
    st.dataframe(table, hide_index=True, column_config=figures, height="content")


def _report(subject: Subject, worded: Worded, names: list[str]) -> Report:
    data, (what, differing) = subject.data, worded.differing()
    said = {n: shorten(changes_in(data, n, subject.inputs), 250, placeholder=" …") for n in names}
    changes = (f"**{text.markdown(name)}**: {text.markdown(said[name])}." for name in names)
    sections = [
        Section("Side by side", " ".join(changes), table=worded.table()),
        Section(worded.chart_title, chart=charts.capture(worded.draw)),
    ]
    if worded.side.count > 1 and len(differing):
        sections.append(Section(_DIFFERING, table=differing, caption=text.markdown(what)))
    count = worded.side.counted
    items = data.names[0] if worded.side.count == 1 else text.count_of(count, "item")
    return Report(
        f"Scenarios for {items}: {subject.title.lower()}",
        worded.verdict,
        saving=worded.details,
        warnings=[text.note(words) for words in worded.warnings],
        sections=sections,
        inputs=inputs_of(data.table.iloc[0], subject.inputs, data.labels)
        if len(data.names) == 1
        else (),
        assumptions=[*worded.notes, *subject.notes],
    )
