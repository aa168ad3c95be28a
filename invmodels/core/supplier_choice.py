"""Of an item's rows for several suppliers, one is planned: the preferred one, or else the first."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.cells import choice_of, read_text
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of, name_some
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.stocking_points import STOCK
from invmodels.core.suppliers import supplier_key
from invmodels.core.units import header_of

PREFERRED = "preferred_supplier"
# What a supplier offers. Any other column is about the item, whichever of its rows holds it.
TERMS = (
    *("supplier", "lead_time_days", "lead_time_sd_days", "own_lead_time_days", "keep_lead_time"),
    *("unit_cost", "price_breaks", "discount_rule", "order_cost", "joint_order_cost"),
    *("min_order_quantity", "pack_size", "min_order_value", "purchase_unit", "purchase_unit_size"),
    *("payment_days", "order_weekday"),
)


class SupplierChoice(NamedTuple):
    table: pd.DataFrame
    rows: Ints  # of the given table, that stay
    offers: pd.DataFrame  # the key and the `TERMS` of every row of an item that has several
    notes: list[str]


def choose_suppliers(table: pd.DataFrame) -> SupplierChoice:
    """Rows that differ in more than their `TERMS` stay, for validation to refuse."""
    headers = {name: header_of(str(name), ITEM_COLUMNS) for name in table}
    meant = {name: header.column.name for name, header in headers.items() if header}
    named = {column: name for name, column in reversed(meant.items())}
    unchanged = SupplierChoice(table, np.arange(len(table)), table[:0], [])
    if not ({"item", "supplier"} <= named.keys() and table.columns.is_unique):
        return unchanged
    table = table.reset_index(drop=True)
    labels = pd.Series(labels_of(pd.DataFrame({n: table[named[n]] for n in KEY if n in named})))
    if not (repeated := labels.duplicated(keep=False)).any():
        return unchanged
    supplier = supplier_key(read_text(table[named["supplier"]]))
    by_item = supplier[repeated].replace("", None).groupby(labels)
    several = by_item.transform("nunique") == by_item.transform("size")
    rows = table.loc[several.index[several]]
    stock = [name for name in meant if meant[name] in STOCK]
    shared = [name for name in meant if meant[name] not in (*TERMS, *KEY, PREFERRED)]
    said = rows[shared].mask(
        rows[shared].isin([""]) | rows[stock].isin([0]).reindex(columns=shared, fill_value=False)
    )
    compared = said.drop(columns=named.get("description", []))
    rows = rows[
        (compared.groupby(labels).transform("nunique").reindex(rows.index) <= 1).all(axis=1)
    ]
    if rows.empty:
        return unchanged

    wish = read_text(table.get(named.get(PREFERRED), pd.Series("", table.index)))[rows.index]
    flag = wish.map(lambda text: choice_of(text, ITEM_COLUMNS["discontinued"]))
    by_name = (
        supplier_key(wish).where((wish != "") & flag.isna()).groupby(labels).transform("first")
    )
    preferred = (flag == "yes") | (by_name == supplier[rows.index])
    ranked = (~preferred).sort_values(kind="stable").index
    chosen = ranked[~labels[ranked].duplicated()]
    result = table.copy()
    for name in shared:
        given = said[name][ranked].groupby(labels).transform("first")[chosen].dropna()
        result.loc[given.index, name] = given
    kept = table.index.difference(rows.index.difference(chosen)).to_numpy()
    picks = labels[chosen.sort_values()]
    notes = [
        f"Of several suppliers, the chosen one or else the first is used, on its own terms: "
        f"{count_of(len(picks), 'item')} ({name_some(picks)})."
    ]
    if len(lost := labels[chosen][by_name[chosen].notna() & ~preferred[chosen]]):
        notes.append(f"The `{PREFERRED}` has no row, so the first is used: {name_some(lost)}.")
    offers = rows[[name for name in meant if meant[name] in (*KEY, *TERMS)]]
    return SupplierChoice(result.take(kept).reset_index(drop=True), kept, offers, notes)
