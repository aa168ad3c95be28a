"""Keep one open workspace and its file in the store in step.

A save sends what has changed since the last one. If another tab has saved meanwhile, the two sets
of changes are merged, unless both changed the same value: then nothing is written until the
planner has chosen.
"""

import atexit
import json
import logging
import threading
import time
import weakref
from contextlib import suppress
from typing import Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.workspace.storage import backups
from invmodels.workspace.storage.changes import note_change
from invmodels.workspace.storage.patches import ABSENT
from invmodels.workspace.storage.record import (
    Record,
    as_json,
    from_record,
    keyed_record,
    with_defaults,
)
from invmodels.workspace.storage.store import Damaged, Store, StoreError, Transaction
from invmodels.workspace.storage.table_codec import damage_as
from invmodels.workspace.workspace import VIEW_SETTINGS, Workspace

# Looking for a change takes well under a millisecond, and nobody makes two edits in this time.
POLL_SECONDS = 0.2
_RETRY_SECONDS = 5.0  # after a failure, such as a full disk
_BACKUP_SECONDS = 60.0

_open: "weakref.WeakSet[Autosave]" = weakref.WeakSet()
_open_lock = threading.Lock()
_watcher: threading.Thread | None = None


class Conflict(StoreError):
    """Another tab has saved a different change to the same thing."""

    def __init__(self) -> None:
        super().__init__("This workspace was changed in another tab, in the same place as here.")


class Autosave:
    """Saves a workspace whenever it changes, from a thread that no page has to call.

    `key` is None until there is something to keep. `problem` says why the last save failed.
    """

    def __init__(self, store: Store, space: Workspace) -> None:
        self.store, self.space = store, space
        self.key: str | None = None
        self.problem: InputError | None = None
        self._saved: Record = {}  # this tab's parts as it last saved or read them
        self._revision = -1  # the file's, while it equals `_saved`
        self._tables: dict[str, pd.DataFrame] = {}
        self._failed_at = 0.0
        self._next_backup = 0.0
        self._lock = threading.RLock()

    @classmethod
    def open(cls, store: Store, key: str) -> "Autosave":
        """Open a kept workspace, or raise `InputError`."""
        save_all(key)  # after a reload, the tab's last edit may still be on its way
        opened = cls(store, Workspace())
        for other in _everyone():  # tables never change, so tabs can share them
            opened._tables |= other._tables if other.key == key else {}
        backups.migrate(store, key)
        with store.reading(key) as file:
            file.check()
            opened._read(file, key)
        opened.key = key
        store.mark_used(key)
        return opened

    def start(self) -> "Autosave":
        global _watcher
        with _open_lock:
            _open.add(self)
            if _watcher is None:
                _watcher = threading.Thread(target=_watch, name="autosave", daemon=True)
                _watcher.start()
                atexit.register(_finish)
        return self

    def stop(self) -> None:
        with _open_lock:
            _open.discard(self)
        self.back_up()

    def back_up(self) -> None:
        """Copy the file. Damage or a full disk stops saving too, which is where it is reported."""
        if self.key:
            self._next_backup = time.monotonic() + _BACKUP_SECONDS
            with suppress(InputError):
                backups.back_up(self.store, self.key)

    def save(self) -> None:
        """Write what has changed. A failure is left in `problem`, and the next save tries again."""
        with self._lock:
            try:
                self._save()
            except InputError as problem:
                self.problem, self._failed_at = problem.with_traceback(None), time.monotonic()
            except RuntimeError:
                pass  # the page changed a dictionary while it was being read; the next look has it
            except Exception:
                logging.getLogger(__name__).exception("Saving a workspace failed")
                self.problem = StoreError("This is a fault of ours; please report it.")
                self._failed_at = time.monotonic()
            else:
                self.problem = None

    def is_behind(self) -> bool:
        """Tell whether the file has changes that this tab has not seen, or cannot be read."""
        with self._lock:
            if self.key is None:
                return False
            try:
                with self.store.reading(self.key) as file:
                    return file.revision() != self._revision
            except InputError:
                return True

    def catch_up(self, *, discarding: bool = False) -> bool:
        """Take in what other tabs have saved. Returns whether that changed any work.

        This tab's changes are saved first, unless `discarding`. Call it from the page's own thread.
        """
        with self._lock:
            note_change(self.space)
            if not discarding:
                self.save()
            if self.key is None or not (discarding or (self.problem is None and self.is_behind())):
                return False
            views = {name: self.space.settings.get(name) for name in VIEW_SETTINGS}
            before = _work(self._saved)
            try:
                with self.store.reading(self.key) as file:
                    self._read(file, self.key)
            except InputError as problem:
                self.problem = problem.with_traceback(None)
                return False
            self.problem = None
            for settings in (self.space.settings, self._saved["settings"]):
                settings.update({name: view for name, view in views.items() if view is not None})
            return before != _work(self._saved)

    def _save(self) -> None:
        now, tables = keyed_record(self.space, self._tables)
        # Comparing is far quicker than writing JSON, but takes a tuple to differ from its list.
        texts = {n: as_json(part) for n, part in now.items() if part != self._saved.get(n, ABSENT)}
        changed = {name: json.loads(text) for name, text in texts.items()}
        changed = {n: part for n, part in changed.items() if _differs(part, self._saved, n)}
        if self.key is None:
            if _work(changed) == _work(with_defaults({})):
                return
            self.key, self._revision = self.store.create(texts, tables), 1
        elif changed:
            with self.store.writing(self.key) as file:
                if not (in_step := file.revision() == self._revision):
                    theirs = _parsed(file.parts())
                    merged = {
                        name: _merged(self._saved[name], mine, theirs[name], name)
                        for name, mine in changed.items()
                    }
                    # One tab may have taken away the whole of what the other changed a part of.
                    with damage_as(Conflict()):
                        from_record(
                            theirs | merged,
                            lambda _, key: tables[key] if key in tables else file.table(key),
                        )
                    texts = {name: as_json(part) for name, part in merged.items()}
                file.write({name: texts[name] for name in changed}, tables)
            self._revision += in_step
        self._saved |= changed
        self._tables = tables

    def _read(self, file: Transaction, key: str) -> None:
        tables: dict[str, pd.DataFrame] = {}

        def get(name: str, table_key: str) -> pd.DataFrame:
            if table_key not in tables:
                known = self._tables.get(table_key)
                tables[table_key] = file.table(table_key) if known is None else known
            return tables[table_key]

        texts = file.parts()
        with damage_as(Damaged(key)):
            read = from_record(_parsed(texts), get)
        parts = _parsed(texts)
        live = keyed_record(self.space, self._tables)[0]
        if not any(
            _differs(live[name], parts, name) for name in live if name.startswith("entries.")
        ):
            read.entries = self.space.entries  # a new object would have the plan made again
        vars(self.space).update(vars(read))
        note_change(self.space)
        self._saved = parts
        self._tables, self._revision = tables, file.revision()


