"""The least cost of many problems at once. Each search calls `cost(rows, x)`, as in `search`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, Rows, least_in_runs, run_starts, runs
from invmodels.core.search import Function

_BLOCK = 16_384  # points a call: few enough to stay in the processor's cache
_FIRST_STEP = 0.35  # of the first scan, in log x
_MOST_STARTS = 4  # minima that a coarse scan returns
TOLERANCE = 2e-7  # in log x; closer than this, costs differ by rounding error alone
_GOLDEN = (3 - 5**0.5) / 2
# A parabola through points u, v and w from a smooth minimum in log x misses it by at most about
# this times uv + vw + wu.
_PARABOLA_ERROR = 0.3


def minimize(
    cost: Function,
    low: Floats,
    high: Floats,
    *,
    resolution: Floats,
    stepped: Mask,
    beam: Ints,
    tolerance: Floats | float = TOLERANCE,
) -> Floats:
    """Find the global minimum of a positive cost over x ≥ low, known to lie below `high`.

    Scan log x, halve the step around each point that could still be nearest the minimum (at most
    `beam` of them) until it is under `resolution`, then polish the minima that are left, to
    `tolerance`. `stepped` marks costs that jump, as they do when a level must be whole.
    """
    halvings = np.ceil(np.log2(_FIRST_STEP / resolution)).clip(min=0).astype(np.intp)
    step = _FIRST_STEP / 2.0**halvings
    count = np.ceil(np.log(high / low) / _FIRST_STEP).clip(min=1).astype(np.intp) + 1
    points = _zoom(
        lambda rows, place: cost(rows, low[rows] * np.exp(place * step[rows])),
        lambda rows, _, stride: step[rows] * stride,
        count,
        halvings,
        stepped,
        beam,
    )
    rows, x, value = _polish_minima(
        cost, points, low, step, np.maximum(beam // 8, 2), step, tolerance
    )
    return x[least_in_runs(rows, value)]


def minimize_whole(
    cost: Function, low: Floats, high: Floats, *, stepped: Mask, beam: int = 4096
) -> Floats:
    """Find the whole x ≥ low ≥ 1 of least cost, known to lie below `high`."""
    extent = np.maximum(high - low, 1)
    halvings = np.ceil(np.log2(extent / 12)).clip(min=0).astype(np.intp)
    points = _zoom(
        lambda rows, place: cost(rows, low[rows] + place),
        lambda rows, place, stride: stride / (low[rows] + place),
        np.ceil(extent / 2.0**halvings).astype(np.intp) + 1,
        halvings,
        stepped,
        np.full(len(low), beam),
    )
    return low + points.place[least_in_runs(points.rows, points.value)]


def local_minima(
    cost: Function,
    low: Floats,
    high: Floats,
    *,
    step: Floats,
    most: int,
    tolerance: Floats | float = TOLERANCE,
) -> tuple[Ints, Floats, Floats]:
    """Scan log x, and return the row, x and cost of the `most` lowest minima of each row."""
    rows, place = runs(np.ceil(np.log(high / low) / step).clip(min=1).astype(np.intp) + 1)
    points = _Points(rows, place, in_blocks(cost, rows, low[rows] * np.exp(place * step[rows])))
    return _polish_minima(
        cost, points, low, step, np.full(len(low), most), np.full(len(low), np.inf), tolerance
    )


def scan(cost: Function, low: Floats, high: Floats) -> tuple[Ints, Floats]:
    """Return the row and the rough x of each minimum of a coarse scan that could be the least."""
    rows, place = runs(np.ceil(np.log(high / low) / _FIRST_STEP).clip(min=1).astype(np.intp) + 1)
    value = in_blocks(cost, rows, low[rows] * np.exp(place * _FIRST_STEP))
    most, margin = np.full(len(low), _MOST_STARTS), np.full(len(low), _FIRST_STEP)
    known = _Points(rows, place, value).minima(most, margin)
    middle, left, right = value[known]
    with np.errstate(divide="ignore", invalid="ignore"):
        vertex = np.nan_to_num((left - right) / (left + right - 2 * middle) / 2)
    place = place[known[0]] + vertex * (known[2] - known[1] == 2)
    return rows[known[0]], low[rows[known[0]]] * np.exp(place * _FIRST_STEP)


def descend(
    cost: Function,
    start: Floats,
    low: Floats,
    high: Floats,
    *,
    stride: Floats,
    tolerance: Floats | None = None,
    smooth: Mask | bool = False,
) -> tuple[Floats, Floats]:
    """Walk downhill to a minimum between `low` and `high`, and return it with its cost.

    With no `tolerance`, x is whole. `smooth` marks costs with no kink, which need fewer steps.
    """
    whole, rows = tolerance is None, np.arange(len(start))
    least_step = np.ones(len(start)) if tolerance is None else tolerance

    def within(x: Floats) -> Floats:
        """A point that all but touches a bound would give a slope of rounding error."""
        return np.where(x - low < least_step, low, np.where(high - x < least_step, high, x))

    x, stride = within(start), stride.copy()
    # The best point, and the nearest tried on either side of it.
    known = np.stack([x, np.full(len(x), -np.inf), np.full(len(x), np.inf)])
    values = np.tile(in_blocks(cost, rows, x), (3, 1))
    for _ in range(100):
        x, below, above = known
        # A minimum is on a bound only if the cost rises just inside it.
        on_bound = (x == low) | (x == high)
        reach = np.where(on_bound, 1.5 * least_step, np.finfo(float).max)
        up, down = (above - x > reach) & (x < high), (x - below > reach) & (x > low)
        if not len(rows := np.flatnonzero(up | down)):
            break
        step = np.where(on_bound, 1.25 * least_step, stride) * np.where(up, 1, -1)
        tried = within(x + (np.rint(step) if whole else step))[rows]
        value = in_blocks(cost, rows, tried)
        better = value < values[0, rows]
        side = np.where(up[rows] == better, 1, 2)
        for kept, new in ((known, tried), (values, value)):
            kept[side, rows] = np.where(better, kept[0, rows], new)
            kept[0, rows] = np.where(better, new, kept[0, rows])
        stride[rows] *= 1 + (better & ~on_bound[rows])
    known, values = [np.where(np.isinf(known), kept[0], kept) for kept in (known, values)]
    return _brent(
        lambda rows, x: in_blocks(cost, rows, x),
        known[1],
        known[2],
        known,
        values,
        least_step,
        np.broadcast_to(smooth, len(start)),
        whole,
    )


def in_blocks(f: Callable[..., Floats], rows: Ints, x: Floats | Ints) -> Floats:
    """Evaluate a block at a time. Where there is no answer, the cost is infinite."""
    value = np.empty(len(rows))
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        value[block] = f(rows[block], x[block])
    value[np.isnan(value)] = np.inf
    return value


@dataclass
class _Points(Rows):
    """Costs at whole places along each row's grid, sorted by row and then by place."""

    rows: Ints
    place: Ints
    value: Floats

    def best(self) -> Floats:
        """Return the least cost of each point's row."""
        return np.minimum.reduceat(self.value, run_starts(self.rows))[self.rows]

    def beside_next(self, stride: Ints | int) -> Mask:
        return (self.rows[1:] == self.rows[:-1]) & (np.diff(self.place) == stride)

    def local_minima(self, beside: Mask) -> Mask:
        lowest = np.ones(len(self.rows), bool)
        falls = self.value[1:] < self.value[:-1]
        lowest[:-1] = ~(beside & falls)
        lowest[1:] &= ~beside | falls
        return lowest

    def minima(self, most: Ints, margin: Floats) -> Ints:
        """Return the lowest minima within a margin of the best, and the points on either side."""
        beside, best = self.beside_next(1), self.best()
        with np.errstate(invalid="ignore"):
            too_costly = self.value > best + np.abs(best) * margin[self.rows]
        minima = self.cheapest(np.flatnonzero(self.local_minima(beside) & ~too_costly), most)
        left = minima - np.concatenate(([False], beside))[minima]
        return np.stack([minima, left, minima + np.concatenate((beside, [False]))[minima]])

    def cheapest(self, chosen: Ints, most: Ints) -> Ints:
        """Thin the chosen points to the `most` cheapest of each row."""
        counts = np.bincount(self.rows[chosen], minlength=len(most))
        if (counts <= most).all():
            return chosen
        ranked = chosen[np.lexsort((self.value[chosen], self.rows[chosen]))]
        return np.sort(ranked[runs(counts)[1] < most[self.rows[ranked]]])


