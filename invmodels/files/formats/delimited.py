"""CSV and its kin to a grid."""

import contextlib
import csv
import io
import re
from collections import Counter
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
from clevercsv import Detector
from pyarrow import csv as arrow_csv

from invmodels.core.errors import InputError
from invmodels.files.formats import limits
from invmodels.files.formats.grid import Grid, grid_of_columns
from invmodels.files.values.numbers import matches

_DELIMITERS = "\t;|,"
_DIALECT_LETTERS = 2**14
_SAMPLE_BYTES = 2**20


def read_delimited(data: bytes) -> Grid:
    """Split UTF-8 text into cells. Rows may differ in length."""
    stated = re.match(rb'"?sep=([\t -~])"?[,;\t ]*(?=[\r\n])', data, re.IGNORECASE)
    if stated:
        data = data[stated.end() :]
    end = b"\n" if b"\n" in data[:_SAMPLE_BYTES] else b"\r"
    lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == end[0]))
    if b"\r\r\n" in data[:_SAMPLE_BYTES]:
        data = data.replace(b"\r\r\n", b"\n")
    limits.check_size(lines, 1)
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore").lstrip("\r\n")
    delimiter = stated[1].decode() if stated else _delimiter(sample)
    if delimiter == "," and re.match(
        r".*;\r?\n", sample
    ):  # saved again where lists take semicolons
        data = re.sub(rb"(?m)(?<!;);+\r?$", b"", data)
    if f'{delimiter} "' in sample:
        data = re.sub(b'(%b) +(?="[^"\\s,;|])' % re.escape(delimiter.encode()), rb"\1", data)
    first_rows = _rows(sample, delimiter)
    width, count = _usual_width(first_rows)
    limits.check_size(lines, width)
    grid = _split(
        data if data.endswith(b"\n") else data + b"\n", delimiter, width, count == len(first_rows)
    )
    if len(grid.columns) == 1 and (width > 1 or data.startswith(b'"')) and not stated:
        # Opened under the wrong delimiter and saved again, each line has become one cell.
        inner = "\n".join(grid.texts.of(grid.codes[:, 0]))
        if len(inner) < len(data) - 2 and re.search(f"[{_DELIMITERS}]", inner):
            return read_delimited(inner.encode())
    if b'"' in data:
        _check_quotes(grid)
    return grid


def _rows(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):  # a cell too long to be one: the rows before it will do
        rows.extend(islice(filter(None, reader), 300))
    return rows


def _usual_width(rows: list[list[str]]) -> tuple[int, int]:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.items(), key=lambda pair: pair[::-1], default=(1, 0))


def _delimiter(sample: str) -> str:
    head = "".join(sample[:_DIALECT_LETTERS].splitlines(keepends=True)[:100])
    dialect = Detector().detect(head, delimiters=_DELIMITERS)
    return (dialect and dialect.delimiter) or ","


def _parse(data: bytes, delimiter: str, width: int, uneven: dict[int, str] | None) -> pa.Table:
    """Collect the rows of another width in `uneven`, by their numbers, which takes one thread."""

    def set_aside(row: Any) -> str:
        assert uneven is not None
        uneven[row.number] = row.text
        return "skip"

    # Small blocks stay in the processor's cache, but each has a piece of every column.
    block = min(max(width * 2**15, 2**20), 2**26)
    names = [str(at) for at in range(width)]
    return arrow_csv.read_csv(
        pa.BufferReader(data),
        arrow_csv.ReadOptions(column_names=names, use_threads=uneven is None, block_size=block),
        arrow_csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=b'"' in data,
            ignore_empty_lines=False,
            invalid_row_handler=None if uneven is None else set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )


def _split(data: bytes, delimiter: str, width: int, seems_even: bool) -> Grid:
    uneven: dict[int, str] = {}
    table = None
    if seems_even:
        with contextlib.suppress(pa.ArrowInvalid):
            table = _parse(data, delimiter, width, None)
    try:
        table = _parse(data, delimiter, width, uneven) if table is None else table
        rows = [_cells(text, delimiter, width, number) for number, text in uneven.items()]
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(
            "The file cannot be split into rows and cells: look for a quotation mark that is "
            "never closed, or save it again as CSV."
        ) from None
    count, most = table.num_rows, max([width, *map(len, rows)])
    limits.check_size(count + len(rows), most)
    numbers, columns = np.arange(1, count + len(rows) + 1), table.columns
    widths = np.full(len(numbers), width)
    if rows:
        aside = np.array(list(uneven))
        numbers = np.concatenate([np.delete(numbers, aside - 1), aside])
        widths[count:] = [len(row) for row in rows]
        blank = pa.chunked_array([pa.repeat("", count)])
        extra = zip_longest(*rows, [""] * most, fillvalue="")
        columns = [
            pa.chunked_array([*even.chunks, pa.array(cells[:-1], pa.string())])
            for even, cells in zip_longest(columns, extra, fillvalue=blank)
        ]
    return grid_of_columns(columns, numbers, delimiter=delimiter, widths=widths)


def _cells(text: str, delimiter: str, width: int, number: int) -> list[str]:
    if "\n" in text.strip() and text.count('"') % 2:
        raise _unclosed(number)
    cells = next(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), [])
    # Saved again as one column, only the lines that held quotation marks are wrapped in more.
    if len(cells) == 1 and '"' in cells[0]:
        inner = next(csv.reader(io.StringIO(cells[0], newline=""), delimiter=delimiter), [])
        return inner if len(inner) == width else cells
    return cells


def _check_quotes(grid: Grid) -> None:
    """A quotation mark left open swallows the rows after it into one cell."""
    mark = f"\\x{{{ord(grid.delimiter):x}}}"
    row = rf"[^\r\n]*{mark}\d[^\r\n]*"
    swallowed = matches(grid.texts.array, rf"^{row}[\r\n]+[^\r\n]*{mark}|{mark}.*[\r\n]{row}[\r\n]")
    if swallowed.any():
        raise _unclosed(grid.rows[swallowed[grid.codes].any(axis=1).argmax()])


def _unclosed(row: int) -> InputError:
    return InputError(
        f"Row {row} opens a quotation mark and does not close it: close or remove it."
    )
