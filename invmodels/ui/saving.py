"""Tie a browser session to the store: which workspace it has open, and whether that is safe."""

import secrets
from dataclasses import dataclass, field
from urllib.parse import urlsplit
from weakref import WeakValueDictionary

import streamlit as st

from invmodels.core.errors import InputError
from invmodels.launch import LOCAL_NAMES, data_folder, is_shared
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.storage import backups
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.changes import note_change
from invmodels.workspace.storage.store import Damaged, Listed, Store
from invmodels.workspace.workspace import Workspace

LINK = "workspace"  # the part of a page's address that holds the workspace's key
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host")

# For each workspace's key, the memo of the tab that last showed it, while that session lasts.
_memos: WeakValueDictionary[str, state.Memo] = WeakValueDictionary()


@dataclass(eq=False)
class Keeping:
    """How this session's work is kept. With no store, it lives only as long as the session."""

    store: Store | None
    shared: bool
    autosave: Autosave | None = None
    own_keys: list[str] = field(default_factory=list)  # the workspaces that it has had open
    refusal: str | None = None  # why the workspace that was asked for is not the one open
    backup: tuple[str, backups.Backup] | None = None  # with its key, if that one is damaged
    shown_problem: InputError | None = None
    session_id: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def key(self) -> str | None:
        return self.autosave.key if self.autosave else None

    @property
    def problem(self) -> InputError | None:
        return self.autosave.problem if self.autosave else None

    @property
    def at_risk(self) -> bool:
        """Tell whether leaving the page would lose work."""
        return bool(self.problem) or (self.store is None and state.workspace().has_work)

    def refuse(self, refusal: str | None) -> None:
        self.refusal, self.backup = refusal, None

    def others(self) -> list[Listed]:
        """List the other workspaces. A shared server shows only those that this tab has opened."""
        if self.store is None:
            return []
        known = map(self.store.describe, self.own_keys) if self.shared else self.store.listed()
        return [listed for listed in known if listed and listed.key != self.key]


def keeping() -> Keeping:
    if state.KEEPING not in st.session_state:
        shared = _is_shared()
        folder = data_folder(shared=shared)
        st.session_state[state.KEEPING] = Keeping(Store(folder) if folder else None, shared)
    return st.session_state[state.KEEPING]


def begin() -> None:
    """Before every page: open the right workspace, save it, and take in other tabs' changes."""
    is_new = state.KEEPING not in st.session_state
    try:
        kept = keeping()
    except InputError as problem:  # `streamlit run`, or a proxy, has got past the launcher
        st.error(text.note(problem), icon=":material/error:")
        st.stop()
    if is_new and not state.workspace().has_work:
        _open_first(kept)
    note_change(state.workspace())
    if kept.store and not (kept.autosave and kept.autosave.space is state.workspace()):
        _attach(Autosave(kept.store, state.workspace()))
    if kept.autosave and kept.autosave.catch_up():
        st.toast("Brought up to date with changes from another tab.", icon=":material/sync:")
    if kept.problem and not kept.shown_problem:  # the page may be scrolled past its alert
        st.toast("Not saved. See the top of the page.", icon=":material/error:", duration="long")
    kept.shown_problem = kept.problem
    if kept.key:
        _memos[kept.key] = state.memo()
    _show_link(kept)


def watch() -> None:
    """At the start of a fragment: redraw the whole page if it has news about saving to show."""
    kept = keeping()
    note_change(state.workspace())
    if str(kept.problem) != str(kept.shown_problem):
        st.rerun()
    _show_link(kept)


def start(space: Workspace) -> None:
    """Make a workspace the open one. Where work is kept, it is saved beside the others."""
    kept = keeping()
    if kept.store:
        space.name = _free_name(space.name or "Workspace")
        _attach(Autosave(kept.store, space))
    space.noted = None  # its new name is no change to undo
    state.replace_workspace(space)
    kept.refuse(None)


def switch_to(key: str) -> None:
    kept = keeping()
    assert kept.store is not None
    try:
        opened = Autosave.open(kept.store, key)
    except InputError as problem:
        kept.refuse(str(problem))
        if isinstance(problem, Damaged):
            if key not in kept.own_keys:
                kept.own_keys.append(key)  # so that a shared server's menu offers to delete it
            if backup := backups.last_good(kept.store, key):
                kept.backup = key, backup
            else:
                kept.refuse(f"{problem} It has no good backup: open a copy that you downloaded.")
    else:
        _attach(opened)
        state.replace_workspace(opened.space, _memos.get(key))
        kept.refuse(None)


def restore(key: str) -> None:
    """Open the last good backup of a damaged workspace, in its place."""
    kept = keeping()
    assert kept.store is not None
    try:
        backups.restore(kept.store, key)
    except InputError as problem:
        kept.refuse(str(problem))
    else:
        switch_to(key)


def copy() -> None:
    copied = state.workspace().copy()
    copied.name = f"{name_of(copied)} (copy)"
    start(copied)


def delete(key: str) -> None:
    """Delete a workspace. If it is the open one, go on to the one used before it."""
    kept = keeping()
    assert kept.store is not None
    assert kept.autosave is not None
    try:
        kept.store.delete(key)
    except InputError as problem:
        kept.refuse(str(problem))
        return
    kept.refuse(None)
    if key != kept.key:
        return
    kept.autosave.stop()
    kept.autosave = None
    state.replace_workspace(Workspace())
    if readable := [listed for listed in kept.others() if listed.name is not None]:
        switch_to(readable[0].key)


def use_saved_version() -> None:
    if autosave := keeping().autosave:
        autosave.catch_up(discarding=True)
        state.replace_workspace(autosave.space)


def name_of(known: Workspace | Listed) -> str:
    if isinstance(known, Listed) and known.is_newer:
        return "From a newer invmodels"
    return "Unreadable workspace" if known.name is None else known.name or "My workspace"


def _open_first(kept: Keeping) -> None:
    key = st.query_params.get(LINK)
    if kept.store is None:
        if key:
            kept.refuse("This server keeps no workspaces, so the link's could not be opened.")
        return
    if not (key or kept.shared):
        key = next((listed.key for listed in kept.store.listed()), None)
    if key:
        switch_to(key)


def _attach(autosave: Autosave) -> None:
    kept = keeping()
    if kept.autosave:
        kept.autosave.save()
        kept.autosave.stop()
    kept.autosave = autosave.start()


def _show_link(kept: Keeping) -> None:
    """Keep the key in the address, so that a reload or a bookmark finds the same workspace."""
    if kept.key and kept.key not in kept.own_keys:
        kept.own_keys.insert(0, kept.key)
    if st.query_params.get(LINK) != kept.key:
        if kept.key:
            st.query_params[LINK] = kept.key
        else:
            del st.query_params[LINK]


def _free_name(wanted: str) -> str:
    kept = keeping()
    taken = {name_of(listed) for listed in kept.others()}
    taken |= {name_of(state.workspace())} if kept.key else set()
    numbered = (f"{wanted} {number}" for number in range(2, len(taken) + 3))
    return next(name for name in (wanted, *numbered) if name not in taken)


def _is_shared() -> bool:
    """Judge by the server's settings, and then by this visit, for a proxy that they do not show."""
    if is_shared(st.get_option("server.address"), st.get_option("server.allowedHosts")):
        return True
    host = urlsplit(st.context.url or "").hostname
    proxied = any(st.context.headers.get(name) for name in _PROXY_HEADERS)
    return proxied or host not in (None, *LOCAL_NAMES)
