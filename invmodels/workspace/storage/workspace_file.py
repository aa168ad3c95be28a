"""A workspace as one file, to hand on.

The file is a zip archive. `workspace.json` holds the version and the workspace's record, with each
table's text in it. Each array of numbers is a member of its own.
"""

import io
import json
import zipfile
from dataclasses import replace
from functools import partial

from invmodels.core.errors import InputError
from invmodels.workspace.storage import record
from invmodels.workspace.storage.joined_names import has_joined_names, split_names
from invmodels.workspace.storage.migrations import upgraded, without_quoted_cells
from invmodels.workspace.storage.table_codec import (
    check_size,
    damage_as,
    read_member,
    read_table,
    write_member,
    write_table,
)
from invmodels.workspace.workspace import Workspace

SUFFIX = ".invmodels"
MOST_BYTES = 200 * 2**20

_FORMAT = "invmodels workspace"
_CONTENTS = "workspace.json"
_NOT_OURS = (
    f"This is not a saved workspace, or it is cut short. Choose a {SUFFIX} file that "
    "“Save workspace” made."
)
_DAMAGED = "This workspace file is damaged. Open another copy, or upload the data again."


def save_workspace(space: Workspace, *, with_changes: bool = False) -> bytes:
    """The list of changes holds data that was removed, so a file to hand on goes without it."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        saved = space if with_changes else replace(space, changes=[])
        parts = record.to_record(saved, partial(write_table, archive))
        contents = {"format": _FORMAT, "version": record.VERSION, **parts}
        write_member(archive, _CONTENTS, record.as_json(contents))
    if with_changes and file.tell() > MOST_BYTES:
        return save_workspace(space)
    return file.getvalue()


def load_workspace(data: bytes) -> Workspace:
    """Open a saved workspace, or raise `InputError` saying why it cannot be."""
    if len(data) > MOST_BYTES:
        raise InputError(f"A workspace may be up to {MOST_BYTES >> 20} MB, and this one is larger.")
    with damage_as(InputError(_NOT_OURS)):
        archive = zipfile.ZipFile(io.BytesIO(data))
        archive.getinfo(_CONTENTS)
    check_size(sum(member.file_size for member in archive.infolist()))
    with damage_as(InputError(_DAMAGED)):
        contents = json.loads(read_member(archive, _CONTENTS, MOST_BYTES))
        kind, version = contents.get("format"), contents.get("version")
    if kind != _FORMAT:
        raise InputError(_NOT_OURS)
    record.check_version(version)
    with damage_as(InputError(_DAMAGED)):
        space = record.from_record(upgraded(contents, version), partial(read_table, archive))
        if has_joined_names(contents):
            split_names(space)
    return space


def backup_of(data: bytes) -> tuple[int, bytes] | None:
    """If a file that opens is of an earlier version, return that version and a copy to keep.

    The copy lacks only the notes that could hold customers' details.
    """
    archive, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    contents = json.loads(archive.read(_CONTENTS))
    if contents["version"] == record.VERSION:
        return None
    cleaned = record.as_json(without_quoted_cells(contents))
    with zipfile.ZipFile(file, "w") as copy:
        for member in archive.infolist():
            copy.writestr(member, cleaned if member.filename == _CONTENTS else archive.read(member))
    return contents["version"], file.getvalue()
