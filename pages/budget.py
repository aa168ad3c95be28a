from invmodels.models import MODELS
from invmodels.ui.model_frame import model_page
from invmodels.ui.model_pages import budget, budget_groups, budget_lead
from invmodels.ui.model_pages.steps import steps_tab

model_page(
    MODELS["budget"],
    unsolved=budget_groups.when_unsolved,
    card=budget_lead.card,
    tabs={
        "This budget": budget.group_tab,
        budget.ALL_BUDGETS: budget.all_groups_tab,
        "ABC and groups": budget_groups.groups_tab,
    },
    idle_tabs=budget.idle_tabs,
    steps=steps_tab,
    report=budget_lead.for_report,
)
