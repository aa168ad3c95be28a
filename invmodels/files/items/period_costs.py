"""Read the costs that differ from period to period, for lot sizing."""

from invmodels.core.errors import InputError
from invmodels.files.items.column_values import bad_cells, read_dates
from invmodels.files.items.item_lines import read_lines
from invmodels.files.reading import Reading, Source

_COSTS = {
    "order_cost": ["(order|ordering|setup|set up) cost|biaya (pesan|pemesanan)"],
    "unit_cost": ["(unit )?(cost|price)|harga( beli| satuan)?"],
    "annual_holding_cost": ["(annual|yearly) holding cost"],
}
_HEADERS = {"month": ["month|bulan|week|minggu|period|periode|date|tanggal"], **_COSTS}


def read_period_costs(
    source: Source, *, decimal: str | None = None, date_order: str | None = None
) -> Reading:
    """Read `item`, `month`, and any of `order_cost`, `unit_cost` and `annual_holding_cost`."""
    lines = read_lines(source, _HEADERS, None, decimal, date_order, None, None, None)
    lines.require("month")
    lines.require(*_COSTS)
    months, bad, notes = read_dates(lines.table, lines.at["month"], lines.date_order)
    if len(bad):
        cells = bad_cells(lines.table, lines.at["month"], bad)
        raise InputError(f"No month: {cells}. Write one with its year, such as 2027-03.")
    costs = {name: lines.numbers(name) for name in _COSTS if name in lines.at}
    return lines.reading(lines.keys().assign(month=months, **costs), notes)
