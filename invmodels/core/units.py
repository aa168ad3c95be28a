"""Time units, and the column, unit and scale that a header states."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, Column

YEAR_DAYS = 365.0
MONTH_DAYS = YEAR_DAYS / 12
UNIT_DAYS = {
    "day": 1.0,
    "week": 7.0,
    "month": MONTH_DAYS,
    "quarter": YEAR_DAYS / 4,
    "year": YEAR_DAYS,
}
WORKING_DAY, WORKING_DAY_DAYS = "working_day", 7 / 5  # of a lead time only

_TIME_WORDS = {
    word: unit
    for unit, words in {
        "day": "day days daily d hari harian dia dias jour jours tag tage dag dagen",
        "week": "week weeks weekly wk wks minggu mingguan semana semanas semaines wochen weken",
        "month": "month months monthly mo mos mth mths bulan bulanan bln mes meses mois monate",
        "quarter": "quarter quarters quarterly qtr kuartal triwulan",
        "year": "year years yearly annual annum annually yr yrs tahun tahunan thn ano jahr jaar",
    }.items()
    for word in words.split()
}
# Only a set-up is timed by the clock. A rate by the hour would need the hours that are worked.
_CLOCKED = "setup_days"
_CLOCK_DAYS = {"hour": 1 / 24, "minute": 1 / 1440}
_CLOCK_WORDS = {
    **dict.fromkeys(["hour", "hours", "hr", "hrs", "h", "jam"], "hour"),
    **dict.fromkeys(["minute", "minutes", "min", "mins", "menit", "mnt"], "minute"),
}
_NOT_CALENDAR = {"working", "business", "work", "kerja"}
_MEASURES = {
    *("per", "in", "p", "a", "pa", "calendar", "pct", "percent"),
    *("rp", "idr", "rupiah", "usd", "eur", "gbp", "myr", "brl", "inr"),
    *("kg", "unit", "units", "pc", "pcs", "piece", "each", "ea", "qty"),
    *_NOT_CALENDAR,
}
_FILLERS = {"per", "in", "a", "of", "unit", "dalam"}
_VAGUE = {"check"}  # names no column, unless a time unit goes with it

_LOT_WORDS = {
    word: size
    for size, words in {
        12: "dozen doz dz lusin",
        20: "kodi",
        100: "hundred seratus",
        1_000: "thousand mille seribu ribu '000 000",
        1_000_000: "million juta",
    }.items()
    for word in words.split()
}
# A number before one of these is a time or a date: "per 6 months", "Harga per 31 Des".
_NOT_A_LOT = "|".join(
    [*_TIME_WORDS, "(?:jan|feb|mar|apr|ma[yi]|mei|ju[nl]|a[ug]|sep|o[ck]t|nov|de[cs])[a-z]*"]
)
_PER_LOT = re.compile(
    r"(?:(?<![a-z])per|(?<!\d)/)[ _]?(?:[a-z]+[ _](?:of|isi)[ _])?"
    rf"(?:(?P<word>{'|'.join(_LOT_WORDS)})s?(?![a-z])"
    r"|(?!20[1-9]\d\b)(?P<count>[1-9]\d{0,2}(?:[.,' ]\d{3})+|[1-9]\d*)(?P<thousands>k\b)?"
    rf"(?!\d|[.,/-]\d| ?%|[ _-]?(?:{_NOT_A_LOT})(?![a-z])))",
    re.IGNORECASE,
)
_MULTIPLES = {
    1e6: r"millions?|(?<![a-z])(juta(an)?|mio)\b|x ?1[.,]?000[.,]?000\b",
    1e3: r"'000|(?<![\d.,])000s?\b|thousands?|(?<![a-z])ribu(an)?\b|x ?1[.,]?000\b",
}
_CENTS = r"(?i)(?<!per )(?<![a-z])(cents?|pence)(?![a-z])|¢"
_PERCENT = r"(?i)%|per ?cent(?![a-z])|percentage|persen|(?<![a-z])pct"


@dataclass(frozen=True)
class Scale:
    """What a header says of the size of its figures."""

    multiple: float  # 1000 under "Cost (Rp '000)"
    per: int  # 12 under "Cost per dozen"
    cents: bool
    percent: bool

    def factor(self, column: Column) -> float:
        """Return what turns a column's figures into plain ones. Percentages are left alone."""
        cents = 100 if self.cents and column.unit.startswith("{currency}") else 1
        return self.multiple / cents / (self.per if "/{unit}" in column.unit else 1)


def header_scale(text: str) -> Scale:
    """Read "in thousands", "per 500", "pence" and "%" from a header or a title."""
    per = 1
    if lot := _PER_LOT.search(text):
        per = (
            _LOT_WORDS[lot["word"].lower()] if lot["word"] else int(re.sub(r"\D", "", lot["count"]))
        )
        per *= 1000 if lot["thousands"] else 1
    rest = _PER_LOT.sub(" ", text)
    multiple = next((n for n, said in _MULTIPLES.items() if re.search(said, rest, re.I)), 1.0)
    return Scale(multiple, per, bool(re.search(_CENTS, rest)), bool(re.search(_PERCENT, rest)))


