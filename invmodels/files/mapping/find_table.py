"""Split a grid into its titles, its header and the rows beneath."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.core.errors import InputError, count_of
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER, TEXT, Grid
from invmodels.files.mapping import header_words
from invmodels.files.mapping.header import header_block, likeliest_header
from invmodels.files.tables.table import Table, column_kinds
from invmodels.files.values.date_spellings import parse_date


def find_table(
    grid: Grid,
    header_row: int | None,
    is_header: Callable[[str], bool] = header_words.is_known,
) -> Table:
    """Split a grid into titles, header and body."""
    if not len(grid):
        raise InputError("The sheet is empty: it needs a header and at least one row.")
    kinds = column_kinds(grid.texts.kinds_with_dates(grid.sample()))
    if header_row is None:
        at = likeliest_header(grid, kinds, is_header)
    elif header_row and header_row not in grid.rows:
        raise InputError(f"Row {header_row} is empty: set `header_row` to the row of the headers.")
    else:
        at = int(np.searchsorted(grid.rows, header_row)) if header_row else None
    if at is None and len(grid) == 1 and not (kinds == NUMBER).any():
        at = 0
    if at is None:
        note = "The file has no header, so its columns are known by their letters."
        nothing = np.zeros_like(grid.codes[0])
        return Table(grid, [""] * len(nothing), 0, nothing, nothing[:0], (note,))

    first, last, labels = header_block(grid, at, kinds)
    notes = []
    if last + 1 < len(grid) and _numbers_columns(grid, last + 1, kinds):
        last += 1
        notes.append(f"Left out as the numbers of the columns: row {grid.rows[last]}.")
    body = grid.take(slice(last + 1, None))
    if not len(body):
        raise InputError(f"There are no rows under the header in row {grid.rows[at]}: add some.")
    if first:
        notes.append(f"Left out as titles above the header: {grid.quote(np.arange(first), (), 3)}.")
    if grid.widths is not None and _is_one_short(body, labels, grid.widths[first : last + 1].max()):
        labels = ["", *labels[:-1]]
        notes.append("The header is one cell short, so the first column has no name.")
    titles = grid.codes[:first][grid.codes[:first] > 0]
    return Table(body, labels, int(grid.rows[at]), grid.codes[at], titles, tuple(notes))


def drop_repeated_headers(table: Table) -> Table:
    """Leave out the header where a printed report has it again on each page."""
    named = np.flatnonzero(table.header)
    if len(named) < 2:
        return table
    again = table.cells(named[0]) == table.header[named[0]]
    again[again] = (table.body.codes[again] == table.header).all(axis=1)
    if not again.any():
        return table
    note = f"Left out as repeats of the header: {count_of(int(again.sum()), 'row')}."
    headers = table.body.take(again)
    headers = replace(headers, codes=np.zeros_like(headers.codes))  # 2024 is no quantity
    dropped = (*table.dropped, ("as repeats of the header", headers))
    return replace(table.take(~again), dropped=dropped).noting(note)


def _numbers_columns(grid: Grid, row: int, kinds: Ints) -> bool:
    """Tell whether a row reads (1), (2), (3), even over the names, as in official tables."""
    filled = grid.codes[row] > 0
    values = np.abs(grid.texts.numbers.point[grid.codes[row][filled]])
    counts = len(values) > 2 and np.array_equal(values, np.arange(1, len(values) + 1))
    return bool(counts and np.isin(kinds[filled], (TEXT, DATE)).any())


def _is_one_short(body: Grid, labels: list[str], width: int) -> bool:
    """Tell whether the header lacks its first cell, as R writes it. Refuse other longer rows."""
    beyond = body.columns >= width
    if not beyond.any() or body.widths is None:
        return False
    kinds = body.texts.kinds[body.codes]
    if (body.widths == width + 1).all() and kinds[:, -1].all():
        names = body.codes[:, 0]
        counted = body.texts.of(names[:3]) == ["1", "2", "3"][: len(names)]
        if len(np.unique(names)) == len(names) and (counted or parse_date(labels[0])):
            return True
    spilt = np.flatnonzero((kinds[:, beyond] == NUMBER).any(axis=1) & (kinds[:, 0] != EMPTY))
    if len(spilt):
        raise InputError(
            f"Row {body.rows[spilt[0]]} has {body.widths[spilt[0]]} cells and the header has "
            f"{width}: if a name or a number holds “{body.delimiter}”, put it in quotation marks; "
            "otherwise give every column a header."
        )
    return False
