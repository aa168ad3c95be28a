"""Import files for two ERPs, from a reorder point with an order-up-to level or an order quantity.

Our reorder point fires at or below itself. Odoo's minimum fires strictly below itself, and orders
up to the maximum. ERPNext's level fires at or below itself, and asks for the reorder quantity or,
if that is more, for what brings stock back to the level. docs/erp.md says what has been tried.
"""

import hashlib
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import KEY_JOIN
from invmodels.core.item_codes import bare_codes
from invmodels.core.order_steps import round_up
from invmodels.core.validation import read_columns
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.files.formats.grid import FORMULA

PACK_SIZE = "{size}"  # in the name of a pack, stands for the number of units in it
_SMALLEST_STEP = 0.01  # Odoo keeps two decimals unless it is told otherwise
_COUNTED = r"(?i)(units?|pcs?|pieces?|ea|each|nos?|sets?|pairs?|box(es)?|buah|bh|biji)\.?"


def odoo_rules(
    policy: pd.DataFrame, location: str = "", items: pd.DataFrame | None = None, pack_name: str = ""
) -> pd.DataFrame:
    """Return reordering rules. `location` is for rows with none; `items` is the policy's input.

    With a `pack_name` such as "Pack of {size}", orders are rounded to that unit of measure.
    """
    rules = _rules(policy, location, items)
    # Odoo updates a rule that it imported under the same id, and refuses any other second rule.
    names = bare_codes(rules["item"]) + KEY_JOIN + pd.Index(rules["location"])
    _refuse_repeats(rules["item"][names.duplicated()])
    table = pd.DataFrame(
        {
            "id": [f"invmodels_{hashlib.sha256(key.encode()).hexdigest()[:20]}" for key in names],
            "product_id": rules["item"],
            "location_id": rules["location"],
            "product_min_qty": np.minimum(rules["low"] + rules["step"], rules["high"]).round(2),
            "product_max_qty": rules["high"],
        }
    )
    if pack_name.strip():
        table["replenishment_uom_id"] = _pack_names(rules["pack"].to_numpy(), pack_name)
    return table


def odoo_warnings(items: pd.DataFrame, location: str = "", pack_name: str = "") -> list[str]:
    """Say what in these items would make Odoo order wrongly, or refuse the file."""
    warnings = _split_name_warnings(items)
    places = keys(items)["location"].replace("", location.strip()).unique()
    if whole_sites := [place for place in places if place and "/" not in place]:
        warnings.append(
            f"Odoo imports a rule for a whole warehouse, such as {name_some(whole_sites, 3)}, but "
            "never orders for it. Give the full name of a stock location, such as WH/Stock."
        )
    packs = _supply(items)["pack"].to_numpy()
    if packed := int(_is_pack(packs).sum()):
        warnings.append(
            "These units of measure must exist in Odoo, as packagings of their products: "
            f"{name_some(_pack_names(np.unique(packs[_is_pack(packs)]), pack_name))}."
            if pack_name.strip()
            else f"Odoo will not order whole packs of {count_of(packed, 'item')} unless you give "
            "the name that a pack has there."
        )
    return warnings


ODOO_STEPS = (
    "Before the first import, delete these products' other reordering rules, including those that "
    "the Replenishment screen made. Archiving them is not enough. Later imports update our rules.",
    "Odoo looks 365 days ahead by default, so a delivery promised far ahead triggers an order now. "
    "Shorten its replenishment horizon if you take such orders.",
    "Levels are rounded up to two decimals, which is all that Odoo keeps by default.",
)


