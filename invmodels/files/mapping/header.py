"""Tell which rows of a grid are its header, and join them into one."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.core.units import time_unit_of
from invmodels.files.formats import limits
from invmodels.files.formats.grid import DATE, NUMBER, TEXT, UNKNOWN, Grid
from invmodels.files.mapping import header_words
from invmodels.files.values.currencies import SIGNS
from invmodels.files.values.date_spellings import (
    parse_date,
    parse_week_number,
    parse_year,
    years_in,
)

_ROMAN = ("i", "ii", "iii", "iv", "v")


def likeliest_header(grid: Grid, kinds: Ints, is_header: Callable[[str], bool]) -> int | None:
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
        is_named = known and (not at or unlike.any())
        if 2 * unlike.sum() < alike.sum() and not is_named:
            rows_of_data += int(2 * filled > len(cells))
            if rows_of_data > 8:
                break
            continue
        score = unlike.sum() + 1.5 * known + filled / 2 - 2 * rows_of_data - alike.sum() / 4
        # One cell alone is a title, unless the file has one column.
        fits = (unlike.any() or (known and not alike.any())) and (filled > 1 or len(cells) <= 2)
        if fits and score > best_score:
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


def header_block(grid: Grid, at: int, kinds: Ints) -> tuple[int, int, list[str]]:
    """Join a header of several rows, such as years above months, or months above Qty and Value."""

    def row(at: int) -> list[str]:
        return [" ".join(text.split()) for text in grid.row(at)]

    labels, first, last = row(at), at, at
    while last + 2 < len(grid) and last < at + 2 and _continues(grid, last + 1, labels, kinds):
        last += 1
        labels = _join(labels, row(last))
    for above in range(at - 1, max(at - 4, -1), -1):
        upper = row(above)
        if any(map(is_print_stamp, upper)):
            continue
        if _spans(upper, labels):
            labels, first = _join(upper, labels), above
        elif above == first - 1 and _fills(upper, labels):
            labels, first = [low or up for up, low in zip(upper, labels, strict=True)], above
    return first, last, labels


def is_print_stamp(text: str) -> bool:
    """Tell the time of printing, the page and the like from a title or a header."""
    return bool(re.search(header_words.WORDS.pattern("print_stamp"), text, re.IGNORECASE))


def _numbered_weeks(texts: list[str]) -> dict[int, int]:
    """Return the weeks of a year that a row counts, as "week 52, week 1" or as "51, 52, 1"."""
    weeks = {at: week for at, text in enumerate(texts) if (week := parse_week_number(text))}
    if not weeks:
        weeks = {at: int(t) for at, t in enumerate(texts) if re.fullmatch("[0-5]?[0-9]", t)}
        if max(weeks.values(), default=0) <= 31:
            return {}
    pairs = list(pairwise(weeks.values()))
    runs_on = all(b == a + 1 or (b == 1 and a >= 52) for a, b in pairs)
    return weeks if pairs and runs_on and max(weeks.values()) <= 53 else {}


def _month_alone(text: str) -> int:
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return int(text)
    stamp = parse_date(text)
    return stamp.month if stamp and not stamp.year else 0


def _continues(grid: Grid, at: int, labels: list[str], kinds: Ints) -> bool:
    """Tell whether the row under a header is more header."""
    texts = grid.row(at)
    cells = grid.texts.kinds[grid.codes[at]]
    over = [text for text, kind in zip(texts, kinds, strict=True) if text and kind == NUMBER]
    if not over and not any(texts[1:]):  # pandas names the first column on a row of its own
        named = texts[0].casefold() in ("item", "sku", "product")
        return named and not header_words.item_rank(labels[0])
    if _are_units(texts) and not any(map(parse_date, labels)):
        return True
    if len(over) < 2:  # "Closing Balance", and "Quantity" under that
        return not texts[0] and bool(over) and all(map(header_words.is_known, filter(None, texts)))
    if _are_weeks(labels, texts) or (_numbered_weeks(texts) and any(map(parse_year, labels))):
        return True
    if not np.isin(cells, (NUMBER, UNKNOWN)).any():
        worded = sum(header_words.is_known(text) or bool(parse_date(text)) for text in over)
        return not (texts[0] and labels[0]) or worded == len(over) or _are_months(over)
    if any(map(parse_year, labels)) and _are_months(over):
        return not texts[0] or not labels[0] or header_words.is_known(texts[0])
    under_months = [text for text, label in zip(texts, labels, strict=True) if _month_alone(label)]
    years = (
        len(under_months) > 1 and under_months[0] and all(parse_year(t) for t in under_months if t)
    )
    return not texts[0] and bool(years or _is_calendar(over))


def _are_units(texts: list[str]) -> bool:
    """Tell whether a row holds only the likes of "(kg)", "days" and "Rp/year"."""
    if texts[0] or re.search(r"\d", "".join(texts)) or any(map(parse_date, texts)):
        return False
    unit = rf"[(\[]\D+[)\]]|[{SIGNS}%]|Rp|kg|pcs"
    return any(re.fullmatch(unit, t) or (len(t) < 20 and time_unit_of(t)) for t in texts)


def _are_weeks(upper: list[str], lower: list[str]) -> bool:
    """Tell whether a row counts the weeks under each month of the row above."""
    months = [at for at, text in enumerate(upper) if parse_date(text)]
    counts = [[_week(text) for text in lower[at : at + 4]] for at in months]
    merged = not any(text for at in months for text in upper[at + 1 : at + 4] if text != upper[at])
    return bool(months) and merged and all(count == [1, 2, 3, 4] for count in counts)


def _week(text: str) -> int:
    number = re.sub(r"^(minggu|mgg?|m|week|wk|w)[ .-]*(ke)?[ -]*", "", text.lower())
    return next((n for n, roman in enumerate(_ROMAN, 1) if number in (str(n), roman)), 0)


def _are_months(texts: list[str]) -> bool:
    months = [month for text in texts if (month := _month_alone(text))]
    return len(months) >= max(3, 0.7 * len(texts)) and bool((np.diff(months) % 12 == 1).all())


def _spans(upper: list[str], labels: list[str]) -> bool:
    """Tell whether a row above the header names groups of its columns."""
    if any(years_in(upper[at]) for at in _numbered_weeks(labels)):
        return True
    months = [at for at, label in enumerate(labels) if _month_alone(label)]
    if len(months) > 1 and any(parse_year(text) for text in upper[months[0] : months[-1] + 1]):
        return True
    over_dates = [up for up, low in zip(upper, labels, strict=True) if up and parse_date(low)]
    if len(set(over_dates)) > 1 and any(map(header_words.is_other, over_dates)):
        return all(map(header_words.is_known, over_dates))  # "Actual" and "Forecast"
    counts = Counter(filter(None, labels))
    over = [up for up, low in zip(upper, labels, strict=True) if up and counts[low] > 1]
    return len(over) > 1 and not any(re.match(r"(?i)(q|qtr|tw|trim)\W*\d", text) for text in over)


def _fills(upper: list[str], labels: list[str]) -> bool:
    """Tell whether the row above holds the headers of cells merged downwards."""
    only_above = [up for up, low in zip(upper, labels, strict=True) if up and not low]
    return any(map(header_words.is_known, only_above)) and sum(map(bool, upper)) > 1


def _join(upper: list[str], lower: list[str]) -> list[str]:
    months = [(at, month) for at, text in enumerate(lower) if (month := _month_alone(text))]
    years = [year for text in upper if (year := parse_year(text))]
    if (weeks := _numbered_weeks(lower)) and any(map(years_in, upper)):
        return _years_over_weeks(upper, lower, weeks)
    if len(months) > 1 and years:
        return _years_over_months(upper, lower, months, years)
    pairs = list(zip(upper, lower, strict=True))
    if _are_units(lower) and all(up or not low for up, low in pairs):
        return [f"{up} ({low.strip('()[]')})" if up and low else up for up, low in pairs]
    distinct = len(set(filter(None, lower))) == sum(map(bool, lower))
    if distinct and not any(map(parse_date, upper + lower)):
        return [low or up for up, low in pairs]
    joined, group, weekly = [], "", _are_weeks(upper, lower)
    for up, low in pairs:
        group = up or (group if low else "")
        alone = low in ("", group) or (weekly and _week(low))
        joined.append(group if alone else f"{group} {low}".strip())
    return joined


def _years_over_weeks(upper: list[str], lower: list[str], weeks: dict[int, int]) -> list[str]:
    """Count on from the first year that is written, which may stand above any of its weeks."""
    joined = [low or up for up, low in zip(upper, lower, strict=True)]
    turns = np.cumsum([0, *(np.diff(list(weeks.values())) < 0)])
    first = next(at for at, text in enumerate(upper) if years_in(text))
    year = years_in(upper[first])[0] - dict(zip(weeks, turns, strict=True)).get(first, 0)
    for (at, week), turn in zip(weeks.items(), turns, strict=True):
        joined[at] = f"{year + turn}-W{week:02}"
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
