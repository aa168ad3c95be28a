"""Copies of a workspace's store, for when it is damaged: one a day, and one before a migration.

A copy takes another's place only once it has been checked, so damage never spreads to them.
"""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from invmodels.core.errors import InputError
from invmodels.workspace.storage.store import (
    Damaged,
    Store,
    StoreError,
    Transaction,
    connected,
    explained,
    transaction,
)

DAYS_KEPT = 5
_DAILY, _BEFORE_MIGRATION = "????-??-??.sqlite", "version-*.sqlite"
_copying = threading.RLock()


@dataclass(frozen=True)
class Backup:
    path: Path
    made: datetime


def back_up(store: Store, key: str) -> None:
    """Bring today's copy up to date, if anything was saved since the last copy."""
    folder = store.backup_folder(key)
    with _copying, explained(key):
        with store.reading(key) as file:
            revision = file.revision()
        for newest in sorted(folder.glob(_DAILY))[-1:]:
            with suppress(InputError), transaction(newest, key) as copy:
                if copy.revision() == revision:
                    return
        _copy(store, key, f"{date.today()}.sqlite")
        for old in sorted(folder.glob(_DAILY))[:-DAYS_KEPT]:
            old.unlink()


def migrate(store: Store, key: str) -> None:
    """Back up a store of an earlier version, and upgrade it wholly or not at all."""
    with store.reading(key) as file:
        if file.is_current():
            return
        version = file.version()
    with _copying, explained(key):
        _copy(store, key, f"version-{version}.sqlite", Transaction.drop_quoted_cells)
        _rewrite(store.path(key), key, Transaction.upgrade)


def last_good(store: Store, key: str) -> Backup | None:
    folder = store.backup_folder(key)
    found = [*sorted(folder.glob(_BEFORE_MIGRATION)), *sorted(folder.glob(_DAILY))]
    for path in reversed(found):
        with suppress(InputError, OSError):
            _check(path, key)
            return Backup(path, datetime.fromtimestamp(path.stat().st_mtime))
    return None


def restore(store: Store, key: str) -> None:
    """Put the last good copy in the place of a damaged store, which is kept among the copies."""
    path, folder = store.path(key), store.backup_folder(key)
    with _copying, explained(key):
        with suppress(Damaged):
            _check(path, key)
            return  # another tab has restored it, and may have worked on since
        if (backup := last_good(store, key)) is None:
            raise StoreError("There is no backup that can be read.")
        spare = Path(shutil.copy(backup.path, folder / "copy.part"))
        _rewrite(spare, key, Transaction.skip_revisions)
        shutil.copy(path, folder / f"damaged-{datetime.now():%Y-%m-%d-%H%M%S}.sqlite")
        path.with_suffix(".sqlite-journal").unlink(missing_ok=True)
        spare.replace(path)


def _copy(
    store: Store, key: str, name: str, change: Callable[[Transaction], None] | None = None
) -> None:
    spare = store.backup_folder(key) / "copy.part"
    for folder in (spare.parent.parent, spare.parent):
        folder.mkdir(mode=0o700, exist_ok=True)
    try:
        spare.unlink(missing_ok=True)
        spare.touch(0o600)
        with connected(store.path(key), key) as connection:
            connection.execute("VACUUM INTO ?", [str(spare)])
        _check(spare, key)
        if change:
            _rewrite(spare, key, change)
        spare.replace(spare.with_name(name))
    finally:
        spare.unlink(missing_ok=True)


def _check(path: Path, key: str) -> None:
    with transaction(path, key) as file:
        file.check()
        file.check_contents()


def _rewrite(path: Path, key: str, change: Callable[[Transaction], None]) -> None:
    """Change a file, and leave nothing in its free space of what it held before."""
    with transaction(path, key, "BEGIN IMMEDIATE") as file:
        change(file)
    with connected(path, key) as connection:
        connection.execute("VACUUM")
