"""Demand passed up a graph of supply: from a product to its materials, or a branch to its source.

Each step is one product with a sparse matrix, so the work grows with the number of links.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError
from invmodels.core.lazy import lazy

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NAMED = 12  # of the members of a circle


@dataclass(frozen=True, eq=False)
class Links:
    """One unit of node `supplied` takes `quantity` of node `supplying`. There are `size` nodes."""

    size: int
    supplied: Ints
    supplying: Ints
    quantity: Floats

    def __len__(self) -> int:
        return len(self.supplied)

    @lazy
    def low_level_code(self) -> Ints:
        """Each node's longest chain of supplied nodes; −1 on a circle, and above one."""
        code = np.full(self.size, -1)
        waiting = np.bincount(self.supplying, minlength=self.size)
        ready, level = waiting == 0, 0
        while ready.any():
            code[ready] = level
            waiting -= np.bincount(self.supplying[ready[self.supplied]], minlength=self.size)
            ready, level = (waiting == 0) & (code < 0), level + 1
        return code

    @lazy
    def by_level(self) -> list[Ints]:
        """The links in groups. A group needs only what the groups before it have passed on."""
        levels = pd.Series(self.low_level_code[self.supplying])
        return [links for _, links in sorted(levels.groupby(levels).indices.items())]

    def refuse_circle(self, names: Sequence[str] | pd.Index, what: str, why: str) -> None:
        """Raise an `InputError` that names the members of a circle in turn, if there is one."""
        stuck = self.low_level_code[self.supplied] < 0
        if not stuck.any():
            return
        # Each such node supplies another, so a walk down from any of them must come round.
        below = dict(zip(self.supplying[stuck], self.supplied[stuck], strict=True))
        node, seen = next(iter(below)), dict[int, int]()
        while node not in seen:
            seen[node], node = len(seen), below[node]
        circle = [names[member] for member in (node, *reversed(list(seen)[seen[node] :]))]
        shown = circle if len(circle) <= _NAMED else [*circle[: _NAMED - 2], "…", circle[-1]]
        raise InputError(f"{what} in a circle ({' → '.join(shown)}): {why}")

    def asked(self, amounts: Floats, through: Mask | None = None) -> Floats:
        """Return what each node is asked for, given a row of `amounts` for each.

        The nodes marked `through`, or else all, pass on what they are asked for too.
        """
        table = amounts.reshape(self.size, -1)
        asked, passed = np.zeros(table.shape), table.astype(float)
        for nodes, matrix in self._steps:
            asked[nodes] = matrix @ passed
            onward = nodes if through is None else nodes[through[nodes]]
            passed[onward] += asked[onward]
        return asked.reshape(amounts.shape)

    def history(self, own: Floats, giving: Mask, through: Mask | None = None) -> Floats:
        """Add to each node's `own` history what it is asked for by the nodes marked `giving`.

        A period is unknown if it is unknown for any part that has already begun, or if none has.
        """
        unknown = np.isnan(own)
        begun = np.logical_or.accumulate(~unknown, axis=1)
        counting = Links(self.size, self.supplied, self.supplying, np.ones(len(self)))

        def total(links: Links, amounts: Floats) -> Floats:
            return amounts + links.asked(amounts * giving[:, None], through)

        doubtful = total(self, (unknown & begun).astype(float)) > 0
        doubtful |= total(counting, begun.astype(float)) == 0
        demand = total(self, np.where(unknown, 0.0, own))
        # 10 × 3.3 must stay a whole number of units.
        demand = np.where(np.isclose(demand, demand.round(), 1e-13, 0), demand.round(), demand)
        return np.where(doubtful, np.nan, demand)

    @lazy
    def _steps(self) -> list[tuple[Ints, "csr_array"]]:
        from scipy.sparse import csr_array

        steps = []
        for links in self.by_level:
            nodes, rows = np.unique(self.supplying[links], return_inverse=True)
            entries = self.quantity[links], (rows, self.supplied[links])
            steps.append((nodes, csr_array(entries, shape=(len(nodes), self.size))))
        return steps
