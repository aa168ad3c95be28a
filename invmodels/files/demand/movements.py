"""Which rows the mapping counts as demand, and with what sign."""

from collections import defaultdict

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, name_some
from invmodels.files.demand.rows import Rows
from invmodels.files.tables.mapping import IGNORE, Mapping, meanings_of

_REVERSED = "Sales are negative, as in a stock ledger, so every sign is reversed."


def read_movements(rows: Rows, mapping: Mapping) -> tuple[Floats, dict[str, Mask], list[str]]:
    """Return the quantities with the sign of demand, the rows to leave out by reason, and notes.

    A row is left out if any of its columns of types says so.
    """
    meant: dict[str | None, Mask] = defaultdict(lambda: np.zeros_like(rows.live))
    left_out: dict[str, Mask] = {}
    returns = []
    for column, (of_row, names) in rows.types.items():
        meanings = np.array(meanings_of(names, mapping.types_of(rows.table.names[column])), object)
        for meaning in set(meanings) - {"demand"}:
            meant[meaning] |= (meanings == meaning)[of_row] & rows.live
        returns += [(of_row == at) & rows.live for at in np.flatnonzero(meanings == "return")]
        other = np.flatnonzero(meanings == IGNORE)
        for group in other[:, None] if len(other) <= 4 else [other]:
            why = f"of type {name_some([f'“{names[at]}”' for at in group], 4)}"
            left_out[why] = left_out.get(why, False) | (np.isin(of_row, group) & rows.live)
    values, incoming = rows.values, rows.layout.having("incoming")
    for column in rows.layout.having("returned"):
        values = values - np.abs(np.nan_to_num(rows.figures(column)))[:, None]

    dropped = meant[IGNORE] | meant["cancelled"]
    selling = rows.live & ~dropped & ~meant["return"]
    sign = -1 if (rows.types or incoming) and rows.quantity.sum(where=selling) < 0 else 1
    values = 0.0 - values if sign < 0 else values
    if incoming:
        came = np.abs(np.nan_to_num(rows.figures(incoming[0])))[:, None]
        if rows.types:
            values = np.where(np.isnan(values) & (came > 0), 0.0, values)
        left_out["as returns going out"] = meant["return"] & (values[:, 0] > 0)
        values = values - came * (meant["return"] | meant["net"])[:, None]
    elif selling.any():
        for marked in returns:  # written like the sales, or against them
            if not (values[marked] < 0).any():
                values = np.where(marked[:, None], 0.0 - values, values)
    if rows.sizes is not None:
        values = values * rows.sizes
    for column in rows.layout.having("factor"):
        values = values * _factors(rows, column, rows.live & ~dropped)[:, None]
    for of_row, _ in rows.types.values() if meant[IGNORE].any() else ():
        # In the account, a type that is left out counts as positive whichever way it goes.
        against = np.bincount(of_row, np.nansum(values, axis=1) * meant[IGNORE]) < 0
        values = np.where((against[of_row] & meant[IGNORE])[:, None], 0.0 - values, values)
    left_out["as cancelled or drafts"] = meant["cancelled"]
    if meant["refunded"].any():  # a negative line is itself the return
        left_out["as refunded"] = meant["refunded"] & (np.nansum(values, axis=1) > 0)
    return values, left_out, [_REVERSED] * (sign < 0)


def _factors(rows: Rows, column: int, read: Mask) -> Floats:
    """An empty factor is 1, unless the row's unit has another elsewhere."""
    table, factor = rows.table, rows.figures(column)
    if (lacking := read & ~(factor > 0)).any():
        unit = table.group_rows(rows.layout.having("unit") + rows.layout.items)
        packed = np.isin(unit, unit[factor > 1]) & bool(rows.layout.having("unit"))
        unreadable = np.isnan(factor) & (table.cells(column) > 0)
        if len(at := np.flatnonzero(lacking & (packed | unreadable))):
            where = table.body.quote(at, rows.layout.read, 3)
            raise InputError(f"{table.quoted([column])} has no factor in {where}: fill it in.")
    return np.where(factor > 0, factor, 1.0)
