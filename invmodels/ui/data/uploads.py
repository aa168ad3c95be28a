"""From an uploaded file to a table in the workspace. A file that fails changes nothing."""

import itertools
import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from invmodels.core.errors import InputError
from invmodels.files import Reading, read_demand, read_items, read_usage
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.join_files import join_files, with_demand
from invmodels.workspace.workspace import Source, Workspace

_serials = itertools.count()


@dataclass(frozen=True)
class Kind:
    """One of the three files. `table` names its field of the workspace."""

    name: str
    table: str
    title: str
    read: Callable[..., Reading]


DEMAND = Kind("demand", "history", "Demand history", read_demand)
ITEMS = Kind("items", "items", "Item table", read_items)
USAGE = Kind("usage", "usage", "Usage table", read_usage)
KINDS = (DEMAND, ITEMS, USAGE)


@dataclass(eq=False)
class Upload:
    """A file with the planner's options for it, and what came of reading it so."""

    name: str
    data: bytes
    options: dict[str, Any] = field(default_factory=dict)
    reading: Reading | None = None
    problem: InputError | None = None
    serial: int = field(default_factory=lambda: next(_serials))


def loaded() -> dict[Kind, Upload]:
    """Return the files behind the workspace's tables, kept so that they can be read again."""
    return st.session_state.setdefault("loaded_uploads", {})


def pending() -> dict[Kind, Upload]:
    """Return the files that are yet to be read, or that wait on a question or an error."""
    return st.session_state.setdefault("pending_uploads", {})


def submit(kind: Kind, name: str, data: bytes, options: dict[str, Any] | None = None) -> None:
    pending()[kind] = Upload(name, data, options or {})


def withdraw(kind: Kind) -> None:
    pending().pop(kind, None)


def remove(kind: Kind) -> None:
    state.workspace().set_tables(kind.table, {}, None)
    loaded().pop(kind, None)


def read_pending() -> None:
    """Read each file just submitted. This is done as the page runs, so that it shows progress."""
    for kind, upload in list(pending().items()):
        if upload.problem is None:
            with st.spinner(text.markdown(f"Reading {upload.name}…"), show_time=True):
                _read(kind, upload, state.workspace())


def _read(kind: Kind, upload: Upload, space: Workspace) -> None:
    try:
        reading = kind.read(upload.data, **upload.options)
        with_demand(join_files(replace(space, **{kind.table: reading.table})), None)  # do they fit?
    except InputError as problem:
        upload.problem = problem.with_traceback(None)
    except Exception:
        # A fault of ours must not lock the planner out of the page that holds their work.
        logging.getLogger(__name__).exception("Reading an upload failed")
        upload.problem = InputError(
            "Something in it was not expected. Save it again as plain CSV or xlsx and retry."
        )
    else:
        upload.reading = reading
        space.set_tables(
            kind.table, {kind.table: reading.table}, Source(upload.name, list(reading.notes))
        )
        loaded()[kind] = upload
        withdraw(kind)
