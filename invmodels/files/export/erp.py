"""Import files for two ERPs, from a plan's min and max or a reorder point and order quantity.

Our reorder point fires at or below itself. Odoo's minimum fires strictly below itself, and orders
up to the maximum. ERPNext's level fires at or below itself, and asks for the reorder quantity or,
if that is more, for what brings stock back to the level.
"""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError, name_some
from invmodels.core.history import KEY_JOIN


def odoo_rules(
    policy: pd.DataFrame, location: str = "", items: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return reordering rules. `location` is for rows with none; `items` is the policy's input."""
    rules = _rules(policy, location, items)
    return pd.DataFrame(
        {
            "product_id": rules["item"],
            "location_id": rules["location"],
            "product_min_qty": np.minimum(rules["low"] + rules["step"], rules["high"]).round(4),
            "product_max_qty": rules["high"],
        }
    )


def erpnext_levels(
    policy: pd.DataFrame, warehouse: str = "", items: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return an update of existing Items, with a reorder row for each of an item's warehouses."""
    rules = _rules(policy, warehouse, items)
    rules = rules.iloc[np.argsort(pd.factorize(rules["item"])[0], kind="stable")]
    # ERPNext refuses a level without a quantity, and ignores a row where both are 0.
    quantity = np.maximum(rules["high"] - rules["low"], np.fmax(rules["pack"], rules["step"]))
    return pd.DataFrame(
        {
            # A row with no ID belongs to the item above; a repeated ID would be a new document.
            "ID": rules["item"].mask(rules["item"].duplicated(), ""),
            "reorder_levels.warehouse": rules["location"],
            "reorder_levels.warehouse_reorder_level": rules["low"],
            "reorder_levels.warehouse_reorder_qty": quantity.where(rules["high"] > 0, 0).round(4),
            "reorder_levels.material_request_type": "Purchase",
        }
    ).reset_index(drop=True)


def keys(items: pd.DataFrame) -> pd.DataFrame:
    """Return each row's item and location ("" if it has none), parting a compound key."""
    item = items["item"].astype("str").fillna("").reset_index(drop=True)
    place = items.get("location", pd.Series("", items.index)).astype("str").fillna("")
    place = place.reset_index(drop=True)
    compound = item.str.contains(KEY_JOIN, regex=False)
    if compound.any():
        parts = item[compound].str.rpartition(KEY_JOIN)
        parts = parts[(place[compound] == "") | (place[compound] == parts[2])]
        item[parts.index], place[parts.index] = parts[0], parts[2]
    return pd.DataFrame({"item": item, "location": place})


def _rules(policy: pd.DataFrame, location: str, items: pd.DataFrame | None) -> pd.DataFrame:
    items = policy if items is None else items
    low = policy["reorder_point"].to_numpy(float)
    if "order_up_to" in policy:
        high = policy["order_up_to"].to_numpy(float)
    else:
        high = low + policy["order_quantity"].to_numpy(float)
    # Odoo compares quantities after rounding them, so the step above the min must survive that.
    step = np.where((low % 1 == 0) & (high % 1 == 0), 1.0, np.where(high >= 1, 0.01, 0.0001))
    pack = pd.to_numeric(items.get("pack_size", pd.Series(0, items.index)), errors="coerce")
    rules = keys(items).assign(
        low=_up(low, step), high=_up(high, step), step=step, pack=pack.to_numpy(float)
    )
    rules = rules[np.isfinite(high)].reset_index(drop=True)
    rules["location"] = rules["location"].replace("", location.strip())
    if (nowhere := rules["location"] == "").any():
        raise InputError(
            f"No `location` for {name_some(rules['item'][nowhere])}: name it as the ERP does."
        )
    if (twice := rules.duplicated(["item", "location"])).any():
        raise InputError(
            f"An ERP takes one rule an item and location, and {name_some(rules['item'][twice])}"
            " would have several: remove the repeated rows, or give each its own `location`."
        )
    return rules


def _up(values: Floats, step: Floats) -> Floats:
    return (np.ceil(values / step - 1e-6) * step).round(4) + 0.0
