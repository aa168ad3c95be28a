"""How columns and numbers are put to a person, on a screen and in a workbook alike."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.periods import MONTH, PeriodKind

# Options of the readers, as the Data page labels them.
OPTION_LABELS = {
    "item_column": "Item column",
    "period_column": "Month or date column",
    "quantity_column": "Quantity column",
    "movements": "Types",
    "movement_column": "Movement type column",
    "stockout_column": "Days out of stock column",
    "variants": "Variants",
    "cancelled": "Cancelled orders",
    "empty_labels": "Rows with no date or item",
    "empty_months": "Empty months",
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "date_order": "Date order",
    "blanks": "Empty cells",
    "last_month": "Last month",
    "locations": "Locations",
    "partial_months": "Partly covered months",
    "header_row": "Header row",
    "encoding": "Text encoding",
    "time_unit": "Time unit",
}
# Other arguments of the library that a sentence may name.
_ARGUMENT_LABELS = {
    "as_of": "Day of the stock and the orders",
    "usage": "Recipes",
    "period_costs": "Costs by period",
    "columns": "Columns",
}
# Columns whose cells are the library's own sentences, with plainly written figures in them.
SENTENCES = ("note", "detail", "reason", "change_reason", "overrides")
_OF_RUNS = {"order_cost": "Set-up cost", "cost_ordering": "Yearly set-up cost"}
_CHOICES = {choice for column in COLUMNS.values() for choice in column.choices}
_JOINED_CHOICE = re.compile(rf"\b({'|'.join(sorted(c for c in _CHOICES if '_' in c))})\b")


@dataclass(frozen=True)
class Labels:
    """The planner's words for a quantity and for money, such as "kg" and "Rp". Either may be ""."""

    unit: str = ""
    currency: str = ""

    def unit_of(self, name: str) -> str:
        """Return a column's unit, as in "Rp/kg"."""
        unit = COLUMNS[name].unit
        per_one = unit if self.unit else unit.replace("/{unit}", "/unit")
        return per_one.format(unit=self.unit or "units", currency=self.currency or "money")

    def label(self, name: str) -> str:
        return COLUMNS[name].label

    def heading(self, name: str) -> str:
        """Return "Order quantity (kg)". A name that is not a declared column is kept as it is."""
        if name not in COLUMNS:
            return name
        unit = self.unit_of(name)
        return f"{self.label(name)} ({unit})" if unit else self.label(name)


NO_LABELS = Labels()


class _WeeklyLabels(Labels):
    def heading(self, name: str) -> str:
        return super().heading(name).replace("Month", "Week").replace("month", "week")


def by_period(labels: Labels, period: PeriodKind) -> Labels:
    """The demand columns are declared by the month, and hold weeks for a weekly history."""
    return labels if period is MONTH else _WeeklyLabels(labels.unit, labels.currency)


class _RunLabels(Labels):
    def label(self, name: str) -> str:
        return _OF_RUNS.get(name) or super().label(name)

    def unit_of(self, name: str) -> str:
        return super().unit_of(name).replace("/order", "/set-up")


def for_runs(labels: Labels) -> Labels:
    """What is made has a set-up cost, where what is bought has an order cost."""
    return _RunLabels(labels.unit, labels.currency)


def plain_words(text: str) -> str:
    """Replace each column, option or choice named in backticks by its label."""

    def label(match: re.Match[str]) -> str:
        name = match[1]
        if name in COLUMNS:
            return f"“{COLUMNS[name].label}”"
        option = name.removeprefix("--").replace("-", "_")
        if known := OPTION_LABELS.get(option) or _ARGUMENT_LABELS.get(option):
            return f"“{known}”"
        if name in _CHOICES:
            return f"“{choice_label(name)}”"
        is_ours = name.startswith("--") or re.fullmatch("[a-z]+(_[a-z]+)+", name)
        return f"“{option.replace('_', ' ').capitalize() if is_ours else name}”"

    labelled = re.sub(r"`([\w-]+)`", label, text)
    # A list of what a column may hold spells its choices as a program would.
    return _JOINED_CHOICE.sub(lambda match: match[0].replace("_", " "), labelled)


def decimals_for(size: float) -> int:
    """Return how many decimals show a number of this size to three figures or more."""
    if size == 0 or not math.isfinite(size):
        return 0
    return min(max(2 - math.floor(math.log10(abs(size))), 0), 6)


def column_decimals(values: pd.Series, name: str = "") -> int:
    """Return one count of decimals for a column: enough for its small values, and no idle zeros."""
    sizes = np.abs(values.to_numpy(dtype=float, na_value=np.nan))
    sizes = sizes[np.isfinite(sizes) & (sizes > 1e-9)]
    if not len(sizes):
        return 0
    most = min(decimals_for(float(np.quantile(sizes, 0.1, method="lower"))), 4)
    shown = sizes.round(most)
    least = next((n for n in range(most) if np.array_equal(sizes.round(n), shown)), most)
    is_money = name in COLUMNS and COLUMNS[name].unit.startswith("{currency}")
    return 2 if least == 1 and is_money else least


def rounded(value: float) -> str:
    """Write a quantity for a sentence, to three figures or more: 3,155, 42.2 or 0.196."""
    if value % 1 == 0:  # the usual case, and a plan writes five for each item
        return f"{value + 0:,.0f}"
    written = f"{value:,.{decimals_for(value)}f}"
    return written.rstrip("0").rstrip(".") if "." in written else written
