"""The textbook routes to each model's answer, step by step and priced beside the optimum."""

from collections.abc import Callable

import numpy as np

from invmodels.analysis.case import Case
from invmodels.analysis.steps import ben_daya_hariga, eynan_kropp, hadley_whitin, joint, lot_size
from invmodels.analysis.steps.route import Route, Worksheet

__all__ = ["Route", "worked_steps"]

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