def _zoom(
    cost: Callable[[Ints, Ints], Floats],
    relative_step: Callable[[Ints, Ints, Ints], Floats],
    count: Ints,
    halvings: Ints,
    stepped: Mask,
    beam: Ints,
) -> _Points:
    rows, place = runs(count)
    strides = 1 << halvings
    place = place * strides[rows]
    points = _Points(rows, place, in_blocks(cost, rows, place))
    while (strides > 1).any():
        stride, best = strides[points.rows], points.best()
        width = relative_step(points.rows, points.place, stride)
        # These costs change no faster than x or 1/x. So the point nearest a smooth minimum is
        # within width²/2 of it, and the point beside a kink or a jump is within width.
        sharp = stepped[points.rows] | points.local_minima(points.beside_next(stride[1:]))
        margin = np.where(sharp, np.maximum(width, width**2 / 2), width**2 / 2)
        kept = np.flatnonzero((points.value <= best + np.abs(best) * margin) | (stride == 1))
        points = points.take(points.cheapest(kept, beam))
        half = (strides >> 1)[points.rows]
        strides = np.maximum(strides >> 1, 1)
        wanted = np.ones((len(half), 3), bool)
        wanted[:, 2] = half > 0
        wanted[:, 0] = (half > 0) & (points.place > 0)
        wanted[1:, 0] &= ~points.beside_next(2 * half[1:])
        parent, side = np.nonzero(wanted)
        points = points.take(parent)
        points.place += (side - 1) * half[parent]
        new = np.flatnonzero(side != 1)
        points.value[new] = in_blocks(cost, points.rows[new], points.place[new])
    return points


