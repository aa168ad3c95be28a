"""When a history's mean no longer stands for an item's demand."""

import numpy as np
import pandas as pd

from invmodels.core.history import usable_history
from invmodels.core.item_keys import labels_of

# A gap must be large enough to move an order, and beyond chance.
_FAR_SHARE, _FAR_SDS = 0.25, 2


def last_year_if_far(history: pd.DataFrame, item: str) -> tuple[float, float] | None:
    """Return an item's demand in its last year and in its mean year, if they are far apart."""
    past = usable_history(history[labels_of(history.index) == item])
    values, per_year = past.values[0], past.period.per_year
    if np.isfinite(recent := values[-past.period.season :]).sum() < len(recent) / 2 + 1:
        return None
    last, mean = per_year * float(np.nanmean(recent)), float(np.nanmean(values))
    chance = _FAR_SDS * per_year**0.5 * float(np.nanstd(values, ddof=1))
    far = abs(last - per_year * mean) > max(_FAR_SHARE * per_year * mean, chance)
    return (last, per_year * mean) if far else None
