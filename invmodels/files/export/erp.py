"""Import files for two ERPs, from a reorder point with an order-up-to level or an order quantity.

Our reorder point fires at or below itself. Odoo's minimum fires strictly below itself, and orders
up to the maximum. ERPNext's level fires at or below itself, and asks for the reorder quantity or,
if that is more, for what brings stock back to the level. docs/erp.md says what has been tried.
"""

import hashlib
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.item_codes import bare_codes
from invmodels.core.item_keys import full_codes, key_index, keys_of
from invmodels.core.order_steps import order_lot, round_up
from invmodels.core.purchase_units import PURCHASE_COLUMNS
from invmodels.core.stock_lots import fold_lots
from invmodels.core.stocking_points import stocking_points
from invmodels.core.supplier_choice import choose_suppliers
from invmodels.core.validation import read_columns
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.files.formats.grid import FORMULA

PACK_SIZE = "{size}"  # in the name of a pack, stands for the number of units in it
ODOO_VERSIONS = (19, 18, 17)
_REQUEST_TYPES = {"buy": "Purchase", "transfer": "Transfer", "make": "Manufacture"}
_SMALLEST_STEP = 0.01  # Odoo keeps two decimals unless it is told otherwise
_COUNTED = r"(?i)(units?|pcs?|pieces?|ea|each|nos?|sets?|pairs?|box(es)?|buah|bh|biji)\.?"


def odoo_rules(
    policy: pd.DataFrame,
    location: str = "",
    items: pd.DataFrame | None = None,
    pack_name: str = "",
    *,
    version: int = 19,
    warehouses: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Return reordering rules. `location` is for rows with none; `items` is the policy's input.

    Odoo 19 rounds orders to a unit of measure, which a `pack_name` such as "Pack of {size}" names.
    Earlier versions round to a number. A row of the policy with a `source` gets the route between
    the two warehouses. `warehouses` gives Odoo's names for the policy's locations, if they differ.
    """
    rules = _rules(policy, location, items, multiples=version < 19 or bool(pack_name.strip()))
    table = pd.DataFrame(
        {
            "id": _odoo_ids(rules),
            "product_id": rules["item"],
            "location_id": rules["location"],
            "product_min_qty": np.minimum(rules["low"] + rules["step"], rules["high"]).round(2),
            "product_max_qty": rules["high"],
        }
    )
    if (rules["source"] != "").any():
        shop, main = (rules[end].replace(dict(warehouses or {})) for end in ("own_name", "source"))
        table["route_id"] = (shop + ": Supply Product from " + main).where(main != "", "")
    if version < 19:
        fractional = rules["measured"] | (rules["pack"] % 1 > 0)
        step = np.where(fractional, _SMALLEST_STEP, rules["step"])
        # The multiple is 1 unless it is given, and 0 switches the rounding off.
        multiple = table["qty_multiple"] = rules["pack"].where(rules["pack"] > 0, step // 1)
        if version == 18:  # it rounds down, unless the maximum is 0
            raised = (rules["high"] + (multiple - step).clip(lower=0)).round(2)
            table["product_max_qty"] = raised.where(rules["high"] != 0, 0)
    elif pack_name.strip():
        table["replenishment_uom_id"] = _pack_names(rules, pack_name)
    return table


def odoo_warnings(items: pd.DataFrame, pack_name: str = "", *, version: int = 19) -> list[str]:
    """Refuse placed items as `odoo_rules` would, or say what Odoo needs in order to buy packs."""
    _odoo_ids(keys_of(items))
    supply = _supply(items)
    packs = supply[_is_pack(supply["pack"].to_numpy())].sort_values("pack")
    if version < 19 or packs.empty:
        return []
    if not pack_name.strip():
        return [
            f"Odoo will not order whole packs of {count_of(len(packs), 'item')} unless you give "
            "the name that a pack has there."
        ]
    return [
        "These units of measure must exist in Odoo, as packagings of their products and in each "
        f"product's own unit: {_quoted(_pack_names(packs, pack_name), 8)}."
    ]


def odoo_steps(version: int) -> list[str]:
    """Say why the file's figures differ from the screen's, and what to do before importing."""
    steps = [
        "Odoo orders only below its minimum, so that is one more than the reorder point on this "
        "screen, unless it would pass the order-up-to level. A reorder point of 4 is a minimum of "
        "5: both order when 4 are left. Fractional levels are rounded up to two decimals, and "
        "differ by one hundredth."
    ]
    if version == 18:
        steps.append(
            "For an item bought in packs, the maximum is higher than on this screen by just under "
            "a pack, because Odoo 18 rounds an order down. It then orders as much as we do."
        )
    steps.append(
        "Before the first import, delete these products' other reordering rules, including those "
        "that the Replenishment screen made. Archiving them is not enough. Later imports update "
        "our rules."
    )
    if version >= 19:
        steps += [
            "A rule with no pack is rounded up to the vendor's unit. If a vendor sells by the "
            "dozen, give that item a pack size of 12 here, so that both order the same.",
            "Odoo looks 365 days ahead by default, so a delivery promised far ahead triggers an "
            "order now. Shorten its replenishment horizon if you take such orders.",
        ]
    return steps


def is_odoo_location(name: str) -> bool:
    """Tell a stock location's full name, such as WH/Stock, from its warehouse's."""
    return "/" in name.strip("/ ")


def _odoo_ids(rules: pd.DataFrame) -> list[str]:
    """Odoo updates a rule that it imported under the same id, and refuses any other second rule."""
    if idle := [name for name in rules["location"].unique() if not is_odoo_location(name)]:
        raise InputError(
            f"Odoo would import a rule for {_quoted(idle)}, but never order for it. Give the "
            "full name of a stock location, such as WH/Stock."
        )
    names = full_codes(rules.assign(item=bare_codes(rules["item"])))
    _refuse_repeats(rules["item"][names.duplicated()])
    return [f"invmodels_{hashlib.sha256(key.encode()).hexdigest()[:20]}" for key in names]


def erpnext_levels(
    policy: pd.DataFrame, warehouse: str = "", items: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return an update of existing Items, with a reorder row for each of an item's warehouses."""
    rules = _rules(policy, warehouse, items)
    rules = rules.iloc[np.argsort(pd.factorize(rules["item"])[0], kind="stable")]
    step, stocked = rules["step"], (rules["high"] > 0) | (rules["high"] > rules["low"])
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
            "reorder_levels.material_request_type": rules["supply"].map(_REQUEST_TYPES),
        }
    ).reset_index(drop=True)


