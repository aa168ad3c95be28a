"""Bring the record of an earlier version up to the present one. Files and stores share this."""

import re
import time
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.workspace.storage import patches
from invmodels.workspace.storage.record import VERSION, Record, with_defaults
from invmodels.workspace.storage.table_codec import expect
from invmodels.workspace.workspace import Entries

# How versions 1 and 2 quoted cells of any column: a row's first three, and a sample of accents.
_QUOTES_CELLS = re.compile(r"\brow \d+ “|^The file is not in Unicode.*“")
# These two listed the cells of a column of units or currencies, and are still worth having.
_LISTS_CELLS = re.compile(r"^(Units are not converted|Costs are in several [^:]*): .*", re.DOTALL)
# They gave a file's own figure without quotation marks, so a page would turn it.
_BARE_CELL = re.compile(
    r"((?:Dates|Quantities) such as |The decimal mark is taken to be a \w+: )"
    r"(.+?)(?= are read as | look like | is )"
)


def upgraded(record: Record, version: int) -> Record:
    expect(version in range(1, VERSION + 1))
    record = with_defaults(record)
    if version < 2:
        expect(set(record["entries"]) <= set(vars(Entries())))
        record |= {f"entries.{name}": part for name, part in record.pop("entries").items()}
        # Version 1 had the textbook's method only, and its answers must not change on opening.
        own = "settings" if record["own_settings"] is None else "own_settings"
        record[own] = {"method": "textbook"} | record[own]
    if version < 3:
        record = _with_notes(without_quoted_cells(record), partial(_BARE_CELL.sub, r"\1“\2”"))
    # Each kind of file had an undo of its own, until the list of changes.
    for kind, upload in record.pop("last_uploads", {}).items():
        _list_upload(record, kind, upload)
    return record


def without_quoted_cells(record: Record) -> Record:
    """Drop the notes that may quote a column which was not read, such as customers' addresses."""
    return _with_notes(
        record, lambda note: None if _QUOTES_CELLS.search(note) else _LISTS_CELLS.sub(r"\1.", note)
    )


def _with_notes(record: Record, rewrite: Callable[[str], str | None]) -> Record:
    """Rewrite the notes on reading the files, and drop those that become None."""

    def rewritten(part: Any) -> Any:
        if isinstance(part, list):
            notes = (rewrite(note) if isinstance(note, str) else note for note in part)
            return [note for note in notes if note is not None]
        if isinstance(part, dict):
            return {key: rewritten(inner) for key, inner in part.items()}
        return part

    return record | {n: rewritten(record[n]) for n in ("sources", "last_uploads") if n in record}


def _list_upload(record: Record, kind: str, upload: Record) -> None:
    tables = {name: table for name, table in upload["tables_before"].items() if table is not None}
    before = deepcopy(record)
    before.update({name: name if name in tables else None for name in upload["tables_before"]})
    if source := before["sources"].pop(kind, None):
        record["sources"][kind] = source | {
            "outcome": upload["outcome"],
            "warnings": upload["warnings"],
            "number": 1 + bool(upload["source_before"]),
            "alone": kind not in tables,
        }
    if upload["source_before"]:
        before["sources"][kind] = upload["source_before"]
    for dropped in upload["dropped"]:
        item, field, period = dropped["item"], dropped["field"], dropped["period"]
        if field in ITEM_COLUMNS:
            before["entries.typed"].setdefault(field, {}).setdefault(item, dropped["value"])
        else:
            by_item = before["entries.by_period"].setdefault(field, {})
            by_item.setdefault(item, {}).setdefault(period, dropped["value"])
        if dropped["comment"]:
            by_item = before["entries.comments"].setdefault(field, {})
            by_item.setdefault(item, {}).setdefault(period, dropped["comment"])
    before["entries.as_of"] = before["entries.as_of"] or upload["as_of_before"]
    name = upload["name"] or (upload["source_before"] or {}).get("name", "a file")
    change = {
        "number": time.time_ns() + len(record["changes"]),
        "label": f"{'Uploaded' if upload['name'] else 'Removed'} “{name}”",
        "patch": patches.between(record, before),
        "tables": tables,
    }
    record["changes"] = record["changes"] | {kind: change}
