"""How one cell may spell a date. What only a whole column can tell is left to `date_order`."""

import calendar
import datetime
import difflib
import re
import unicodedata
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from invmodels.files.values.currencies import SIGNS

# Where two languages share a spelling, the earlier one has it.
_LANGUAGES = ("en", "id", "es", "pt", "fr", "de", "nl", "it", "de_AT", "ms", "tr", "sv", "pl", "ru")
_INFORMAL = {
    2: "peb pebruari febuari febuary",
    3: "mrz maerz",
    8: "agt ags agst agts agust",
    9: "setiembre",
    11: "nop nopember",
}
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "m", "p", "年", "月", "日"}
_FILLERS |= {"bulan", "bln", "tahun", "month", "fy"}
_WEEK = {"w", "wk", "week", "kw", "cw", "minggu"}
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_DIGITS = re.compile(r"([0-9]+)(?:[-/]([0-9]+))?(?:[-/]([0-9]+))?")
# Replace by its one group: the year that some programs write after the time.
TIME = (
    r"(?i)(?:[ T,]+(?:(?:pukul|jam|at) )?\d{1,2}(?::\d\d|(?:\.\d\d){1,2}(?: wi[bt]a?)?$)"
    r"|:\d\d:\d\d:\d\d).*?( (?:19|20)\d\d)?$"
)
_CLOCK = re.compile(r"(?i)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?|wi[bt]a?)?")
_LATEST_YEAR = datetime.date.today().year + 10
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class PartialDate(NamedTuple):
    """A date; 0 is a part that is not given.

    The form is "full", or "weak" if the text could as well be a number or a code (202408), or
    "week" for the Thursday of a numbered week. In a "short" one (Aug-24) the year may be a day.
    The parts of an "unordered" one (01/02/2024) and of a "pair" (08/24) stand as written.
    """

    year: int
    month: int
    day: int = 0
    form: Literal["full", "weak", "week", "short", "unordered", "pair"] = "full"


@lru_cache(8192)
def parse_date(text: str) -> PartialDate | None:
    if len(text) > 60 or _CLOCK.fullmatch(text):
        return None
    if plain := _DIGITS.fullmatch(text):
        return _from_digits([part for part in plain.groups() if part], text)
    ends = re.split(r" (?:-|–|to|s/d|s\.d\.?) |(?<=-\d\d)/(?=\d{4}-)", text)
    if len(ends) == 2 and (start := parse_date(ends[0])) and start.day and parse_date(ends[1]):
        return start
    text = re.sub(TIME, r"\1", text)
    tokens = _TOKEN.findall(_plain(text))
    digits = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in digits and token not in _FILLERS]
    if len(digits) > 3 or len(words) > 2:
        return None
    if not words:
        return _from_digits(digits, text)
    if len(words) == 1 and words[0] in _WEEK and sorted(map(len, digits)) in ([1, 4], [2, 4]):
        week, year = sorted(map(int, digits))
        return thursday_of_week(year, week)
    if words[0] in weekday_names() and (len(words) == 2 or len(digits) == 3):
        words = words[1:]
    if not words:
        return _from_digits(digits, text)
    month = month_names().get(words[0]) if len(words) == 1 else None
    return _named(month, digits) if month else None


def split_date(name: str) -> tuple[PartialDate | None, str]:
    """Find a date at either end of a header such as "Qty Jan 2024"; return it and the rest."""
    spans = [match.span() for match in _TOKEN.finditer(name)]
    if whole := parse_date(name):
        return whole, "".join(re.findall(f"[{SIGNS}%]", name))
    for size in range(min(len(spans) - 1, 4), 0, -1):
        head, tail = spans[size - 1][1], spans[-size][0]
        for part, rest in ((name[:head], name[head:]), (name[tail:], name[:tail])):
            stamp = parse_date(part)
            if stamp and stamp.form != "pair":
                return stamp, rest.strip(" _-.,:/()[]'\"\n")
    return None, name


def parse_year(text: str) -> int:
    """Read "2024", "FY2024" or "Tahun 2024"; 0 if the text is no year."""
    pattern = r"(?i)(?:fy|cy|year|tahun|thn?|ano|año|jahr|jaar|année)?[ .:]*((?:19|20)\d\d)(?:\.0)?"
    if match := re.fullmatch(pattern, text):
        return int(match[1])
    return full_year(int(match[1])) if (match := re.fullmatch(r"(?i)fy ?(\d\d)", text)) else 0


def years_in(text: str) -> list[int]:
    return sorted({int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)})


def parse_period_number(text: str) -> int:
    """Read the 7 of "7", "M7" or "Period 7"; 0 if there is none."""
    pattern = r"(?i)(?:m|p|t|month|period|periode|bulan|bln)?[ _.-]*(?:ke)?[ -]*(\d{1,3})"
    return int(match[1]) if (match := re.fullmatch(pattern, text.removesuffix(".0"))) else 0


def parse_week_number(text: str) -> int:
    """Read the 7 of "W7", "Week 7" or "Minggu ke-7"; 0 if there is none."""
    pattern = rf"(?i)(?:{'|'.join(_WEEK)}|pekan|mg|mgg)[ _.-]*(?:ke)?[ -]*(\d{{1,3}})"
    return int(match[1]) if (match := re.fullmatch(pattern, text)) else 0


def parse_serial(text: str) -> PartialDate | None:
    """Read the count of days by which Excel stores a date, for the years 1954 to 2064."""
    if match := re.fullmatch(r"([2-5][0-9]{4})(?:[.,]\d+)?", text):
        day = _EXCEL_EPOCH + datetime.timedelta(int(match[1]))
        return PartialDate(day.year, day.month, day.day, "weak")
    return None


