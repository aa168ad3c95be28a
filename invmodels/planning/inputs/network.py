"""The locations that supply one another, and the times that follow from their links."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.lazy import lazy
from invmodels.simulation.supply_tree import SupplyTree

_NEARLY = 0.1  # of a review period: a delivery so little after a review is in time for it


@dataclass(frozen=True, eq=False)
class Network:
    """The planned rows as a tree of transfers. Times are in periods.

    `demand` is each row's history with that of the rows below it, and `own_demand` without.
    """

    tree: SupplyTree
    supplying: Mask  # the sources, and the materials of planned products
    lead: Floats
    review: Floats
    demand: Floats
    own_demand: Floats
    season: int

    def __bool__(self) -> bool:
        return bool(self.tree)

    @lazy
    def between_requests(self) -> Floats:
        """The mean review period of the rows that each source supplies; 0 for another row."""
        tree = self.tree
        return ratio(tree.at_source(self.review), tree.at_source(np.ones(len(self.review))), 0)

    @lazy
    def _usable_after(self) -> Floats:
        """The time from a source's order to the first requests that it can meet."""
        between = self.between_requests
        return np.ceil(ratio(self.lead, between, 0) - _NEARLY).clip(min=1) * between

    @lazy
    def covered(self) -> Floats:
        """The span of later requests that each source's level must cover.

        A source orders once it has seen the day's requests. So where all review together, it
        covers its lead time and no review period.
        """
        slower = (self.review - self.between_requests).clip(min=0)
        return (self._usable_after + slower) * self.tree.is_source

    @lazy
    def late_share(self) -> Floats:
        """How far each row's mean stock lies towards its lowest: a half, where demand flows evenly.

        A source ships in lumps, soon after a delivery.
        """
        lump = np.minimum(self.between_requests, self.review) / 2
        waiting = (self._usable_after - self.lead).clip(min=0)
        return (0.5 + (lump - waiting) / self.review).clip(0, 1)

    @lazy
    def reach(self) -> Floats:
        """How far ahead each row's own demand is covered: by itself, by its source, and so on."""
        spans = [self.covered[above] * (above >= 0) for above in self.tree.ancestors]
        return np.cumsum([self.lead + self.review, *spans], axis=0)

    @lazy
    def total_lead(self) -> Floats:
        """Each row's lead time from the supplier."""
        return self.lead + sum(self.lead[above] * (above >= 0) for above in self.tree.ancestors)

    @lazy
    def local_demand(self) -> Floats:
        """The part of each source's history that it did not pass to another location."""
        passed = self.tree.at_source(np.nan_to_num(self.demand).T).T
        local = np.where(np.isnan(self.demand), self.own_demand, self.demand - passed)
        return np.where(local > 1e-9 * passed, np.fmax(local, self.own_demand), 0.0)

    def local_share(self, when: int | slice = -1) -> Floats:
        """Return the share of each row's demand that is not transfers; 1 but at a source."""
        return self._local_shares[when]

    def customer_share(self, when: int = -1) -> Floats:
        """Return the share of each row's demand that is customers', and not other rows' orders."""
        return self._customer_shares[when]

    def replayed_share(self, when: int = -1) -> Floats:
        """As `customer_share`, of the demand that a replay is given: it makes its own transfers."""
        return ratio(self.customer_share(when), self.local_share(when), 1.0)

    @lazy
    def _local_shares(self) -> Floats:
        return self._shares(self.local_demand if self else self.demand, self.tree.is_source)

    @lazy
    def _customer_shares(self) -> Floats:
        return self._shares(self.own_demand, self.supplying)

    def _shares(self, part: Floats, which: Mask) -> Floats:
        """By period and row, going by the year before each period."""
        shares = np.ones((self.demand.shape[1] + 1, len(which)))
        own, whole = np.nan_to_num(part[which]), np.fmax(self.demand[which], part[which])
        sums = np.pad(np.nan_to_num([own, whole]).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        sums -= sums[..., (np.arange(len(shares)) - self.season).clip(min=0)]
        shares[:, which] = ratio(sums[0], sums[1], 0).clip(0, 1).T
        return shares
