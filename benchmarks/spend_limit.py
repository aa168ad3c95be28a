"""The spending limit on synthetic catalogues: its time, and its sales at risk beside simple rules.

python -m benchmarks.spend_limit
"""

import time

import numpy as np

from benchmarks.synthetic import catalogue
from invmodels import plan
from invmodels.core.order_steps import round_down
from invmodels.planning.orders.spend_limit import Purchases, limit_spending
from invmodels.planning.orders.today import order_rule, order_value

SHARE = 0.5  # of what today's orders need


def main() -> None:
    print("items  plan s  limit s | sales at risk: limit  most urgent first  equal cuts")
    for count in (300, 10_000):
        start = time.process_time()
        made = plan(*catalogue(count), as_of="2026-01-01")
        planning, stages = time.process_time() - start, made.stages
        limit = SHARE * made.table["order_value"].sum()
        purchases = Purchases(stages.demand, stages.levels, stages.stock, stages.orders, {})
        start = time.process_time()
        _, spending = limit_spending(purchases, limit)
        limiting = time.process_time() - start

        wanted, levels = purchases.wanted, stages.levels
        value = np.nan_to_num(order_value(stages.catalogue, wanted))
        urgent, queue = np.zeros(count), np.argsort(-stages.stock.outcome.risk, kind="stable")
        first = queue[value[queue].cumsum() <= limit]
        urgent[first] = wanted[first]
        rule = order_rule(stages.demand, levels.reorder_point, levels.order_up_to)
        # Not held to minimums or price breaks, which favours this rule.
        cuts = (round_down(share * wanted, rule.pack) for share in np.linspace(1, 0, 201))
        equal = next(cut for cut in cuts if np.nansum(order_value(stages.catalogue, cut)) <= limit)
        risks = spending.sales_at_risk, *map(purchases.sales_at_risk, (urgent, equal))
        print(count, f"{planning:.2f} {limiting:.2f} |", *(f"{np.nansum(r):,.0f}" for r in risks))


if __name__ == "__main__":
    main()
