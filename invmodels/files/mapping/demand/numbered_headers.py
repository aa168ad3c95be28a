"""Headers that count periods and do not name them: 1, 2, 3; week 1, week 2; latest, last -1."""

import calendar
import datetime
import re

import numpy as np

from invmodels.files.demand.assign_periods import ask_last_month
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.date_titles import month_in_title, table_titles
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import (
    PartialDate,
    parse_period_number,
    parse_serial,
    parse_week_number,
    years_in,
)

Dates = dict[int, PartialDate]  # by column

_MONTH = WORDS.pattern("month_word")
_NOW, _ONE_BACK = (WORDS.pattern(name).replace("<month>", _MONTH) for name in ("now", "one_back"))
_BACK = (
    rf"(?:{_NOW}|last|prev|previous|{_MONTH}|) ?[-−–] ?(\d+)|(\d+) {_MONTH} {WORDS.pattern('ago')}"
)


def months_counted_back(table: Table, columns: list[int]) -> Dates:
    """Read "latest, last -1, last -2" or "M-3, M-2, M-1". The oldest comes first in the result."""
    said = {column: _without_measure(table.labels[column]) for column in columns}
    back = {}
    for column, text in said.items():
        if re.fullmatch(rf"{_NOW}|last", text):
            back[column] = 0
        elif re.fullmatch(_ONE_BACK, text):
            back[column] = 1
        elif match := re.fullmatch(_BACK, text):
            back[column] = int(match[1] or match[2])
    steps = sorted(back.values())
    if len(steps) < 3 or steps[0] > 1 or (np.diff(steps) != 1).any():
        return {}
    # "Month-1, Month-2, Month-3" count forwards.
    if list(back.values()) == steps and all(re.match(rf"{_MONTH}-\d", said[c]) for c in back):
        return {}
    oldest_first = sorted(back, key=lambda column: -back[column])
    return {column: PartialDate(0, at % 12 + 1) for at, column in enumerate(oldest_first)}


def numbered_measures(draft: Draft, columns: list[int]) -> Dates:
    """Read "Consumption 01, Consumption 02" beside an item, asking which is the latest."""
    labels = draft.table.labels
    found = {c: re.fullmatch(r"(\D+?)[ _-]?(\d\d?)", labels[c]) for c in columns}
    numbers = {c: m[2] for c, m in found.items() if m and header_words.is_measure(m[1])}
    named = draft.having("item") or max(map(header_words.item_rank, labels)) >= header_words.NAME
    counts = [*map(int, numbers.values())]
    if len(counts) < 3 or not named or counts != [*range(1, len(counts) + 1)]:
        return {}
    first, *_ = order = list(numbers)
    choices = {"latest": "It is the latest", "oldest": "It is the oldest"}
    guess = "latest" if numbers[first] == "01" else "oldest"  # as SAP numbers them
    if draft.ask("first_period", f"Which month is “{labels[first]}”?", choices, guess) == "latest":
        order.reverse()
    return {column: PartialDate(0, at % 12 + 1) for at, column in enumerate(order)}


def _without_measure(label: str) -> str:
    """Of "Sales M-1", return "m-1"."""
    words = label.casefold().replace("_", " ").split()
    return " ".join(word for word in words if not header_words.is_measure(word))


def numbered_periods(table: Table, columns: list[int]) -> tuple[Dates, list[str]]:
    """Read headers that are Excel's day counts, days of the sheet's month, or numbered periods."""
    serials = {c: date for c in columns if (date := parse_serial(table.labels[c]))}
    steps = np.diff([int(table.labels[column][:5]) for column in serials])
    if len(steps) and (np.isin(steps, (28, 29, 30, 31)).all() or (steps == 7).all()):
        return serials, []
    counted = {c: number for c in columns if (number := parse_period_number(table.labels[c]))}
    months = any(header_words.names_only(label, "month") for label in table.labels)
    if months or _counts_weeks(table):
        return {}, []
    if len(counted) < 3 or list(counted.values()) != list(range(1, len(counted) + 1)):
        return {}, []
    if 28 <= len(counted) <= 31 and (named := month_in_title(table)):
        year, month = named[:2]
        days = calendar.monthrange(year or 2000, month)[1]
        note = "Numbered columns are read as the days of the month that names the sheet."
        return {c: PartialDate(year, month, min(n, days)) for c, n in counted.items()}, [note]
    return {column: PartialDate(0, (n - 1) % 12 + 1) for column, n in counted.items()}, []


def _counts_weeks(table: Table) -> bool:
    """Tell whether a title or the sheet's name says that bare numbers in the header are weeks."""
    titles = [table.body.sheet, *table.body.texts.of(table.titles)]
    return any(re.search(WORDS.pattern("by_week"), title, re.IGNORECASE) for title in titles)


def numbered_weeks(
    table: Table, columns: list[int], last_month: int | None
) -> tuple[Dates, list[str]]:
    """Place "Week 1, Week 2" by a month or a year in the title, or else by the last month."""
    captioned = _counts_weeks(table)
    said = {c: table.labels[c] for c in columns}
    said |= {c: f"week {text}" for c, text in said.items() if captioned and text.isdigit()}
    weeks = {c: week for c, text in said.items() if (week := parse_week_number(text))}
    numbers = list(weeks.values())
    steps = np.diff(numbers)
    if len(weeks) < 3 or not ((steps == 1) | (steps <= -51)).all():
        return {}, []
    if max(numbers) <= 5 and (month := month_in_title(table)):
        return dict.fromkeys(weeks, month), ["The weeks are those of the month in the title."]
    if years := next(filter(None, map(years_in, table_titles(table))), None):
        first = datetime.date.fromisocalendar(years[0], 1, 4)
        first += datetime.timedelta(weeks=numbers[0] - 1)
        note = f"The weeks have no year, so {years[0]} is taken from the title."
    elif last_month is None:
        raise ask_last_month("The weeks are numbered, and have no year.")
    else:
        end = datetime.date((last_month + 1) // 12, (last_month + 1) % 12 + 1, 1)
        first = end - datetime.timedelta((end.weekday() - 4) % 7 + 1 + 7 * (len(weeks) - 1))
        note = "The weeks have no year, so the last of them is taken to end `last_month`."
    thursdays = (first + datetime.timedelta(7 * at) for at in range(len(weeks)))
    dates = [PartialDate(day.year, day.month, day.day, "week") for day in thursdays]
    return dict(zip(weeks, dates, strict=True)), [note]
