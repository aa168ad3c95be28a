"""Find the header in a grid, and give each column one name."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.files.pipeline import limits, vocabulary
from invmodels.files.pipeline.dates import parse_date, parse_year
from invmodels.files.pipeline.grid import DATE, EMPTY, NUMBER, TEXT, UNKNOWN, Grid, letters


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under a header. `labels` are as written; `names` are unique and never empty."""

    body: Grid
    labels: list[str]
    header_row: int
    header: Ints  # the cells of that row
    titles: list[str]

    @cached_property
    def names(self) -> list[str]:
        names, seen = [], Counter[str]()
        for label, column in zip(self.labels, self.body.columns, strict=True):
            name = label or f"Column {letters(column)}"
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} (column {letters(column)})")
        return names

    @cached_property
    def sample(self) -> Ints:
        return self.body.sample()

    @cached_property
    def kinds(self) -> Ints:
        """What each column mostly holds."""
        kinds = _column_kinds(self.body.texts.kinds_with_dates(self.sample))
        for column in np.flatnonzero(kinds == EMPTY):  # sparse, or truly empty
            cells = self.body.codes[:, column]
            filled = cells[cells > 0][:300, None]
            kinds[column] = _column_kinds(self.body.texts.kinds_with_dates(filled))[0]
        return kinds

    def columns_of(self, *kinds: int) -> list[int]:
        return np.flatnonzero(np.isin(self.kinds, kinds)).tolist()

    def cells(self, column: int) -> Ints:
        return self.body.codes[:, column]

    def take(self, rows: Mask | slice) -> "Table":
        body = self.body.take(rows)
        return self if body is self.body else replace(self, body=body)

    def find(self, name: str, option: str) -> int:
        """Return the column of this name in any case, or of this letter."""
        places = [letters(column) for column in self.body.columns]
        for spell in (str, _loose):
            for names in (self.names, places):
                if spell(name) in (spelt := [spell(each) for each in names]):
                    return spelt.index(spell(name))
        raise InputError(
            f"There is no column “{name}”: set `{option}` to one of {name_some(self.names, 15)}."
        )

    def quoted(self, columns: list[int]) -> str:
        return name_some([f"“{self.names[column]}”" for column in columns], 12)


def find_table(
    grid: Grid,
    header_row: int | None,
    notes: list[str],
    is_header: Callable[[str], bool] = vocabulary.is_known,
) -> Table:
    """Split a grid into titles, header and body."""
    if not len(grid):
        raise InputError("The sheet is empty: it needs a header and at least one row.")
    kinds = _column_kinds(grid.texts.kinds_with_dates(grid.sample()))
    if header_row is None:
        at = _likeliest_header(grid, kinds, is_header)
    elif header_row and header_row not in grid.rows:
        raise InputError(f"Row {header_row} is empty: set `header_row` to the row of the headers.")
    else:
        at = int(np.searchsorted(grid.rows, header_row)) if header_row else None
    if at is None:
        notes.append("The file has no header, so its columns are known by their letters.")
        return Table(grid, [""] * len(grid.columns), 0, np.zeros_like(grid.codes[0]), [])

    first, last, labels = _header_block(grid, at, kinds)
    body = grid.take(slice(last + 1, None))
    if not len(body):
        raise InputError(f"There are no rows under the header in row {grid.rows[at]}: add some.")
    if first:
        notes.append(f"Left out as titles above the header: {grid.quote(np.arange(first), 3)}.")
    if grid.widths is not None:
        labels = _align(body, labels, int(grid.widths[first : last + 1].max()), notes)
    titles = [text for row in range(first) for text in grid.row(row) if text]
    return Table(body, labels, int(grid.rows[at]), grid.codes[at], titles)


def drop_repeated_headers(table: Table, notes: list[str]) -> Table:
    """Leave out the header where a printed report has it again on each page."""
    named = np.flatnonzero(table.header)
    if len(named) < 2:
        return table
    again = table.cells(named[0]) == table.header[named[0]]
    again[again] = (table.body.codes[again] == table.header).all(axis=1)
    if again.any():
        notes.append(f"Left out as repeats of the header: {count_of(int(again.sum()), 'row')}.")
    return table.take(~again)


