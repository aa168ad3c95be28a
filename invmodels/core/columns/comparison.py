"""The columns that comparison and simulation return."""

from dataclasses import replace

from invmodels.core.columns import results
from invmodels.core.columns.column import Column

# The result columns that a simulation estimates. Each has an interval, from _low to _high.
MEASURES = (
    "cost_total",
    "cost_ordering",
    "cost_holding",
    "cost_shortage",
    "fill_rate",
    "cycle_service",
    "orders_per_year",
    "days_of_cover",
)
_INTERVALS = [
    replace(
        column,
        name=f"{column.name}_{end}",
        label=f"{column.label}, {end}",
        help=f"The {end} end of the simulated figure's 95% confidence interval.",
    )
    for column in results.COLUMNS
    if column.name in MEASURES
    for end in ("low", "high")
]

COLUMNS = (
    *_INTERVALS,
    Column(
        "pricing_method",
        "Method",
        "",
        "Whether the figures come from the textbook formulas or from the exact method.",
        kind="choice",
        choices=("textbook", "exact"),
    ),
    Column(
        "real_cost",
        "Exact yearly cost",
        "{currency}",
        "What this textbook policy costs, by the exact method.",
    ),
    Column(
        "real_fill_rate",
        "Exact fill rate",
        "",
        "The share of demand that this textbook policy fills, by the exact method.",
        kind="share",
    ),
    Column("compared_policy", "Policy", "", "The way of ordering that is priced.", kind="text"),
    Column("policy_in_words", "How it orders", "", "The policy's decisions.", kind="text"),
    Column(
        "proposed_review",
        "Proposed policy",
        "",
        "The kind of policy to change to.",
        kind="choice",
        choices=("continuous", "periodic", "min-max"),
    ),
    Column(
        "equally_cheap",
        "Costs about the same",
        "",
        "The other policies whose cost is too close to the proposed one's to tell them apart.",
        kind="text",
    ),
    Column(
        "yearly_saving",
        "Yearly saving",
        "{currency}",
        "The yearly cost of today's policy less that of the proposed one.",
    ),
    Column(
        "saving_share", "Share saved", "", "The saving as a share of today's cost.", kind="share"
    ),
    Column("cost_today", "Cost today", "{currency}/year", "The yearly cost of today's policy."),
    Column(
        "cost_continuous",
        "Cost, continuous review",
        "{currency}/year",
        "The yearly cost of the best continuous-review policy.",
    ),
    Column(
        "cost_periodic",
        "Cost, periodic review",
        "{currency}/year",
        "The yearly cost of the best periodic-review policy.",
    ),
    Column(
        "cost_min_max",
        "Cost, min–max",
        "{currency}/year",
        "The yearly cost of the best min–max policy, always by the exact method.",
    ),
    Column(
        "purchase_saving",
        "Saving on purchases",
        "{currency}",
        "The part of the yearly saving that comes from price breaks.",
    ),
    Column(
        "periodic_premium",
        "Extra cost of periodic review",
        "{currency}/year",
        "What it costs to order at fixed intervals, in place of watching the stock all the time.",
    ),
    Column(
        "fill_rate_today",
        "Fill rate today",
        "",
        "The share of demand that today's policy serves from stock at once.",
        kind="share",
    ),
    Column(
        "fill_rate_change",
        "Change in fill rate",
        "",
        "The proposed fill rate less today's, in percentage points.",
        kind="share",
    ),
    Column(
        "investment_change",
        "Change in value of one order",
        "{currency}",
        "The value of one mean order under the proposed policy, less today's.",
    ),
    Column(
        "mean_stock_value",
        "Money in stock",
        "{currency}",
        "The mean stock on hand times the unit cost.",
    ),
    Column(
        "mean_stock_value_change",
        "Change in money in stock",
        "{currency}",
        "The value of the mean stock under the proposed policy, less today's.",
    ),
    Column("simulated_measure", "Measure", "", "What is measured.", kind="text"),
    Column("promised_value", "Promised", "", "What the model's formula gives.", kind="text"),
    Column("simulated_value", "Simulated", "", "The mean over all simulated runs.", kind="text"),
    Column(
        "simulated_interval",
        "95% confidence interval",
        "",
        "Where the long-run mean lies, given the chance in the runs. One year varies far more.",
        kind="text",
    ),
    Column("simulated_gap", "Difference", "", "Simulated against promised.", kind="text"),
)
