from invmodels.models import MODELS
from invmodels.ui.extras import budget, budget_groups
from invmodels.ui.extras.steps import steps_tab
from invmodels.ui.model import model_page

model_page(
    MODELS["budget"],
    before=budget_groups.when_unsolved,
    headline=budget.headline,
    tabs={
        "This budget": budget.group_tab,
        "All budgets": budget.all_groups_tab,
        "ABC and groups": budget_groups.groups_tab,
    },
    steps=steps_tab,
)
