"""How an item's levels move over the coming year, if its forecast holds."""

import numpy as np
import pandas as pd

from invmodels.analysis.case import LEVELS, Case


def coming_levels(case: Case) -> pd.DataFrame:
    """Return the item's `forecast` and levels for each `month` or week."""
    path = case.path
    assert path
    year = path.period.season
    rows = np.full(year, case.at)
    paths = path.take(rows).after(np.arange(year, dtype=float))
    priced = case.with_same_cycles(rows, paths)
    return pd.DataFrame(
        {
            "item": case.text("item"),
            "month": pd.period_range(path.start, periods=year),
            "forecast": case.value("annual_demand") * paths.share[:, 0],
            **{name: priced[name] for name in LEVELS if name in case.model.decisions},
        }
    )
