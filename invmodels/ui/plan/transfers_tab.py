"""The Transfers tab: what to send today between locations, to edit and download."""

from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.item_keys import labels_of
from invmodels.planning.findings import Severity
from invmodels.planning.report.sentences import notes_of
from invmodels.planning.report.transfer_list import EXCESS, transfer_queue
from invmodels.ui.plan import work
from invmodels.ui.plan.item_list import show_items
from invmodels.ui.plan.locations import location_filter
from invmodels.ui.widgets import downloads, entry, resets, text
from invmodels.workspace import plan_edits
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.workspace import Value

_GRID, _SEND = "plan_transfers", "transfer_quantity"
_SHOWN = ["item", "location", "from_location", _SEND, "transfer_waiting", "due_date"]
_WARNINGS = ("edit_above_stock", "edit_above_excess", "source_uncounted", "source_retired")


def has_transfers(made: WorkspacePlan) -> bool:
    stages = made.plan.stages
    moving = len(stages.stock.moves.units) or stages.given.excess_quantities
    return stages.has_stock and bool(stages.catalogue.network or moving)


def show_transfers(made: WorkspacePlan) -> None:
    stages, lines = made.plan.stages, transfer_queue(made.plan.stages)
    sent = made.plan.transfers
    if (place := location_filter(made)) is not None:
        ends = ["from_location", "to_location"]
        lines, sent = (some[(some[ends] == place).any(axis=1)] for some in (lines, sent))
    if lines.empty:
        st.success("Nothing needs to be sent today.")
    else:
        excess = " Set excess to 0 to keep it where it is." * (
            EXCESS in set(lines["transfer_kind"])
        )
        st.caption(
            f"{text.count_of(len(sent), 'transfer')} to send on {made.plan.as_of:%Y-%m-%d}. "
            f"Double-click a quantity to change it, and the purchases follow.{excess}"
        )
        _show_lines(made, lines)
    found = [finding for finding in stages.findings["orders"] if finding.code in _WARNINGS]
    if warnings := notes_of(found, stages.catalogue, Severity.WARNING):
        st.caption(text.bullets(warnings))
    if len(sent):
        notes = work.export_notes(made)
        downloads.export_buttons(
            sent, "transfers", made.data.labels, notes=notes, title="Transfers"
        )
    if edited := plan_edits.edited_transfers(made.data, stages):

        def reset() -> None:
            for edit in edited:
                made.data.undo_override(edit)

        st.button(
            f"Reset {text.count_of(len(edited), 'edited line')}",
            "plan_reset_transfers",
            on_click=reset,
            type="tertiary",
            icon=":material/undo:",
        )


def _show_lines(made: WorkspacePlan, lines: pd.DataFrame) -> None:
    """The grid keeps its sort and place for as long as its key, rows and columns stay the same."""
    stages, labels = made.plan.stages, made.data.labels
    shown = lines.rename(columns={"to_location": "location", "quantity": _SEND})
    names = labels_of(shown) + " from " + lines["from_location"].to_numpy()
    key = resets.key(f"{_GRID}_grid", list(names + lines["transfer_kind"].to_numpy()))

    def store() -> None:
        for at, cells in st.session_state[key]["edited_rows"].items():
            line = lines.iloc[int(at)]

            def keep(_: str, quantity: Value, line: pd.Series = line) -> None:
                plan_edits.edit_transfer(made.data, stages, line, quantity)

            entry.read_edits(_GRID, {at: cells}, names.to_list(), labels, keep)

    edits = st.session_state.get(key, {}).get("edited_rows", {})
    typed = {int(at): cells[_SEND] for at, cells in edits.items() if _SEND in cells}
    with st.container():  # always there, so that a refusal does not make the grid a new element
        entry.show_refusals(_GRID, again=bool(typed))
    options: dict[str, Any] = {"key": key, "on_change": store, "hide_empty": False}
    shown = shown.filter([*_SHOWN, "transfer_kind", "description", "unit"])
    show_items(shown, labels, _GRID, editable=_SEND, typed=typed, **options)
