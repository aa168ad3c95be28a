"""Where a demand table keeps its months and its quantities."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from invmodels.core.errors import InputError, name_some
from invmodels.files.pipeline import vocabulary
from invmodels.files.pipeline.dates import (
    Stamp,
    parse_date,
    parse_serial,
    parse_year,
    split_date,
)
from invmodels.files.pipeline.grid import DATE, EMPTY, NUMBER, TEXT
from invmodels.files.pipeline.options import Options
from invmodels.files.pipeline.periods import Periods, settle
from invmodels.files.pipeline.table import Table
from invmodels.files.reading import Ambiguous

_NUMBERED = r"(?i)(?:m|p|t|month|period|periode|bulan|bln)?[ _.-]*(?:ke)?[ -]*(\d{1,3})"


@dataclass
class Layout:
    """The columns that date a row, by their part: "date", "year", "month", "week" or "day".

    `across` is the part of a date that each quantity column's header gives, if they give any.
    """

    when: dict[str, int]
    quantities: list[int] = field(default_factory=list)
    across: Periods | None = None
    measure: str = ""  # of headers such as "Jan 2024 Qty", the word after the month
    date_order: str | None = None
    items_across: bool = False
    numbered: bool = False  # the months are numbers, which need not start in January


def find_layout(table: Table, options: Options, notes: list[str]) -> Layout:
    """Find what dates the rows. If the headers are dates too, their columns are the quantities."""
    named = [table.find(name, "item_column") for name in options.item_column or ()]
    free = [column for column in range(len(table.labels)) if column not in named]
    if options.period_column:
        given = [table.find(name, "period_column") for name in options.period_column]
        layout = Layout(_parts(table, given))
    else:
        if wide := _months_across(table, free, options, notes):
            return wide
        layout = Layout(_date_columns(table, free, notes))
    free = [column for column in free if column not in layout.when.values()]
    if set(layout.when) == {"year"}:
        wide = _months_across(table, free, options, notes)
        if wide is None:
            raise InputError(
                f"“{table.names[layout.when['year']]}” gives years only, and the history must be "
                "monthly: add a month column, or name it too in `period_column`."
            )
        wide.when = layout.when
        return wide
    _years_or_days_across(table, free, layout)
    return layout


def numbered(text: str) -> int:
    """Read the 7 of "7", "M7" or "Period 7"; 0 if there is none."""
    match = re.fullmatch(_NUMBERED, text.removesuffix(".0"))
    return int(match[1]) if match else 0


def _share(table: Table, column: int, test: Callable[[str], object]) -> float:
    """Return the share of a column's filled cells, in a sample, that pass a test."""
    cells = table.sample[:, column]
    texts = table.body.texts.of(cells[cells > 0])
    passed = {text: bool(test(text)) for text in set(texts)}
    return sum(map(passed.__getitem__, texts)) / max(len(texts), 1)


def _is_month(text: str) -> bool:
    stamp = parse_date(text)
    return 1 <= numbered(text) <= 12 or bool(stamp and not stamp.year)


def _is_year(table: Table, column: int) -> bool:
    label = table.labels[column]
    if vocabulary.is_only(label, vocabulary.YEAR):
        return _share(table, column, lambda t: parse_year(t) or re.fullmatch(r"\d\d", t)) > 0.3
    unnamed = not label or vocabulary.names_period(label)
    return unnamed and _share(table, column, parse_year) > 0.9


def _holds_dates(table: Table, column: int) -> bool:
    label, kind = table.labels[column], table.kinds[column]
    if vocabulary.names_period(label):
        return _share(table, column, lambda text: parse_date(text) or parse_serial(text)) > 0.3
    if vocabulary.item_rank(label) == vocabulary.CODE and kind == TEXT:
        # A pivot table's "Row Labels" may hold items with their months beneath them.
        return _share(table, column, parse_date) > 0.3 and not table.columns_of(DATE)
    if kind != NUMBER or vocabulary.quantity_rank(label) or vocabulary.is_other(label):
        return kind == DATE and vocabulary.item_rank(label) not in (vocabulary.THING,)

    def is_recent(text: str) -> bool:
        stamp = parse_date(text)
        return bool(stamp and stamp.form == "weak" and 1970 <= stamp.year <= 2060)

    return not vocabulary.item_rank(label) and _share(table, column, is_recent) > 0.9


