"""Several tables of demand on one sheet: blocks down it, or side by side."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from invmodels.files.formats.grid import NUMBER, TEXT, Grid
from invmodels.files.formats.limits import HEAD_ROWS
from invmodels.files.mapping import header_words
from invmodels.files.mapping.find_table import drop_repeated_headers, find_table
from invmodels.files.mapping.grouped_report import headings_to_column
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import parse_year, years_in


def find_tables(grid: Grid, header_row: int | None) -> list[Table]:
    """Split a sheet where a new header of months begins, as when each year has its own block."""
    starts = _block_starts(grid)
    if header_row:
        starts = [start for start in starts if grid.rows[start] > header_row]
    tables, notes = [], []
    for start, end in zip([0, *starts], [*starts, len(grid)], strict=True):
        table = find_table(grid.take(slice(start, end)), None if start else header_row)
        if start and _heads_other_figures(grid.texts.of(table.titles)):
            notes.append(f"Left out as not demand: the table under row {table.header_row}.")
        else:
            table = drop_repeated_headers(_before_next_table(table))
            tables += _side_by_side(headings_to_column(table))
    if len(tables) > 1:
        notes.append(f"The sheet holds {len(tables)} tables, which are read as one.")
    return [tables[0].noting(*notes), *tables[1:]]


def _heads_other_figures(titles: list[str]) -> bool:
    """Tell whether the title of a further table is "Stock" or "Sales value", say."""
    title = " ".join(titles)
    worth = header_words.words(title) & {"value", "nilai"}
    return bool(header_words.is_other(title) or worth)


def _before_next_table(table: Table) -> Table:
    """End a table where one of other figures begins, after a gap or under a title."""
    body, figures = table.body, table.columns_of(NUMBER)
    if not figures:
        return table
    worded = np.flatnonzero(
        (body.texts.kinds == TEXT)[table.cells(figures[-1 if len(figures) < 3 else 1])]
    )
    for row in worded[worded > 1][:200]:
        cells, titled = body.row(row), _is_title(body, row - 1)
        if (body.texts.kinds[body.codes[row]] == NUMBER).any() or sum(map(bool, cells)) < 2:
            continue
        if (body.codes[row] == table.header).all():
            ends = titled and _heads_other_figures(body.row(row - 1))
            ends &= not _heads_other_figures(body.texts.of(table.titles))
        else:
            apart = body.rows[row] - body.rows[row - 1 - titled] > 1 + titled
            ends = apart and sum(map(header_words.is_known, cells)) > 1 and row + 1 < len(body)
        if ends:
            return table.take(slice(row - titled)).noting(
                f"Left out as another table: row {body.rows[row - titled]} and all beneath it."
            )
    return table


def _side_by_side(table: Table) -> list[Table]:
    """Split a table where the header of its first column comes again."""
    first = table.labels[0]
    starts = [at for at, label in enumerate(table.labels) if label == first]
    is_key = (
        header_words.item_rank(first) or header_words.names_period(first) or first.lower() == "no"
    )
    if len(starts) == 1 or min(np.diff([*starts, len(table.labels)])) < 2 or not is_key:
        return [table]
    body = table.body
    parts = [
        replace(
            table,
            body=_columns(body, part),
            labels=table.labels[part],
            header=table.header[part],
            dropped=tuple((why, _columns(grid, part)) for why, grid in table.dropped),
        )
        for part in map(slice, starts, [*starts[1:], None])
    ]
    return [part.take(part.body.codes.max(axis=1) > 0) for part in parts if part.body.codes.any()]


def _columns(grid: Grid, part: slice) -> Grid:
    return replace(grid, codes=grid.codes[:, part], columns=grid.columns[part])


def _block_starts(grid: Grid) -> list[int]:
    if len(grid.columns) < 3:
        return []
    texts = grid.texts

    def headers_in(part: Grid) -> list[int]:
        kinds = texts.kinds[part.codes]
        wordy = np.flatnonzero(~(kinds == NUMBER).any(axis=1) & ((kinds == TEXT).sum(axis=1) >= 3))
        return [
            int(row)
            for row in wordy[:500]
            if 2 * sum(bool(texts.stamp(code)) for code in grid.codes[row])
            > max(int(np.count_nonzero(grid.codes[row])), 4)
        ]

    headers = headers_in(grid) if headers_in(grid.take(slice(HEAD_ROWS))) else []
    starts = []
    for before, header in pairwise(headers):
        start = header
        while start - 1 > before and start > header - 3 and _is_title(grid, start - 1):
            start -= 1
        titled = any(years_in(text) for row in range(start, header) for text in grid.row(row))
        dated = any(stamp.year for code in grid.codes[header] if (stamp := texts.stamp(code)))
        differs = (grid.codes[header] != grid.codes[before]).any()
        if start > before + 1 and (differs or (titled and not dated)):
            starts.append(start)
    return starts


def _is_title(grid: Grid, row: int) -> bool:
    cells = [text for text in grid.row(row) if text]
    numbers = (grid.texts.kinds[grid.codes[row]] == NUMBER).sum()
    return len(cells) <= 2 and numbers <= sum(bool(parse_year(text)) for text in cells)
