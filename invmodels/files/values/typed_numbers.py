"""Numbers as a person types or pastes them. One that could mean two things is refused."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from babel.numbers import NumberFormatError, parse_decimal

from invmodels.core.conventions import LOCALES, PLAIN, Convention
from invmodels.core.errors import InputError
from invmodels.files.values.currencies import currency_named

_WAYS = [Convention(locale) for locale in (*LOCALES, "en_IN")]  # the last writes 12,34,567
_PARTS = re.compile(
    r"(?P<sign>[+-]?) ?(?P<before>[^\d.,+-]*|Rp\.) ?(?P<inner>(?<!-)-?)"
    r"(?P<digits>(?:\d[\d.,'’ ]*?|[.,]\d+)(?:e[+-]?\d+)?)(?:[.,]-)? ?(?P<after>[^\d.,'’ +-]*)",
    re.IGNORECASE,
)
_THREE_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


def read_number(
    typed: str,
    convention: Convention = PLAIN,
    currency: str | None = None,
    *,
    percent: bool = False,
    beside: frozenset[str] = frozenset(),
) -> float | None:
    """Read what was typed; None if nothing was.

    A figure that can be read in one way only, such as 3,75 or 180.000.000, is read so under any
    convention. 200.000 is taken where the convention groups thousands with a point. Elsewhere it
    may be a slip into that habit, and is refused.

    With a `currency` label, even an empty one, it is money and may be "$50" or "Rp 176.500". With
    `percent` it is a percentage. `beside` is `marks_shown` of the figures pasted with it.
    """
    if not (typed := _tidied(typed)):
        return None
    quoted, parts = f"“{typed[:30]}”", _PARTS.fullmatch(typed)
    unreadable = InputError(f"{quoted} cannot be read as a number. Write it like 1,250.5.")
    if not parts or not (readings := _readings(parts["digits"])):
        raise unreadable
    label = (parts["before"] + parts["after"]).strip()
    named = currency_named(label)
    if label and not (parts["after"] == label == "%" and percent):
        if currency is None or not (named or label.casefold() == currency.casefold()):
            raise unreadable
        if named and currency_named(currency) not in (None, named):
            raise InputError(f"{quoted} is not in {currency}, and nothing is converted.")
    sign = -1 if "-" in parts["sign"] + parts["inner"] else 1
    values = sorted(set(readings.values()))
    if len(values) == 1 or named == "Rp":  # which has no use for three decimals
        value = values[-1]
    elif _settled(parts["digits"], convention, beside):
        value = readings[convention.decimal]
    elif label == "%":
        value = values[0]
    else:
        raise _two_ways(quoted, *(unmistakable(f"{sign * value:.12g}") for value in values))
    if percent and not label and 0 < value <= 1:
        raise _two_ways(quoted, f"{sign * 100 * value:.12g}%", f"{sign * value:.12g}%")
    return sign * value


def marks_shown(texts: Iterable[str]) -> frozenset[str]:
    """Return the decimal marks that are proved by those figures that read in one way only."""
    parts = (_PARTS.fullmatch(_tidied(text)) for text in set(texts))
    readings = (_readings(found["digits"]) for found in parts if found)
    return frozenset(mark for reading in readings if len(reading) == 1 for mark in reading)


def unmistakable(plain: str) -> str:
    """Write 1.125 as 1.1250, so that it is not refused when it is typed or pasted back."""
    return f"{plain}0" if _THREE_DECIMALS.fullmatch(plain) else plain


def _settled(digits: str, convention: Convention, beside: frozenset[str]) -> bool:
    """Tell whether a figure with one mark and three digits after it may follow the convention."""
    if convention.group in digits:
        return beside <= {convention.decimal}
    # Round thousands are too common for the figures beside them to make 80,000 into 80.
    return beside == {convention.decimal} and not digits.endswith("0")


def _tidied(typed: str) -> str:
    return " ".join(typed.replace("−", "-").split())


@lru_cache(4096)
def _readings(digits: str) -> dict[str, float]:
    """Return the figure's value under each decimal mark that it can be read with."""
    readings = {}
    for way in _WAYS:
        spelled = digits if way.group in ".," else re.sub("[ '’]", way.group, digits)
        if way.group == "," and "," not in digits:  # Babel may refuse its own Swiss groups
            spelled = re.sub("['’]", ",", digits)
        if "." in spelled and "." not in (way.decimal, way.group):  # Babel would let it pass
            continue
        with suppress(NumberFormatError, ArithmeticError):
            if math.isfinite(value := float(parse_decimal(spelled, way.locale, strict=True))):
                readings[way.decimal] = value
    return readings


def _two_ways(quoted: str, one: str, other: str) -> InputError:
    return InputError(f"{quoted} could be {one} or {other}. Type the one that you mean.")
