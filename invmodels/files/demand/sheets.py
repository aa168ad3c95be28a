"""Which sheets of a workbook hold the demand."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from invmodels.core.errors import InputError, name_some
from invmodels.files.demand.blocks import find_tables
from invmodels.files.demand.options import Options
from invmodels.files.demand.records import Records, read_records, stack
from invmodels.files.formats.source import Book
from invmodels.files.mapping import header_words
from invmodels.files.reading import Ambiguous, showing
from invmodels.files.values.date_spellings import split_date, years_in

ALL_SHEETS = "[all sheets]"  # no sheet can have brackets in its name


@dataclass(frozen=True, eq=False)
class _Sheet:
    """One sheet's records, or why it has none."""

    name: str
    raw: pd.DataFrame
    found: Records | InputError

    @property
    def holds_demand(self) -> bool:
        return isinstance(self.found, Records | Ambiguous)

    @property
    def is_summary(self) -> bool:
        """Whether it is a list of items and quantities that only a title dates."""
        found = self.found
        undated = (
            isinstance(found, Records) and found.is_long and not found.settled["period_column"]
        )
        return undated and not _names_a_period(self.name)

    def error(self, *, alone: bool) -> InputError:
        """Return why the sheet has no records, naming it if it is one of several."""
        assert isinstance(self.found, InputError)
        if not alone and not isinstance(self.found, Ambiguous):
            self.found.args = (f"Sheet “{self.name}”: {self.found}",)
        return self.found

    def records(self, *, alone: bool) -> Records:
        found = self.found
        if isinstance(found, InputError):
            raise self.error(alone=alone)
        if alone:
            return found
        place = f"Sheet “{self.name}”: "
        doubts = [replace(doubt, text=place + doubt.text) for doubt in found.doubts]
        found = replace(found, doubts=doubts, notes=[place + note for note in found.notes])
        if found.settled["item_column"] or len(found.names) > 1 or _names_a_period(self.name):
            return found
        return replace(found, names=pd.Index([self.name], dtype="str"))


def read_sheets(
    book: Book, given: list[str] | None, options: Options
) -> tuple[Records, pd.DataFrame]:
    """Return the records of the sheets that are given or found, and the first one's raw rows."""
    notes = list(book.notes)
    if given and given != [ALL_SHEETS]:
        sheets = [_read_sheet(book, name, options) for name in dict.fromkeys(map(book.find, given))]
        names = [sheet.name for sheet in sheets]
    else:
        sheets = _with_demand(book, options)
        sheets = sheets if given else _likeliest(sheets, book)
        names = [sheet.name for sheet in sheets]
        if len(book.names) > 1:
            others = name_some([f"“{name}”" for name in book.names if name not in names])
            chosen = name_some([f"“{name}”" for name in names])
            notes.append(f"Sheets read: {chosen}" + (f"; left out: {others}." if others else "."))
    records = stack([sheet.records(alone=len(sheets) == 1) for sheet in sheets])
    settled = records.settled | {"sheet": names if len(names) > 1 else names[0] or None}
    return replace(records, settled=settled, notes=notes + records.notes), sheets[0].raw


def _read_sheet(book: Book, name: str, options: Options) -> _Sheet:
    raw, parts = pd.DataFrame(), []
    try:
        grid = book.load(name)
        raw = grid.preview()
        with showing(raw, [], book.sheets):
            tables, notes = find_tables(grid, options.header_row)
        for table in tables:
            with showing(raw, table.names, book.sheets):
                parts.append(read_records(table, options))
    except InputError as error:
        return _Sheet(name, raw, error)
    records = stack(parts)
    return _Sheet(name, raw, replace(records, notes=notes + records.notes))


def _with_demand(book: Book, options: Options) -> list[_Sheet]:
    """Return the visible sheets that read as demand, or else the hidden ones."""
    tried = []
    for names in (book.visible, sorted(book.hidden - {*book.visible})):
        tried += [_read_sheet(book, name, options) for name in names]
        if found := [sheet for sheet in tried if sheet.holds_demand]:
            return found
    fullest = max(tried, key=lambda sheet: (sheet.raw != "").to_numpy().sum())
    raise fullest.error(alone=len(tried) == 1)


def _likeliest(found: list[_Sheet], book: Book) -> list[_Sheet]:
    """Choose among sheets that all read as demand by their names, or ask."""
    likely = [sheet for sheet in found if not header_words.is_other(sheet.name)] or found
    likely = [sheet for sheet in likely if not sheet.is_summary] or likely
    if len(likely) == 1:
        return likely
    if all(_names_a_period(sheet.name) for sheet in likely):
        stems = {re.sub(r"\d+", "", split_date(sheet.name)[1]).strip() for sheet in likely}
        if len(stems) == 1:
            return likely
    named = [sheet for sheet in likely if header_words.quantity_rank(sheet.name) > 1]
    if len(named) == 1:
        return named
    with showing(likely[0].raw, [], book.sheets):
        choices = [*(sheet.name for sheet in found), ALL_SHEETS]
        raise Ambiguous("Several sheets could be the demand. Which is?", "sheet", choices)


def _names_a_period(name: str) -> bool:
    return bool(years_in(name) or split_date(name)[0])
