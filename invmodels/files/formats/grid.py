"""A sheet of cells. Each distinct text is stored, and so parsed, only once."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import count_of
from invmodels.core.item_keys import CODE_JOIN
from invmodels.core.lazy import lazy
from invmodels.files.formats import limits
from invmodels.files.values.date_spellings import PartialDate, parse_date
from invmodels.files.values.numbers import Numbers, matches, parse_numbers

EMPTY, NUMBER, UNKNOWN, TEXT, DATE = range(5)
TYPED = "\x01"  # put before a workbook's own numbers, to which no decimal mark applies

# How text begins that a spreadsheet would run. Our CSV exports put an apostrophe before it.
# Apostrophes that are there already count too, so that one can always be taken off on reading.
FORMULA = r"'*[=+\-@\t\r]"
_MANY = 50_000  # rows or texts, from which the quicker ways for large files pay
_SAMPLE_ROWS = 300  # enough to tell what a column mostly holds
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 200
_UNTIDY = r"[\x{a0}\x{202f}\x{2007}\x{2009}\x{200b}\x{200e}\x{200f}\x{feff}\p{Mn}０-９]"
_SPACES = {
    **dict.fromkeys(map(ord, "\xa0\u202f\u2007\u2009"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")),
}


@dataclass(eq=False)
class Texts:
    """The distinct texts of a sheet. A cell holds a position among them, and 0 is the empty one."""

    array: pa.Array
    typed: Mask
    _stamps: dict[int, PartialDate | None] = field(default_factory=dict)

    def __getitem__(self, code: Any) -> str:
        return self.array[int(code)].as_py()

    def __len__(self) -> int:
        return len(self.array)

    def of(self, codes: Ints) -> list[str]:
        return self.array.take(codes).to_pylist()

    def series(self, codes: Ints) -> pd.Series:
        return pd.Series(self.array.take(codes), dtype="str")

    def distinct(self, codes: Ints) -> Ints:
        """Return the codes that occur, the empty one aside."""
        seen = np.zeros(len(self), bool)
        seen[codes.ravel("K")] = True
        seen[0] = False
        return np.flatnonzero(seen)

    def matching(self, codes: Ints, pattern: str) -> Mask:
        """Mark the cells whose text matches, in any case."""
        if codes.size > 20 * len(self):  # quicker than finding which texts occur
            found = matches(self.array, f"(?i){pattern}")
        else:
            present = self.distinct(codes)
            found = np.zeros(len(self), bool)
            found[present] = matches(self.array.take(present), f"(?i){pattern}")
        return found[codes] if found.any() else np.zeros(codes.shape, bool)

    def stamp(self, code: int) -> PartialDate | None:
        if code not in self._stamps:
            self._stamps[code] = parse_date(self[code])
        return self._stamps[code]

    @lazy
    def numbers(self) -> Numbers:
        return parse_numbers(self.array, self.typed)

    @lazy
    def kinds(self) -> Ints:
        """EMPTY, NUMBER, UNKNOWN or TEXT for each text."""
        numbers = self.numbers
        kinds = np.where(np.isnan(numbers.point) & np.isnan(numbers.comma), TEXT, NUMBER)
        kinds[numbers.unknown] = UNKNOWN
        kinds[0] = EMPTY
        return kinds.astype(np.int8)

    def kinds_with_dates(self, codes: Ints) -> Ints:
        """Tell DATE from TEXT too, which is slow: pass a sample."""
        kinds = self.kinds.copy()
        for code in self.distinct(codes[kinds[codes] == TEXT]):
            if self.stamp(code):
                kinds[code] = DATE
        return kinds[codes]


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as positions in `texts`, with the row and column numbers that the user sees."""

    codes: Ints
    texts: Texts
    rows: Ints
    columns: Ints
    sheet: str = ""
    delimiter: str = ""
    widths: Ints | None = None  # of delimited text: how many cells each row had
    currency_columns: tuple[int, ...] = ()  # of a workbook: those of `columns` formatted as money

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Any) -> "Grid":
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)  # several times as quick to index by
        codes = self.codes[rows] if isinstance(rows, slice) else self.codes.T.take(rows, axis=1).T
        widths = None if self.widths is None else self.widths[rows]
        return replace(self, codes=codes, rows=self.rows[rows], widths=widths)

    def row(self, at: int) -> list[str]:
        return self.texts.of(self.codes[at])

    def as_written(self, cells: Ints) -> pd.Series:
        return self.unescape(self.texts.series(cells))

    def extend_names(self, names: pd.Series, parts: Iterable[Ints]) -> pd.Series:
        """Add cells to names, as in "Shirt | Red". An empty cell adds nothing."""
        for part in map(self.as_written, parts):
            names = names.where(part == "", names + CODE_JOIN + part)
        return names

    def unescape(self, texts: pd.Series) -> pd.Series:
        """Take off the apostrophe that our CSV exports put before a possible formula."""
        if not self.delimiter or not texts.str.startswith("'").any():
            return texts
        return texts.str.replace(f"^'({FORMULA})", r"\1", regex=True)

    def sample(self) -> Ints:
        """Return the cells of some rows from all over the grid."""
        if len(self) <= _SAMPLE_ROWS:
            return self.codes
        # Even steps could fall in time with a file's own rhythm, and see one month or item only.
        rows = np.random.default_rng(0).choice(len(self), _SAMPLE_ROWS, replace=False)
        return self.codes[np.sort(rows)]

    def place(self, row: int, column: int) -> str:
        return f"row {self.rows[row]}, column {letters(self.columns[column])}"

    def quote(self, rows: Ints, read: Iterable[int], most: int = 5) -> str:
        """Name some rows by their number and their first cells in the columns that are `read`.

        Notes are saved and handed on, and any other column may hold a customer's address.
        """
        columns, shown = sorted(set(read)), []
        for at in rows[:most]:
            cells = ", ".join([*filter(None, self.texts.of(self.codes[at][columns]))][:3])
            shown.append(f"row {self.rows[at]}" + (f" “{cells[:60]}”" if cells else ""))
        more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
        return "; ".join(shown) + more

    def left_out(self, rows: Mask, why: str, read: Iterable[int] = ()) -> list[str]:
        """Return a note that counts and quotes these rows, if there are any."""
        if not len(at := np.flatnonzero(rows)):
            return []
        return [f"Left out {why}: {count_of(len(at), 'row')} ({self.quote(at, read)})."]

    def preview(self) -> pd.DataFrame:
        cells = [self.texts.of(codes) for codes in self.codes[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]]
        names = [letters(column) for column in self.columns[:_PREVIEW_COLUMNS]]
        return pd.DataFrame(
            cells, pd.Index(self.rows[:_PREVIEW_ROWS], name="row"), names, dtype="str"
        )


