"""Download buttons for the two ERPs' import files."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from invmodels.core.errors import name_some
from invmodels.files.export import erp
from invmodels.files.export.spreadsheets import to_csv
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.ui.widgets.downloads import CSV, Lazy, download_button

_SYSTEMS = (
    ("odoo", "Odoo", "reordering rules", "location", "WH/Stock", erp.odoo_rules),
    ("erpnext", "ERPNext", "reorder levels", "warehouse", "Stores - ABC", erp.erpnext_levels),
)


def erp_buttons(policy: Lazy[pd.DataFrame], items: pd.DataFrame, name: str) -> None:
    """Offer a plan or a continuous-review policy, whose rows are those of `items`.

    A function for `policy` runs on another thread. The keys are `name` with _odoo and _erpnext.
    """
    keys = erp.keys(items)
    unplaced = (keys["location"] == "").any()
    for column, (system, title, rules, noun, example, convert) in zip(
        st.columns(2), _SYSTEMS, strict=True
    ):
        with column:
            place = ""
            if unplaced:
                place = st.text_input(
                    f"{title} {noun}",
                    placeholder=f"Such as {example}",
                    help="Spelt as in the ERP. It is used for the items that have no location.",
                    **state.setting(f"{system}_location", ""),
                ).strip()
            twice = keys["item"][keys.replace({"location": {"": place}}).duplicated()]
            if len(twice):
                st.warning(
                    f"{title} takes one rule for an item at a {noun}. Remove the repeated rows of "
                    f"{text.markdown(name_some(twice))}."
                )
            elif unplaced and not place:
                st.button(
                    f"{title} {rules}",
                    key=f"{name}_{system}_waiting",
                    icon=":material/download:",
                    disabled=True,
                    help=f"Name the {noun} first.",
                )
            else:
                build = partial(_file, convert, policy, place, items)
                download_button(
                    f"{title} {rules}", build, f"{name}_{system}.csv", CSV, key=f"{name}_{system}"
                )
    st.caption(
        "These follow each ERP's own fields and trigger rule, but have not been tried on a running "
        "ERP: import a few rows into a test database first. Invalid items are left out."
    )


def _file(
    convert: Callable[..., pd.DataFrame],
    policy: Lazy[pd.DataFrame],
    place: str,
    items: pd.DataFrame,
) -> bytes:
    return to_csv(convert(policy() if callable(policy) else policy, place, items))
