from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import budget, budget_groups, budget_lead
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["budget"],
    before=budget_lead.lead,
    tabs={
        "This budget": budget.group_tab,
        "All budgets": budget.all_groups_tab,
        "ABC and groups": budget_groups.groups_tab,
    },
    steps=steps_tab,
    report=budget_lead.for_report,
)
