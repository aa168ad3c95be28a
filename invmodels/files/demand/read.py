"""Read a demand history."""

import re
from dataclasses import dataclass, field, replace

import pandas as pd

from invmodels.core.errors import InputError, name_some
from invmodels.files.demand.blocks import find_tables, stack
from invmodels.files.demand.options import Names, Options, as_choice, as_month, as_names, as_row
from invmodels.files.demand.records import Records, read_records
from invmodels.files.demand.sum_to_history import sum_to_months
from invmodels.files.formats import limits
from invmodels.files.formats.source import Book, open_book
from invmodels.files.items.usage import read_usage
from invmodels.files.reading import Ambiguous, Reading, Source, showing
from invmodels.files.tables import header_words
from invmodels.files.values.date_order import month_name
from invmodels.files.values.date_spellings import split_date

ALL_SHEETS = "[all sheets]"  # no sheet can have brackets in its name


def read_demand(
    source: Source,
    *,
    item_column: Names = None,
    period_column: Names = None,
    quantity_column: Names = None,
    sheet: Names = None,
    decimal: str | None = None,
    date_order: str | None = None,
    blanks: str | None = None,
    last_month: str | None = None,
    locations: str | None = None,
    partial_months: str | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    usage: Source | pd.DataFrame | None = None,
) -> Reading:
    """Read monthly demand from a CSV file or a workbook, in whatever layout it was saved.

    The table has a row for each item and a column for each month; NaN is unknown. The notes list
    every choice made, and the options overrule those choices (docs/files.md describes them). With
    `usage`, a file or table of the materials that each product takes, the demand is the materials'.

    Raises `Ambiguous`, an `InputError` that names an option, if the file reads in several ways.

    >>> read_demand(b"Item,Month,Qty\\nA,Jan-24,5\\nA,Mar-24,7").table.loc["A"].to_list()
    [5.0, 0.0, 7.0]
    """
    options = Options(
        as_names(item_column),
        as_names(period_column),
        as_names(quantity_column),
        as_choice("decimal", decimal),
        as_choice("date_order", date_order),
        as_choice("blanks", blanks),
        as_month(last_month),
        as_choice("locations", locations),
        as_choice("partial_months", partial_months),
        as_row(header_row),
    )
    book = open_book(source, encoding)
    notes = list(book.notes)
    sheets = _choose_sheets(book, as_names(sheet), options, notes)
    parts = [part for each in sheets for part in each.parts(alone=len(sheets) == 1)]
    for each in sheets:
        notes += [f"Sheet “{each.name}”: {n}" if len(sheets) > 1 else n for n in each.notes]
    records = stack(parts)
    with showing(sheets[0].raw, records.headers, book.sheets):
        limits.check_items(len(records.names))
        table, blanks = sum_to_months(records, options, notes)
    if usage is not None:
        table = _to_materials(table, usage, notes)
    names = [each.name for each in sheets]
    settled = records.settled | {
        "sheet": names if len(names) > 1 else names[0] or None,
        "blanks": blanks,
        "last_month": None if options.last_month is None else month_name(options.last_month),
        "locations": options.locations or "sum",
        "partial_months": options.partial_months or "skip",
        "encoding": book.encoding,
    }
    notes = list(dict.fromkeys(notes))
    return Reading(table, notes, settled, sheets[0].raw, records.headers, book.sheets)


@dataclass
class _Sheet:
    """One sheet's records, or why it has none."""

    name: str
    raw: pd.DataFrame = field(default_factory=pd.DataFrame)
    records: list[Records] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: InputError | None = None

    @property
    def holds_demand(self) -> bool:
        return self.error is None or isinstance(self.error, Ambiguous)

    def parts(self, *, alone: bool) -> list[Records]:
        if self.error:
            if not alone and not isinstance(self.error, Ambiguous):
                self.error.args = (f"Sheet “{self.name}”: {self.error}",)
            raise self.error
        if alone or any(
            part.settled["item_column"] or len(part.names) > 1 for part in self.records
        ):
            return self.records
        if _names_a_period(self.name):
            return self.records
        return [replace(part, names=pd.Index([self.name], dtype="str")) for part in self.records]


def _read_sheet(book: Book, name: str, options: Options) -> _Sheet:
    sheet, headers = _Sheet(name), list[str]()
    try:
        grid = book.load(name)
        sheet.raw = grid.preview()
        with showing(sheet.raw, headers, book.sheets):
            for table in find_tables(grid, options.header_row, sheet.notes):
                headers[:] = table.names
                sheet.records.append(read_records(table, options, sheet.notes))
    except InputError as error:
        sheet.error = error
    return sheet


def _choose_sheets(
    book: Book, given: list[str] | None, options: Options, notes: list[str]
) -> list[_Sheet]:
    if given and given != [ALL_SHEETS]:
        return [_read_sheet(book, name, options) for name in dict.fromkeys(map(book.find, given))]
    tried = [_read_sheet(book, name, options) for name in book.visible]
    found = [sheet for sheet in tried if sheet.holds_demand]
    if not found:
        tried += [
            _read_sheet(book, name, options) for name in sorted(book.hidden - {*book.visible})
        ]
        found = [sheet for sheet in tried if sheet.holds_demand]
    if not found:
        fullest = max(tried, key=lambda sheet: (sheet.raw != "").to_numpy().sum())
        fullest.parts(alone=len(tried) == 1)
    if len(found) > 1 and not given:
        found = _likeliest(found, book)
    if len(book.names) > 1:
        read = [sheet.name for sheet in found]
        others = name_some([f"“{name}”" for name in book.names if name not in read])
        chosen = name_some([f"“{name}”" for name in read])
        notes.append(f"Sheets read: {chosen}" + (f"; left out: {others}." if others else "."))
    return found


def _likeliest(found: list[_Sheet], book: Book) -> list[_Sheet]:
    """Choose among sheets that all read as demand by their names, or ask."""
    likely = [sheet for sheet in found if not header_words.is_other(sheet.name)] or found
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
    return bool(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name) or split_date(name)[0])


def _to_materials(
    history: pd.DataFrame, usage: Source | pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    from invmodels.demand.usage import material_demand

    if not isinstance(usage, pd.DataFrame):
        reading = read_usage(usage)
        notes += [f"Usage table: {note}" for note in reading.notes]
        usage = reading.table
    materials = material_demand(history, usage)
    notes += materials.notes
    return materials.table