def erpnext_warnings(items: pd.DataFrame) -> list[str]:
    """Refuse placed items as `erpnext_levels` would, or say what ERPNext would do differently."""
    names, warnings = keys_of(items), []
    _refuse_repeats(names["item"][names.duplicated()])
    if odd := [name for name in names["location"].unique() if not is_erpnext_warehouse(name)]:
        warnings.append(
            f"One unknown warehouse blocks the whole file. Check {_quoted(odd)}: a name in "
            "ERPNext ends in the company's letters, as in Stores - ABC."
        )
    if packed := int(_is_pack(_supply(items)["pack"].to_numpy()).sum()):
        warnings.append(
            f"When stock is far below the level, ERPNext orders the gap and not whole packs. Give "
            f"the {count_of(packed, 'item')} bought in packs a whole-number purchase unit there."
        )
    return warnings


def is_erpnext_warehouse(name: str) -> bool:
    return " - " in name


ERPNEXT_WIPES = (
    "The import replaces each item's whole reorder table. Warehouses that are not in the file lose "
    "their rows, a row becomes Purchase unless the plan transfers or makes it, and “Check in "
    "(group)” is reset."
)
ERPNEXT_STEPS = (
    "Where the reorder point on this screen equals the order-up-to level, ERPNext's level is one "
    "less, because it orders at its level even if nothing is missing. Up to 20 is a level of 19 "
    "and a quantity of 1.",
    "ERPNext fills a large gap only to the level, and asks for the reorder quantity the next day. "
    "With level 19, quantity 1 and stock 10, it asks for 9 and then for 1. Buy them together.",
    "A branch gets a row of type Transfer. ERPNext keeps no source there, so choose it on each "
    "material request.",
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
    names = keys_of(names)
    texts = pd.concat([names["item"], names["location"], pd.Series([pack_name.strip()])])
    return "xlsx" if texts.str.match(FORMULA).any() else "csv"


def import_file(
    rules: pd.DataFrame, kind: Literal["csv", "xlsx"], *, for_odoo: bool = False
) -> bytes:
    """Without a byte-order mark Odoo guesses the encoding. ERPNext takes one for part of `ID`."""
    return (
        to_csv(rules, for_excel=for_odoo)
        if kind == "csv"
        else to_xlsx(rules, title="Import", for_import=True)
    )


def placed(items: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Give the items the locations that the ERP knows. In `names`, "" stands for no location."""
    own = keys_of(items)
    return items.assign(location=own["location"].replace(dict(names)).to_numpy())


def _supply(items: pd.DataFrame) -> pd.DataFrame:
    """Return each row's pack, least order and unit, and whether that is counted or measured."""
    wanted = ("pack_size", "min_order_quantity", "unit", "whole_units", "fixed_order_quantity")
    found = read_columns(
        items[["item", *items.columns.intersection([*wanted, *PURCHASE_COLUMNS])]], None, {}, wanted
    )
    unit = found.text("unit")
    counted = unit.str.fullmatch(_COUNTED).to_numpy(bool)
    stated = found.values.get("whole_units", np.full(len(unit), np.nan))
    unit = unit.mask(counted, "").to_numpy()
    by_lot, pack = found["fixed_order_quantity"] > 0, found["pack_size"]
    return pd.DataFrame(
        {
            "pack": np.where(by_lot, order_lot(found), pack),
            "by_lot": by_lot,
            "least": found["min_order_quantity"],
            "unit": pd.Series(unit, dtype="str"),  # "" for pieces
            "whole": np.where(np.isnan(stated), counted, stated == 1),
            "measured": np.where(np.isnan(stated), unit != "", stated == 0),
        }
    )


def _rules(
    policy: pd.DataFrame, location: str, items: pd.DataFrame | None, *, multiples: bool = True
) -> pd.DataFrame:
    """Where the ERP rounds orders up to `multiples`, lots are packs that lift stock just past r."""
    items = policy if items is None else items
    if len(items) != len(policy):  # a plan joins an item's shelves, lots and suppliers in one row
        joined = choose_suppliers(fold_lots(items))[0]
        items = stocking_points(joined, key_index(policy).unique())[0]
    if len(items) != len(policy):
        raise InputError("`items` has other rows than the policy: pass the table that it is for.")
    lots = np.asarray(policy.get("fixed_order_quantity", np.full(len(policy), np.nan)))
    rules = pd.concat([keys_of(items), _supply(items.assign(fixed_order_quantity=lots))], axis=1)
    low = policy["reorder_point"].to_numpy(float)
    if "order_up_to" in policy:
        high = policy["order_up_to"].to_numpy(float)
    else:
        high = low + policy["order_quantity"].to_numpy(float)
    step = np.where(rules["whole"] | ((low % 1 == 0) & (high % 1 == 0)), 1.0, _SMALLEST_STEP)
    rules = rules.assign(low=_round_up(low, step), high=_round_up(high, step), step=step)
    by_lot = rules["by_lot"] & multiples & np.isclose(high - low, rules["pack"])
    rules["high"] = rules["high"].mask(by_lot, (rules["low"] + step).round(6))
    rules["own_name"] = np.asarray(policy.get("location", rules["location"]))
    for name, usual in (("source", ""), ("supply", "buy")):
        rules[name] = policy[name].to_numpy() if name in policy else usual
    rules = rules[np.isfinite(high)].reset_index(drop=True)
    rules["location"] = rules["location"].replace("", location.strip())
    if (nowhere := rules["location"] == "").any():
        raise InputError(
            f"No `location` for {name_some(rules['item'][nowhere])}: name it as the ERP does."
        )
    _refuse_repeats(rules["item"][rules.duplicated(["item", "location"])])
    return rules


def _quoted(names: list[str], most: int = 3) -> str:
    return name_some([f"“{name}”" for name in dict.fromkeys(names)], most)


def _refuse_repeats(names: pd.Series) -> None:
    if len(names):
        raise InputError(
            f"An ERP takes one rule an item and location, and {name_some(names)} would have "
            "several: remove the repeated rows, or give each its own `location`."
        )


def _is_pack(sizes: Floats) -> Mask:
    return (sizes > 0) & (sizes != 1)


def _pack_names(supply: pd.DataFrame, pack_name: str) -> list[str]:
    """Odoo's "Pack of 25" is 25 pieces, so 25 kg need a unit of measure of their own."""
    if PACK_SIZE not in pack_name:
        raise InputError(
            f"Write {PACK_SIZE} where a pack's name has its size: Pack of {PACK_SIZE}."
        )
    names = []
    for size, unit in zip(supply["pack"], supply["unit"], strict=True):
        named = unit.casefold() in pack_name.casefold().replace(PACK_SIZE, " ").split()
        contents = f"{size:.10g} {'' if named else unit}".strip()
        names.append(pack_name.strip().replace(PACK_SIZE, contents))
    return np.where(_is_pack(supply["pack"].to_numpy()), names, "").tolist()


def _round_up(values: Floats, step: Floats) -> Floats:
    return round_up(np.asarray(values, float).round(6), np.asarray(step, float)).round(6)
