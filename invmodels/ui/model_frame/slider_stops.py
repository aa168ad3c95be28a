"""The values at which a slider stops."""

import math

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


def round_numbers(low: float, high: float, *, whole: bool = False) -> list[float]:
    """List round numbers between two positive ones, in about even ratios."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
    values = [float(f"{digits}e{power}") for power in powers for digits in _ROUND]
    values = [value for value in values if low <= value <= high]
    if whole:
        values = sorted({float(math.ceil(value)) for value in values})
    return values[:: math.ceil(len(values) / _MOST_STOPS) or 1]