def erpnext_levels(
    policy: pd.DataFrame, warehouse: str = "", items: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return an update of existing Items, with a reorder row for each of an item's warehouses."""
    rules = _rules(policy, warehouse, items)
    rules = rules.iloc[np.argsort(pd.factorize(rules["item"])[0], kind="stable")]
    step, stocked = rules["step"], rules["high"] > 0
    # ERPNext orders at its level even if nothing is missing, so the level stays under the top.
    level = np.minimum(rules["low"], rules["high"] - step).round(2)
    quantity = np.maximum(rules["high"] - level, rules["least"])
    quantity = _round_up(_round_up(quantity, rules["pack"].where(rules["pack"] > 0, step)), step)
    return pd.DataFrame(
        {
            # A row with no ID belongs to the item above; a repeated ID would be a new document.
            "ID": rules["item"].mask(rules["item"].duplicated(), ""),
            "reorder_levels.warehouse": rules["location"],
            # It refuses a level without a quantity, and ignores a row where both are 0.
            "reorder_levels.warehouse_reorder_level": level.where(stocked, 0),
            "reorder_levels.warehouse_reorder_qty": np.where(stocked, quantity, 0),
            "reorder_levels.material_request_type": "Purchase",
        }
    ).reset_index(drop=True)


def erpnext_warnings(items: pd.DataFrame) -> list[str]:
    """Say what the import would overwrite, and what ERPNext would order differently."""
    warnings = [
        "The import replaces each item's whole reorder table. Warehouses that are not in the file "
        "lose their rows, and Transfer or Manufacture rows become Purchase.",
        *_split_name_warnings(items),
    ]
    if packed := int(_is_pack(_supply(items)["pack"].to_numpy()).sum()):
        warnings.append(
            f"When stock is far below the level, ERPNext orders the gap and not whole packs. Give "
            f"the {count_of(packed, 'item')} bought in packs a whole-number purchase unit there."
        )
    return warnings


ERPNEXT_STEPS = (
    "Switch on automatic material requests in Stock Settings, or nothing is ordered.",
    "An item that is not to be stocked gets a level and a quantity of 0. ERPNext ignores that row, "
    "and so does not order even when a customer is waiting.",
    "ERPNext rejects a fraction for a whole-number unit. Levels are whole for items marked as sold "
    "in whole units, or counted in a unit such as Nos or pcs.",
)


def import_format(names: pd.DataFrame, pack_name: str = "") -> Literal["csv", "xlsx"]:
    """Choose the kind of import file for these items and locations. Both ERPs read either.

    In CSV, a name such as +A needs an apostrophe, and the ERP would then not find it.
    """
    texts = pd.concat([names["item"], names["location"], pd.Series([pack_name.strip()])])
    return "xlsx" if texts.str.match(FORMULA).any() else "csv"


def import_file(rules: pd.DataFrame, kind: Literal["csv", "xlsx"]) -> bytes:
    return to_csv(rules) if kind == "csv" else to_xlsx(rules, title="Import")


def keys(items: pd.DataFrame) -> pd.DataFrame:
    """Return each row's item and location ("" if it has none), splitting a compound key."""
    item = items["item"].astype("str").fillna("").reset_index(drop=True)
    place = items.get("location", pd.Series("", items.index)).astype("str").fillna("")
    place = place.reset_index(drop=True)
    compound = item.str.contains(KEY_JOIN, regex=False)
    if compound.any():
        parts = item[compound].str.rpartition(KEY_JOIN)
        parts = parts[(place[compound] == "") | (place[compound] == parts[2])]
        item[parts.index], place[parts.index] = parts[0], parts[2]
    return pd.DataFrame({"item": item, "location": place})


def _split_name_warnings(items: pd.DataFrame) -> list[str]:
    """A variant such as "Shirt | Red" is named as an item at a location is."""
    stated = items.get("location", pd.Series("", items.index)).astype("str").fillna("")
    guessed = keys(items)["location"].to_numpy() != stated.to_numpy()
    if not guessed.any():
        return []
    return [
        f"The last part of a name such as {name_some(items['item'][guessed], 2)} is taken for its "
        "location. If it is a size or a colour, give the item its location in the item table."
    ]


def _supply(items: pd.DataFrame) -> pd.DataFrame:
    """Return each row's pack, its least order, and whether it is sold in whole units."""
    wanted = ("pack_size", "min_order_quantity", "unit", "whole_units")
    found = read_columns(items[["item", *items.columns.intersection(wanted)]], None, {}, wanted)
    whole = found.text("unit").str.fullmatch(_COUNTED).to_numpy(bool)
    if "whole_units" in found:
        whole = np.where(np.isnan(found.values["whole_units"]), whole, found["whole_units"] == 1)
    return pd.DataFrame(
        {"pack": found["pack_size"], "least": found["min_order_quantity"], "whole": whole}
    )


def _rules(policy: pd.DataFrame, location: str, items: pd.DataFrame | None) -> pd.DataFrame:
    items = policy if items is None else items
    rules = pd.concat([keys(items), _supply(items)], axis=1)
    low = policy["reorder_point"].to_numpy(float)
    if "order_up_to" in policy:
        high = policy["order_up_to"].to_numpy(float)
    else:
        high = low + policy["order_quantity"].to_numpy(float)
    step = np.where(rules["whole"] | ((low % 1 == 0) & (high % 1 == 0)), 1.0, _SMALLEST_STEP)
    rules = rules.assign(low=_round_up(low, step), high=_round_up(high, step), step=step)
    rules = rules[np.isfinite(high)].reset_index(drop=True)
    rules["location"] = rules["location"].replace("", location.strip())
    if (nowhere := rules["location"] == "").any():
        raise InputError(
            f"No `location` for {name_some(rules['item'][nowhere])}: name it as the ERP does."
        )
    _refuse_repeats(rules["item"][rules.duplicated(["item", "location"])])
    return rules


def _refuse_repeats(names: pd.Series) -> None:
    if len(names):
        raise InputError(
            f"An ERP takes one rule an item and location, and {name_some(names)} would have "
            "several: remove the repeated rows, or give each its own `location`."
        )


def _is_pack(sizes: Floats) -> Mask:
    return (sizes > 0) & (sizes != 1)


def _pack_names(sizes: Floats, pack_name: str) -> list[str]:
    if PACK_SIZE not in pack_name:
        raise InputError(
            f"Write {PACK_SIZE} where a pack's name has its size: Pack of {PACK_SIZE}."
        )
    names = [pack_name.strip().replace(PACK_SIZE, f"{size:.10g}") for size in sizes]
    return np.where(_is_pack(sizes), names, "").tolist()


def _round_up(values: Floats, step: Floats) -> Floats:
    return round_up(np.asarray(values, float).round(6), np.asarray(step, float)).round(6)
