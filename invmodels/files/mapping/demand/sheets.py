"""Which sheets of a workbook hold the demand. Each is tried, to see whether it reads."""

import re
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.question import Ambiguous
from invmodels.files.demand.layout import DEMAND, Layout
from invmodels.files.demand.options import REMEMBERED, Options, as_choice
from invmodels.files.demand.records import Records, read_records
from invmodels.files.formats.source import Book
from invmodels.files.mapping import header_words
from invmodels.files.mapping.confirmed import Confirmed
from invmodels.files.mapping.demand.blocks import find_tables
from invmodels.files.mapping.demand.propose import notes_to_check, propose
from invmodels.files.mapping.draft import Draft
from invmodels.files.reading import showing
from invmodels.files.tables.proposal import Proposal
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import split_date, years_in

ALL_SHEETS = "[all sheets]"  # no sheet can have brackets in its name


@dataclass(frozen=True, eq=False)
class Part:
    """One table of demand, as proposed and read."""

    table: Table
    layout: Layout
    decimal: str
    options: Options  # the caller's, and those that the mapping remembers
    proposal: Proposal
    records: Records
    units: dict[str, str]


@dataclass(frozen=True, eq=False)
class Sheet:
    """One sheet's tables, or why it has none."""

    name: str
    raw: pd.DataFrame
    parts: list[Part]
    error: InputError | None = None

    @property
    def is_summary(self) -> bool:
        """Whether it is a list of items and quantities that only a title dates."""
        undated = self.parts and self.parts[0].layout.is_long and not self.parts[0].layout.when
        return bool(undated) and not _names_a_period(self.name)

    def checked(self, *, alone: bool) -> "Sheet":
        """Raise its error, if any. One of several is named in all that it says."""
        place = f"Sheet “{self.name}”: "
        if self.error:
            if not alone and not isinstance(self.error, Ambiguous):
                self.error.args = (f"{place}{self.error}",)
            raise self.error
        if alone:
            return self
        parts = []
        for part in self.parts:
            found = part.records
            doubts = [replace(doubt, text=place + doubt.text) for doubt in found.doubts]
            found = replace(found, doubts=doubts, notes=[place + note for note in found.notes])
            named = part.layout.items or found.keys["item"].nunique() > 1
            if not named and not _names_a_period(self.name):
                found = replace(found, keys=found.keys.assign(item=self.name))
            parts.append(replace(part, records=found))
        return replace(self, parts=parts)


def read_sheets(
    book: Book, given: list[str] | None, options: Options, confirmed: Confirmed, **layout: Any
) -> tuple[list[Sheet], list[str]]:
    """Return the sheets that are given or found, and notes. `layout` is kept in the mapping."""
    notes = list(book.notes)

    def read(name: str) -> Sheet:
        return _read_sheet(book, name, options, confirmed, layout)

    if given and given != [ALL_SHEETS]:
        sheets = [read(name) for name in dict.fromkeys(map(book.find, given))]
    else:
        sheets = tried = [read(name) for name in book.visible]
        if not any(map(_holds_demand, tried)):
            tried += [read(name) for name in sorted(book.hidden - {*book.visible})]
        if not (sheets := [*filter(_holds_demand, tried)]):
            fullest = max(tried, key=lambda sheet: (sheet.raw != "").to_numpy().sum())
            fullest.checked(alone=len(tried) == 1)
        sheets = sheets if given else _likeliest(sheets, book)
        notes += book.note_on([sheet.name for sheet in sheets])
    return [sheet.checked(alone=len(sheets) == 1) for sheet in sheets], notes


def _read_sheet(
    book: Book, name: str, options: Options, confirmed: Confirmed, layout: dict[str, Any]
) -> Sheet:
    raw, parts = pd.DataFrame(), []
    try:
        grid = book.load(name)
        raw, row = grid.preview(), options.header_row
        with showing(raw=raw, headers=[], sheets=book.sheets):
            tables = find_tables(grid, confirmed.header_row(grid) if row is None else row)
        for table in tables:
            with showing(raw=raw, headers=table.names, sheets=book.sheets):
                kept = confirmed.fitting(table.names)
                draft = Draft(DEMAND, table, kept, header_row=row, **layout)
                parts.append(_read_table(draft, options))
    except InputError as error:
        return Sheet(name, raw, [], error)
    return Sheet(name, raw, parts)


def _read_table(draft: Draft, options: Options) -> Part:
    with draft.showing():
        kept: dict[str, Any] = {
            name: as_choice(name, draft.answer(name, getattr(options, name))) for name in REMEMBERED
        }
        options = replace(options, **kept)
        rows = propose(draft, options)
    proposal = draft.proposal()
    with showing(proposal=proposal):
        records = read_records(rows, proposal.mapping, options)
    records = replace(records, notes=records.notes + notes_to_check(rows))
    return Part(draft.table, rows.layout, rows.decimal, options, proposal, records, rows.units)


def _holds_demand(sheet: Sheet) -> bool:
    return sheet.error is None or isinstance(sheet.error, Ambiguous)


def _likeliest(found: list[Sheet], book: Book) -> list[Sheet]:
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
    with showing(raw=likely[0].raw, headers=[], sheets=book.sheets):
        choices = [*(sheet.name for sheet in found), ALL_SHEETS]
        raise Ambiguous("Several sheets could be the demand. Which is?", "sheet", choices)


def _names_a_period(name: str) -> bool:
    return bool(years_in(name) or split_date(name)[0])
