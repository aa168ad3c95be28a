"""What stands between an item and a policy that can be trusted, and the way past each."""

import streamlit as st

from invmodels.ui import asking, page, text
from invmodels.ui.model.edits import edits_line
from invmodels.ui.model.view import View


def needs(view: View) -> list[str]:
    names = [*view.model.required, "shortage_cost"]
    if view.own_inputs.get("distribution") == "poisson":
        names.remove("annual_demand_sd")
    return names


def ask(view: View) -> bool:
    """Ask for the inputs that the item lacks. Return whether there were any."""
    if view.status == "no_demand":
        return False
    rows, lacked = view.inputs, []
    for name in needs(view):
        lacks = asking.lacking(rows, name)
        if lacks.all() if name == view.model.group_value else lacks.iloc[view.row]:
            lacked.append(name)
    if lacked:
        asking.ask_for_missing(view.data, lacked, view.item)
        edits_line(view)
    return bool(lacked)


def stops_every_item(view: View) -> bool:
    """Tell whether the data itself lacks some input for every item."""
    tables = (view.data.base, view.data.table)
    return any(all(asking.lacking(t, name).all() for t in tables) for name in needs(view))


def explain(view: View) -> None:
    """Say why the item has no policy, and what to do about it."""
    item = text.markdown(view.item)
    if view.status == "no_demand":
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
        page.link("data", "Try a value in the sidebar, or mend the data on the Data page")
    edits_line(view)


def caveats(view: View) -> None:
    """Show what the planner should know before using the item's policy."""
    if note := view.own["note"]:
        st.info(text.note(note), icon=":material/info:")
