"""The Export tab: the whole plan as a workbook or a table, and its levels for an ERP."""

import pandas as pd
import streamlit as st

from invmodels.planning.report.table import standing_cover, standing_table
from invmodels.planning.tables import workbook_sheets
from invmodels.ui.plan import work
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.erp import erp_buttons
from invmodels.workspace.planning import WorkspacePlan


def show_export(made: WorkspacePlan) -> None:
    st.markdown("**The whole plan**")
    export_buttons(
        made.plan.table,
        "plan",
        made.data.labels,
        inputs=made.plan.stages.catalogue.all_items.to_frame,
        notes=work.export_notes(made),
        title="Plan",
        more_sheets=lambda: workbook_sheets(made.plan) | _models(made),
    )
    lots, catalogue = made.plan.table.filter(["fixed_order_quantity"]), made.plan.stages.catalogue
    if catalogue.network:  # a supplier's minimum is not a branch's
        lots = lots.assign(min_order_quantity=catalogue.all_items["min_order_quantity"])
    raised = (
        "Some levels in this file are raised, to cover days on which a supplier takes no order. "
        "Import a new file with your next plan."
    )
    policy = standing_table(made.plan.stages, made.plan.table)
    notes = [raised] if standing_cover(made.plan.stages).any() else []
    erp_buttons(policy, made.data.table.assign(**lots), "plan", notes)


def _models(made: WorkspacePlan) -> dict[str, pd.DataFrame]:
    return {"Models": made.adopted.listed(made.plan.table)} if len(made.adopted.table) else {}
