"""The item columns that say how a supplier sells and is paid."""

from invmodels.core.columns.column import Column

COLUMNS = (
    Column(
        "purchase_unit",
        "Purchase unit",
        "",
        "What the supplier sells the item by, such as box or roll.",
        kind="text",
    ),
    Column(
        "purchase_unit_size",
        "Purchase unit size",
        "{unit}",
        "How many of the item's own units one purchase unit holds. Orders are in whole purchase "
        "units. The unit cost and all other quantities stay in the item's own unit.",
    ),
    Column(
        "payment_days",
        "Payment terms",
        "days",
        "How long after a delivery it is paid for. A blank takes the figure of the supplier's "
        "other items, or else 0.",
        high=730,
        time="duration",
    ),
)
