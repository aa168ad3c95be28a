"""What stands between an item and a policy, and the way past each."""

import streamlit as st

from invmodels.core.retirement import RETIREMENT_COLUMNS, retired
from invmodels.core.validation import read_columns
from invmodels.ui import page
from invmodels.ui.model_frame.edits import edits_line
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import asking, text


def stops_every_item(view: View) -> bool:
    """Tell whether some input is lacking for every item, and not because of an edit."""
    if view.status != "invalid":
        return False
    tables = (view.data.base, view.data.table)
    return any(all(asking.lacking(t, name).all() for t in tables) for name in _lacked(view))


def ask_or_explain(view: View) -> None:
    """Ask for the inputs that the item lacks, or else say why it has no policy."""
    if view.status == "invalid" and (lacked := _lacked(view)):
        if not stops_every_item(view):
            st.warning(f"**{text.markdown(view.item)} has no policy yet.** Fill in what it lacks.")
        asking.ask_for_missing(view.data, lacked, view.item, view.all_labels)
    else:
        _explain(view)
    edits_line(view)


def _lacked(view: View) -> list[str]:
    names = [*view.model.required, "shortage_cost"]
    if view.own_inputs.get("distribution") == "poisson":
        names.remove("annual_demand_sd")
    own = view.inputs.iloc[[view.row]]
    return [
        name
        for name in names
        if asking.lacking(view.inputs if name == view.model.group_value else own, name).all()
    ]


def _explain(view: View) -> None:
    item = text.markdown(view.item)
    if view.status == "no_demand" and _is_retired(view):
        st.info(
            f"**{item} is discontinued or replaced, so nothing needs ordering.**",
            icon=":material/block:",
        )
    elif view.status == "no_demand":
        st.info(
            f"**{item} has no demand, so nothing needs ordering.** If you expect some, enter it in "
            "the sidebar. Otherwise choose another item.",
            icon=":material/block:",
        )
    else:
        st.error(
            f"**{item} has no policy yet.** {text.note(view.refusal or view.own['note'])}",
            icon=":material/error:",
        )
        page.link("data", "Try a value in the sidebar, or fix the data on the Data page")


def _is_retired(view: View) -> bool:
    return bool(retired(read_columns(view.inputs, None, {}, RETIREMENT_COLUMNS))[view.row])
