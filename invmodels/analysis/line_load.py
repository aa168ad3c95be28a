"""How much of one production line's time the items would take."""

import pandas as pd

from invmodels.core.validation import read_columns


def line_loads(inputs: pd.DataFrame) -> pd.DataFrame:
    """Return each item's D/P, which no policy changes, from the largest down.

    Set-up times are not counted. An item whose rate is unknown, or does not exceed its demand,
    has a blank load: the production model cannot solve it.
    """
    items = read_columns(inputs, None, {}, ("annual_demand", "annual_production_rate"))
    demand = items["annual_demand"]
    load = pd.Series(demand / items["annual_production_rate"])
    loads = pd.DataFrame({"item": items.labels(), "line_load": load.where(load < 1)})
    return loads[demand != 0].sort_values("line_load", ascending=False, kind="stable")
