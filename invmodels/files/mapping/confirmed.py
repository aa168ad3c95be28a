"""The mappings that a caller has confirmed before, and which of them serves a file."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from invmodels.core.errors import InputError, name_some
from invmodels.files.formats import limits
from invmodels.files.formats.grid import Grid
from invmodels.files.formats.source import Book
from invmodels.files.tables.mapping import Kind, Mapping

_Saved = Mapping | dict[str, Any] | str | PathLike[str]
Mappings = _Saved | list[Any] | None  # what `mapping=` takes


@dataclass(frozen=True, eq=False)
class Confirmed:
    """One mapping, which must fit the file; or a list, of which the best that fits is used."""

    mappings: list[Mapping]
    must_fit: bool = False

    @classmethod
    def of(cls, given: Mappings, kind: Kind) -> "Confirmed":
        if given is None or isinstance(given, list):
            mappings = [each for each in map(_load, given or ()) if each.kind == kind.name]
        else:
            mappings = [_load(given)]
        for mapping in mappings:
            mapping.check(kind)
        return cls(mappings, must_fit=bool(mappings) and not isinstance(given, list))

    @property
    def encoding(self) -> str | None:
        return self.mappings[0].layout.get("encoding") if self.must_fit else None

    def sheet(self, book: Book) -> Any:
        """Return the sheet that was chosen before, if it is there and still has those headers."""
        for mapping in self.mappings:
            sheet = mapping.layout.get("sheet")
            if sheet and self.must_fit and (not isinstance(sheet, str) or sheet[0] == "["):
                return sheet
            if sheet in book.names and (self.must_fit or _header_row(mapping, book.load(sheet))):
                return sheet
        return None

    def header_row(self, grid: Grid) -> int | None:
        """Return the row of the headers, if it had to be given before. It may have moved since."""
        chosen = [mapping for mapping in self.mappings if "header_row" in mapping.layout]
        found = next(filter(None, (_header_row(mapping, grid) for mapping in chosen)), None)
        return found or (chosen[0].layout["header_row"] if chosen and self.must_fit else None)

    def fitting(self, headers: list[str]) -> Mapping | None:
        """Of several that fit as well, the last in the list is taken for the latest."""
        best = max(self.mappings[::-1], key=lambda mapping: mapping.fit(headers), default=None)
        if best and best.fit(headers):
            return best
        # A mapping may be unfinished, or be that of several sheets together.
        known = best and [header for header in headers if best.role_of(header)]
        if best and self.must_fit and len(known or ()) >= min(len(headers), len(best.columns)):
            return best
        if best and self.must_fit:
            raise InputError(
                f"The mapping is for the headers {name_some(list(best.columns))}, but the file has "
                f"{name_some(headers)}: read it without the mapping, and save a new one."
            )
        return None


def _load(saved: _Saved) -> Mapping:
    if isinstance(saved, Mapping):
        return saved
    if not isinstance(saved, str | PathLike):
        return Mapping.from_dict(saved)
    if isinstance(saved, str) and saved.lstrip().startswith("{"):
        return Mapping.from_json(saved)
    try:
        return Mapping.from_json(Path(saved).read_bytes())
    except OSError as error:
        raise InputError(f"The mapping “{saved}” cannot be opened: {error.strerror}.") from None


def _header_row(mapping: Mapping, grid: Grid) -> int | None:
    rows = range(min(len(grid), limits.HEAD_ROWS))
    return next((int(grid.rows[at]) for at in rows if mapping.fit(grid.row(at))), None)