def _polish_minima(
    cost: Function,
    points: _Points,
    low: Floats,
    step: Floats,
    most: Ints,
    margin: Floats,
    tolerance: Floats | float,
) -> tuple[Ints, Floats, Floats]:
    known = points.minima(most, margin)
    rows = points.rows[known[0]]
    logs = points.place[known] * step[rows]
    log, value = _brent(
        lambda which, u: in_blocks(cost, rows[which], low[rows[which]] * np.exp(u)),
        np.maximum(logs[0] - step[rows], 0),
        logs[0] + step[rows],
        logs,
        points.value[known],
        np.broadcast_to(tolerance, len(low))[rows],
        np.zeros(len(rows), bool),
    )
    return rows, low[rows] * np.exp(log), value


def _brent(
    cost: Function,
    a: Floats,
    b: Floats,
    known: Floats,
    values: Floats,
    tolerance: Floats,
    smooth: Mask,
    whole: bool = False,
) -> tuple[Floats, Floats]:
    """Brent's minimiser on [a, b], from three known points, the best of them first."""
    (x, w, v), (fx, fw, fv) = known, values
    found, least, rows = x.copy(), fx.copy(), np.arange(len(x))
    last = before = b - a
    for _ in range(100):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
            move = ((x - w) * r - (x - v) * q) / (2 * (q - r))
        parabolic = (np.abs(move) < np.abs(before) / 2) & (x + move > a) & (x + move < b)
        if (sure := smooth & parabolic).any():
            # Where the parabola can be trusted, there is no need to close in from both sides.
            off = np.abs([move, x + move - w, x + move - v])
            sure &= _PARABOLA_ERROR * (off * np.roll(off, 1, axis=0)).sum(axis=0) < tolerance
            bend = (r - q)[sure] / ((x - w) * (x - v) * (v - w))[sure]
            found[rows[sure]] += move[sure]
            least[rows[sure]] -= np.abs(bend) * move[sure] ** 2
        going = ~sure & (np.maximum(x - a, b - x) > (1 if whole else 2) * tolerance)
        if not going.all():
            rows, a, b, x, w, v, fx, fw, fv = (s[going] for s in (rows, a, b, x, w, v, fx, fw, fv))
            last, move, parabolic = last[going], move[going], parabolic[going]
            tolerance, smooth = tolerance[going], smooth[going]
        if not len(rows):
            break
        wide_side = np.where(x - a > b - x, a - x, b - x)
        before = np.where(parabolic, last, wide_side)
        last = np.where(parabolic, move, _GOLDEN * wide_side)
        step = np.rint(last) if whole else last
        cramped = (np.abs(step) < tolerance) | (np.minimum(x + step - a, b - x - step) < tolerance)
        u = x + np.where(cramped, np.copysign(tolerance, wide_side), step)
        fu = cost(rows, u)
        better = fu < fx
        loser, raise_a = np.where(better, x, u), better == (u > x)
        a, b = np.where(raise_a, loser, a), np.where(raise_a, b, loser)
        second = better | (fu <= fw) | (w == x)
        third = (fu <= fv) | (v == x) | (v == w)
        v = np.where(second, w, np.where(third, u, v))
        fv = np.where(second, fw, np.where(third, fu, fv))
        w, fw = np.where(second, loser, w), np.where(second, np.maximum(fx, fu), fw)
        x, fx = np.where(better, u, x), np.minimum(fx, fu)
        found[rows], least[rows] = x, fx
    return found, least
