"""The Compare page's report."""

import pandas as pd

from invmodels.analysis.comparison import INPUTS, NO_REAL_GAIN, Comparison
from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import labels_of
from invmodels.ui.compare import cost_charts
from invmodels.ui.compare.verdict import ONE_AT_A_TIME, SAVING_BY_COST, Verdict
from invmodels.ui.report.document import TOP_ROWS, Report, Section, inputs_of, written
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.caveats import Caveat

TYPE_TODAY = "Type today's policy in the sidebar to see what a change would save."
_BY_ITEM = [
    "item",
    "proposed_review",
    "cost_today",
    "yearly_saving",
    "fill_rate_today",
    "fill_rate",
]


def comparison_report(
    comparison: Comparison,
    verdict: Verdict,
    policies: pd.DataFrame,
    caveats: list[Caveat],
    notes: list[str],
) -> Report:
    items, labels, savings = comparison.items, verdict.labels, verdict.savings
    bars = charts.capture(cost_charts.cost_bars, verdict.totals, labels, comparison.method)
    sections = [Section("What each policy costs", chart=bars, table=written(policies, labels))]
    if verdict.moves is not None:
        lines = charts.capture(cost_charts.saving_lines, verdict.moves, labels)
        words = text.markdown(verdict.robustness)
        sections.append(Section(SAVING_BY_COST, words, lines, caption=ONE_AT_A_TIME))
    if len(items) > 1 and savings["yearly_saving"].notna().any():
        top = savings.assign(item=labels_of(savings)).head(TOP_ROWS)[_BY_ITEM]
        sections.append(Section("The items that save most", table=written(top, labels)))
    one = len(items) == 1
    whom = labels_of(items)[0] if one else text.count_of(len(items), "item")
    ranked = sorted(caveats, key=lambda caveat: not caveat.warns)
    return Report(
        f"Policies compared: {whom}",
        text.markdown(verdict.sentence),
        text.markdown(verdict.details),
        ""
        if verdict.against == "today"
        else "Today's policy is not priced, so the saving over it is not known.",
        [
            (COLUMNS[name].label, text.value_of(name, value, labels, short=True))
            for name, value in verdict.figures.items()
        ],
        [caveat.words for caveat in ranked if caveat.words != TYPE_TODAY],
        sections,
        inputs_of(items.iloc[0], INPUTS, labels) if one else (),
        [*notes, f"Costs within {NO_REAL_GAIN:.1%} of each other count as the same."],  # plain
    )
