"""The item columns in which a planner tells the plan what the history cannot."""

from invmodels.core.columns.column import Column

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

COLUMNS = (
    Column(
        "due_date",
        "Due date",
        "",
        "When the quantity on order arrives, such as 2027-03-15.",
        kind="text",
    ),
    Column(
        "expiry_date",
        "Expiry date",
        "",
        "The last day on which this row's stock can be used. An item may have a row for each lot.",
        kind="text",
    ),
    Column(
        "next_order_date",
        "Own order date",
        "",
        "The item is ordered only on this day, such as 2027-03-15, and every review period after.",
        kind="text",
    ),
    Column(
        "order_weekday",
        "Order weekday",
        "",
        "The day of the week on which the supplier takes orders.",
        kind="choice",
        choices=WEEKDAYS,
    ),
    Column(
        "keep_lead_time",
        "Keep the lead time",
        "",
        "Yes if the item's stated lead time is to be used, whatever its receipts show.",
        kind="choice",
        choices=("no", "yes"),
        default="no",
    ),
    Column(
        "own_lead_time_days",
        "Own part of the lead time",
        "days",
        "How much of the lead time passes before the order is sent or after its receipt. It is "
        "added to a lead time that is learnt from receipts.",
        time="duration",
    ),
    Column(
        "preferred_supplier",
        "Preferred supplier",
        "",
        "Where an item has a row for each of its suppliers: the name of the one to use, or yes on "
        "that row.",
        kind="text",
    ),
    Column(
        "fixed_reorder_point",
        "Fixed reorder point",
        "{unit}",
        "Your own reorder point, which the plan keeps and prices.",
    ),
    Column(
        "fixed_order_up_to",
        "Fixed order-up-to level",
        "{unit}",
        "Your own order-up-to level, which the plan keeps and prices.",
    ),
    Column(
        "fixed_order_quantity",
        "Fixed order quantity",
        "{unit}",
        "Your own lot size. At or below the reorder point, the plan orders as many lots as lift "
        "the stock position above it.",
    ),
    Column(
        "policy_model",
        "Governed by",
        "",
        "The model that set the fixed levels. It is solved again each period, so the projection "
        "and the backtest let those levels follow the forecast.",
        kind="text",
    ),
    Column(
        "made_in_house",
        "Made in-house",
        "",
        "Yes if the item's orders are production runs, and so on no purchase order. A product "
        "with a recipe needs no mark.",
        kind="choice",
        choices=("no", "yes"),
        default="no",
    ),
    Column(
        "discontinued",
        "Discontinued",
        "",
        "Yes if the plan is to order no more of this item.",
        kind="choice",
        choices=("no", "yes"),
        default="no",
    ),
    Column(
        "replaced_by",
        "Replaced by",
        "",
        "The item that takes over this one's history and stock. This one is no longer ordered.",
        kind="text",
    ),
    Column(
        "source",
        "Supplied from",
        "",
        "The location that supplies this one, or blank if a supplier does. The lead time is then "
        "that of the transfer.",
        kind="text",
        aliases=(
            *("supplied from", "source location", "source warehouse", "supplying warehouse"),
            *("gudang asal", "gudang sumber", "dipasok dari"),
        ),
    ),
    Column(
        "share_excess",
        "Share excess",
        "",
        "No if this row's excess stock must not be sent to the item's other locations.",
        kind="choice",
        choices=("no", "yes"),
        default="yes",
    ),
    Column(
        "demand_like",
        "Sells like",
        "",
        "For a new item, the item whose history it borrows until its own first sale.",
        kind="text",
    ),
    Column(
        "shelf_life_days",
        "Shelf life",
        "days",
        "How long the item keeps after delivery. The plan holds no more than sells in that time.",
        open_low=True,
        time="duration",
    ),
    Column(
        "max_days_of_cover",
        "Cap on cover",
        "days",
        "Just after a delivery, the plan holds no more than sells in this many days.",
        open_low=True,
    ),
    Column(
        "min_order_value",
        "Minimum order value",
        "{currency}",
        "The least that one order to the item's supplier may be worth.",
    ),
    Column(
        "override_comment",
        "Comment",
        "",
        "Why the plan is overridden for this item. It is shown beside the override.",
        kind="text",
    ),
)
