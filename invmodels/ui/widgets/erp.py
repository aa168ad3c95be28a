"""Download buttons for the two ERPs' import files, with what to know before importing them."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError
from invmodels.core.item_keys import keys_of
from invmodels.files.export import erp
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.ui.widgets.downloads import CSV, XLSX, download_button

_ODOO, _ERPNEXT = "Odoo reordering rules", "ERPNext reorder levels"
_NO_PLACE = "Name the place of the stock first."
_BOXES_IN_VIEW = 3


def erp_buttons(
    policy: pd.DataFrame, items: pd.DataFrame, name: str, notes: Sequence[str] = ()
) -> None:
    """Offer a policy that has a reorder point, and whose rows are those of `items`.

    The buttons' keys are `name` with _odoo and _erpnext.
    """
    offers = {"Odoo": _offer_odoo, "ERPNext": _offer_erpnext}
    system = st.segmented_control(
        "**An import file for your ERP**",
        list(offers),
        help="For any other system, take the levels from the CSV above.",
        **state.setting("erp", None, offers),
    )
    if system is None:
        return
    with st.container(width=640):
        _warn(notes)
        try:
            offers[system](policy, items, f"{name}_{system.lower()}")
        except InputError as error:
            st.error(text.note(error))
        st.caption("Import a few rows into a test database first. Invalid items are left out.")


def _offer_odoo(policy: pd.DataFrame, items: pd.DataFrame, key: str) -> None:
    version = st.radio(
        "Odoo version",
        erp.ODOO_VERSIONS,
        horizontal=True,
        help="Each rounds orders in its own way. Odoo shows its version at the foot of Settings.",
        **state.setting("odoo_version", None, erp.ODOO_VERSIONS),
    )
    stock = _placed(items, "Odoo location", "WH/Stock", "odoo_location", erp.is_odoo_location)
    if version is None:
        _waiting(_ODOO, key, "Choose your version of Odoo first.")
        return
    pack = _pack_box(items) if version >= 19 else ""
    warehouses = _warehouse_boxes(policy)
    if stock is None:
        _waiting(_ODOO, key, _NO_PLACE)
    else:
        _warn(erp.odoo_warnings(stock, pack, version=version))
        _download(
            _ODOO,
            key,
            lambda: erp.odoo_rules(policy, "", stock, pack, version=version, warehouses=warehouses),
            stock,
            pack,
        )
    tried = "Tried on a running Odoo 19." if version == 19 else _untried(f"Odoo {version}")
    _steps(tried, erp.odoo_steps(version))


def _offer_erpnext(policy: pd.DataFrame, items: pd.DataFrame, key: str) -> None:
    stock = _placed(
        items, "ERPNext warehouse", "Stores - ABC", "erpnext_location", erp.is_erpnext_warehouse
    )
    if stock is None:
        _waiting(_ERPNEXT, key, _NO_PLACE)
    else:
        _warn([erp.ERPNEXT_WIPES, *erp.erpnext_warnings(stock)])
        # Not a setting: rows may have been added in ERPNext since the last import.
        if st.checkbox("Replace these items' reorder rows in ERPNext", key=f"{key}_replace"):
            _download(_ERPNEXT, key, lambda: erp.erpnext_levels(policy, "", stock), stock)
        else:
            _waiting(_ERPNEXT, key, "Tick the box first.")
    _steps(_untried("ERPNext 15"), erp.ERPNEXT_STEPS)


def _placed(
    items: pd.DataFrame, label: str, example: str, setting: str, fits: Callable[[str], bool]
) -> pd.DataFrame | None:
    """Ask what the ERP calls each location whose name is not like its own. None if one is blank."""
    places = sorted(place for place in keys_of(items)["location"].unique() if not fits(place))
    if not places:
        return items
    with st.container(height=280 if len(places) > _BOXES_IN_VIEW else "content"):
        names = {
            place: st.text_input(
                f"{label} for {text.markdown(place)}" if place else label,
                placeholder=f"Such as {example}",
                help=f"Spelled as in the ERP{'' if place else ', for the items with no location'}.",
                **state.setting(f"{setting} {place}".strip(), ""),
            ).strip()
            for place in places
        }
    return erp.placed(items, names) if all(names.values()) else None


def _warehouse_boxes(policy: pd.DataFrame) -> dict[str, str]:
    """Ask what Odoo calls the warehouses that a plan's routes join."""
    if "source" not in policy:
        return {}
    places = sorted(set(policy.loc[policy["source"] != "", ["location", "source"]].stack()))
    with st.expander("Warehouse names, for the routes"):
        st.caption(
            "A branch's rule gets the route “Shop: Supply Product from Main”. Odoo makes it when "
            "you tick “Resupply From” on the branch's warehouse."
        )
        typed = {
            place: st.text_input(
                f"Odoo warehouse for {text.markdown(place)}",
                placeholder=place,
                **state.setting(f"odoo_warehouse {place}", ""),
            ).strip()
            for place in places
        }
    return {place: name for place, name in typed.items() if name}


def _pack_box(items: pd.DataFrame) -> str:
    if "pack_size" not in items and "purchase_unit_size" not in items:
        return ""
    return st.text_input(
        "Name of a pack in Odoo",
        placeholder=f"Such as Pack of {erp.PACK_SIZE}",
        help=f"Odoo rounds orders to a unit of measure. {erp.PACK_SIZE} stands for the pack size, "
        "with the item's unit unless that is pieces: 25, or 25 kg.",
        **state.setting("odoo_pack_name", ""),
    )


def _download(
    label: str, key: str, rules: Callable[[], pd.DataFrame], items: pd.DataFrame, pack: str = ""
) -> None:
    kind = erp.import_format(items, pack)
    download_button(
        label,
        lambda: erp.import_file(rules(), kind, for_odoo=key.endswith("_odoo")),
        f"{key}.{kind}",
        CSV if kind == "csv" else XLSX,
        key=key,
    )


def _waiting(label: str, key: str, why: str) -> None:
    st.button(label, key=f"{key}_waiting", icon=":material/download:", disabled=True, help=why)


def _warn(warnings: Sequence[str]) -> None:
    if warnings:
        st.warning("\n\n".join(map(text.note, warnings)))


def _untried(system: str) -> str:
    return f"Follows the source of {system}; not tried on a running server."


def _steps(tried: str, steps: Sequence[str]) -> None:
    st.caption("\n".join([tried, *(f"- {step}" for step in steps)]))
