"""Give every quantity of a demand table its year, month and day."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.arrays import Ints, Mask
from invmodels.core.question import Ambiguous
from invmodels.files.demand.layout import Layout
from invmodels.files.formats.grid import Texts
from invmodels.files.tables.table import Table, last_marked
from invmodels.files.values.date_order import (
    DateParts,
    month_label,
    read_date_column,
    resolve_dates,
)
from invmodels.files.values.date_spellings import (
    full_year,
    parse_period_number,
    parse_year,
    thursday_of_week,
    years_in,
)


class RowDates(NamedTuple):
    """What each row says of its date, and which rows say all that they should."""

    parts: DateParts
    dated: Mask
    order: str | None
    notes: list[str]


def dates_of_rows(table: Table, layout: Layout, given: str | None, kept: str | None) -> RowDates:
    """Read the date columns, in the order that is `given`, or else was `kept` if that fits."""
    texts, size, order, notes = table.body.texts, len(table.body), layout.date_order, list[str]()
    cells = {part: table.cells(column) for part, column in layout.when.items()}
    year = month = day = np.zeros_like(table.cells(0))
    if "date" in cells:
        dates, order, more = read_date_column(
            texts, cells["date"], given, weekly=layout.by_week, kept=kept
        )
        notes += more
        year, month, day = dates.year, dates.month, dates.day
        if not year.any() and month.any():
            year = _years_above(texts, cells["date"], month)
    elif "month" in cells:
        month = _each(texts, cells["month"], parse_period_number)
        counts_on = "year" not in cells or np.mean(month > 12) > 0.2
        if "year" not in cells and (month > 12).any():  # period 13 begins year 2
            year = (month + 11) // 12
        month = np.where((month > 0) & (counts_on | (month <= 12)), (month - 1) % 12 + 1, 0)
    elif layout.across is None and "week" not in cells:
        assert layout.month
        year, month = year + layout.month.year, month + layout.month.month
    dated = month > 0 if {"date", "month"} & set(cells) else np.ones(size, bool)
    if "year" in cells:
        year = np.where(year > 0, year, _each(texts, cells["year"], _year))
        dated &= year > 0
    if "day" in cells:
        day = _each(texts, cells["day"], parse_period_number).clip(max=31)
    if "week" in cells:
        weeks = _each(
            texts, cells["week"], lambda text: parse_period_number(re.sub(r"^\D+", "", text))
        )
        codes, distinct = pd.factorize(year * 1000 + weeks)
        stamps = [thursday_of_week(*divmod(int(code), 1000)) for code in distinct]
        found, _, more = resolve_dates(stamps, [""] * len(stamps))
        return RowDates(found[codes], found.month[codes] > 0, order, notes + more)
    if year.any():
        dated &= year > 0
    return RowDates(DateParts(year, month, day), dated, order, notes)


def dates_of_cells(
    layout: Layout, rows: DateParts, items: Ints, last_month: int | None
) -> tuple[DateParts, list[str]]:
    """Join the rows' part of each date to the header's, and supply a year that neither gives."""
    year, month, day = rows.year[:, None], rows.month[:, None], rows.day[:, None]
    across, numbered = layout.across, layout.numbered or "month" in layout.when
    if across is not None and across.month.all():
        month, day = across.month[None, :], across.day[None, :]
        steps = np.diff(across.month)
        wraps = (steps < 0) & np.isin(steps % 12, (0, 1)).all()
        if year.any() or across.year.any():
            year, notes = _years_along(across, year, wraps, last_month)
            return DateParts(year, month, day), notes
        turns = np.cumsum([0, *wraps])[None, :]
    elif across is not None and across.year.all():
        return DateParts(across.year[None, :], month, day), []
    else:
        day = day if across is None else across.day[None, :]
        if year.any() and ("year" in layout.when or not numbered):
            return DateParts(year, month, day), []
        turns = year - 1 if year.any() else _turns(rows.month, items)[:, None]
    index = turns * 12 + month - 1
    start, note = _first_month(layout.titles, int(index.max()), last_month, numbered=numbered)
    index = index + start
    return DateParts(index // 12, index % 12 + 1, day), [note]


def ask_last_month(why: str, month: int | None = None) -> Ambiguous:
    """Offer this `month` in each of the last years, or else each of the last months."""
    today = clock.today()
    now = today.year * 12 + today.month - 1
    if month is None:
        choices = [now - back for back in range(1, 37)]
    else:
        choices = [now - (now - month + 1) % 12 - 12 * back for back in range(8)]
    return Ambiguous(f"{why} Which month is the last?", "last_month", [*map(month_label, choices)])


def _years_along(
    across: DateParts, row_year: Ints, wraps: Mask, last_month: int | None
) -> tuple[Ints, list[str]]:
    """Return the year of each month in the header. `wraps` marks the steps into a new year."""
    turns = np.cumsum([0, *wraps])
    if across.year.any() and not across.year.all():  # "Jan 2024, Feb, Mar"
        first = int(np.flatnonzero(across.year)[0])
        counted = across.year[first] + turns - turns[first]
        return np.where(across.year > 0, across.year, counted)[None, :], []
    # July to June under one year is a financial year.
    same = np.diff(across.year) == 0
    later = pd.Series(np.append(0, wraps & same)).groupby(np.cumsum([0, *~same])).cumsum()
    year = row_year + (across.year + later.to_numpy())[None, :]
    if not later.any():
        return year, []
    # It may be named after the year in which it begins, or that in which it ends.
    last = int((year * 12 + across.month - 1).max())
    if last_month is None:
        raise Ambiguous(
            "The months run past December within one year, as in a financial year. Which is the "
            "last month in the header?",
            "last_month",
            [month_label(last - 12), month_label(last)],
        )
    ends = last_month <= last - 12
    note = f"Each year is read as a financial year that {'ends' if ends else 'begins'} in it."
    return year - ends, [note]


def _each(texts: Texts, cells: Ints, read: Callable[[str], int]) -> Ints:
    present = texts.distinct(cells)
    values = np.zeros(len(texts), np.intp)
    values[present] = [read(text) for text in texts.of(present)]
    return values[cells]


def _year(text: str) -> int:
    text = re.sub(r"^([12])[., ](?=[0-9]{3}$)", r"\1", text)  # formatted as a number: 2,024
    if re.fullmatch(r"[0-9]{2}", text):
        return full_year(int(text))
    return parse_year(text) or (int(text) if re.fullmatch(r"[0-9]{4}", text) else 0)


def _years_above(texts: Texts, cells: Ints, month: Ints) -> Ints:
    """Read a pivot table's column of a year, its months, the next year, and so on."""
    years = _each(texts, cells, parse_year)
    return np.where(month > 0, years[last_marked(years > 0)], 0)


