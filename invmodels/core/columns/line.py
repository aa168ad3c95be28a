"""The columns of a shared production line's schedule."""

from invmodels.core.columns.column import Column

COLUMNS = (
    Column(
        "start_day",
        "Set-up starts on day",
        "",
        "When the run's set-up begins, in days from the start of the line's cycle.",
    ),
    Column("end_day", "Run ends on day", "", "In days from the start of the line's cycle."),
    Column(
        "run_quantity", "Run quantity", "{unit}", "What the run makes, if demand is as expected."
    ),
    Column("cycle_days", "Line's cycle", "days", "The time after which the line's runs repeat."),
    Column(
        "line_load",
        "Line load",
        "",
        "The share of the line's time that all of its runs and set-ups take.",
        kind="share",
    ),
    Column(
        "item_load",
        "Share of a line's time",
        "",
        "What the item's runs take, without set-ups: its demand over its production rate.",
        kind="share",
    ),
    Column(
        "simulated_fill_rate",
        "Simulated fill rate",
        "",
        "The share of demand served from stock at once, with all items on one line.",
        kind="share",
    ),
    Column(
        "release_date",
        "Fix quantity on",
        "",
        "One lead time before the set-up. Make what brings stock on hand plus on order up to the "
        "item's order-up-to level on this day.",
        kind="text",
    ),
    Column("setup_date", "Set-up starts", "", "The day on which the set-up begins.", kind="text"),
    Column("finish_date", "Run ends", "", "The day on which the last unit is made.", kind="text"),
    Column(
        "stock_before_run",
        "Stock before the run",
        "{unit}",
        "The stock expected when output begins. Below 0, so much demand has gone short.",
    ),
    Column(
        "extra_run",
        "Extra run",
        "",
        "Whether the run is outside the cycle, because the item would run out before its turn.",
        kind="text",
    ),
)
