"""The values at which a slider stops, and numbers as its box shows and reads them."""

import math
import re

from invmodels.core.errors import InputError

SPAN = 5.0  # a slider first reaches this many times less and more than the item's own value

TARGETS = [
    *range(50, 80, 5),
    *range(80, 97),
    *(97, 97.5, 98, 98.5, 99, 99.2, 99.4, 99.5, 99.6, 99.7, 99.8, 99.9),
]
SAFETY_FACTORS = [step / 10 for step in range(-10, 41)]
PERCENTAGES = [*range(-90, -20, 5), *range(-20, 20, 2), *range(20, 100, 5), 100]

_ROUND = [*range(10, 20), *range(20, 50, 2), *range(50, 100, 5)]
_MOST_STOPS = 100
_NUMBER = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[+-]?\d+)?", re.IGNORECASE)


def round_numbers(low: float, high: float, *, whole: bool = False) -> list[float]:
    """List round numbers between two positive ones, in about even ratios."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
    values = [float(f"{digits}e{power}") for power in powers for digits in _ROUND]
    values = [value for value in values if low <= value <= high]
    if whole:
        values = sorted({float(math.ceil(value)) for value in values})
    return values[:: math.ceil(len(values) / _MOST_STOPS) or 1]


def written(value: float) -> str:
    """Write a number in full if it is short, and otherwise to six figures or more."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0:g}"
    size = math.floor(math.log10(abs(value)))
    if not -7 < size < 15:
        return f"{value:.6g}"
    decimals = max(5 - size, 2 if round(value, 2) == value else 0)
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") if decimals else f"{value:,.0f}"


def read_number(typed: str) -> float | None:
    """Read what was typed; None if nothing was. A comma can only separate thousands."""
    digits = re.sub(r"\s", "", typed).replace("−", "-").removesuffix("%")
    if not digits:
        return None
    if _NUMBER.fullmatch(digits) and re.match(r"[+-]?\.?\d", digits):
        return float(digits.replace(",", ""))
    raise InputError(
        f"“{typed[:30]}” cannot be read as a number. Write it like 1,250.5, with a point for "
        "decimals."
    )