def _parts(table: Table, columns: list[int]) -> dict[str, int]:
    """Tell which part of the date each of the columns named by the caller holds."""
    parts: dict[str, int] = {}
    for column in columns:
        label = table.labels[column]
        if _share(table, column, parse_year) > 0.5 or _is_year(table, column):
            part = "year"
        elif _share(table, column, lambda text: parse_date(text) or parse_serial(text)) > 0.3:
            part = "date"
        elif vocabulary.is_only(label, vocabulary.WEEK):
            part = "week"
        elif {"month", "date"} & set(parts) or (
            len(columns) > 2 and vocabulary.is_only(label, vocabulary.DAY)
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


def _date_columns(table: Table, free: list[int], notes: list[str]) -> dict[str, int]:
    def first(meaning: frozenset[str], most: int) -> int | None:
        named = (c for c in free if vocabulary.is_only(table.labels[c], meaning))
        fits = (c for c in named if _share(table, c, lambda t: 0 < numbered(t) <= most) > 0.5)
        return next(fits, None)

    likely = [c for c in free if c < 30 or table.kinds[c] == DATE or c > len(table.labels) - 9]
    dates = [column for column in likely if _holds_dates(table, column)]
    whole = [column for column in dates if _share(table, column, _is_month) < 0.5]
    found = {
        "year": next((column for column in likely if _is_year(table, column)), None),
        "date": next((column for column in dates if column not in whole), None),
        "day": first(vocabulary.DAY, 31),
    }
    if found["date"] is None:
        found["month"] = first(vocabulary.MONTH | {"period", "periode", "periodo"}, 999)
    parts = {part: column for part, column in found.items() if column is not None}
    has_month = bool({"date", "month"} & set(parts))
    if whole:
        best = _best_date(table, whole, notes)
        telling = vocabulary.date_rank(table.labels[best]) > 1 and _varies(table, best)
        if telling or not has_month:
            return {"date": best}
    if "year" in parts and not has_month:
        if (week := first(vocabulary.WEEK, 53)) is not None:
            return {"year": parts["year"], "week": week}
        return {"year": parts["year"]}
    if has_month:
        return parts
    if month_in_title(table):
        return {}
    raise InputError(
        f"No months were found, in the header ({name_some(table.names, 6)}) or in a column. Write "
        "them like 2024-08, Aug 2024 or 2024-08-31, or set `period_column` or `header_row`."
    )


def month_in_title(table: Table) -> Stamp | None:
    """Return the month of a sheet that is named after one."""
    stamp = split_date(table.body.sheet)[0]
    return stamp if stamp and not stamp.day and stamp.form in ("full", "weak", "short") else None


def _varies(table: Table, column: int) -> bool:
    return len(table.body.texts.distinct(table.sample[:, column])) > 1


def _best_date(table: Table, columns: list[int], notes: list[str]) -> int:
    def rank(column: int) -> tuple[bool, int]:
        return _varies(table, column), vocabulary.date_rank(table.labels[column])

    def months(column: int) -> list[set[int]]:
        stamps = map(parse_date, table.body.texts.of(table.sample[:, column]))
        # Either of the first two parts of 01/02/2024 may be the month.
        return [{s.month, s.year if s.form == "unordered" else s.month} for s in stamps if s]

    top = max(map(rank, columns))
    tied = [column for column in columns if rank(column) == top]
    for other in tied[1:]:
        if not all(a & b for a, b in zip(months(tied[0]), months(other), strict=False)):
            raise Ambiguous(
                "Which column says when the demand arose?",
                "period_column",
                [table.names[column] for column in tied],
            )
    # Days show more than months do: whether the first and last month are whole.
    best = max(tied, key=lambda column: len(np.unique(table.sample[:, column])))
    if len(columns) > 1:
        others = table.quoted([column for column in columns if column != best])
        notes.append(f"Rows are dated by “{table.names[best]}”, and not by {others}.")
    return best


def _months_across(
    table: Table, free: list[int], options: Options, notes: list[str]
) -> Layout | None:
    figures = [column for column in free if table.kinds[column] != DATE]
    groups: dict[str, dict[int, Stamp]] = defaultdict(dict)
    for column in figures:
        stamp, rest = split_date(table.labels[column])
        if stamp and not (stamp.form == "weak" and not 1950 < stamp.year < 2100):
            groups[rest][column] = stamp
    has_dates = bool(table.columns_of(DATE))
    least = 3 if has_dates else 1
    groups = {
        rest: group
        for rest, group in groups.items()
        if len(set(group.values())) >= max(least, 2 if rest else 1)
        and not (has_dates and 2 * sum(map(len, groups.values())) < len(table.columns_of(NUMBER)))
    }
    if not groups and not has_dates:
        groups = _numbers_across(table, figures)
    if not groups:
        return None
    measure = _measure(table, groups, options, notes)
    group = groups[measure]
    if options.quantity_column and measure.casefold() != options.quantity_column[0].casefold():
        given = [table.find(name, "quantity_column") for name in options.quantity_column]
        if not set(given) <= set(group):
            return None
        group = {column: group[column] for column in given}
    labels = [table.labels[column] for column in group]
    stamps, order = settle(list(group.values()), labels, options.date_order, notes)
    if None in stamps:
        raise InputError(
            f"The header “{labels[stamps.index(None)]}” is no date: mend it, or set `date_order`."
        )
    across = Periods.of(stamps)
    if len(group) == 1 and not across.year[0]:
        return None
    years = (c for c in free if c not in group and not across.year.any() and _is_year(table, c))
    when = {"year": year} if (year := next(years, None)) is not None else {}
    _check_between(table, groups, list(group))
    return Layout(when, list(group), across, measure, order, numbered=all(map(numbered, labels)))


def _check_between(table: Table, groups: dict[str, dict[int, Stamp]], months: list[int]) -> None:
    """Refuse a misspelt month, which would otherwise leave a hole in every item's history."""
    dated = {column for group in groups.values() for column in group}
    for column in range(months[0] + 1, months[-1]):
        if column not in dated and table.kinds[column] == NUMBER and len(groups) == 1:
            before, after = (groups[next(iter(groups))].get(column + step) for step in (-1, 1))
            if before and after and (after.month - before.month) % 12 == 2:
                raise InputError(
                    f"The header “{table.names[column]}” stands between two months but is none: "
                    "write it as its neighbours are written."
                )


def _numbers_across(table: Table, figures: list[int]) -> dict[str, dict[int, Stamp]]:
    """Read headers that are Excel's day counts, or periods numbered from 1."""
    serials = {c: stamp for c in figures if (stamp := parse_serial(table.labels[c]))}
    steps = np.diff([int(table.labels[column][:5]) for column in serials])
    if len(steps) and (np.isin(steps, (28, 29, 30, 31)).all() or (steps == 7).all()):
        return {"": serials}
    counted = {c: number for c in figures if (number := numbered(table.labels[c]))}
    months = any(vocabulary.is_only(label, vocabulary.MONTH) for label in table.labels)
    if months or len(counted) < 3 or list(counted.values()) != list(range(1, len(counted) + 1)):
        return {}
    return {"": {column: Stamp(0, (n - 1) % 12 + 1) for column, n in counted.items()}}


def _measure(
    table: Table, groups: dict[str, dict[int, Stamp]], options: Options, notes: list[str]
) -> str:
    """Choose among sets of month columns, such as each month's quantity and its value."""
    for measure in groups:
        if measure.casefold() in [name.casefold() for name in options.quantity_column or ()]:
            return measure
    if len(groups) == 1:
        return next(iter(groups))
    ranks = {
        rest: -1 if vocabulary.is_other(rest) else vocabulary.quantity_rank(rest) if rest else 9
        for rest in groups
    }
    best = [rest for rest, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        raise Ambiguous("Which of each month's columns is the demand?", "quantity_column", best)
    if best[0]:
        notes.append(f"Of each month's columns, “{best[0]}” is read as the demand.")
    return best[0]


def _years_or_days_across(table: Table, free: list[int], layout: Layout) -> None:
    """Take up a column for each year beside month names, or for each day beside months."""
    month = layout.when.get("date", layout.when.get("month"))
    if month is None:
        return
    figures = [column for column in free if table.kinds[column] in (NUMBER, EMPTY)]
    if "year" not in layout.when and _share(table, month, _is_month) > 0.5:
        stamps = {}
        for column in figures:
            label = table.labels[column]
            years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", label)
            rest = label.replace(years[0], "") if len(years) == 1 else ""
            if parse_year(label) or vocabulary.quantity_rank(rest):
                stamps[column] = Stamp(parse_year(label) or int(years[0]), 0)
    else:
        stamps = {c: Stamp(0, 0, int(table.labels[c])) for c in figures if _is_day(table.labels[c])}
        days = [stamp.day for stamp in stamps.values()]
        if days not in (list(range(1, last + 1)) for last in (30, 31)):
            return
    if stamps:
        layout.quantities, layout.across = list(stamps), Periods.of(list(stamps.values()))


def _is_day(label: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,2}", label))
