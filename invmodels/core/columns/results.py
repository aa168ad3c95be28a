"""The columns that the yearly models return."""

import math

from invmodels.core.columns.column import Column

COLUMNS = (
    Column(
        "level_period",
        "Level is for",
        "",
        "The month or week that a level is set for, where it follows the forecast.",
        kind="text",
    ),
    Column(
        "order_quantity",
        "Order quantity",
        "{unit}",
        "How much to order each time. Under min–max, the mean order.",
        open_low=True,
    ),
    Column(
        "reorder_point",
        "Reorder point",
        "{unit}",
        "Order when stock on hand plus on order, less backorders, falls to this.",
        low=-math.inf,
    ),
    Column(
        "order_up_to",
        "Order-up-to level",
        "{unit}",
        "At a review, order enough to bring stock on hand plus on order up to this.",
        low=-math.inf,
    ),
    Column(
        "base_cycle_days",
        "Base cycle",
        "days",
        "The time between orders to the supplier.",
        open_low=True,
        time="duration",
    ),
    Column(
        "multiple",
        "Cycles between orders",
        "",
        "The item joins every order (1), every second order (2), and so on.",
        kind="whole",
        low=1.0,
    ),
    Column(
        "shipments_per_batch",
        "Shipments per batch",
        "",
        "How many shipments the vendor makes from one production batch.",
        kind="whole",
        low=1.0,
    ),
    Column(
        "budget_multiplier",
        "Saving per unit of extra budget",
        "per year",
        "The yearly saving from one more unit of budget. 0 when the budget does not bind.",
    ),
    Column(
        "safety_stock",
        "Safety stock",
        "{unit}",
        "The level less the demand expected before the next delivery can arrive.",
    ),
    Column("safety_factor", "Safety factor", "", "Safety stock in standard deviations."),
    Column("orders_per_year", "Orders a year", "", "How many orders, runs or shipments a year."),
    Column("days_of_cover", "Days of cover", "days", "Mean stock over daily demand."),
    Column(
        "cycle_service",
        "Cycle service",
        "",
        "The share of order cycles that pass without running out.",
        kind="share",
    ),
    Column(
        "fill_rate", "Fill rate", "", "The share of demand served from stock at once.", kind="share"
    ),
    Column(
        "implied_shortage_cost",
        "Implied shortage cost",
        "{currency}/{unit}",
        "The shortage cost at which this level would be the cheapest. Shown, never charged.",
    ),
    Column("investment", "Value of one order", "{currency}", "The unit cost times the mean order."),
    Column("run_days", "Run length", "days", "How long one production run lasts."),
    Column("peak_stock", "Peak stock", "{unit}", "The expected stock at the end of a run."),
    Column(
        "deterministic_quantity",
        "Quantity if demand were certain",
        "{unit}",
        "The textbook economic production quantity.",
    ),
    Column("cost_ordering", "Yearly ordering cost", "{currency}", "Orders, set-ups and shipments."),
    Column(
        "cost_holding",
        "Yearly holding cost",
        "{currency}",
        "Keeping the stock, safety stock included.",
    ),
    Column(
        "cost_shortage",
        "Yearly shortage cost",
        "{currency}",
        "Units short times the shortage cost, plus any cost of their waiting.",
    ),
    Column(
        "cost_total",
        "Yearly cost",
        "{currency}",
        "Ordering, holding and shortage together. Purchases are no part of it.",
    ),
    Column(
        "cost_purchase",
        "Yearly purchases",
        "{currency}",
        "Demand times the price paid. Only price breaks change it.",
    ),
    Column(
        "cost_buyer",
        "Buyer's yearly cost",
        "{currency}",
        "Orders, shipments and the buyer's own stock.",
    ),
    Column(
        "cost_vendor", "Vendor's yearly cost", "{currency}", "Set-ups and the vendor's own stock."
    ),
    Column(
        "status",
        "Status",
        "",
        "Whether the row was solved.",
        kind="choice",
        choices=("ok", "no_demand", "invalid"),
    ),
    Column("note", "Note", "", "What to know about this row, or how to fix it.", kind="text"),
)
