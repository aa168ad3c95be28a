"""The mean and standard deviation of a lead time, from what a planner types."""

import math
import re
from typing import NamedTuple

import numpy as np

from invmodels.core.errors import InputError

# Probabilities rounded by hand, such as three of 0.33, still add up to one.
_ROUNDING = 0.0101


class LeadTime(NamedTuple):
    """In the unit in which the lead times were given."""

    mean: float
    sd: float
    values: int


def from_observations(typed: str) -> LeadTime:
    """Read lead times separated by spaces, lines, semicolons or commas. The sd is a sample's."""
    words = _words(typed)
    if len(words) == 1 and words[0].count(",") > 1:
        words = [word for word in words[0].split(",") if word]
    observed = np.array([_number(word) for word in words])
    if len(observed) < 2:
        raise InputError("One lead time shows no spread: enter at least two.")
    return LeadTime(float(observed.mean()), float(observed.std(ddof=1)), len(observed))


def from_probabilities(typed: str) -> LeadTime:
    """Read a lead time and its probability from each line. They must add up to 1, or to 100%."""
    pairs = []
    for place, line in enumerate(typed.splitlines(), 1):
        if not (words := _words(re.sub(r"\s+%", "%", line))):
            continue
        if len(words) != 2:
            raise InputError(
                f"Line {place} should hold a lead time, a space and its probability: 21 0.25."
            )
        scale = 100 if words[1].endswith("%") else 1
        where = f"Line {place}: "
        pairs.append((_number(words[0], where), _number(words[1].removesuffix("%"), where) / scale))
    times, chances = np.array(pairs).reshape(-1, 2).T
    if abs(chances.sum() - 1) > _ROUNDING:
        raise InputError(
            f"The probabilities add up to {100 * chances.sum():,.6g}%, and must make 100%: "
            "write each as 0.25 or as 25%."
        )
    mean = np.average(times, weights=chances)
    sd = np.sqrt(np.average((times - mean) ** 2, weights=chances))
    return LeadTime(float(mean), float(sd), len(times))


def _words(typed: str) -> list[str]:
    return [word for part in re.split(r"[\s;]+", typed) if (word := part.strip(","))]


def _number(word: str, where: str = "") -> float:
    if "," in word:
        raise InputError(
            f"{where}“{word}” could be one number or two: write decimals with a point, and put a "
            "space between numbers."
        )
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not 0 <= value < 1e9:
        raise InputError(f"{where}“{word}” is not a usable number: give one of 0 or more.")
    return value
