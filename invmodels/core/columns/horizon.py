"""The results of the models that cover a season or a schedule, and not a repeating year."""

from invmodels.core.columns.column import Column

_MONEY = "{currency}"

COLUMNS = (
    Column(
        "expected_profit",
        "Expected profit",
        _MONEY,
        "Sales and salvage, less the cost of all the stock and of shortages.",
    ),
    Column("profit_low", "Profit in a bad season", _MONEY, "One season in twenty earns less."),
    Column("profit_high", "Profit in a good season", _MONEY, "One season in twenty earns more."),
    Column(
        "loss_chance",
        "Chance of a loss",
        "",
        "The chance that the season loses money.",
        kind="share",
    ),
    Column("expected_sales", "Expected sales", "{unit}", "Units sold at the full price."),
    Column("expected_leftover", "Expected leftover", "{unit}", "Units left after the season."),
    Column(
        "sellout_chance",
        "Chance of running out",
        "",
        "The chance that some demand is not met.",
        kind="share",
    ),
    Column(
        "critical_ratio",
        "Critical ratio",
        "",
        "What a missed sale loses, over that plus what a leftover unit loses. The "
        "best stock has this chance of being enough.",
        kind="share",
    ),
    Column("requirement", "Requirement", "{unit}", "What is needed at the start of the period."),
    Column("scheduled_receipt", "Open orders due", "{unit}", "What is already on its way."),
    Column("planned_receipt", "New orders due", "{unit}", "What this schedule brings in."),
    Column("order_date", "Order by", "", "The day on which to send the order.", kind="text"),
    Column(
        "lot_rule",
        "Rule",
        "",
        "How the orders are sized.",
        kind="choice",
        choices=("wagner_whitin", "lot_for_lot", "fixed_eoq", "silver_meal"),
    ),
    Column("order_count", "Orders", "", "How many orders the schedule places.", kind="whole"),
    # A schedule's stock and costs as they are shown, since they are not a month's or a year's.
    Column("period_end_stock", "Closing stock", "{unit}", "Below 0, needs that are still waiting."),
    Column("schedule_ordering", "Ordering cost", _MONEY, "Placing the orders."),
    Column("schedule_holding", "Cost of holding", _MONEY, "Keeping each period's closing stock."),
    Column("schedule_cost", "Ordering and holding", _MONEY, "Purchases are no part of it."),
    Column("schedule_purchases", "Purchases", _MONEY, "The orders at their unit cost."),
)
SHOWN_AS = {
    "closing_stock": "period_end_stock",
    "cost_ordering": "schedule_ordering",
    "cost_holding": "schedule_holding",
    "cost_total": "schedule_cost",
    "cost_purchase": "schedule_purchases",
}
CHOICE_LABELS = {
    "wagner_whitin": "Wagner–Whitin",
    "lot_for_lot": "Lot for lot",
    "fixed_eoq": "Fixed EOQ",
    "silver_meal": "Silver–Meal",
}
