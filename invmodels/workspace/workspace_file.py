"""A workspace as one file, which holds data only and restores every number bit for bit.

Version 1 is a zip archive. `workspace.json` holds the version, all that was typed or chosen, and
each table's text. Each array of numbers is a member of its own: little-endian doubles, row by row.
"""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.history import PARTIAL_MONTHS, usable_history
from invmodels.core.wording import Labels
from invmodels.workspace.workspace import BY_ITEM_SETTINGS, Entries, Source, Workspace

VERSION = 1
SUFFIX = ".invmodels"
MOST_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 1500 * 2**20  # room for the largest history that can be read

_FORMAT = "invmodels workspace"
_CONTENTS = "workspace.json"
_DOUBLE = np.dtype("<f8")
_NOT_OURS = (
    f"This is not a saved workspace, or it is cut short. Choose a {SUFFIX} file that "
    "“Save workspace” made."
)
# What zipfile, json, numpy and pandas raise on being given something of the wrong shape.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError)
_WRONG_SHAPE = (ValueError, TypeError, LookupError, AttributeError)


def save_workspace(space: Workspace) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        contents = {
            "format": _FORMAT,
            "version": VERSION,
            "history": _write_history(archive, space.history),
            "items": _write_table(archive, "items", space.items),
            "usage": _write_table(archive, "usage", space.usage),
            "sources": {kind: asdict(source) for kind, source in space.sources.items()},
            "labels": asdict(space.labels),
            "entries": vars(space.entries),
            "sample_entries": {name: vars(typed) for name, typed in space.sample_entries.items()},
            "settings": space.settings,
            "sample": space.sample,
            "own_settings": space.own_settings,
        }
        archive.writestr(_CONTENTS, json.dumps(contents, default=_from_numpy))
    return file.getvalue()


def load_workspace(data: bytes) -> Workspace:
    """Open a saved workspace, or raise `InputError` saying why it cannot be."""
    if len(data) > MOST_BYTES:
        raise InputError(f"A workspace may be up to {MOST_BYTES >> 20} MB, and this one is larger.")
    try:
        with _open_archive(data) as archive:
            contents = json.loads(_member(archive, _CONTENTS, MOST_BYTES))
            _check_version(contents)
            return _read_workspace(archive, contents)
    except InputError:
        raise
    except _DAMAGE + _WRONG_SHAPE as error:
        raise InputError(
            "This workspace file is damaged. Open another copy, or upload the data again."
        ) from error


def _open_archive(data: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile as error:
        raise InputError(_NOT_OURS) from error
    if _CONTENTS not in archive.namelist():
        raise InputError(_NOT_OURS)
    _check_size(sum(member.file_size for member in archive.infolist()), MOST_UNPACKED_BYTES)
    return archive


def _check_size(size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"This workspace unpacks to {size >> 20:,} MB, past the limit of {most >> 20:,} MB. "
            "Upload the data again, in smaller parts."
        )


def _member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    entry = archive.getinfo(name)
    _check_size(entry.file_size, most)
    _expect(entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED))
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)  # a bare read() unpacks past the stated size


def _check_version(contents: dict[str, Any]) -> None:
    if contents.get("format") != _FORMAT:
        raise InputError(_NOT_OURS)
    if contents["version"] > VERSION:
        raise InputError(
            f"This workspace was saved by a newer invmodels (file version {contents['version']}; "
            f"this one reads up to {VERSION}). Upgrade invmodels to open it."
        )
    _expect(contents["version"] == VERSION)


def _read_workspace(archive: zipfile.ZipFile, contents: dict[str, Any]) -> Workspace:
    space = Workspace(
        history=_read_history(archive, contents["history"]),
        items=_read_table(archive, "items", contents["items"]),
        usage=_read_table(archive, "usage", contents["usage"]),
        sources={kind: Source(**source) for kind, source in contents["sources"].items()},
        labels=Labels(**contents["labels"]),
        entries=_read_entries(contents["entries"]),
        sample_entries={name: _read_entries(e) for name, e in contents["sample_entries"].items()},
        settings=dict(contents["settings"]),
        sample=contents["sample"],
        own_settings=contents["own_settings"],
    )
    _expect(space.items is None or "item" in space.items)
    _expect(space.usage is None or {"product", "material", "quantity"} <= set(space.usage))
    texts = [space.labels.unit, space.labels.currency, space.sample or ""]
    for source in space.sources.values():
        texts += [source.name, *source.notes]
    for settings in (space.settings, space.own_settings or {}):
        texts += [text for name in BY_ITEM_SETTINGS for text in settings.get(name, {}).values()]
    _expect(all(isinstance(text, str) for text in texts))
    return space


