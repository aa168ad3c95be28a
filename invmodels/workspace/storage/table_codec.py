"""A table inside a zip archive: its text as JSON, and its numbers as little-endian doubles.

It holds data only, and every number comes back bit for bit.
"""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError
from invmodels.core.history import PARTIAL_MONTHS, usable_history
from invmodels.core.item_keys import keys_of
from invmodels.core.periods import PERIOD_KINDS, period_kind

MOST_UNPACKED_BYTES = 1500 * 2**20  # room for the largest history that can be read

_DOUBLE = np.dtype("<f8")
# What zipfile, json, numpy and pandas raise on being given something of the wrong shape.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError)
_WRONG_SHAPE = (ValueError, TypeError, LookupError, AttributeError)


def write_table(archive: zipfile.ZipFile, name: str, table: pd.DataFrame) -> Any:
    """Write a table's numbers under `name`, and return the rest of it, fit for JSON."""
    if isinstance(table.columns, pd.PeriodIndex):
        _write_numbers(archive, name, table)
        keys = keys_of(table.index)
        return {
            "items": keys["item"].to_list(),
            **({"locations": keys["location"].to_list()} if table.index.nlevels > 1 else {}),
            "months": table.columns.astype("str").to_list(),
            "months_name": table.columns.name,
            "period": period_kind(table.columns).name,
            "attrs": table.attrs,
        }
    columns = []
    for at, (heading, cells) in enumerate(table.items()):
        if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
            _write_numbers(archive, f"{name}/{at}", cells)
            columns.append({"name": heading, "kind": "numbers"})
            continue
        if pd.api.types.is_datetime64_dtype(cells):
            kind, values = str(cells.dtype), cells.astype("str")
        elif pd.api.types.is_bool_dtype(cells) or cells.dtype == object:
            kind, values = "bool" if cells.dtype == bool else "mixed", cells
        else:
            kind, values = "text", cells.astype("str")
        listed = values.astype(object).where(cells.notna(), None).to_list()
        columns.append({"name": heading, "kind": kind, "cells": listed})
    return columns


def read_table(archive: zipfile.ZipFile, name: str, saved: Any) -> pd.DataFrame:
    if isinstance(saved, dict):
        return _read_history(archive, name, saved)
    columns = {}
    for at, column in enumerate(saved):
        if (kind := column["kind"]) == "numbers":
            cells = pd.Series(_read_numbers(archive, f"{name}/{at}"))
        else:
            expect(set(map(type, column["cells"])) <= {str, int, float, bool, type(None)})
            expect(kind in ("text", "mixed", "bool") or kind.startswith("datetime64["))
            filled = [np.nan if cell is None else cell for cell in column["cells"]]
            cells = pd.Series(filled, dtype={"text": "str", "mixed": object}.get(kind, kind))
        columns[str(column["name"])] = cells
    expect(len({len(cells) for cells in columns.values()}) == 1)
    return pd.DataFrame(columns)


def write_member(archive: zipfile.ZipFile, name: str, data: str | bytes) -> None:
    """Write a member with no date, so that the same workspace always gives the same bytes."""
    archive.writestr(zipfile.ZipInfo(name), data, archive.compression, archive.compresslevel)


def read_member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    entry = archive.getinfo(name)
    check_size(entry.file_size, most)
    expect(entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED))
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)  # a bare read() unpacks past the stated size


class TooLarge(InputError):
    """Saved work that would not fit in memory."""


def check_size(size: int, most: int | None = None) -> None:
    if size > (most := most or MOST_UNPACKED_BYTES):
        raise TooLarge(
            f"This workspace unpacks to {size >> 20:,} MB, past the limit of {most >> 20:,} MB. "
            "Upload the data again, in smaller parts."
        )


def expect(holds: bool) -> None:
    if not holds:
        raise ValueError("not as a workspace is saved")


@contextmanager
def damage_as(problem: InputError) -> Iterator[None]:
    """Raise `problem` if what is being read turns out not to be as it was written."""
    try:
        yield
    except TooLarge:
        raise
    except _DAMAGE + _WRONG_SHAPE as error:
        raise problem from error


def _read_history(archive: zipfile.ZipFile, name: str, saved: dict[str, Any]) -> pd.DataFrame:
    items = pd.Index(saved["items"], dtype="str", name="item")
    if "locations" in saved:
        places = pd.Index(saved["locations"], dtype="str", name="location")
        items = pd.MultiIndex.from_arrays([items, places])
    freq = PERIOD_KINDS[saved.get("period", "month")].freq
    starts = [label.partition("/")[0] for label in saved["months"]]
    periods = pd.PeriodIndex(starts, freq=freq, name=saved["months_name"])
    check_size(len(items) * ((periods.max() - periods.min()).n + 1) * _DOUBLE.itemsize)
    values = _read_numbers(archive, name).reshape(len(items), len(periods))
    history = pd.DataFrame(values, items, periods, copy=False)
    history.attrs = saved.get("attrs", {})
    if saved.get("partial_months") is not None:  # where version 1 kept them
        history.attrs[PARTIAL_MONTHS] = list(saved["partial_months"])
    usable_history(history)
    return history


def _write_numbers(archive: zipfile.ZipFile, name: str, numbers: pd.DataFrame | pd.Series) -> None:
    write_member(archive, name, numbers.to_numpy(dtype=_DOUBLE, na_value=np.nan).tobytes())


def _read_numbers(archive: zipfile.ZipFile, name: str) -> Floats:
    return np.frombuffer(read_member(archive, name, MOST_UNPACKED_BYTES), _DOUBLE).astype(float)
