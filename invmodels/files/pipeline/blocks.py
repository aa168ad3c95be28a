"""Several tables of demand in one file: blocks down a sheet, and sheets that continue one another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.files.pipeline.dates import parse_year
from invmodels.files.pipeline.grid import NUMBER, TEXT, Grid
from invmodels.files.pipeline.records import Records
from invmodels.files.pipeline.table import Table, drop_repeated_headers, find_table


def find_tables(grid: Grid, header_row: int | None, notes: list[str]) -> list[Table]:
    """Split a sheet where a new header of months begins, as when each year has its own block."""
    starts = _block_starts(grid)
    if header_row:
        starts = [start for start in starts if grid.rows[start] > header_row]
    tables = []
    for start, end in zip([0, *starts], [*starts, len(grid)], strict=True):
        table = find_table(grid.take(slice(start, end)), None if start else header_row, notes)
        tables.append(drop_repeated_headers(table, notes))
    if starts:
        notes.append(
            f"The sheet holds {len(tables)} tables, each with its own months; all are read."
        )
    return tables


def _block_starts(grid: Grid) -> list[int]:
    if len(grid.columns) < 3:
        return []
    texts = grid.texts
    kinds = texts.kinds[grid.codes]
    wordy = np.flatnonzero(~(kinds == NUMBER).any(axis=1) & ((kinds == TEXT).sum(axis=1) >= 3))
    headers = [
        int(row)
        for row in wordy[:500]
        if 2 * sum(bool(texts.stamp(code)) for code in grid.codes[row])
        > max(np.count_nonzero(grid.codes[row]), 4)
    ]
    starts = []
    for before, header in zip(headers, headers[1:], strict=False):
        start = header
        while start - 1 > before and start > header - 3 and _is_title(grid, start - 1):
            start -= 1
        titled = any(
            parse_year(word)
            for r in range(start, header)
            for t in grid.row(r)
            for word in t.split()
        )
        dated = any(stamp.year for code in grid.codes[header] if (stamp := texts.stamp(code)))
        differs = (grid.codes[header] != grid.codes[before]).any()
        if start > before + 1 and (differs or (titled and not dated)):
            starts.append(start)
    return starts


def _is_title(grid: Grid, row: int) -> bool:
    cells = [text for text in grid.row(row) if text]
    numbers = (grid.texts.kinds[grid.codes[row]] == NUMBER).sum()
    return len(cells) <= 2 and numbers == sum(bool(parse_year(text)) for text in cells)


def stack(parts: list[Records]) -> Records:
    """Join records. Options on which the parts differ are left to the reader."""
    if len(parts) == 1:
        return parts[0]
    same, names = pd.factorize(parts[0].names.append([part.names for part in parts[1:]]))
    offsets = np.cumsum([0, *(len(part.names) for part in parts)])
    settled = {
        option: value if all(part.settled[option] == value for part in parts) else None
        for option, value in parts[0].settled.items()
    }
    return replace(
        parts[0],
        names=names,
        item=np.concatenate(
            [same[part.item + at] for part, at in zip(parts, offsets, strict=False)]
        ),
        month=np.concatenate([part.month for part in parts]),
        value=np.concatenate([part.value for part in parts]),
        blank=np.concatenate([part.blank for part in parts]),
        days=np.unique(np.concatenate([part.days for part in parts])),
        is_long=all(part.is_long for part in parts),
        explained=False,
        settled=settled,
    )
