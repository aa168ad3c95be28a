"""Products and their materials on the Plan page: the Make tab, a card's part, and a question."""

import streamlit as st

from invmodels.core.wording import Labels
from invmodels.demand.bill import UnitQuestion
from invmodels.planning.report.making import material_needs
from invmodels.ui import page
from invmodels.ui.plan import work
from invmodels.ui.plan.orders_tab import reset_button, show_queue
from invmodels.ui.widgets import charts, downloads, tables, text
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.planning import WorkspacePlan

_CARD_HEIGHT = 250  # pixels: six lines


def show_make_list(made: WorkspacePlan) -> None:
    if not made.plan.stages.has_stock:
        st.info("Give each product's stock on hand, and what is being made, to see what to make.")
        page.link("data", "Add stock on the Data page")
        return
    lines = made.plan.make_list
    if lines.empty:
        st.success("Nothing needs making today.")
        return
    wanted = lines[lines["order_now"] > 0]
    waiting = int((wanted["short_of"] != "").sum())
    st.caption(
        f"{text.count_of(len(wanted), 'product')} to make, starting on {made.plan.as_of:%Y-%m-%d}. "
        + (f"Materials on hand are short for {text.figure(waiting)}. " if waiting else "")
        + "Double-click a quantity to change it: the orders for its materials follow."
    )
    show_queue(made, lines, "plan_make")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(wanted):
            notes = work.export_notes(made)
            downloads.export_buttons(
                wanted, "make_list", made.data.labels, notes=notes, title="Make"
            )
        reset_button(made, lines, "plan_reset_make")


def show_needs(made: WorkspacePlan, row: int, labels: Labels) -> None:
    """Show which products need one material, and when."""
    charts.title("Products that need it")
    needs = material_needs(made.plan.stages, row)
    if needs.empty:
        st.caption("No product is planned to take it in the coming year.")
        return
    needs["needed_on"] = needs["needed_on"].replace("", "Each month, as it sells")
    tables.show_table(
        needs,
        labels,
        headings={"planned_order": ("To make", "In the product's own unit.")},
        decimals={"planned_order": 0 if (needs["planned_order"] >= 1).all() else None},
        height=_CARD_HEIGHT if len(needs) > 6 else "auto",
    )


def ask_for_unit(data: Dataset, question: UnitQuestion) -> None:
    st.info(text.note(question.question), icon=":material/straighten:")
    rows = data.names[data.table["item"] == question.material]
    with st.container(horizontal=True):
        for at, unit in enumerate(question.choices):
            st.button(
                text.markdown(f"Its stock and price are in {unit}"),
                f"plan_unit_{at}",
                on_click=data.set_values,
                args=("unit", dict.fromkeys(rows, unit)),
            )
    page.link("data", "Upload corrected recipes on the Data page")