def save_all(key: str | None = None) -> None:
    """Save every open workspace, or every tab of one."""
    for autosave in _everyone():
        resting = autosave.problem and time.monotonic() - autosave._failed_at < _RETRY_SECONDS
        if key in (None, autosave.key) and not resting:
            autosave.save()


def _everyone() -> list[Autosave]:
    with _open_lock:
        return list(_open)


def _watch() -> None:
    while True:
        time.sleep(POLL_SECONDS)
        save_all()
        _back_up_those_due()


def _back_up_those_due() -> None:
    for autosave in _everyone():
        if time.monotonic() >= autosave._next_backup:
            autosave.back_up()


def _finish() -> None:
    save_all()
    for autosave in _everyone():
        autosave.back_up()


def _merged(base: Any, mine: Any, theirs: Any, name: str, parent: str = "") -> Any:
    """Apply two sets of changes to one part, or raise `Conflict` where they clash."""
    if mine == base:
        return theirs
    if theirs in (base, mine) or (parent == "settings" and name in VIEW_SETTINGS):
        return mine
    sides: list[Any] = [{} if side is ABSENT else side for side in (base, mine, theirs)]
    if not all(isinstance(side, dict) for side in sides):
        raise Conflict
    merged = {}
    for key in sides[2] | sides[1]:
        was, here, there = (side.get(key, ABSENT) for side in sides)
        merged[key] = _merged(was, here, there, key, name)
    return {key: value for key, value in merged.items() if value is not ABSENT}


def _differs(part: Any, saved: Record, name: str) -> bool:
    """Compare as JSON does, to which a NaN equals itself."""
    return name not in saved or (part != saved[name] and as_json(part) != as_json(saved[name]))


def _work(parts: Record) -> Record:
    """Leave out what a tab is merely looking at, and the account of how it came there."""
    settings = {n: v for n, v in parts["settings"].items() if n not in VIEW_SETTINGS}
    return parts | {"settings": settings, "changes": {}}


def _parsed(texts: dict[str, str]) -> Record:
    return json.loads(as_json(with_defaults({}))) | {n: json.loads(t) for n, t in texts.items()}
