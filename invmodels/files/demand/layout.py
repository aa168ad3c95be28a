"""The roles that a demand table's columns can have, and where one table has them."""

from dataclasses import dataclass, field, replace

from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.tables.mapping import IGNORE, Kind
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts
from invmodels.files.values.date_spellings import PartialDate

ALL_COLUMNS = "[all columns]"  # as `quantity_column`: those that are found, whatever they look like

DATE_ROLES = ("date", "year", "month", "week", "day")
QUANTITY_ROLES = ("quantity", "period_quantity", "item_quantity")
MOVEMENT_ROLES = ("type", "remark", "document", "source", "destination")
STATUS_ROLES = ("status", "cancelled_on")
STOCKOUT_ROLES = ("days_out", "days_in", "is_out", "is_in")
COUNTED = ("demand", "net", "return")  # the meanings whose rows are read
_MEANINGS = {
    "demand": "Count as demand",
    "return": "Subtract as a return",
    "net": "Count, less what came back",
    "cancelled": "Leave out as cancelled or a draft",
    "refunded": "Leave out as refunded",
}
DEMAND = Kind(
    "demand",
    {
        "item": "Item",
        "variant": "Variant",
        "description": "Name of an item with no code",
        "location": "Location",
        "date": "Date",
        "year": "Year",
        "month": "Month number",
        "week": "Week number",
        "day": "Day of the month",
        "quantity": "Quantity",
        "period_quantity": "Demand in the period of its header",
        "item_quantity": "Demand for the item in its header",
        "returned": "Quantity returned, to subtract",
        "incoming": "Quantity that came in",
        "unit": "Unit",
        "factor": "Units in each, to multiply by",
        "total": "Total of the row, as a check",
        "type": "Type of movement",
        "status": "Status",
        "cancelled_on": "Date of cancelling",
        "remark": "Remark that tells the type",
        "document": "Document number that tells the type",
        "source": "Moved from",
        "destination": "Moved to",
        "days_out": "Days out of stock",
        "days_in": "Days in stock",
        "is_out": "Out of stock, yes or no",
        "is_in": "In stock, yes or no",
        "event": "Promotion or other event",
    },
    # The types of a quantity are its signs.
    {role: dict(_MEANINGS) for role in (*MOVEMENT_ROLES, *STATUS_ROLES, *QUANTITY_ROLES)},
)


@dataclass(frozen=True, eq=False)
class Layout:
    """Columns by their place in the table, and what its headers and titles say of the dates."""

    when: dict[str, int]  # the column of each of `DATE_ROLES` that the table has
    quantities: list[int] = field(default_factory=list)
    across: DateParts | None = None  # the part of a date that each quantity's header gives
    measure: str = ""  # of headers such as "Jan 2024 Qty", the word after the month
    date_order: str | None = None  # of the headers
    numbered: bool = False  # the headers count periods, which need not start in January
    counted_back: bool = False  # and from the last
    heads: list[str] = field(default_factory=list)  # each quantity's item, if its header names it
    stockouts: list[int] = field(default_factory=list)  # one for each quantity, or none
    month: PartialDate | None = None  # of the whole table, where nothing in it gives one
    titles: list[str] = field(default_factory=list)  # that may give months their year
    by_week: bool = False  # a date such as 202405 is a week
    roles: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def with_roles(self, roles: dict[int, str]) -> "Layout":
        return replace(self, roles={c: role for c, role in roles.items() if role != IGNORE})

    def having(self, *roles: str) -> list[int]:
        return [column for column, role in self.roles.items() if role in roles]

    @property
    def items(self) -> list[int]:
        return self.having("item")

    @property
    def places(self) -> list[int]:
        return self.having("location")

    @property
    def is_long(self) -> bool:
        """Whether each row holds one quantity."""
        return self.across is None and not self.heads

    @property
    def keys(self) -> list[int]:
        """The columns that say what a row is about."""
        return [*self.items, *self.places, *self.when.values()]

    @property
    def read(self) -> list[int]:
        """The columns whose cells a note may quote."""
        return [*self.keys, *self.quantities]

    def spare(self, table: Table, *kinds: int) -> list[int]:
        """Return the other columns that hold these kinds of cell, or any."""
        used = {*self.read, *self.stockouts}
        return [c for c in table.columns_of(*kinds or (NUMBER, TEXT, DATE)) if c not in used]