def letters(column: int) -> str:
    """Name a column, counted from 0, as a spreadsheet does."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def grid_of_rows(
    rows: Sequence[Sequence[str]], sheet: str = "", numbers: Ints | None = None
) -> Grid:
    limits.check_size(len(rows), max(map(len, rows), default=0))
    columns = [pa.chunked_array([cells], pa.string()) for cells in zip_longest(*rows, fillvalue="")]
    numbers = np.arange(1, len(rows) + 1) if numbers is None else numbers
    return grid_of_columns(columns, numbers, sheet=sheet)


def grid_of_columns(
    columns: Sequence[pa.ChunkedArray],
    rows: Ints,
    *,
    sheet: str = "",
    delimiter: str = "",
    widths: Ints | None = None,
) -> Grid:
    """Build a grid from Arrow columns of text, without its empty rows and columns."""
    # A dictionary for each column stays in the processor's cache, where one for all would not.
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        each = pool.map if len(rows) > _MANY else map
        encoded = list(each(_encode, columns))
    texts, places = _united([dictionary for dictionary, _ in encoded])
    # Indexing by anything narrower than intp costs a conversion each time.
    size = len(columns) * len(rows)
    codes: NDArray[Any] = np.empty(size, np.intp if size < 2**24 else np.int32)
    done = 0
    for (_, chunks), own in zip(encoded, places, strict=True):
        wide = own.astype(codes.dtype)
        for chunk in chunks:
            wide.take(chunk, out=codes[done : done + len(chunk)], mode="clip")
            done += len(chunk)
    typed = pc.starts_with(texts, TYPED).to_numpy(zero_copy_only=False)
    if typed.any():
        texts = pc.utf8_ltrim(texts, TYPED)
    cells = codes.reshape(len(columns), len(rows))
    used = np.flatnonzero(cells.any(axis=1))
    cells = cells if len(used) == len(cells) else cells[used]
    grid = Grid(cells.T, Texts(texts, typed), rows, used, sheet, delimiter, widths)
    grid = grid.take(cells.any(axis=0))
    return grid if (np.diff(grid.rows) > 0).all() else grid.take(np.argsort(grid.rows))


def _encode(column: pa.ChunkedArray) -> tuple[pa.Array, list[Ints]]:
    """Return a column's distinct texts, and each cell's place among them, in chunks."""
    if not len(column):
        return pa.array([], pa.string()), []
    # In a sorted column, it is enough to hash the first cell of each run.
    if len(column) > _MANY and pc.mean(pc.equal(column[:999], column[1:1000])).as_py() > 0.6:
        runs = pc.run_end_encode(column).chunks
        found = pa.concat_arrays([run.values for run in runs]).dictionary_encode()
        lengths = np.concatenate([np.diff(run.run_ends.to_numpy(), prepend=0) for run in runs])
        return found.dictionary, [np.repeat(found.indices.to_numpy(), lengths)]
    chunks = column.dictionary_encode().chunks
    return chunks[0].dictionary, [chunk.indices.to_numpy() for chunk in chunks]


def _united(dictionaries: list[pa.Array]) -> tuple[pa.Array, list[Ints]]:
    """Return the tidied texts of all columns, and the places of each column's among them."""
    # Hashing a long list of order numbers again is slow, and no other column shares them.
    apart = {
        at
        for at, texts in enumerate(dictionaries)
        if len(texts) > _MANY and _tidy(texts).equals(texts)
    }
    shared = [texts for at, texts in enumerate(dictionaries) if at not in apart]
    united = _tidy(pa.concat_arrays([pa.array([""]), *shared])).dictionary_encode()
    parts, rest, places = [united.dictionary], united.indices.to_numpy()[1:], []
    for at, texts in enumerate(dictionaries):
        if at in apart:
            filled = pc.binary_length(texts).to_numpy() > 0
            places.append((sum(map(len, parts)) + np.arange(len(texts))) * filled)
            parts.append(texts)
        else:
            places.append(rest[: len(texts)])
            rest = rest[len(texts) :]
    return pa.concat_arrays(parts), places


def _tidy(texts: pa.Array) -> pa.Array:
    texts = pc.utf8_trim_whitespace(texts)
    untidy = pc.starts_with(texts, '="').to_numpy(zero_copy_only=False)
    foreign = ~pc.string_is_ascii(texts).to_numpy(zero_copy_only=False)
    if foreign.any():
        untidy[foreign] |= matches(texts.filter(foreign), _UNTIDY)
    if not untidy.any():
        return texts
    tidied = [_tidy_one(text) for text in texts.filter(untidy).to_pylist()]
    return pc.replace_with_mask(texts, pa.array(untidy), pa.array(tidied, pa.string()))


def _tidy_one(text: str) -> str:
    text = unicodedata.normalize("NFC", text.translate(_SPACES)).strip()
    if re.fullmatch(r"[\d\s.,/．，／－-]+", text):  # typed in full-width digits
        text = unicodedata.normalize("NFKC", text)
    # ="00123" is how exports keep Excel from dropping the zeros.
    return match[1] if (match := re.fullmatch(r'="([^"]*)"', text)) else text