def _read_entries(saved: dict[str, Any]) -> Entries:
    entries = Entries(**saved)
    cells = [*entries.for_all.items(), *entries.edits_for_all.items()]
    for by_item in (entries.typed, entries.edits):
        cells += [(name, value) for name, values in by_item.items() for value in values.values()]
    for name, value in cells:
        kind = int | float if ITEM_COLUMNS[name].is_numeric else str
        _expect(value is None or isinstance(value, kind))
    for name, percent in entries.percentages.items():
        _expect(ITEM_COLUMNS[name].is_numeric and isinstance(percent, int | float))
    return entries


def _write_history(archive: zipfile.ZipFile, history: pd.DataFrame | None) -> dict[str, Any] | None:
    if history is None:
        return None
    _write_numbers(archive, "history", history)
    return {
        "items": history.index.to_list(),
        "months": history.columns.astype("str").to_list(),
        "months_name": history.columns.name,
        "partial_months": history.attrs.get(PARTIAL_MONTHS),
    }


def _read_history(archive: zipfile.ZipFile, saved: dict[str, Any] | None) -> pd.DataFrame | None:
    if saved is None:
        return None
    items = pd.Index(saved["items"], dtype="str", name="item")
    months = pd.PeriodIndex(saved["months"], freq="M", name=saved["months_name"])
    span = (months.max() - months.min()).n + 1
    _check_size(len(items) * span * _DOUBLE.itemsize, MOST_UNPACKED_BYTES)
    values = _read_numbers(archive, "history").reshape(len(items), len(months))
    history = pd.DataFrame(values, items, months, copy=False)
    if saved["partial_months"] is not None:
        history.attrs[PARTIAL_MONTHS] = list(saved["partial_months"])
    usable_history(history)
    return history


def _write_table(
    archive: zipfile.ZipFile, name: str, table: pd.DataFrame | None
) -> list[dict[str, Any]] | None:
    if table is None:
        return None
    columns = []
    for at, (heading, cells) in enumerate(table.items()):
        if pd.api.types.is_numeric_dtype(cells):
            _write_numbers(archive, f"{name}/{at}", cells)
            columns.append({"name": heading, "kind": "numbers"})
        else:
            kind = "mixed" if cells.dtype == object else "text"
            values = cells.astype(object).where(cells.notna(), None).to_list()
            columns.append({"name": heading, "kind": kind, "cells": values})
    return columns


def _read_table(
    archive: zipfile.ZipFile, name: str, saved: list[dict[str, Any]] | None
) -> pd.DataFrame | None:
    if saved is None:
        return None
    columns = {}
    for at, column in enumerate(saved):
        if column["kind"] == "numbers":
            cells = pd.Series(_read_numbers(archive, f"{name}/{at}"))
        else:
            _expect(set(map(type, column["cells"])) <= {str, int, float, bool, type(None)})
            filled = [np.nan if cell is None else cell for cell in column["cells"]]
            cells = pd.Series(filled, dtype={"text": "str", "mixed": object}[column["kind"]])
        columns[str(column["name"])] = cells
    _expect(len({len(cells) for cells in columns.values()}) == 1)
    return pd.DataFrame(columns)


def _write_numbers(archive: zipfile.ZipFile, name: str, numbers: pd.DataFrame | pd.Series) -> None:
    archive.writestr(name, numbers.to_numpy(dtype=_DOUBLE, na_value=np.nan).tobytes())


def _read_numbers(archive: zipfile.ZipFile, name: str) -> Floats:
    return np.frombuffer(_member(archive, name, MOST_UNPACKED_BYTES), _DOUBLE).astype(float)


def _from_numpy(value: np.generic | np.ndarray) -> Any:
    return value.tolist()


def _expect(holds: bool) -> None:
    if not holds:
        raise ValueError("not as a workspace is saved")
