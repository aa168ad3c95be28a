"""Which rows of a ledger are demand, and with what sign."""

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.errors import count_of, name_some
from invmodels.files.pipeline import vocabulary
from invmodels.files.pipeline.table import Table

_LEDGER_LINES = 12  # fewer negative figures than this may all be returns


def measure_column(table: Table, columns: list[int]) -> int | None:
    """Return the column that says which figure a row holds: sales, forecast, stock, returns."""
    texts = table.body.texts
    for column in columns:
        present = texts.distinct(table.cells(column))
        if 2 <= len(present) <= 8:
            roles = [_role(text) for text in texts.of(present)]
            if {"other", "return"} & set(roles) and (
                "demand" in roles and 2 * roles.count("") <= len(roles)
            ):
                return column
    return None


def measure_signs(table: Table, column: int, values: Floats, notes: list[str]) -> Floats:
    """Return 1 for rows of demand, -1 for returns written like them, and 0 for other figures."""
    texts, cells, name = table.body.texts, table.cells(column), table.names[column]
    roles = {code: _role(texts[code]) for code in texts.distinct(cells)}
    signs = np.ones(len(texts))
    best = max(vocabulary.quantity_rank(texts[code]) for code in roles)
    lesser = [c for c in roles if best > 1 and vocabulary.quantity_rank(texts[c]) == 1]
    if other := [code for code, role in roles.items() if role == "other"] + lesser:
        signs[other] = 0
        notes.append(
            f"Left out as not demand: {count_of(int((signs[cells] == 0).sum()), 'row')} where "
            f"“{name}” is {name_some(texts.of(np.array(other)))}. To keep them, as items of their "
            "own, add that column to `item_column`."
        )
    selling = np.isin(cells, [c for c, role in roles.items() if role == "demand" and signs[c]])
    usual = -1 if np.nansum(values[selling]) < 0 else 1
    for code in (code for code, role in roles.items() if role == "return"):
        if not (usual * values[cells == code] < 0).any():
            signs[code] = -1
            notes.append(f"Rows where “{name}” is {texts[code]} are subtracted, as returns.")
    return signs[cells]


def _role(text: str) -> str:
    found = vocabulary.words(text)
    if len(found) > 3 or "returned" in found:  # a returned order was first a sale
        return ""
    if found & vocabulary.RETURNS:
        return "return"
    if (vocabulary.is_surely_other(text) and vocabulary.is_other(text)) or found in (
        {"in"},
        {"receipt"},
    ):
        return "other"
    selling = found & {"invoice", "issue", "order", "jual", "history", "shipment"}
    return "demand" if vocabulary.quantity_rank(text) or selling else ""


def issues_as_demand(values: Floats, notes: list[str]) -> Floats:
    """Reverse the signs of a stock ledger, in which what goes out is negative."""
    negative = values < 0
    if np.count_nonzero(negative) < _LEDGER_LINES:
        return values
    out, back = -values[negative].sum(), values[values > 0].sum()
    if out > 9 * back:
        notes.append(
            "Nearly all quantities are negative, as issues are in a stock ledger, so every sign "
            "is reversed."
        )
        return 0.0 - values
    if 2 * out > back:
        notes.append(
            "Negative quantities cancel much of the rest. If the file lists both receipts and "
            "issues of stock, delete the receipts."
        )
    return values
