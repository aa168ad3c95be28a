"""The options of the catalogue plan, and the columns that it and its backtest return."""

from invmodels.core.columns.column import Column

COLUMNS = (
    Column(
        "max_stock_value",
        "Cap on stock value",
        "{currency}",
        "The most that the catalogue's mean stock may be worth. It takes the place of a target.",
        open_low=True,
    ),
    Column(
        "allocation",
        "Share out stock by",
        "",
        "Serve the most units for the money, serve the most value, or give every item the same "
        "target.",
        kind="choice",
        choices=("units", "value", "same_target"),
    ),
    Column(
        "monthly_forecast",
        "Forecast",
        "{unit}/month",
        "Mean monthly demand expected over the coming review period and lead time.",
    ),
    Column(
        "span_demand",
        "Demand to cover",
        "{unit}",
        "Demand expected over the coming review period and lead time together.",
    ),
    Column(
        "span_demand_sd",
        "Error of demand to cover",
        "{unit}",
        "The standard deviation of that forecast's error over the protection interval.",
    ),
    Column("stock_value", "Stock value", "{currency}", "Mean stock on hand, at unit cost."),
    Column("reason", "Why", "", "What set this item's levels.", kind="text"),
    Column(
        "stock_position",
        "Stock position",
        "{unit}",
        "On hand plus on order, less what is backordered.",
    ),
    Column(
        "order_now",
        "Order now",
        "{unit}",
        "What lifts the stock position to the order-up-to level, in whole packs and at least the "
        "minimum order. 0 while the position is above the reorder point.",
    ),
    Column("order_value", "Order value", "{currency}", "What to order now, at unit cost."),
    Column("order_lines", "Items to order", "", "How many items are on the order.", kind="whole"),
    Column(
        "days_of_stock",
        "Stock lasts",
        "days",
        "How long the stock on hand, less backorders, lasts at the forecast rate.",
    ),
    Column(
        "stockout_risk",
        "Risk of running out",
        "",
        "The chance that stock on hand and on order runs out before an order placed today arrives.",
        kind="share",
    ),
    Column(
        "excess_stock",
        "Excess stock",
        "{unit}",
        "Stock on hand and on order beyond the most that the plan would ever hold.",
    ),
    Column("excess_value", "Excess value", "{currency}", "The excess stock, at unit cost."),
    Column(
        "policy",
        "Policy",
        "",
        "This plan; the textbook's mean plus z standard deviations; or the levels in use today.",
        kind="choice",
        choices=("plan", "textbook", "today", "plan_for_those_items"),
    ),
    Column("items_replayed", "Items", "", "How many items were replayed.", kind="whole"),
    Column(
        "promised_fill_rate",
        "Promised, by units",
        "",
        "The share of units that the policy said it would serve from stock at once.",
        kind="share",
    ),
    Column(
        "delivered_fill_rate",
        "Delivered, by units",
        "",
        "The share of units demanded that the replay served from stock at once.",
        kind="share",
    ),
    Column(
        "promised_value_fill_rate",
        "Promised, by value",
        "",
        "The promised fill rate, with each unit weighed by its cost.",
        kind="share",
    ),
    Column(
        "delivered_value_fill_rate",
        "Delivered, by value",
        "",
        "The delivered fill rate, with each unit weighed by its cost.",
        kind="share",
    ),
    Column(
        "closing_stock_value",
        "Month-end stock value",
        "{currency}",
        "Stock on hand at the end of the average month, at unit cost.",
    ),
    Column("mean_stock", "Mean stock", "{unit}", "Mean stock on hand, all items together."),
    Column("units_served", "Served at once", "{unit}", "Demand that was served from stock."),
    Column("closing_stock", "Month-end stock", "{unit}", "Stock on hand at the end of the month."),
)