@dataclass(frozen=True)
class Header:
    """The column that a header names, and the time unit that it states, if any."""

    column: Column
    time_unit: str | None = None

    @property
    def lacks_unit(self) -> bool:
        return self.column.time is not None and self.time_unit is None

    @property
    def factor(self) -> float:
        """What to multiply by to reach the column's own unit."""
        if self.column.time is None or self.time_unit is None:
            return 1.0
        days = (time_units(self.column) | {WORKING_DAY: WORKING_DAY_DAYS})[self.time_unit]
        if self.column.time == "duration":
            return days
        return YEAR_DAYS / days if self.column.time == "rate" else (YEAR_DAYS / days) ** 0.5


def time_units(column: Column) -> dict[str, float]:
    """Return the time units in which a column may be given, with their days."""
    return _CLOCK_DAYS | UNIT_DAYS if column.name == _CLOCKED else UNIT_DAYS


def words(text: str) -> list[str]:
    """Split text into lower-case words, without accents or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", plain.casefold())


def name_words(header: str) -> list[str]:
    """Return the words of a header, without what is in brackets or a "per 100"."""
    return words(re.sub(r"[(\[].*[)\]]", " ", _PER_LOT.sub(" ", header)))


def without_scale(header: str) -> str:
    """Take off what `header_scale` reads."""
    scales = "|".join([*_MULTIPLES.values(), _CENTS.removeprefix("(?i)")])
    return re.sub(scales, " ", _PER_LOT.sub(" ", header), flags=re.IGNORECASE)


def without_time(parts: list[str]) -> list[str]:
    """Drop the words that only state a time unit, as "per week" does."""
    return [word for word in parts if word not in _TIME_WORDS and word not in _FILLERS]


def match_header(text: str, among: Mapping[str, Column] = ITEM_COLUMNS) -> Header | None:
    """Find the column meant by `monthly_demand`, `Lead time (weeks)` or `Order cost (Rp)`."""
    exact, timed = _spellings(tuple(among))
    outside, unit = name_words(text), time_unit_of(text)
    for parts in (outside, _without_measures(outside)):
        clocked = timed.get("".join(w for w in without_time(parts) if w not in _CLOCK_WORDS))
        if clocked and clocked.name == _CLOCKED:
            return Header(clocked, time_unit_of(text, clocked))
        stem = "".join(without_time(parts))
        # "Backorder cost" is charged once, and "Backorder cost (per year)" for the time waited.
        if stem in timed and unit:
            return Header(timed[stem], unit)
        if stem in timed and timed[stem].name == "lead_time_days" and in_working_days(text):
            return Header(timed[stem], WORKING_DAY)
        if column := exact.get("".join(parts)):
            return Header(column)
        if stem in timed and stem not in _VAGUE:
            return Header(exact.get(stem, timed[stem]))
    return None


def header_of(name: str, among: Mapping[str, Column]) -> Header | None:
    """As `match_header`, but a column of another table, such as a result, is not an alias.

    `review_months` is both: a worked step's column, and `review_days` in another unit.
    """
    if name in among:
        return Header(among[name], {"duration": "day", None: None}.get(among[name].time, "year"))
    header = match_header(name, among)
    if header and name in COLUMNS:
        unit = header.time_unit
        return header if unit and name == name_in_unit(header.column, unit) else None
    return header


def time_unit_of(text: str, column: Column | None = None) -> str | None:
    """Return the one time unit that a text names, if it names exactly one that suits a `column`."""
    text = _PER_LOT.sub(" ", text)
    # A capital D is the textbooks' symbol for demand, and most often a year's.
    found = words(re.sub(r"(?<=.)\bD\b", "", text))
    clock = {_CLOCK_WORDS[word] for word in found if word in _CLOCK_WORDS}
    if column and column.name == _CLOCKED and len(clock) == 1:
        return None if _TIME_WORDS.keys() & found else clock.pop()
    # "Working days" and "per 6 months" are not the units that they mention.
    if _NOT_CALENDAR.intersection(found) or re.search(r"(?i)\b([2-9]|\d\d)[ _-]?[a-z]{2}", text):
        return None
    units = {_TIME_WORDS[word] for word in found if word in _TIME_WORDS}
    if not units and re.search(r"(?i)\bp\.?a\b", text):
        return "year"
    return units.pop() if len(units) == 1 else None


def in_working_days(text: str) -> bool:
    found = words(re.sub(r"(?i)(work(?:ing)?)(?=day)", r"\1 ", text))
    units = {_TIME_WORDS[word] for word in found if word in _TIME_WORDS}
    return units == {"day"} and not _NOT_CALENDAR.isdisjoint(found)


def name_in_unit(column: Column, unit: str) -> str:
    """Spell a time-bound column's name in a unit: `lead_time_weeks`, `monthly_demand`."""
    if column.time == "duration":
        return f"{column.name.removesuffix('_days')}_{unit}s"
    prefix = {"day": "daily", "year": "annual"}.get(unit, f"{unit}ly")
    return f"{prefix}_{column.name.removeprefix('annual_')}"


def _without_measures(parts: list[str]) -> list[str]:
    """Drop the units that trail a name, as in "Unit cost USD" or "Holding cost per kg per year"."""
    return parts[:1] + [word for word in parts[1:] if word not in _MEASURES]


@cache
def _spellings(names: tuple[str, ...]) -> tuple[dict[str, Column], dict[str, Column]]:
    exact, timed = {}, {}
    for column in (COLUMNS[name] for name in names):
        for spelling in (column.name, column.label, *column.aliases):
            if column.time:
                timed["".join(without_time(words(spelling)))] = column
            else:
                exact["".join(words(spelling))] = column
    return exact, timed
