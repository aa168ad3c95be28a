"""Transfers in a projection: a request waits until its source has the stock."""

from dataclasses import dataclass, replace

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.planning.levels.dated_demand import DatedDemand
from invmodels.planning.levels.requirements import Requirements
from invmodels.planning.orders.transfers import kept_at_source, steps_of
from invmodels.simulation.stock_ledger import StockLedger
from invmodels.simulation.supply_tree import share_out


@dataclass(frozen=True, eq=False)
class Shipping:
    """The book of requests beside a `ledger`. Its arrays and lists change as the days pass.

    `today` is what the first day sends, as the plan's transfers state it.
    """

    demand: DatedDemand
    ledger: StockLedger
    today: Floats
    owed: Floats
    taken: list[tuple[float, Floats]]

    def unshipped(self) -> Floats:
        """Return what the waiting requests add to each row's stock position."""
        return self.owed - self.demand.catalogue.network.tree.at_source(self.owed)

    def hold(self, orders: Floats) -> Floats:
        """Enter the branches' orders as requests, and return the other orders."""
        requests = orders * (self.demand.catalogue.network.tree.source >= 0)
        self.owed[:] += requests
        return orders - requests

    def send(self, day: float) -> tuple[Ints, Floats]:
        """Ship what can be shipped, from the top down. Return the rows and their quantities."""
        ledger, catalogue, owed = self.ledger, self.demand.catalogue, self.owed
        tree, sent = catalogue.network.tree, np.zeros(len(owed))
        due = day + np.rint(catalogue.items["lead_time_days"])
        for rows in tree.tiers[1:]:
            if not len(rows := rows[(owed[rows] > 1e-9) & (ledger.net[tree.source[rows]] > 0)]):
                continue
            now = np.zeros(len(owed))
            now[rows] = self._shares(day, rows) if day else self.today[rows]
            ledger.serve_at_once(tree.at_source(now))
            ledger.order(now, rows := np.flatnonzero(now), due[rows])
            ledger.receive(np.full(len(owed), day))
            sent += now
        owed -= sent
        self.taken.append((day, tree.at_source(sent)))
        return (rows := np.flatnonzero(sent)), sent[rows]

    def _shares(self, day: float, rows: Ints) -> Floats:
        demand, ledger, asked = self.demand, self.ledger, self.owed[rows]
        source, kept = demand.catalogue.network.tree.source[rows], kept_at_source(demand, day)
        step = steps_of(demand)[rows]
        shares = share_out(asked, ledger.position[rows], step, source, ledger.net, kept)
        # A row with no `on_hand` has a stock that is only assumed, which must hold nothing up.
        return np.where(np.isnan(demand.catalogue.items["on_hand"][source]), asked, shares)

    def with_shipments(self, others: Requirements) -> Requirements:
        """Add what each source has sent, day by day, to its `others`."""
        days = np.union1d(others.days, [day for day, _ in self.taken])
        units = np.zeros((len(others.rows), len(days)))
        units[:, np.searchsorted(days, others.days)] = others.units
        for day, taken in self.taken:
            units[:, np.searchsorted(days, day)] += taken[others.rows]
        return replace(others, days=days, units=units)
