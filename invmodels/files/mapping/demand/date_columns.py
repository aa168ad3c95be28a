"""Which columns of a demand table date its rows."""

import re

import numpy as np

from invmodels.core.errors import InputError
from invmodels.files.demand.account import LARGE_SHARE
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import (
    parse_date,
    parse_period,
    parse_period_number,
    parse_week,
    parse_year,
)


def is_month_alone(text: str) -> bool:
    """Tell "Jan" and "1" from a month with its year."""
    stamp = parse_date(text)
    return 1 <= parse_period_number(text) <= 12 or bool(stamp and not stamp.year)


def _is_short(text: str) -> bool:
    stamp = parse_date(text)
    return bool(stamp and stamp.form == "short")


def is_year(table: Table, column: int) -> bool:
    label = table.labels[column]
    if header_words.names_only(label, "year"):
        return (
            table.share(column, lambda t: parse_year(t) or re.fullmatch(r"([12][., ]\d)?\d\d", t))
            > 0.3
        )
    unnamed = not label or header_words.names_period(label)
    return unnamed and table.share(column, parse_year) > 0.9


def _holds_dates(table: Table, column: int) -> bool:
    label, kind = table.labels[column], table.kinds[column]
    if header_words.has(label, "week") and table.share(column, parse_week) > 0.5:
        return header_words.names_period(label)
    if header_words.names_period(label):
        return table.share(column, parse_period) > 0.3
    if kind == DATE and table.body.texts.matching(table.sample[:, column], "^(in|out|)$").all():
        return False  # a ledger's direction, and not October in Portuguese
    if header_words.item_rank(label) and any(map(header_words.names_period, table.labels[:30])):
        return False  # codes such as 10-2024
    if header_words.item_rank(label) == header_words.CODE and kind == TEXT:
        # A pivot table's "Row Labels" may hold items with their months beneath them.
        return table.share(column, parse_date) > 0.3 and not table.columns_of(DATE)
    if kind != NUMBER or header_words.quantity_rank(label) or header_words.is_other(label):
        return kind == DATE and header_words.item_rank(label) != header_words.THING

    def is_recent(text: str) -> bool:
        stamp = parse_date(text)
        return bool(stamp and stamp.form == "weak" and 1970 <= stamp.year <= 2060)

    return not header_words.item_rank(label) and table.share(column, is_recent) > 0.9


def date_parts_of_columns(table: Table, columns: list[int]) -> dict[str, int]:
    """Tell which part of the date each of the columns named by the caller holds."""
    parts: dict[str, int] = {}
    for column in columns:
        label = table.labels[column]
        if table.share(column, parse_year) > 0.5 or is_year(table, column):
            part = "year"
        elif table.share(column, parse_period) > 0.3 or _holds_dates(table, column):
            part = "date"
        elif header_words.names_only(label, "week"):
            part = "week"
        elif {"month", "date"} & set(parts) or (
            len(columns) > 2 and header_words.names_only(label, "day")
        ):
            part = "day"
        else:
            part = "month"
        if part in parts:
            raise InputError(
                f"{table.quoted([parts[part], column])} both hold the {part}: set `period_column` "
                "to one column of dates, or to a year column and a month column."
            )
        parts[part] = column
    return parts


def find_date_columns(table: Table, free: list[int]) -> tuple[dict[str, int], str]:
    """Return the column of each part of a row's date, and any doubt about the choice."""

    def first(meaning: str, most: int) -> int | None:
        named = (c for c in free if header_words.names_only(table.labels[c], meaning))
        fits = (
            c for c in named if table.share(c, lambda t: 0 < parse_period_number(t) <= most) > 0.5
        )
        return next(fits, None)

    likely = [c for c in free if c < 30 or table.kinds[c] == DATE or c > len(table.labels) - 9]
    dates = [column for column in likely if _holds_dates(table, column)]
    whole = [column for column in dates if table.share(column, is_month_alone) < 0.5]
    found = {
        "year": next((column for column in likely if is_year(table, column)), None),
        "date": next((column for column in dates if column not in whole), None),
        "day": first("day", 31),
    }
    if found["date"] is None:
        found["month"] = first("month period", 999)
    parts = {part: column for part, column in found.items() if column is not None}
    has_month = bool({"date", "month"} & set(parts))
    if whole:
        best, doubt = _best_date(table, whole)
        telling = header_words.date_rank(table.labels[best]) > 1 and _varies(table, best)
        if "year" in parts and not has_month and table.share(best, _is_short) > 0.5:
            return {"date": best, "year": parts["year"]}, doubt  # 5-Jan may be a day
        if telling or not has_month:
            return {"date": best}, doubt
    if "year" in parts and not has_month:
        week = first("week", 53)
        return {"year": parts["year"]} | ({} if week is None else {"week": week}), ""
    return parts if has_month else {}, ""


def _varies(table: Table, column: int) -> bool:
    return len(table.body.texts.distinct(table.sample[:, column])) > 1


def _best_date(table: Table, columns: list[int]) -> tuple[int, str]:
    """Prefer a complete date that says when the customer asked. Also return any doubt."""
    if len(columns) == 1:
        never = header_words.has(table.labels[columns[0]], "never_the_sale")
        return columns[0], "It may not say when the demand arose." * never
    # A voucher needs its date on its first line only.
    numbers = [
        c for c in table.columns_of(TEXT, NUMBER) if header_words.is_document(table.labels[c])
    ]
    cells = table.cells(numbers[0]) if numbers else np.arange(1, len(table.body) + 1)
    first_lines = (cells > 0) & (np.diff(cells, prepend=0) != 0)
    filled = {
        c: np.count_nonzero(table.cells(c)[first_lines]) * table.share(c, parse_period)
        for c in columns
    }
    complete = [c for c in columns if filled[c] >= (1 - LARGE_SHARE) * max(filled.values())]

    def rank(column: int) -> tuple[bool, bool, bool, int]:
        by_header = header_words.date_rank(table.labels[column])
        return _varies(table, column), by_header > 1, column in complete, by_header

    def months(column: int) -> list[set[int]]:
        stamps = map(parse_date, table.body.texts.of(table.sample[:, column]))
        # Either of the first two parts of 01/02/2024 may be the month.
        return [
            {s.month, s.year if s.form == "unordered" else s.month} if s else set() for s in stamps
        ]

    top = max(map(rank, columns))
    tied = [column for column in columns if rank(column) == top]
    fuller = [
        c
        for c in complete
        if _varies(table, c) and not header_words.has(table.labels[c], "never_the_sale")
    ]
    if tied[0] not in complete and fuller:
        return max(fuller, key=rank), f"It is more complete than {table.quoted(tied[:1])}."
    # Days show more than months do: whether the first and last month are whole.
    best = max(tied, key=lambda column: len(np.unique(table.sample[:, column])))
    known = f"{header_words.PERIOD} demand_date side_date created"
    unknown = [
        c for c in columns if not header_words.is_only(table.labels[c], known, "links paperwork")
    ]
    rivals = [
        other
        for other in (columns if best in unknown else tied + unknown)
        if not all(a & b for a, b in zip(months(best), months(other), strict=False) if a and b)
    ]
    rivals = [c for c in dict.fromkeys(rivals) if c in tied or rank(c)[1] or top[3] < 3]
    return best, f"{table.quoted(rivals)} could date the rows too." * bool(rivals)
