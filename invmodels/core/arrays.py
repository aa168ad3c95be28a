"""Array types, and helpers for rows that come in runs of unequal length."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Rows:
    """A base for dataclasses whose arrays, and whose parts that are `Rows`, have a row an item."""

    def take(self, rows: Ints | Mask | slice) -> Self:
        names = self.__dataclass_fields__  # type: ignore[attr-defined]
        return type(self)(*(_take(getattr(self, name), rows) for name in names))


def _take(part: object, rows: Ints | Mask | slice) -> object:
    if isinstance(part, np.ndarray):
        return part[rows]
    return part.take(rows) if isinstance(part, Rows) else part


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """Return each element's run and its place in that run: [2, 1] gives [0, 0, 1], [0, 1, 0]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def ranks_within(rows: Ints) -> Ints:
    """Count how many earlier entries are for the same row."""
    order = np.argsort(rows, kind="stable")
    ranks = np.empty(len(rows), np.intp)
    ranks[order] = np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])
    return ranks


def run_starts(owner: Ints) -> Ints:
    """Return where each run of equal values begins."""
    return np.flatnonzero(np.concatenate(([True], owner[1:] != owner[:-1])))


def least_in_runs(owner: Ints, values: Floats) -> Ints:
    """Return the position of the least value in each run; the first, where several tie."""
    starts = run_starts(owner)
    least = np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=len(owner)))
    hits = np.flatnonzero(~(values > least))
    return hits[run_starts(owner[hits])]


def blocks(items: int, size: int = 1024) -> Iterator[slice]:
    """Split rows into blocks, which bounds memory and keeps the work in the processor's cache."""
    return (slice(start, start + size) for start in range(0, items, size))


def ratio(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """Divide where the divisor is positive."""
    answer = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=answer, where=bottom > 0)