def _loose(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def _column_kinds(cells: Ints) -> Ints:
    counts = np.array([(cells == kind).sum(axis=0) for kind in (NUMBER, DATE, TEXT)])
    kinds = np.array([NUMBER, DATE, TEXT])[counts.argmax(axis=0)]
    return np.where(counts.any(axis=0), kinds, np.where(cells.any(axis=0), NUMBER, EMPTY))


def _likeliest_header(grid: Grid, kinds: Ints, is_header: Callable[[str], bool]) -> int | None:
    """Score each early row: a header has words or months where the rows below have figures."""
    head = grid.texts.kinds_with_dates(grid.codes[: limits.HEAD_ROWS + 5])
    figures = np.isin(kinds, (NUMBER, DATE))
    best, best_score, rows_of_data = None, 0.0, 0
    for at, cells in enumerate(head[: limits.HEAD_ROWS]):
        texts = grid.row(at)
        numbers_below = (kinds == NUMBER) | (head[at + 1 : at + 6] == NUMBER).any(axis=0)
        unlike = ((cells == TEXT) & (figures | numbers_below)) | ((cells == DATE) & numbers_below)
        numbers = np.flatnonzero(cells == NUMBER)
        if _is_calendar([texts[column] for column in numbers]):
            unlike[numbers] = True
        alike = np.isin(cells, (NUMBER, DATE)) & ~unlike
        words = [texts[column] for column in np.flatnonzero(cells == TEXT)[:40]]
        known = sum(is_header(text) and not text.endswith(":") for text in words)
        filled = np.count_nonzero(cells)
        if (
            alike.any()
            and 2 * unlike.sum() < alike.sum()
            and (known < 1 or at)
            and not (known and unlike.any())
        ):
            rows_of_data += 2 * filled > len(cells)
            if rows_of_data > 8:
                break
            continue
        score = unlike.sum() + 1.5 * known + filled / 2 - 2 * rows_of_data - alike.sum() / 4
        # One cell alone is a title, unless the file has one column.
        if (unlike.any() or known) and (filled > 1 or len(cells) <= 2) and score > best_score:
            if not unlike.any() and alike.any():
                continue
            best, best_score = at, score
    return best


def _is_calendar(texts: list[str]) -> bool:
    """Tell whether numbers run on as years, months or Excel's dates do along a header."""
    if len(texts) < 2:
        return False
    stamps = [parse_date(text) for text in texts[:24]]
    if all(stamp and stamp.form == "weak" and 1950 < stamp.year < 2100 for stamp in stamps):
        return len(set(stamps)) > 1
    if not all(text.isascii() and text.isdigit() and len(text) < 9 for text in texts):
        return False
    values = np.array([int(text) for text in texts])
    steps = np.diff(values)
    if values.min() > 20_000:
        return bool(len(steps) > 1 and np.isin(steps, (28, 29, 30, 31)).all())
    years = values.min() > 1950 and values.max() < 2100 and (np.abs(steps) == 1).all()
    return bool(years or (len(values) >= 12 and values[0] == 1 and np.isin(steps, (1, -11)).all()))


def _header_block(grid: Grid, at: int, kinds: Ints) -> tuple[int, int, list[str]]:
    """Join a header of several rows, such as years above months, or months above Qty and Value."""

    def row(at: int) -> list[str]:
        return [" ".join(text.split()) for text in grid.row(at)]

    labels, first, last = row(at), at, at
    while last + 2 < len(grid) and last < at + 2 and _continues(grid, last + 1, labels, kinds):
        last += 1
        labels = _join(labels, row(last))
    for above in range(at - 1, max(at - 4, -1), -1):
        upper = row(above)
        if _spans(upper, labels):
            labels, first = _join(upper, labels), above
        elif above == first - 1 and _fills(upper, labels):
            labels, first = [low or up for up, low in zip(upper, labels, strict=True)], above
    return first, last, labels


def _month_alone(text: str) -> int:
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return int(text)
    stamp = parse_date(text)
    return stamp.month if stamp and not stamp.year else 0


def _continues(grid: Grid, at: int, labels: list[str], kinds: Ints) -> bool:
    """Tell whether the row under a header is more header."""
    texts = grid.row(at)
    cells = grid.texts.kinds[grid.codes[at]]
    over_figures = [
        text for text, kind in zip(texts, kinds, strict=True) if text and kind == NUMBER
    ]
    if len(over_figures) < 2:
        return False
    if not np.isin(cells, (NUMBER, UNKNOWN)).any():
        return not any(text and label for text, label in zip(texts[:1], labels, strict=False)) or (
            sum(map(vocabulary.is_known, over_figures)) + sum(map(bool, map(parse_date, texts)))
            >= len(over_figures)
        )
    under_months = [text for text, label in zip(texts, labels, strict=True) if _month_alone(label)]
    years = len(under_months) > 1 and all(map(parse_year, under_months))
    return not texts[0] and (years or _is_calendar(over_figures))


def _spans(upper: list[str], labels: list[str]) -> bool:
    """Tell whether a row above the header names groups of its columns."""
    months = [at for at, label in enumerate(labels) if _month_alone(label)]
    if len(months) > 1 and any(parse_year(text) for text in upper[months[0] : months[-1] + 1]):
        return True
    counts = Counter(filter(None, labels))
    repeated = [at for at, label in enumerate(labels) if counts[label] > 1]
    over = [text for text in upper[repeated[0] :] if text] if repeated else []
    return len(over) > 1 and not any(re.match(r"(?i)(q|qtr|tw|trim)\W*\d", text) for text in over)


def _fills(upper: list[str], labels: list[str]) -> bool:
    """Tell whether the row above holds the headers of cells merged downwards."""
    only_above = [up for up, low in zip(upper, labels, strict=True) if up and not low]
    return any(map(vocabulary.is_known, only_above)) and sum(map(bool, upper)) > 1


def _join(upper: list[str], lower: list[str]) -> list[str]:
    months = [(at, month) for at, text in enumerate(lower) if (month := _month_alone(text))]
    years = [year for text in upper if (year := parse_year(text))]
    if len(months) > 1 and years:
        return _years_over_months(upper, lower, months, years)
    joined, group = [], ""
    for up, low in zip(upper, lower, strict=True):
        group = up or (group if low else "")
        joined.append(group if low in ("", group) else f"{group} {low}".strip())
    return joined


def _years_over_months(
    upper: list[str], lower: list[str], months: list[tuple[int, int]], years: list[int]
) -> list[str]:
    joined = [low or up for up, low in zip(upper, lower, strict=True)]
    turns = np.cumsum([0, *(np.diff([month for _, month in months]) <= 0)])
    # A year may stand over the middle of its months, not over the first.
    one_each = len(years) == turns[-1] + 1
    year = years[0]
    written = [year := parse_year(text) or year for text in upper]
    for (at, month), turn in zip(months, turns, strict=True):
        joined[at] = f"{years[turn] if one_each else written[at]}-{month:02}"
    return joined


def _align(body: Grid, labels: list[str], width: int, notes: list[str]) -> list[str]:
    """Deal with rows that have more cells than the header."""
    beyond = body.columns >= width
    if not beyond.any() or body.widths is None:
        return labels
    kinds = body.texts.kinds[body.codes]
    if (body.widths == width + 1).all() and kinds[:, -1].all():
        names = body.codes[:, 0]
        counted = body.texts.of(names[:3]) == ["1", "2", "3"][: len(names)]
        if len(np.unique(names)) == len(names) and (counted or parse_date(labels[0])):
            notes.append("The header is one cell short, so the first column has no name.")
            return ["", *labels[:-1]]
    spilt = np.flatnonzero((kinds[:, beyond] == NUMBER).any(axis=1) & (kinds[:, 0] != EMPTY))
    if len(spilt):
        raise InputError(
            f"Row {body.rows[spilt[0]]} has {body.widths[spilt[0]]} cells and the header has "
            f"{width}: if a name or a number holds “{body.delimiter}”, put it in quotation marks; "
            "otherwise give every column a header."
        )
    return labels
