"""Where a demand table keeps its items, its periods and its quantities."""

from dataclasses import dataclass, field

from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts
from invmodels.files.values.date_spellings import PartialDate

ALL_COLUMNS = "[all columns]"  # as `quantity_column`: those that are found, whatever they look like
NO_COLUMN = ""  # as `item_column`: the file is one item


@dataclass(frozen=True, eq=False)
class Layout:
    """Columns, by their place in the table. `date_headers` and `item_columns` find them."""

    when: dict[str, int]  # the columns that date a row: "date", "year", "month", "week" or "day"
    quantities: list[int] = field(default_factory=list)
    across: DateParts | None = None  # the part of a date that each quantity's header gives
    measure: str = ""  # of headers such as "Jan 2024 Qty", the word after the month
    date_order: str | None = None  # of the headers
    numbered: bool = False  # the headers count periods, which need not start in January
    heads: list[str] = field(default_factory=list)  # of headers such as "Bolt 2024", the items
    items: list[int] = field(default_factory=list)
    places: list[int] = field(default_factory=list)  # the location's column, if there is one
    incoming: list[int] = field(default_factory=list)  # in a ledger, beside what went out
    stockouts: list[int] = field(default_factory=list)  # one for each quantity, or none
    stockout_header: str = ""
    counted_back: bool = False  # the headers count months back from the last
    month: PartialDate | None = None  # of the whole table, where nothing in it gives one
    notes: list[str] = field(default_factory=list)

    @property
    def items_across(self) -> bool:
        return bool(self.heads) or (self.across is None and len(self.quantities) > 1)

    @property
    def is_long(self) -> bool:
        """Whether each row holds one quantity."""
        return self.across is None and not self.items_across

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
