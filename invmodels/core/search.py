"""Roots of many functions at once.

Each search calls `f(rows, x)`, where `rows` says which problem each x belongs to. A problem's
steps never depend on another's, so a batch equals its rows solved singly.
"""

from collections.abc import Callable

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask

Function = Callable[[Ints, Floats], Floats]


def newton_root(
    f: Callable[[Ints, Floats], tuple[Floats, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
    scale: Floats,
    *,
    or_low: bool = False,
    tolerance: Floats | float = 1e-7,
) -> Floats:
    """Find where f, which returns value and slope, rises through zero between low and high.

    A step that leaves the bracket becomes a bisection. `high` may be infinite. With `or_low`, f
    may be above zero at `low` already, which is then the answer. The search ends on a step of
    `tolerance` times the scale.
    """
    # Newton's error is about the square of its last step, so a bisection must get that close.
    near, nearer = tolerance * scale, np.maximum(tolerance**2, 1e-13) * scale
    untried = (start > low) & or_low
    root, x = start.copy(), start
    rows: Ints = np.arange(len(start))
    for turn in range(120):
        if not len(rows):
            break
        value, slope = f(rows, x)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        reach = np.minimum(high, x + scale * 2.0 ** (turn + 2))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            step = x - value / slope
        inside = (step >= low) & (step <= reach)
        untried &= value > 0
        if inside.all():
            going = np.abs(step - x) > near
        else:
            step = np.where(inside, step, np.where(untried, low, (low + reach) / 2))
            going = np.abs(step - x) > np.where(inside, near, nearer)
            untried &= inside
        root[rows] = x = step
        if not going.all():
            kept = np.flatnonzero(going)
            rows, untried, near, nearer = rows[kept], untried[kept], near[kept], nearer[kept]
            x, low, high, scale = (a[kept] for a in (x, low, high, scale))
    return root


def secant_root(f: Function, start: Floats, low: Floats, *, slope: Floats) -> Floats:
    """As `newton_root`, from a positive `low` on, for an f whose slope is known only roughly."""
    last_x, last_value, slope = start.copy(), np.zeros(len(start)), slope.copy()

    def with_slope(rows: Ints, x: Floats) -> tuple[Floats, Floats]:
        value, moved = f(rows, x), x - last_x[rows]
        slope[rows] = np.divide(value - last_value[rows], moved, out=slope[rows], where=moved != 0)
        last_x[rows], last_value[rows] = x, value
        return value, slope[rows]

    high = np.full(len(start), np.inf)
    return newton_root(with_slope, start, low, high, start / 4, or_low=True, tolerance=1e-9)


def first_whole(holds: Callable[[Ints, Floats], Mask], guess: Floats, least: Floats) -> Floats:
    """Find the smallest whole x from `least` on at which a test holds, and holds from then on."""
    fails, passes = least - 1, np.full(len(guess), np.inf)
    rows, x = np.arange(len(guess)), np.maximum(guess, least)
    for turn in range(130):
        if not len(rows):
            break
        held = holds(rows, x)
        passes[rows[held]], fails[rows[~held]] = x[held], x[~held]
        going = passes[rows] - fails[rows] > 1
        rows, x, held = rows[going], x[going], held[going]
        middle, stride = np.floor((fails[rows] + passes[rows]) / 2), 2.0 ** max(turn - 1, 0)
        x = np.where(held, np.maximum(x - stride, middle), np.minimum(x + stride, middle))
    return passes


def first_whole_under(
    f: Callable[[Ints, Floats], tuple[Floats, Floats]],
    limit: Floats,
    least: Floats,
    scale: Floats,
    guess: Floats | None = None,
) -> Floats:
    """Find the smallest whole x from `least` on at which a falling f is at most its limit.

    f returns its value and its fall to x + 1, so each call settles two points. The steps are
    Newton's on log f, and one that leaves the bracket becomes a bisection.
    """
    found, rows = np.full(len(least), np.inf), np.arange(len(least))
    x = least if guess is None else np.fmax(np.floor(guess), least)
    fails, passes = least - 1, found.copy()
    for turn in range(130):
        if not len(rows):
            break
        value, fall = f(rows, x)
        here, next_to = value <= limit, value - fall <= limit
        passes = np.where(here, x, np.where(next_to, x + 1, passes))
        fails = np.where(here, fails, np.where(next_to, x, x + 1))
        found[rows] = passes
        reach = np.minimum(passes, np.ceil(x + scale * 2.0 ** (turn + 2)))
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.floor(x - np.log(value / limit) / np.log1p(-fall / value))
        inside = ((step >= fails) | here) & (step <= reach) & (turn < 8)
        x = np.where(inside, step, np.floor((fails + reach) / 2)).clip(fails + 1, passes - 1)
        going = passes - fails > 1
        rows, x, fails, passes = (a[going] for a in (rows, x, fails, passes))
        limit, scale = limit[going], scale[going]
    return found
