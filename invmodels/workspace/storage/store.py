"""Where workspaces are kept: one SQLite file each, in the user's data folder.

A file has a row for each part of the workspace's record, and one for each of its tables, so that
an edit writes a few bytes and leaves the history alone. Every save is one transaction. A file's
name is its workspace's key, which cannot be guessed.
"""

import io
import json
import os
import re
import secrets
import shutil
import sqlite3
import time
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path, PurePath
from urllib.parse import quote

import pandas as pd
import platformdirs

from invmodels.core.errors import InputError
from invmodels.workspace.storage import migrations, record
from invmodels.workspace.storage.joined_names import has_joined_names, split_names
from invmodels.workspace.storage.table_codec import (
    MOST_UNPACKED_BYTES,
    damage_as,
    read_member,
    read_table,
    write_table,
)

_KEY = re.compile(r"[0-9a-f]{32}")
_BUSY_SECONDS = 10  # another tab's save of the largest history takes less
_FIRST_VERSION = 2  # version 1 had files only
_TABLE_TEXT = "table.json"
_SCHEMA = f"""
    PRAGMA auto_vacuum = FULL;
    PRAGMA user_version = {record.VERSION};
    CREATE TABLE parts (name TEXT PRIMARY KEY, json TEXT NOT NULL, checksum INTEGER NOT NULL);
    CREATE TABLE tables (key TEXT PRIMARY KEY, zip BLOB NOT NULL);
    CREATE TABLE revision (number INTEGER NOT NULL);
    INSERT INTO revision VALUES (0);
"""
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class StoreError(InputError):
    """A workspace cannot be opened or saved. Its file is as it was."""


class Missing(StoreError):
    """There is no such workspace, or no longer."""


class Damaged(StoreError):
    def __init__(self, key: str) -> None:
        super().__init__(
            f"The saved workspace is damaged. Its file, {key}.sqlite in the data folder, has been "
            "left as it is."
        )
        self.key = key


@dataclass(frozen=True)
class Listed:
    key: str
    name: str | None  # None if the file cannot be read
    last_used: datetime
    is_newer: bool = False


def default_folder() -> Path:
    return platformdirs.user_data_path("invmodels", appauthor=False)


def new_key() -> str:
    return secrets.token_hex(16)


class Transaction:
    """One workspace's file, while nobody else can change it."""

    def __init__(self, key: str, connection: sqlite3.Connection) -> None:
        self._key, self._sql = key, connection.execute

    def version(self) -> int:
        return self._sql("PRAGMA user_version").fetchone()[0]

    def is_current(self) -> bool:
        names = [name for (name,) in self._sql("SELECT name FROM parts")]
        return self.version() == record.VERSION and not has_joined_names(names)

    def upgrade(self) -> None:
        """Bring the record up to the present version."""
        with damage_as(Damaged(self._key)):
            saved = self._record()
            self._replace_record(parts := migrations.upgraded(saved, self.version()))
            if has_joined_names(saved):
                self._split_names(parts)
        self._sql(f"PRAGMA user_version = {record.VERSION}")

    def _split_names(self, parts: record.Record) -> None:
        tables: dict[str, pd.DataFrame] = {}

        def get(name: str, key: str) -> pd.DataFrame:
            return tables[key] if key in tables else tables.setdefault(key, self.table(key))

        space = record.from_record(parts, get)
        split_names(space)
        parts, tables = record.keyed_record(space, tables)
        self.write({name: record.as_json(part) for name, part in parts.items()}, tables)

    def drop_quoted_cells(self) -> None:
        with damage_as(Damaged(self._key)):
            self._replace_record(migrations.without_quoted_cells(self._record()))

    def _record(self) -> record.Record:
        return {name: json.loads(text) for name, text in self.parts().items()}

    def _replace_record(self, parts: record.Record) -> None:
        self._sql("PRAGMA secure_delete = ON")
        self._sql("DELETE FROM parts")
        self.write({name: record.as_json(part) for name, part in parts.items()}, {})

    def revision(self) -> int:
        """Return a number that rises with every save."""
        rows = self._sql("SELECT number FROM revision").fetchall()
        if len(rows) != 1 or not isinstance(rows[0][0], int):
            raise Damaged(self._key)
        return rows[0][0]

    def skip_revisions(self) -> None:
        """Take a number that no tab has seen: one may still hold a revision that was lost."""
        self._sql("UPDATE revision SET number = ?", [time.time_ns()])

    def check(self) -> None:
        if self._sql("PRAGMA quick_check").fetchall() != [("ok",)]:
            raise Damaged(self._key)

    def check_contents(self) -> None:
        """Read all that is kept, as opening the workspace would."""
        self.revision()
        table = cache(self.table)
        with damage_as(Damaged(self._key)):
            parts = migrations.upgraded(self._record(), self.version())
            record.from_record(parts, lambda name, key: table(key))

    def parts(self, name: str = "%") -> dict[str, str]:
        rows = self._sql("SELECT * FROM parts WHERE name LIKE ?", [name]).fetchall()
        if not rows or any(_checksum(part, text) != stated for part, text, stated in rows):
            raise Damaged(self._key)
        return {part: text for part, text, _ in rows}

    def table(self, key: str) -> pd.DataFrame:
        (packed,) = self._sql("SELECT zip FROM tables WHERE key = ?", [key]).fetchone()
        archive = zipfile.ZipFile(io.BytesIO(packed))
        saved = json.loads(read_member(archive, _TABLE_TEXT, MOST_UNPACKED_BYTES))
        return read_table(archive, "numbers", saved)

    def write(self, parts: Mapping[str, str], tables: Mapping[str, pd.DataFrame]) -> None:
        """Replace some parts, add the tables that they name, and delete those that none names."""
        kept = {key for (key,) in self._sql("SELECT key FROM tables")}
        outgoing = " ".join(
            text
            for name in parts
            for (text,) in self._sql("SELECT json FROM parts WHERE name = ?", [name])
        )
        for name, text in parts.items():
            self._sql("REPLACE INTO parts VALUES (?, ?, ?)", [name, text, _checksum(name, text)])
        for key in tables.keys() - kept:
            if any(key in text for text in parts.values()):
                self._sql("INSERT INTO tables VALUES (?, ?)", [key, _packed(tables[key])])
        for key in (key for key in kept if key in outgoing):
            self._sql(
                "DELETE FROM tables WHERE key = :key"
                " AND NOT EXISTS (SELECT 1 FROM parts WHERE instr(json, :key))",
                {"key": key},
            )
        self._sql("UPDATE revision SET number = number + 1")