def parse_week(text: str) -> PartialDate | None:
    """Read 202405 or 2024-05 as a week, for a column that is known to hold weeks."""
    match = re.fullmatch(r"((?:19|20)[0-9]{2})[-/.]?([0-9]{1,2})", text)
    return thursday_of_week(int(match[1]), int(match[2])) if match else None


def parse_period(text: str) -> PartialDate | None:
    """Read a cell of a column known to hold dates, where 45292 and 15012024 are dates too."""
    if stamp := parse_date(text) or parse_serial(text):
        return stamp
    if re.fullmatch(r"1[0-9]{9}(?:[0-9]{3})?", text):  # Unix time, in seconds or thousandths
        moment = datetime.datetime.fromtimestamp(int(text[:10]), datetime.UTC)
        return PartialDate(moment.year, moment.month, moment.day, "weak")
    run_together = re.fullmatch(r"([0-9]{1,2})([0-9]{2})((?:19|20)[0-9]{2})", text)
    if run_together:
        return parse_date("/".join(run_together.groups()))
    return parse_date(re.sub(r"[^\W\d_]{6,10}", lambda word: _respelt(word[0]), text[:61]))


@lru_cache(1024)
def _respelt(word: str) -> str:
    """Correct a slip such as "Febuari", if it is close to the name of one month only."""
    close = difflib.get_close_matches(_plain(word), month_names(), cutoff=0.85)
    return close[0] if len({month_names()[name] for name in close}) == 1 else word


def thursday_of_week(year: int, week: int) -> PartialDate | None:
    if not (1 <= week <= 53 and 1900 <= year <= 2200):
        return None
    day = datetime.date.fromisocalendar(year, 1, 4) + datetime.timedelta(weeks=week - 1)
    return PartialDate(day.year, day.month, day.day, "week")


def full_year(year: int) -> int:
    """Put a two-digit year in the century that ends ten years from now."""
    return year if year >= 100 else _LATEST_YEAR - (_LATEST_YEAR - year) % 100


def valid_date(year: int, month: int, day: int = 0) -> PartialDate | None:
    valid = 1 <= year <= 9999 and 1 <= month <= 12
    valid = valid and (day <= 28 or day <= calendar.monthrange(year, month)[1])
    return PartialDate(year, month, day) if valid else None


@cache
def month_names() -> dict[str, int]:
    from babel.dates import get_month_names

    names = {name: month for month, spelt in _INFORMAL.items() for name in spelt.split()}
    for language in _LANGUAGES:
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for month, name in get_month_names(width, context, language).items():
                    names.setdefault(_plain(name).rstrip("."), month)
    starts: dict[str, set[int]] = {}
    for language in _LANGUAGES[:7]:
        for month, name in get_month_names("wide", locale=language).items():
            for size in (3, 4):
                starts.setdefault(_plain(name)[:size], set()).add(month)
    return {start: min(months) for start, months in starts.items() if len(months) == 1} | names


@cache
def weekday_names() -> frozenset[str]:
    from babel.dates import get_day_names

    return frozenset(
        _TOKEN.findall(_plain(name))[0]
        for language in _LANGUAGES[:8]
        for width in ("wide", "abbreviated")
        for name in get_day_names(width, locale=language).values()
    )


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(part for part in parts if not unicodedata.combining(part))


def _named(month: int, digits: list[str]) -> PartialDate | None:
    values, sizes = [int(part) for part in digits], [len(part) for part in digits]
    match sizes:
        case []:
            return PartialDate(0, month)
        case [4]:
            return valid_date(values[0], month)
        case [1 | 2]:
            # "01 Jan" and "02 Feb" are numbered to sort well; `date_order` sees that.
            return PartialDate(values[0], month, 0, "short")
        case [4, 1 | 2]:
            return valid_date(values[0], month, values[1])
        case [1 | 2, 4]:
            return valid_date(values[1], month, values[0])
        case [1 | 2, 1 | 2, 4] if values[0] <= values[1]:  # the week of 8-14 January
            return valid_date(values[2], month, values[0])
        case [1 | 2, 2]:
            return valid_date(full_year(values[1]), month, values[0])
    return None


def _from_digits(digits: list[str], text: str) -> PartialDate | None:
    if text.endswith(".0") and re.fullmatch(r"[0-9]{6}(?:[0-9]{2})?\.0", text):
        digits = digits[:1]
    if text.startswith(("-", "(")) or ("," in text and re.search(r"\d,\d", text)):
        return None
    values, sizes = [int(part) for part in digits], [len(part) for part in digits]
    stamp, weak = None, text.replace(".", "").isdigit()
    match sizes:
        case [4, 1 | 2, 1 | 2]:
            return valid_date(*values) if values[2] else None
        case [1 | 2, 1 | 2, 2 | 4]:
            possible = 0 < min(values[:2]) <= 12 and (max(values[:2]) <= 31 or sizes[2] == 2)
            return PartialDate(values[0], values[1], values[2], "unordered") if possible else None
        case [1 | 2, 2]:
            return (
                PartialDate(values[0], values[1], 0, "pair") if not weak or sizes[0] == 2 else None
            )
        case [4, 1 | 2]:
            stamp = valid_date(*values)
        case [1 | 2 | 3, 4]:  # SAP writes 008.2024
            stamp = valid_date(values[1], values[0])
        case [6]:
            stamp = _recent(*divmod(values[0], 100)) or _recent(*divmod(values[0], 10**4)[::-1])
        case [8]:
            year, rest = divmod(values[0], 10**4)
            stamp = _recent(year, *divmod(rest, 100))
    return stamp._replace(form="weak") if stamp and weak else stamp


def _recent(year: int, month: int, day: int = 0) -> PartialDate | None:
    return valid_date(year, month, day) if 1900 <= year <= 2200 else None