def _turns(month: Ints, items: Ints) -> Ints:
    """Count the new years passed, where months without a year follow one another down the rows."""
    by_month = np.count_nonzero(np.diff(items)) >= len(np.unique(items))
    for groups in ([np.zeros_like(items)] if by_month else []) + [items]:
        steps = pd.Series(month).groupby(groups).diff().fillna(0)
        if np.isin(steps % 12, (0, 1, 2)).mean() > 0.9:
            return (steps < 0).groupby(groups).cumsum().to_numpy()
    return np.zeros_like(month)


def _first_month(
    titles: list[str], end: int, last: int | None, *, numbered: bool
) -> tuple[int, str]:
    """Place months that have no year, counted from 0 to `end`, by a title or by the last month."""
    for text in titles:
        years = years_in(text)
        fits = bool(years) and years[-1] - years[0] == end // 12
        if fits and (last is None or years[0] <= last // 12 <= years[-1]):
            note = f"The months have no year, so {years[0]} is taken from “{text[:60]}”."
            return years[0] * 12, note
    if last is None:
        raise ask_last_month("The months have no year.", end % 12 + 1 if titles else None)
    note = f"The months have no year, so they are placed to end in {month_label(last)}."
    # Periods numbered from 1 can end in any month, but December stays December.
    return last - end if numbered else (last // 12 - end // 12) * 12, note
