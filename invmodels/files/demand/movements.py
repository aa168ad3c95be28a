"""Which rows of a ledger are demand, and with what sign."""

import re
from collections.abc import Iterator

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import count_of, name_some
from invmodels.files.demand.record_notes import items_with_several
from invmodels.files.formats.grid import Texts
from invmodels.files.tables import header_words
from invmodels.files.tables.table import Table

_LEDGER_LINES = 12  # fewer negative figures than this may all be returns
# Words by which a row says that it is not a sale, whatever else it says.
_NO_SALE = (
    "forecast fcst consensus adjustment adjustments adjmt adj penyesuaian opname transfer "
    "transfers purchase purchases pembelian beli masuk"
)
# A sale on credit is no credit note, and one paid by transfer no transfer of stock.
_PAYMENT = r"(?i)credit(?= (card|sale|invoice))|(?<=bank )transfer|(?<=penjualan )transfer"
# Under these, "Target", "Promo" and "Credit" say to whom or how something was sold.
_OF_THE_SALE = r"(?i)payment|bayar|terms|customer|client|pelanggan|channel|segment|brand"
_KIND = (
    r"(?i)(movement|mvm?t|entry|trans\w*|doc\w*)[ ._]*type|(jenis|tipe) (transaksi|mutasi)"
    r"|^(mvt|bwart|bewegungsart|movement|direction|key figure|measure|scenario|version)$"
)


def measure_column(table: Table, columns: list[int]) -> int | None:
    """Return the column that says which figure a row holds: sales, forecast, stock, returns."""
    texts = table.body.texts
    for column in columns:
        if re.search(_OF_THE_SALE, table.labels[column]):
            continue
        present = texts.distinct(table.cells(column))
        if 2 <= len(present) <= 12:
            roles = list(_roles(texts, present).values())
            if {"other", "return"} & set(roles) and (
                "demand" in roles and 2 * roles.count("") <= len(roles)
            ):
                return column
    return None


def describes_items(table: Table, column: int, item: Ints) -> bool:
    """Tell whether each item has one label only, as under "Make to: stock or order"."""
    if re.search(_KIND, table.labels[column]) or item.max() < 1:
        return False
    texts = table.body.texts
    if "return" in _roles(texts, texts.distinct(table.cells(column))).values():
        return False  # no item is a return, though one may have had nothing else
    return not len(items_with_several(table.cells(column), item))


def measure_signs(table: Table, column: int, values: Floats) -> tuple[Floats, list[str]]:
    """Return 1 for rows of demand, -1 for returns written like them, and 0 for other figures."""
    texts, cells, name = table.body.texts, table.cells(column), table.names[column]
    roles = _roles(texts, texts.distinct(cells))
    signs, notes = np.ones(len(texts)), []
    best = max(header_words.quantity_rank(texts[code]) for code in roles)
    lesser = [c for c in roles if best > 1 and header_words.quantity_rank(texts[c]) == 1]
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
    if usual < 0:
        notes.append("Sales are negative, as in a stock ledger, so every sign is reversed.")
    return usual * signs[cells], notes


def summed_type_notes(table: Table, columns: list[int]) -> Iterator[str]:
    """Point out rows of several kinds, such as SAP's movement types, that we cannot tell apart."""
    texts = table.body.texts
    for column in (c for c in columns if re.search(_KIND, table.labels[c])):
        if len(kinds := texts.distinct(table.cells(column))) > 1:
            yield (
                f"Rows of every “{table.names[column]}” are added up: "
                f"{name_some(texts.of(kinds))}. Delete those that are not demand."
            )


def _roles(texts: Texts, present: Ints) -> dict[int, str]:
    roles = {code: _role(texts[code]) for code in present}
    if "demand" not in roles.values():  # beside sales, "Stock out" is a shortage
        roles |= dict.fromkeys(present[texts.matching(present, "^stoc?k (out|keluar)$")], "demand")
    return roles


def _role(text: str) -> str:
    text = re.sub(_PAYMENT, "", text)
    found = header_words.words(text)
    if len(found) > 3 or "returned" in found:  # a returned order was first a sale
        return ""
    if found & set(_NO_SALE.split()) or found in ({"in"}, {"receipt"}, {"goods", "receipt"}):
        return "other"
    if found & header_words.RETURNS:
        return "return"
    if header_words.is_surely_other(text) and header_words.is_other(text):
        return "other"
    selling = found & {"invoice", "issue", "order", "jual", "history", "shipment", "act"}
    return "demand" if header_words.quantity_rank(text) or selling else ""


def issues_as_demand(values: Floats) -> tuple[Floats, list[str]]:
    """Reverse the signs of a stock ledger, in which what goes out is negative."""
    negative = values < 0
    if np.count_nonzero(negative) < _LEDGER_LINES:
        return values, []
    out, back = -values[negative].sum(), values[values > 0].sum()
    if out > 9 * back:
        return 0.0 - values, [
            "Nearly all quantities are negative, as issues are in a stock ledger, so every sign "
            "is reversed."
        ]
    note = (
        "Negative quantities cancel much of the rest. If the file lists both receipts and "
        "issues of stock, delete the receipts."
    )
    return values, [note] if 2 * out > back else []
