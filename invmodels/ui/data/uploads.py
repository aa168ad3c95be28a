"""From an uploaded file to the workspace. A file that fails or raises a doubt changes nothing."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.ui import state
from invmodels.ui.widgets import resets, text
from invmodels.workspace.uploads.add_periods import Overlap
from invmodels.workspace.uploads.demand_update import DemandUpdate
from invmodels.workspace.uploads.updates import can_read_again, take_file
from invmodels.workspace.uploads.upload import Upload, doubtful_update
from invmodels.workspace.workspace import Source


@dataclass(frozen=True)
class Kind:
    """One kind of file. `table` names its field of the workspace."""

    name: str
    table: str
    title: str


DEMAND = Kind("demand", "history", "Demand history")
ITEMS = Kind("items", "items", "Item table")
SIDE_KINDS = {name: Kind(name, name, table.title) for name, table in SIDE_TABLES.items()}
USAGE, REQUIREMENTS = SIDE_KINDS["usage"], SIDE_KINDS["requirements"]
KINDS = (DEMAND, ITEMS, USAGE)  # these make the items and their demand


@dataclass(frozen=True, eq=False)
class Waiting:
    """An upload that is not in the workspace."""

    upload: Upload
    on_screen: bool = False  # it then waits for the planner, even if nothing is in doubt
    update: DemandUpdate | None = None  # once accepted, if it must be asked how it joins


@dataclass(frozen=True, eq=False)
class Loaded:
    upload: Upload
    overlap: Overlap
    result: pd.DataFrame | None  # the workspace's table, as this file left it
    source: Source  # what it did


def loaded() -> dict[Kind, Loaded]:
    """Return the files last taken, kept so that they can be read again, unless since undone."""
    space, taken = state.workspace(), st.session_state.setdefault("loaded_uploads", {})
    for kind in [kind for kind in taken if taken[kind].result is not getattr(space, kind.table)]:
        del taken[kind]
    return taken


def pending() -> dict[Kind, Waiting]:
    return st.session_state.setdefault("pending_uploads", {})


def submit(kind: Kind, name: str, data: bytes) -> None:
    _wait(kind, Waiting(Upload(kind.table, name, data)))
    resets.reset(f"apart_{kind.name}")


def show(kind: Kind, upload: Upload) -> None:
    """Put an upload on the screen: one that was changed there, or one that is already loaded."""
    _wait(kind, Waiting(upload, on_screen=True))


def _wait(kind: Kind, waiting: Waiting) -> None:
    pending()[kind] = waiting
    resets.reset(f"choice_{kind.name}_", f"setting_{kind.name}_", f"overlap_{kind.name}")


def withdraw(kind: Kind) -> None:
    pending().pop(kind, None)


def read_pending() -> bool:
    """Read each file just submitted or changed. Returns whether any was taken."""
    before = dict(loaded())
    for kind, waiting in list(pending().items()):
        if waiting.upload.outcome is None:
            label = text.markdown(f"Reading {waiting.upload.name}…")
            with st.spinner(label, show_time=True), _refusing(kind, waiting.upload):
                upload = waiting.upload.read(state.workspace())
                if waiting.on_screen or upload.must_ask:
                    show(kind, upload)
                else:
                    accept(kind, upload)
    return loaded() != before


def accept(kind: Kind, upload: Upload) -> None:
    assert upload.file is not None
    with _refusing(kind, upload):
        if _is_loaded(kind, upload) and loaded()[kind].overlap == "replace":
            take(kind, upload, "replace")
        elif update := doubtful_update(
            state.workspace(), upload.file, instead_of_last=_is_last(kind, upload)
        ):
            _wait(kind, Waiting(upload, update=update))
        else:
            take(kind, upload, "new")


def take(kind: Kind, upload: Upload, overlap: Overlap) -> None:
    """Put a file that has been read into the workspace."""
    assert upload.file is not None
    space = state.workspace()
    with _refusing(kind, upload):
        source = take_file(
            space,
            upload.file,
            overlap,
            instead_of_last=_is_last(kind, upload),
            browser_locale=st.context.locale or "",
        )
        withdraw(kind)
        loaded()[kind] = Loaded(upload, overlap, getattr(space, kind.table), source)


def locations_were_summed() -> bool:
    """Tell whether the last demand file has locations, and was read with them added up."""
    last, history = loaded().get(DEMAND), state.workspace().history
    proposal = last.upload.proposal if last else None
    if proposal is None or history is None or history.index.nlevels > 1:
        return False
    return any(answer.name == "locations" for answer in proposal.answers)


def locations_apart_button(key: str) -> None:
    last = loaded()[DEMAND]
    apart = last.upload.with_option("locations", "apart")
    st.button(
        "Plan each location on its own demand",
        key,
        on_click=lambda: take(DEMAND, apart.read(state.workspace()), last.overlap),
        type="primary",
    )


@contextmanager
def _refusing(kind: Kind, upload: Upload) -> Iterator[None]:
    try:
        yield
    except InputError as problem:
        show(kind, upload.refused(problem))
    except Exception:
        # A fault of ours must not lock the planner out of the page with their work.
        logging.getLogger(__name__).exception("Reading an upload failed")
        advice = "Something in it was not expected. Save it again as plain CSV or xlsx and retry."
        show(kind, upload.refused(InputError(advice)))


def _is_last(kind: Kind, upload: Upload) -> bool:
    """Tell whether this is the workspace's last file, so that a new reading takes its place."""
    space = state.workspace()
    return (
        _is_loaded(kind, upload)
        and can_read_again(space, kind.table)
        and space.sources[kind.table].name == upload.name
    )


def _is_loaded(kind: Kind, upload: Upload) -> bool:
    return kind in loaded() and loaded()[kind].upload.data is upload.data
