"""Which part of a date is its day, month and year: what one cell leaves open, others settle."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from invmodels.core.arrays import Ints, Mask
from invmodels.core.lazy import lazy
from invmodels.files.formats.grid import Texts
from invmodels.files.reading import Ambiguous
from invmodels.files.values.date_spellings import (
    TIME,
    PartialDate,
    full_year,
    parse_period,
    parse_week,
    valid_date,
)

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_PARTS = {order: itemgetter(*map(order.index, "ymd")) for order in ORDERS}


@dataclass(frozen=True, eq=False)
class DateParts:
    """Arrays of one shape. A month of 0 marks no date, and a year or day of 0 one not given."""

    year: Ints
    month: Ints
    day: Ints

    @classmethod
    def of(cls, stamps: Sequence[PartialDate | None]) -> "DateParts":
        parts = [stamp[:3] if stamp else (0, 0, 0) for stamp in stamps]
        return cls(*np.array(parts, np.int32).reshape(-1, 3).T.copy())

    def __getitem__(self, at: Ints | Mask) -> "DateParts":
        year = self.year[at]
        day = self.day[at] if self.day.any() else np.zeros(year.shape, year.dtype)
        return DateParts(year, self.month[at], day)

    @lazy
    def index(self) -> Ints:
        """Months since the start of year 0."""
        return self.year * 12 + self.month - 1


class ResolvedDates(NamedTuple):
    """Plain dates, and the order of their parts if it mattered."""

    dates: DateParts
    order: str | None
    notes: list[str]


def month_label(index: int) -> str:
    """Write a month, counted as `DateParts.index` counts, as 2024-08."""
    return f"{index // 12:04}-{index % 12 + 1:02}"


def read_date_column(
    texts: Texts, cells: Ints, order: str | None, *, weekly: bool = False, kept: str | None = None
) -> ResolvedDates:
    present = texts.distinct(cells)
    # Without their times, a million moments are a few thousand days.
    days = pc.replace_substring_regex(texts.array.take(present), TIME, r"\1").dictionary_encode()
    written = days.dictionary.to_pylist()
    stamps = [(parse_week(text) if weekly else None) or parse_period(text) for text in written]
    found = resolve_dates([None, *stamps], ["", *written], order, kept)
    place = np.zeros(len(texts), np.intp)
    place[present] = days.indices.to_numpy() + 1
    return found._replace(dates=found.dates[place][cells])


def resolve_dates(
    parsed: Sequence[PartialDate | None],
    written: list[str],
    order: str | None = None,
    kept: str | None = None,
) -> ResolvedDates:
    """Turn the distinct dates of a column or a header, of every form, into plain dates.

    The order `kept` from an earlier file holds unless these dates disprove it.
    """
    stamps, notes = list(parsed), []

    def having(form: str) -> dict[int, PartialDate]:
        return {at: stamp for at, stamp in enumerate(stamps) if stamp and stamp.form == form}

    if unordered := having("unordered"):
        converted = {at: s for at, s in having("full").items() if written[at][4:5] == "-"}
        if not order:
            order, why = _order(list(unordered.values()), [written[at] for at in unordered], kept)
            example = written[max(unordered)]
            notes.append(f"Dates such as “{example}” are read as {ORDERS[order]}{why}.")
        for at, stamp in unordered.items():
            stamps[at] = _in_order(stamp, order)
        if _were_swapped(list(converted.values()), [stamps[at] for at in unordered]):
            for at, stamp in converted.items():
                stamps[at] = PartialDate(stamp.year, stamp.day, stamp.month)
            notes.append(
                "Dates up to the 12th are stored as dates and all later ones as text, as when a "
                "spreadsheet has swapped day and month. They are swapped back."
            )
    if pairs := having("pair"):
        year_first = (
            (order or kept) == "ymd" if order or kept else _year_first(list(pairs.values()))
        )
        for at, (left, right, *_) in pairs.items():
            year, month = (left, right) if year_first else (right, left)
            stamps[at] = valid_date(full_year(year), month)
        notes.append(
            f"Dates such as “{written[min(pairs)]}” are read as "
            f"{'year and month' if year_first else 'month and year'} (see `date_order`)."
        )
    if short := having("short"):
        are_days = _are_days(list(short.values()), [written[at] for at in short])
        numbered = len(short) > 1 and all(stamp.year == stamp.month for stamp in short.values())
        for at, (number, month, *_) in short.items():
            day = number if are_days and not numbered else 0
            stamps[at] = PartialDate(0 if are_days or numbered else full_year(number), month, day)
    if having("week"):
        notes.append("A numbered week counts in the month of its Thursday.")
    weak = having("weak")
    # As a number, October 2024 loses its last zero.
    if any(written[at][4:6] == ".0" for at in weak):
        for at in (at for at in weak if written[at][4:] == ".1"):
            stamps[at] = PartialDate(weak[at].year, 10)
    if _years_became_days([stamp for stamp in stamps if stamp]):
        stamps = [stamp and PartialDate(full_year(stamp.day), stamp.month) for stamp in stamps]
        notes.append(
            "Excel seems to have taken months such as Jan-24 for days, so the day of each date is "
            "read as its year."
        )
    return ResolvedDates(DateParts.of(stamps), order, notes)


def with_years_in_sequence(dates: DateParts) -> tuple[DateParts, str]:
    """Correct the year of a month that breaks a run, as in Dec-24, Jan-24, Feb-25, and say so."""
    index, steps = dates.index, np.diff(dates.index)
    breaks = np.flatnonzero(steps[:-1] != 1)
    if len(steps) < 5 or len(breaks) > 0.4 * len(steps):
        return dates, ""
    wrong = 1 + breaks[(steps[breaks] % 12 == 1) & (steps[breaks] + steps[breaks + 1] == 2)]
    if not len(wrong):
        return dates, ""
    year, at = dates.year.copy(), wrong[0]
    year[wrong] = (index[wrong - 1] + 1) // 12
    before, written, after = (month_label(int(month)) for month in index[at - 1 : at + 2])
    return DateParts(year, dates.month, dates.day), (
        f"{written} stands between {before} and {after}, so its year seems mistyped. It is read as "
        f"{month_label(int(index[at - 1]) + 1)}."
    )


def _year_first(pairs: list[PartialDate]) -> bool:
    """Tell 24-08 from 08-24 by the part that cannot be a month, or else that changes less."""
    sides = [pair.year for pair in pairs], [pair.month for pair in pairs]
    left, right = ((sum(not 1 <= part <= 12 for part in side), -len(set(side))) for side in sides)
    return left > right


def _in_order(stamp: PartialDate, order: str) -> PartialDate | None:
    year, month, day = _PARTS[order](stamp)
    return valid_date(full_year(year), month, day) if day else None


def _order(stamps: list[PartialDate], written: list[str], kept: str | None) -> tuple[str, str]:
    """Return the order of dates such as 01/02/2024, and why if another would fit too."""
    orders = list(ORDERS) if any(stamp.day < 100 for stamp in stamps) else ["dmy", "mdy"]
    readings = {order: [_in_order(stamp, order) for stamp in stamps] for order in orders}
    dates = {order: [date for date in read if date] for order, read in readings.items()}
    most = max(map(len, dates.values()))
    fitting = [order for order in orders if len(dates[order]) == most]
    if kept and kept in fitting:
        return kept, ""
    if "ymd" in fitting and len(fitting) > 1:
        fitting = ["ymd"] if _year_leads(dates, fitting) else fitting[:-1]
    order, why = fitting[0], ""
    if len(fitting) == 1 and order != "ymd":
        other = readings["mdy" if order == "dmy" else "dmy"]
        against = [at for at, date in enumerate(readings[order]) if other[at] and not date]
        proof = [at for at, date in enumerate(readings[order]) if date and not other[at]]
        if 10 * len(against) > len(proof):
            raise _mixed(written[proof[0]], written[against[0]])
    elif len(fitting) > 1 and readings["dmy"] != readings["mdy"]:
        monthly = [order for order in fitting if _is_monthly(dates[order])]
        if len(monthly) == 1:
            order, why = monthly[0], ", which gives one date a month"
        elif most == len(stamps) and all(text.count(".") >= 2 for text in written):
            why = ", as is usual with dots"
        else:
            both = zip(written, readings["dmy"], readings["mdy"], strict=True)
            text, one, two = next(trio for trio in both if trio[1] != trio[2])
            if not (one and two):
                raise _mixed(text, written[readings["dmy" if one else "mdy"].index(None)])
            first, second = (datetime.date(*date[:3]) for date in (one, two))
            raise Ambiguous(
                f"Is “{text}” {first.day} {first:%B} (day first) or {second.day} {second:%B} "
                "(month first)?",
                "date_order",
                ["dmy", "mdy"],
            )
    return order, why


def _mixed(one: str, other: str) -> Ambiguous:
    return Ambiguous(
        f"The file has dates in both orders, such as “{one}” and “{other}”. Which is right? "
        "Rows that do not fit it will be left out.",
        "date_order",
        ["dmy", "mdy"],
    )


def _year_leads(dates: dict[str, list[PartialDate]], fitting: list[str]) -> bool:
    """Tell 24-08-15 from 15-08-24: read the wrong way, days scatter over decades."""

    def years(order: str) -> int:
        return int(np.ptp([date.year for date in dates[order]] or [0]))

    firsts = all(date.day == 1 for date in dates["ymd"])
    return firsts or years("ymd") + 2 < years(fitting[0])


def _is_monthly(dates: list[PartialDate]) -> bool:
    days = {date.day for date in dates}
    return len(days) == 1 and len(set(dates)) >= (3 if days == {1} else 6)


def _are_days(stamps: list[PartialDate], written: list[str]) -> bool:
    """Tell 5-Jan, 12-Jan, 19-Jan from Jan-05, Feb-05, Mar-05."""
    numbers = {stamp.year for stamp in stamps}
    if not numbers <= set(range(1, 32)):
        return False
    if any(sum(letter.isdigit() for letter in text) == 1 for text in written):
        return True
    months = np.unique([stamp.year * 12 + stamp.month for stamp in stamps])
    return len(numbers) >= 4 and np.median(np.diff(months)) > 3


def _were_swapped(converted: list[PartialDate], left: list[PartialDate | None]) -> bool:
    """A spreadsheet set to the other order takes 05/01 for 1 May, and leaves 13/01 as text."""
    text = [stamp for stamp in left if stamp]
    if min(len(text), len(converted)) < 3 or any(stamp.day <= 12 for stamp in text):
        return False
    months = {stamp[:2] for stamp in text}
    gain = sum(((s.year, s.day) in months) - (s[:2] in months) for s in converted)
    return gain >= 0 and all(1 <= stamp.day <= 12 for stamp in converted)


def _years_became_days(dates: list[PartialDate]) -> bool:
    """Excel takes a typed Jan-24 for 24 January of the year in which it was typed."""
    if len({date.year for date in dates}) != 1 or len({date.day for date in dates}) < 2:
        return False
    steps = np.diff([date.day * 12 + date.month for date in dates])
    return len(dates) >= 6 and all(date.day for date in dates) and bool((steps == 1).all())