@dataclass(frozen=True)
class Store:
    """A folder of workspaces. It is made when the first is saved."""

    folder: Path

    def listed(self) -> list[Listed]:
        """List every workspace, with the one last used first."""
        found = [self.describe(path.stem) for path in self.folder.glob("*.sqlite")]
        return sorted(filter(None, found), key=lambda known: known.last_used, reverse=True)

    def describe(self, key: str) -> Listed | None:
        try:
            used = datetime.fromtimestamp(self.path(key).stat().st_mtime)
        except (OSError, Missing):
            return None
        try:
            with self.reading(key) as file:
                return Listed(key, json.loads(file.parts("name")["name"]), used)
        except (InputError, KeyError) as problem:
            return Listed(key, None, used, isinstance(problem, record.Newer))

    def mark_used(self, key: str) -> None:
        with suppress(OSError):
            os.utime(self.path(key))

    def create(self, parts: Mapping[str, str], tables: Mapping[str, pd.DataFrame]) -> str:
        """Save a new workspace, and return its key. Its file appears whole or not at all."""
        key = new_key()
        spare = self.path(key).with_suffix(".part")
        with explained(key):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                spare.touch(0o600)
                with closing(sqlite3.connect(spare)) as connection:
                    connection.executescript("PRAGMA journal_mode = OFF;" + _SCHEMA)
                    with connection:
                        Transaction(key, connection).write(parts, tables)
                spare.replace(self.path(key))
            finally:
                spare.unlink(missing_ok=True)
        return key

    def delete(self, key: str) -> None:
        with explained(key):
            self.path(key).unlink(missing_ok=True)
            self.path(key).with_suffix(".sqlite-journal").unlink(missing_ok=True)
            if self.backup_folder(key).exists():
                shutil.rmtree(self.backup_folder(key))

    def reading(self, key: str) -> AbstractContextManager[Transaction]:
        return transaction(self.path(key), key)

    def writing(self, key: str) -> AbstractContextManager[Transaction]:
        return transaction(self.path(key), key, "BEGIN IMMEDIATE")

    def backup_folder(self, key: str) -> Path:
        return self.folder / "backups" / self.path(key).stem

    def path(self, key: str) -> Path:
        if not _KEY.fullmatch(key):
            raise Missing("This link leads to no workspace. Check that it was copied whole.")
        return self.folder / f"{key}.sqlite"


@contextmanager
def transaction(path: Path, key: str, begin: str = "BEGIN") -> Iterator[Transaction]:
    with connected(path, key) as connection, connection:
        connection.execute(begin)
        file = Transaction(key, connection)
        record.check_version(file.version())
        if file.version() < _FIRST_VERSION:
            raise Damaged(key)
        yield file


@contextmanager
def connected(path: Path, key: str) -> Iterator[sqlite3.Connection]:
    with explained(key):
        if not path.exists():
            raise Missing("This workspace is not in the data folder. It may have been deleted.")
        with closing(sqlite3.connect(uri_of(path.absolute()), _BUSY_SECONDS, uri=True)) as opened:
            yield opened


def uri_of(path: PurePath) -> str:
    """Name a file for SQLite to open, and never to make.

    `Path.as_uri` would make the server of a Windows share an authority, which SQLite refuses.
    """
    posix = path.as_posix()
    return f"file://{quote(os.fsencode(posix if posix[0] == '/' else f'/{posix}'), '/:')}?mode=rw"


@contextmanager
def explained(key: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        # Text that is not UTF-8 is reported with no code.
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in _DAMAGE_CODES:
            raise Damaged(key) from error
        if code == sqlite3.SQLITE_BUSY:
            raise StoreError(
                "Another program is holding the workspace's file: close it."
            ) from error
        raise _unwritable(
            "The disk is full" if code == sqlite3.SQLITE_FULL else str(error)
        ) from error
    except UnicodeDecodeError as error:  # in a message about a damaged schema
        raise Damaged(key) from error
    except OSError as error:
        raise _unwritable(error.strerror or str(error)) from error


def _unwritable(cause: str) -> StoreError:
    return StoreError(
        f"The data folder cannot be used: {cause[:1].lower()}{cause[1:]}. Free some space on its "
        "disk, or check its permissions. What was saved before is unharmed."
    )


def _checksum(name: object, text: object) -> int:
    return zlib.crc32(f"{name} {text}".encode())


def _packed(table: pd.DataFrame) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_TABLE_TEXT, record.as_json(write_table(archive, "numbers", table)))
    return file.getvalue()
