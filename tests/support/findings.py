"""Read findings by their codes. tests/test_sentences.py checks that each code has its words."""

from invmodels.planning.findings import Severity
from invmodels.planning.report.sentences import all_findings

# A model's caveats are sentences in its `note` column. Each is known by these words.
CAVEATS = {
    "on_floor": "sits on its floor",
    "below_floor": "below the safety floor",
    "negative_holding_cost": "holding cost is negative",
    "never_orders": "never call for an order",
    "fractional_policy": "not in whole units",
    "misses_target": "It misses the",
    "poisson_stands_in": "Poisson stands in",
    "review_days_left_out": "`review_days` is left out",
    "empty_joint_orders": "even one with nothing to order",
    "group_incomplete": "without the invalid items",
    "breaks_unused": "cannot use `price_breaks`",
    "needs_exact_method": "Only the exact method counts",
    "rough_cycle_service": "so steady",
    "blank_optimized": "takes its best value",
    "schedule_unproven": "a cheaper schedule may exist",
    "inside_lead_time": "fall inside the lead time",
    "textbook_overpromises": "this policy fills",
}


def codes(plan, least=Severity.REMARK):
    """Return each code that a plan found, with the labels of the items that it is about."""
    labels, found = plan.stages.items.labels(), {}
    for finding in all_findings(plan.stages):
        if finding.severity >= least:
            found.setdefault(finding.code, []).extend(labels.take(finding.rows))
    return found


def warned(plan):
    """The same, for the findings that could move an order."""
    return codes(plan, Severity.WARNING)


def figures(plan, code):
    """Return the figures of the one finding with this code."""
    (finding,) = (found for found in all_findings(plan.stages) if found.code == code)
    return finding.figures


def says(note, code):
    """Tell whether a model's note, or each of a column of them, holds this caveat."""
    words = CAVEATS[code]
    return words in note if isinstance(note, str) else note.str.contains(words, regex=False)
