"""The columns of learnt lead times, and of the supplier view."""

from math import inf

from invmodels.core.columns.column import Column

COLUMNS = (
    Column("orders_received", "Orders received", "", "Past orders that have come.", kind="whole"),
    Column("orders_open", "Orders open", "", "Past orders that have not come yet.", kind="whole"),
    Column(
        "stated_lead_time_days",
        "Stated lead time",
        "days",
        "The lead time in the item table, or the one typed.",
    ),
    Column(
        "real_lead_time_days",
        "Real lead time",
        "days",
        "The lead time learnt from receipts, with any part of your own added.",
    ),
    Column(
        "late_share",
        "Orders late",
        "",
        "The share of the last year's orders that passed their due date, or the stated lead time.",
        kind="share",
        high=1,
    ),
    Column(
        "days_late",
        "Mean lateness",
        "days",
        "By how much those orders passed that day, on average. Early is below 0.",
        low=-inf,
    ),
    Column(
        "lateness_trend",
        "Trend",
        "days a year",
        "How fast deliveries are getting later. It is 0 where chance could explain it.",
        low=-inf,
    ),
    Column(
        "spread_stock_value",
        "Stock for the spread",
        "{currency}",
        "The stock that the same fill rate would not need if the lead time never varied.",
    ),
)
