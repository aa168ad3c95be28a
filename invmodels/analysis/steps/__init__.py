"""The textbook routes to each model's answer, step by step and priced beside the optimum."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from invmodels.analysis.case import Case
from invmodels.analysis.delivered import delivered
from invmodels.analysis.steps import ben_daya_hariga, eynan_kropp, hadley_whitin, joint, lot_size
from invmodels.analysis.steps.route import Route, Worksheet

__all__ = ["Route", "side_by_side", "worked_steps"]

_ROUTES: dict[str, tuple[Callable[[Worksheet], Route], ...]] = {
    "continuous": (hadley_whitin.iteration, lot_size.economic_lot),
    "periodic": (hadley_whitin.stepped_periods, eynan_kropp.closed_form, lot_size.economic_lot),
    "production": (hadley_whitin.iteration, lot_size.economic_lot),
    "budget": (hadley_whitin.within_budget, hadley_whitin.iteration, lot_size.economic_lot),
    "joint": (joint.heuristic, joint.heuristic_for_certain_demand),
    "vendor-buyer": (ben_daya_hariga.iteration, lot_size.economic_lot),
    "vendor-joint": (joint.heuristic, joint.heuristic_for_certain_demand),
}


def worked_steps(case: Case) -> list[Route]:
    """Work each textbook route. Where items are solved together, the costs are the group's."""
    sheet = Worksheet.of(case)
    # A formula that breaks down says so in its route, in place of a warning.
    with np.errstate(all="ignore"):
        return [work(sheet) for work in _ROUTES[case.model.name]]


def side_by_side(case: Case, routes: list[Route], in_use: pd.DataFrame) -> pd.DataFrame:
    """Return a row for the textbook optimum, each route that applies, and the policy `in_use`.

    Each has its cost by the textbook formula, and what it delivers by the exact method.
    """
    model, least = case.model, case.best["cost_total"].sum()
    ends = [("Textbook optimum", case.best, np.nan)]
    ends += [(route.title, route.priced, route.gap) for route in routes if route.priced is not None]
    if len(in_use) == len(case):
        priced = model.evaluate(case.inputs, in_use[["item", *model.decisions]]).table
        ends.append(("The policy on this page", priced, np.nan))
    rows = []
    for title, priced, gap in ends:
        real = delivered(model, case.inputs, priced)
        rows.append(
            {
                "route": title,
                **priced[list(model.decisions)].iloc[case.at],
                "cost_total": priced["cost_total"].sum(),
                "cost_gap": gap,
                "cost_gap_share": gap / least if least > 0 else np.nan,
                "real_cost": real["real_cost"].sum(skipna=False),
                "real_fill_rate": real["real_fill_rate"].iloc[case.at],
            }
        )
    return pd.DataFrame(rows)
