"""Text to numbers, under each decimal mark. `decimal_mark` then chooses between the two."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from invmodels.core.arrays import Floats, Mask
from invmodels.files.values.currencies import CODES

_PLAIN = r"^-?\d+(\.\d+)?([eE][+-]?\d+)?$"
_CODE = r"^([A-HJ-QS-Za-qs-z][A-Za-z]*[-_]?\d|\d+-\d)"  # Rp5 and IDR5 are money
_UNKNOWN = (
    r"(?i)^(n[./]?a\.?|nan|null|none|<na>|n[./]d\.?|nd|k\.a\.|\\n|\*+|\?+|\.{1,3}|…|missing"
    r"|unknown|no data|tb[adc]|#+|#n[/.]?[abdv]|#[^!?]{3,12}[!?]|err:\d+)$"
)
_SIGNS = r"(?:[A-Z]{1,2})?\p{Sc}"
# Letters need a space after them, or codes such as RM001 would be money.
_BEFORE = rf"{_SIGNS}|[Rr]p\.?|IDR|(?:{CODES}|RP|RM|Rs|kr|Fr)\.? "
_UNITS = (
    "hours?|hrs?|jam|minutes?|mins?|menit|"
    "pcs?|pieces?|units?|ea|each|box|boxes|ctn|cartons?|cases?|packs?|rolls?|sets?|bags?|pairs?"
    "|kgs?|g|gr|grams?|tons?|tonnes?|t|lbs?|l|ltr|lit(?:er|re)s?|ml|m|m2|m3|met(?:er|re)s?|yards?"
    "|buah|bh|dus|karton|pak|sak|zak|botol|lembar|lusin|rim|ekor|porsi|bungkus|stk|st|uds?|un"
    "|nos|doz|dozens?|bottles?|cans?|pkts?|mtrs?|sachets?|cups?|tablets?|strips?|gall?ons?|tabung"
    "|kaleng|karung|krg|kotak|batang|btg|btl|bks|lbr|k[uw]intal|ikat|butir|biji|potong|pasang|kodi"
    "|bal|slop|renceng|gelas|kilo|kilograms?"
    "|d|days?|hari|wks?|weeks?|minggu|months?|bulan|years?|tahun"
)
_WITH_SIGN_OR_UNIT = (
    rf"^(?P<sign>[-+−–(]?) *(?P<before>{_BEFORE}|) *(?P<inner>[-−(]?) *"
    r"(?P<digits>\d(?:[\d.,'’ ]*\d)?\.?(?:[eE][+-]?\d+)?|[.,]\d+)(?:[.,]-{1,2})? *(?P<shut>\)?) *"
    rf"(?P<after>%|{_SIGNS}|{CODES}|Rp|kr\.?|zł|(?i:{_UNITS})\.?|) *(?P<last>[-)]?)$"
)
_DASH = rf"^(?:{_BEFORE}|) *(?:[-–—−]{{1,3}}|(?i:nil|nihil)) *(?:{_SIGNS}|)$"


@dataclass(frozen=True, eq=False)
class Numbers:
    """Each text as a number with a decimal point and with a decimal comma; NaN if it is none."""

    point: Floats
    comma: Floats
    unknown: Mask  # NA, #N/A, * and the like
    percent: Mask  # already divided by 100
    money: Mask
    units: dict[int, str]  # the word after the number, as in "12 kg"

    def under(self, decimal: str) -> Floats:
        return self.point if decimal == "." else self.comma


def matches(texts: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def parse_numbers(texts: pa.Array, typed: Mask) -> Numbers:
    """Read every text both ways. `typed` marks those that were numbers in a workbook."""
    size = len(texts)
    point = np.full(size, np.nan)
    # Most texts of a large file are codes, and one pass puts those aside.
    candidate = ~matches(texts, _CODE)
    plain = candidate.copy()
    plain[candidate] = matches(texts.filter(candidate), _PLAIN)
    point[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
    dot = pc.find_substring(texts, ".").to_numpy()
    comma = np.where((dot < 0) | typed, point, np.nan)
    unknown, percent, money = (np.zeros(size, bool) for _ in range(3))

    could_group = (dot > 0) & (pc.binary_length(texts).to_numpy() - dot == 4) & ~typed
    at = np.flatnonzero((candidate & ~plain) | (plain & could_group))
    # Taking a sign and a unit off is slow, and most numbers have neither.
    bare = matches(texts.take(at), r"^\d[\d.,]*\d$")
    digits = texts.take(at[bare])
    point[at[bare]], comma[at[bare]] = _digits(digits, ".", ","), _digits(digits, ",", ".")
    at = at[~bare]
    rest = texts.take(at)
    unknown[at] = matches(rest, _UNKNOWN)
    dashes = at[matches(rest, _DASH)]
    point[dashes] = comma[dashes] = 0.0

    at = at[matches(rest, _WITH_SIGN_OR_UNIT)]
    found = pc.extract_regex(texts.take(at), _WITH_SIGN_OR_UNIT)
    marks = pc.binary_join_element_wise(
        *(found.field(name) for name in ("sign", "inner", "shut", "last")), ""
    )
    scale = np.where(matches(marks, r"^\+?$"), 1.0, np.nan)
    scale[matches(marks, r"^([-−–]|\(\))$")] = -1.0
    after = found.field("after")
    percent[at] = matches(after, "%")
    money[at] = matches(found.field("before"), ".") | matches(after, rf"\p{{Sc}}|{CODES}|Rp|kr|zł")
    divisor = np.where(percent[at], 100.0, 1.0)
    point[at] = scale * _digits(found.field("digits"), ".", ",") / divisor
    comma[at] = scale * _digits(found.field("digits"), ",", ".") / divisor
    worded = matches(after, ".") & ~percent[at] & ~money[at]
    words = pc.utf8_lower(after.filter(worded)).to_pylist()
    comma[typed] = point[typed]
    for values in (point, comma):
        values[np.isinf(values)] = np.nan
    units = dict(zip(at[worded].tolist(), words, strict=True))
    return Numbers(point, comma, unknown, percent, money, units)


def _digits(digits: pa.Array, mark: str, group: str) -> Floats:
    # Groups of two before the last three are the Indian way: 12,34,567.
    whole = rf"\d*|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}}"
    if mark == ",":
        whole = whole.rpartition("|")[0]
    valid = matches(digits, rf"^({whole})([{mark}]\d*)?([eE][+-]?\d+)?$")
    bare = digits.filter(valid)
    for separator in f"{group} '’":
        bare = pc.replace_substring(bare, separator, "")
    values = np.full(len(digits), np.nan)
    values[valid] = pc.replace_substring(bare, mark, ".").cast(pa.float64()).to_numpy()
    return values
