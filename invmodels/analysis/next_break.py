"""What it would save or cost to order enough for the next price break."""

from dataclasses import dataclass

import numpy as np

from invmodels.analysis.case import Case
from invmodels.core.price_breaks import format_breaks, parse_breaks
from invmodels.models import MODELS


@dataclass(frozen=True)
class NextBreak:
    """The best policy that reaches a break. The changes are yearly, against the item's own."""

    quantity: float
    price: float
    purchases_change: float
    cost_change: float  # in ordering, holding and shortage
    investment_change: float


def next_break(case: Case) -> NextBreak | None:
    """Price the first break above the item's order, whatever its budget; None if there is none."""
    breaks = parse_breaks(case.text("price_breaks"))
    reached = sum(start <= case.result("order_quantity") * (1 + 1e-9) for start, _ in breaks)
    if reached == len(breaks):
        return None
    quantity, price = breaks[reached]
    model = MODELS["continuous"].using(case.model.method) if case.model.group_column else case.model
    larger = case.copies(1, alone=True).assign(
        min_order_quantity=quantity, price_breaks=format_breaks(breaks[: reached + 1])
    )
    best = model.optimize(larger).table.iloc[0]
    changes = [best[n] - case.result(n) for n in ("cost_purchase", "cost_total", "investment")]
    return NextBreak(quantity, price, *changes) if np.isfinite(changes).all() else None
