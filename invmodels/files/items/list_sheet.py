"""What the readers of items, policies and usage share: a sheet with one named column a field."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError, name_some
from invmodels.files.demand.options import as_row
from invmodels.files.formats.source import open_book
from invmodels.files.mapping import header_words
from invmodels.files.mapping.find_table import drop_repeated_headers, find_table
from invmodels.files.reading import Ambiguous, Reading, Source, showing
from invmodels.files.tables.table import Table


@dataclass(frozen=True, eq=False)
class ListSheet:
    """The table that was found, and what a `Reading` says of its file."""

    table: Table
    notes: list[str]
    raw: pd.DataFrame
    sheets: list[str]
    encoding: str | None

    def showing(self) -> Any:
        return showing(self.raw, self.table.names, self.sheets)

    def reading(self, frame: pd.DataFrame, notes: list[str], **options: Any) -> Reading:
        options |= {
            "sheet": self.table.body.sheet or None,
            "header_row": self.table.header_row,
            "encoding": self.encoding,
        }
        notes = self.notes + notes
        return Reading(frame, notes, options, self.raw, self.table.names, self.sheets)


def open_list_sheet(
    source: Source,
    sheet: str | None,
    header_row: int | None,
    encoding: str | None,
    column_of: Callable[[str], str | None],
    prefer: Callable[[list[str]], str | None] = lambda names: None,
) -> ListSheet:
    """Find the sheet whose headers name the most columns, and its table."""
    book, row = open_book(source, encoding), as_row(header_row)
    names = [book.find(sheet)] if sheet not in (None, "") else book.visible
    if preferred := prefer(names):
        names = [preferred]
    found, errors = [], []
    for name in names:
        grid, notes = book.load(name), list(book.notes)
        try:
            with showing(grid.preview(), [], book.sheets):
                table = find_table(
                    grid,
                    row,
                    lambda text: bool(column_of(text)) or header_words.is_known(text),
                )
        except InputError as error:
            errors.append(error)
            continue
        table = drop_repeated_headers(table)
        notes += table.notes
        found.append(ListSheet(table, notes, grid.preview(), book.sheets, book.encoding))
    if not found:
        raise errors[0]
    scores = [len({column_of(label) for label in each.table.labels} - {None}) for each in found]
    best = [each for each, score in zip(found, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores) > 1:
        with best[0].showing():
            choices = [each.table.body.sheet for each in best]
            raise Ambiguous("Several sheets could be the table. Which is?", "sheet", choices)
    if others := [f"“{name}”" for name in book.names if name != best[0].table.body.sheet]:
        best[0].notes.insert(
            0, f"Sheets read: “{best[0].table.body.sheet}”; left out: {name_some(others)}."
        )
    return best[0]


def given_columns(
    table: Table, columns: Mapping[str, str] | None, allowed: Callable[[str], object]
) -> dict[int, str]:
    """Check the caller's {header: column}, where "" leaves a column out."""
    for name in (columns or {}).values():
        if name and not allowed(name):
            close = difflib.get_close_matches(name, [*filter(allowed, COLUMNS)], n=1)
            hint = f": did you mean `{close[0]}`?" if close else "."
            raise InputError(f"`columns` names “{name}”, which is no column of this table{hint}")
    return {table.find(head, "columns"): name or "" for head, name in (columns or {}).items()}
