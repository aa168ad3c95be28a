"""Find the log multiplier at which a catalogue's levels just meet its goal."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy import special

from invmodels.planning.goal import Goal

_Outcome = TypeVar("_Outcome")


def beyond(goal: Goal, fill: float, value: float) -> float:
    """Say how far an outcome goes beyond the goal, on a scale nearly straight in the multiplier."""
    if goal.cap is not None:
        return float(np.log(max(value / goal.cap, 1e-12)))
    return float(special.logit(np.clip(fill, 1e-15, 1 - 1e-15)) - special.logit(goal.target))


def bracket(
    attempt: Callable[[float], tuple[float, _Outcome]],
    log_multiplier: float,
    least: float,
    most: float,
) -> tuple[_Outcome | None, _Outcome | None]:
    """Return the outcomes just under and just over the goal. Whole units make it jump between."""
    sides: dict[bool, tuple[float, float, _Outcome]] = {}
    log_multiplier, stride = min(max(log_multiplier, least), most), 0.25
    for turn in range(80):
        miss, outcome = attempt(log_multiplier)
        sides[miss > 0] = log_multiplier, miss, outcome
        if len(sides) == 1:
            if log_multiplier == (least if miss > 0 else most):
                break
            log_multiplier, stride = (
                min(max(log_multiplier + (-stride if miss > 0 else stride), least), most),
                3 * stride,
            )
            continue
        (low, below, _), (high, above, _) = sides[False], sides[True]
        if high - low < 1e-4 or above - below < 2e-4:
            break
        # False position, kept off the ends; and bisection in case it crawls.
        share = 0.5 if turn % 3 == 2 else min(max(below / (below - above), 0.03), 0.97)
        log_multiplier = low + share * (high - low)
    under, over = (sides[side][2] if side in sides else None for side in (False, True))
    return under, over
