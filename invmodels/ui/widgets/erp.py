"""Download buttons for the two ERPs' import files, with what to know before importing them."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from invmodels.core.errors import InputError, name_some
from invmodels.files.export import erp
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.ui.widgets.downloads import CSV, XLSX, Lazy, download_button, resolve


def erp_buttons(policy: Lazy[pd.DataFrame], items: pd.DataFrame, name: str) -> None:
    """Offer a policy that has a reorder point, and whose rows are those of `items`.

    A function for `policy` runs on another thread. The keys are `name` with _odoo and _erpnext.
    """
    keys = erp.keys(items)
    odoo, erpnext = st.columns(2)
    with odoo:
        location = _place_box(keys, "Odoo location", "WH/Stock", "odoo_location")
        pack = _pack_box(items)
        try:
            warnings = erp.odoo_warnings(items, location, pack)
        except InputError as error:
            st.error(text.note(error))
        else:
            _offer(
                "Odoo reordering rules",
                f"{name}_odoo",
                lambda: erp.odoo_rules(resolve(policy), location, items, pack),
                keys.replace({"location": {"": location}}),
                warnings,
                pack,
            )
        _steps("Tried on a running Odoo 19.0.", erp.ODOO_STEPS)
    with erpnext:
        warehouse = _place_box(keys, "ERPNext warehouse", "Stores - ABC", "erpnext_location")
        _offer(
            "ERPNext reorder levels",
            f"{name}_erpnext",
            lambda: erp.erpnext_levels(resolve(policy), warehouse, items),
            keys.replace({"location": {"": warehouse}}),
            erp.erpnext_warnings(items),
        )
        _steps("Follows ERPNext 15's source; not tried on a running server.", erp.ERPNEXT_STEPS)
    st.caption("Import a few rows into a test database first. Invalid items are left out.")


def _place_box(keys: pd.DataFrame, label: str, example: str, setting: str) -> str:
    if (keys["location"] != "").all():
        return ""
    return st.text_input(
        label,
        placeholder=f"Such as {example}",
        help="Spelled as in the ERP. It is used for the items that have no location.",
        **state.setting(setting, ""),
    ).strip()


def _pack_box(items: pd.DataFrame) -> str:
    if "pack_size" not in items:
        return ""
    return st.text_input(
        "Name of a pack in Odoo",
        placeholder=f"Such as Pack of {erp.PACK_SIZE}",
        help=f"Odoo rounds orders to a unit of measure. {erp.PACK_SIZE} stands for the pack size.",
        **state.setting("odoo_pack_name", ""),
    )


def _offer(
    label: str,
    key: str,
    rules: Callable[[], pd.DataFrame],
    keys: pd.DataFrame,
    warnings: list[str],
    pack_name: str = "",
) -> None:
    if len(twice := keys["item"][keys.duplicated()]):
        st.warning(
            "An ERP takes one rule for an item at a location. Remove the repeated rows of "
            f"{text.markdown(name_some(twice))}."
        )
    elif (keys["location"] == "").any():
        icon, why = ":material/download:", "Name the place of the stock first."
        st.button(label, key=f"{key}_waiting", icon=icon, disabled=True, help=why)
    else:
        if warnings:
            st.warning("\n\n".join(map(text.note, warnings)))
        kind = erp.import_format(keys, pack_name)
        name, mime = f"{key}.{kind}", CSV if kind == "csv" else XLSX
        download_button(label, lambda: erp.import_file(rules(), kind), name, mime, key=key)


def _steps(tried: str, steps: Sequence[str]) -> None:
    st.caption("\n".join([tried, *(f"- {step}" for step in steps)]))
