"""Which rows of an item table hold items."""

from dataclasses import replace

import numpy as np

from invmodels.core.arrays import Mask
from invmodels.core.errors import InputError
from invmodels.core.units import Header
from invmodels.files.formats import limits
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.items.column_values import DASH
from invmodels.files.items.erp_exports import further_vendor_rows
from invmodels.files.mapping import total_rows
from invmodels.files.tables.table import Table


def item_rows(table: Table, key: int, fields: list[int]) -> tuple[Table, list[str]]:
    """Leave out totals, footers and rows that hold no item, and name them."""
    body = table.body
    totals = _totals(table, key, fields)
    numeric = [at for at in fields if table.kinds[at] == NUMBER]
    named = table.cells(key) > 0
    cells = body.codes[:, numeric]
    dashes = ~named[:, None] & body.texts.matching(cells, DASH)
    figures = ((body.texts.kinds[cells] == NUMBER) & ~dashes).any(axis=1)
    filled = (body.codes[:, fields] > 0).any(axis=1) & (named | figures)
    last = int(np.flatnonzero(filled & ~totals).max(initial=0))
    apart = np.zeros(len(body), bool)
    if fields:
        breaks = (np.diff(body.rows[last:]) > 1) | totals[last + 1 :]
        apart[last + 1 :] = np.logical_or.accumulate(breaks)
    footer = total_rows.looks_like_footer(body, table.cells(key)) & ~figures
    idle = ((~filled & (apart | ~named)) | (footer & (~filled | bool(numeric)))) & ~totals
    vendors = further_vendor_rows(table, key) & ~totals & ~idle
    kept = ~(totals | idle | vendors)
    if not kept.any():
        raise InputError("The table has no items: add a row for each.")
    limits.check_items(int(kept.sum()))
    reasons = {
        "as totals": totals,
        "as holding no item": idle,
        "as further vendors of the product above": vendors,
    }
    return table.take(kept), [
        note
        for why, rows in reasons.items()
        for note in total_rows.left_out_notes(body, rows, why, [key, *fields])
    ]


def _totals(table: Table, key: int, fields: list[int]) -> Mask:
    body = table.body
    totals = total_rows.list_totals(body, key)
    if not (numeric := [at for at in fields if table.kinds[at] == NUMBER]):
        return totals
    values = body.texts.numbers.point[body.codes[:, numeric]]
    totals = total_rows.worded_totals(body, [key], table.columns_of(TEXT), values, None, totals)
    # An item called "Total" or "Average" has every figure that the others have.
    whole = (body.codes[:, fields] > 0).all(axis=1)
    return totals & ~(whole & np.append((whole & ~totals)[1:], False))


def fill_items(table: Table, key: int, headers: dict[int, Header]) -> tuple[Table, list[str]]:
    """Repeat an item that is written once for all its locations, or for all its price breaks."""
    filled = {header.column.name: table.cells(at) > 0 for at, header in headers.items()}
    nowhere = np.zeros(len(table.body), bool)
    tiers = {"min_order_quantity", "unit_cost"}
    others = np.any([nowhere, *(filled[name] for name in filled.keys() - tiers)], axis=0)
    breaks = np.all([filled.get(name, nowhere) for name in tiers], axis=0)
    wanted = filled.get("location", nowhere) | (breaks & (~others | (table.cells(key) > 0)))
    cells = total_rows.fill_down(table.cells(key), wanted)
    if (cells == table.cells(key)).all():
        return table, []
    codes = table.body.codes.copy()
    codes[:, key] = cells
    note = f"An empty “{table.names[key]}” is taken from the row above."
    return replace(table, body=replace(table.body, codes=codes)), [note]
