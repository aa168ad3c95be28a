"""How an item's levels move over the coming year, if its forecast holds."""

import numpy as np
import pandas as pd

from invmodels.analysis.case import LEVELS, Case


def coming_levels(case: Case, rows: np.ndarray | None = None) -> pd.DataFrame:
    """Return `month`, `forecast` and the levels for each period, by default of the case's item."""
    path = case.items.path
    assert path
    rows, year = np.array([case.at]) if rows is None else rows, path.period.season
    each, later = rows.repeat(year), np.tile(np.arange(year), len(rows))
    paths, demand = path.take(each).after(later), case.items["annual_demand"][each]
    priced = case.with_same_cycles(each, paths)
    return pd.DataFrame(
        {
            "item": case.items.text("item").array.take(each),
            "month": pd.period_range(path.start, periods=year).take(later),
            "forecast": demand
            * np.where(paths.follows, paths.share[:, 0], 1 / path.period.per_year),
            **{name: priced[name] for name in LEVELS if name in case.model.decisions},
        }
    )
