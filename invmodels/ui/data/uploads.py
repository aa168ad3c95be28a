"""From an uploaded file to the workspace. A file that fails or raises a doubt changes nothing."""

import itertools
import logging
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.files import Reading
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.uploads.add_periods import Overlap
from invmodels.workspace.uploads.demand_update import DemandUpdate
from invmodels.workspace.uploads.new_file import NewFile, read_new_file
from invmodels.workspace.uploads.updates import can_read_again, take_file, without_last_file
from invmodels.workspace.workspace import Source

_serials = itertools.count()


@dataclass(frozen=True)
class Kind:
    """One kind of file. `table` names its field of the workspace."""

    name: str
    table: str
    title: str


DEMAND = Kind("demand", "history", "Demand history")
ITEMS = Kind("items", "items", "Item table")
USAGE = Kind("usage", "usage", "Usage table")
KINDS = (DEMAND, ITEMS, USAGE)  # these make the items and their demand
OPEN_ORDERS = Kind("open_orders", "open_orders", "Open orders")
ADJUSTMENTS = Kind("adjustments", "adjustments", "Forecast adjustments")
REQUIREMENTS = Kind("requirements", "requirements", "Requirements")


@dataclass(eq=False)
class Upload:
    """A file with the planner's options for it, and what came of reading it so."""

    name: str
    data: bytes
    options: dict[str, Any] = field(default_factory=dict)
    file: NewFile | None = None
    problem: InputError | None = None
    update: DemandUpdate | None = None  # while the planner decides how it joins the history
    overlap: Overlap = "new"
    result: pd.DataFrame | None = None  # the workspace's table, as this file left it
    source: Source | None = None  # what it did
    serial: int = field(default_factory=lambda: next(_serials))

    @property
    def reading(self) -> Reading | None:
        return self.file.reading if self.file else None


def loaded() -> dict[Kind, Upload]:
    """Return the files last taken, kept so that they can be read again, unless since undone."""
    space, taken = state.workspace(), st.session_state.setdefault("loaded_uploads", {})
    for kind in [kind for kind in taken if taken[kind].result is not getattr(space, kind.table)]:
        del taken[kind]
    return taken


def pending() -> dict[Kind, Upload]:
    """Return the files that are yet to be read, or that wait on a question or an error."""
    return st.session_state.setdefault("pending_uploads", {})


def undecided() -> dict[Kind, Upload]:
    """Return the demand file, if any, that is read and waits for "add or replace"."""
    return st.session_state.setdefault("undecided_uploads", {})


def submit(kind: Kind, name: str, data: bytes, options: dict[str, Any] | None = None) -> None:
    withdraw(kind)
    pending()[kind] = Upload(name, data, options or {})


def withdraw(kind: Kind) -> None:
    pending().pop(kind, None)
    undecided().pop(kind, None)


def read_pending() -> bool:
    """Read each file just submitted, showing progress. Returns whether any was taken."""
    before = dict(loaded())
    for kind, upload in list(pending().items()):
        if upload.problem is None:
            with st.spinner(text.markdown(f"Reading {upload.name}…"), show_time=True):
                try:
                    _read(kind, upload)
                except InputError as problem:
                    upload.problem = problem.with_traceback(None)
                except Exception:
                    # A fault of ours must not lock the planner out of the page with their work.
                    logging.getLogger(__name__).exception("Reading an upload failed")
                    upload.problem = InputError(
                        "Something in it was not expected. Save it again as plain CSV or xlsx "
                        "and retry."
                    )
    return loaded() != before


def take(kind: Kind, upload: Upload, overlap: Overlap) -> None:
    """Put a file that has been read into the workspace."""
    assert upload.file is not None
    space = state.workspace()
    try:
        upload.source = take_file(
            space,
            upload.file,
            overlap,
            instead_of_last=_is_last(kind, upload),
            browser_locale=st.context.locale or "",
        )
    except InputError as problem:
        withdraw(kind)
        pending()[kind] = Upload(upload.name, upload.data, upload.options, problem=problem)
    else:
        upload.update, upload.overlap, upload.result = None, overlap, getattr(space, kind.table)
        withdraw(kind)
        loaded()[kind] = upload


def _read(kind: Kind, upload: Upload) -> None:
    space, again = state.workspace(), _is_loaded(kind, upload)
    file = read_new_file(space, kind.table, upload.name, upload.data, upload.options, afresh=again)
    upload.file, upload.options = file, file.choices
    before = without_last_file(space, kind.table) if _is_last(kind, upload) else space.copy()
    before.show_sample(None)
    if again and loaded()[kind].overlap == "replace":
        take(kind, upload, "replace")
        return
    update = DemandUpdate(before, file) if kind is DEMAND and before.history is not None else None
    if update and (update.disagreement or update.warnings):
        withdraw(kind)
        upload.update = update
        undecided()[kind] = upload
    else:
        take(kind, upload, "new")


def _is_last(kind: Kind, upload: Upload) -> bool:
    """Tell whether this is the workspace's last file, so that a new reading takes its place."""
    space = state.workspace()
    return (
        _is_loaded(kind, upload)
        and can_read_again(space, kind.table)
        and space.sources[kind.table].name == upload.name
    )


def _is_loaded(kind: Kind, upload: Upload) -> bool:
    return kind in loaded() and loaded()[kind].data is upload.data
