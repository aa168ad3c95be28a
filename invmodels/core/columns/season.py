"""The item columns of a one-season buy."""

import math

from invmodels.core.columns.column import Column

COLUMNS = (
    Column(
        "unit_price", "Selling price", "{currency}/{unit}", "What one unit sells for in season."
    ),
    Column(
        "salvage_value",
        "Salvage value",
        "{currency}/{unit}",
        "What a unit that is left after the season brings in. It is negative if disposal costs "
        "money.",
        low=-math.inf,
        default=0.0,
    ),
    Column("season_demand", "Season's demand", "{unit}", "Mean demand over the whole season."),
    Column(
        "season_demand_sd",
        "Season's standard deviation",
        "{unit}",
        "How far the season's demand may be from its mean. Two seasons in three are this close.",
    ),
)
