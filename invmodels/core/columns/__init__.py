"""The one declaration of columns, behind validation, readers, sliders, exports and the docs."""

from invmodels.core.columns import (
    buying,
    comparison,
    demand,
    horizon,
    items,
    line,
    overrides,
    planning,
    results,
    season,
    steps,
    suppliers,
)
from invmodels.core.columns.column import Column

__all__ = ["COLUMNS", "ITEM_COLUMNS", "POLICY_COLUMNS", "Column", "choice_label"]

COLUMNS: dict[str, Column] = {
    column.name: column
    for module in (
        items,
        overrides,
        buying,
        season,
        results,
        demand,
        planning,
        horizon,
        comparison,
        steps,
        suppliers,
        line,
    )
    for column in module.COLUMNS
}
ITEM_COLUMNS = {
    column.name: column
    for module in (items, overrides, buying, season)
    for column in module.COLUMNS
}
POLICY_COLUMNS = {
    name: COLUMNS[name]
    for name in (
        "item",
        "location",
        "order_quantity",
        "reorder_point",
        "review_days",
        "order_up_to",
        "base_cycle_days",
        "multiple",
        "shipments_per_batch",
        "budget_multiplier",
    )
}
_CHOICE_LABELS = {
    "ok": "OK",
    "not_ordered": "Runs out before the next order",
    "reorder_soon": "To order before the next plan",
    "days_only": "No, measured",
    **demand.CHOICE_LABELS,
    **horizon.CHOICE_LABELS,
}


def choice_label(choice: str) -> str:
    """Return a choice as the screen shows it: "lost_sales" is "Lost sales"."""
    return _CHOICE_LABELS.get(choice) or choice.replace("_", " ").capitalize()
