"""The Export tab: the whole plan as a workbook or a table, and its levels for an ERP."""

import pandas as pd
import streamlit as st

from invmodels.planning.plan import Plan
from invmodels.planning.report import lists
from invmodels.planning.report.table import standing_table
from invmodels.ui.plan import work
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.erp import erp_buttons
from invmodels.workspace.planning import WorkspacePlan

_STOCK_LISTS = {
    "Order now": lists.order_list,
    "By supplier": lists.by_supplier,
    "Running out": lists.running_out,
    "Excess": lists.excess,
}


def show_export(made: WorkspacePlan) -> None:
    st.markdown("**The whole plan**")
    export_buttons(
        made.plan.table,
        "plan",
        made.data.labels,
        inputs=made.plan.stages.catalogue.all_items.to_frame,
        notes=work.export_notes(made),
        title="Plan",
        more_sheets=lambda: _sheets(made.plan) | _models(made),
    )
    st.markdown("**Import files for an ERP**")
    lots, catalogue = made.plan.table.filter(["fixed_order_quantity"]), made.plan.stages.catalogue
    if catalogue.network:  # a supplier's minimum is not a branch's
        lots = lots.assign(min_order_quantity=catalogue.all_items["min_order_quantity"])
    erp_buttons(
        standing_table(made.plan.stages, made.plan.table), made.data.table.assign(**lots), "plan"
    )


def _models(made: WorkspacePlan) -> dict[str, pd.DataFrame]:
    return {"Models": made.adopted.listed(made.plan.table)} if len(made.adopted.table) else {}


def _sheets(plan: Plan) -> dict[str, pd.DataFrame]:
    stock = {
        name: make(plan.table) for name, make in _STOCK_LISTS.items() if "order_now" in plan.table
    }
    others = {"Attention": plan.attention, "Overrides": plan.overrides, "Suppliers": plan.suppliers}
    others["Deferred"] = lists.deferred(plan.table)
    others = {"Transfers": plan.transfers, "Make": plan.make_list} | others
    return stock | {name: rows for name, rows in others.items() if len(rows)}
