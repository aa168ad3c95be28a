"""Which distribution suits an item's history."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from invmodels.core.arrays import Floats, ratio
from invmodels.core.history import usable_history
from invmodels.core.item_keys import labels_of
from invmodels.core.series import is_whole, known_periods, row_mean, row_sd
from invmodels.demand.normality import normality_tests

SLOW_MOVER = 10.0  # units a period; below this, whole units matter
WIDE = 0.5  # at this sd over mean, a normal puts 2% of months below zero
# A Poisson ignores the history's sd, so a hint of more variation rules it out. Less variation
# errs on the safe side, and must be plain.
_POISSON_LEVEL, _STEADIER_LEVEL = 0.1, 0.99


def recommend(values: Floats, tests: Mapping[str, np.ndarray]) -> np.ndarray:
    """Name a distribution for each row, given its `normality_tests`; "" with nothing to go on.

    Slow movers in whole units are Poisson, or negative binomial where they vary more than that.
    Other demand is gamma where it leans right and is either rejected as normal or too wide for a
    normal. The rest stays normal, which also fits a lean to the left better than the others do.
    """
    count, mean, sd = known_periods(values), row_mean(values), row_sd(values)
    freedom = (count - 1).clip(min=1)
    dispersion = ratio(sd**2, mean)
    chance = special.chdtrc(freedom, freedom * dispersion)
    slow = is_whole(values) & (mean < SLOW_MOVER) & (sd > 0)
    leans_right = row_mean((values - mean[:, None]) ** 3) > 0
    return np.select(
        [
            ~(mean > 0) | np.isnan(sd),
            slow & (chance < _POISSON_LEVEL),
            slow & (chance < _STEADIER_LEVEL),
            leans_right & ((tests["normality"] == "rejected") | (sd > WIDE * mean)),
        ],
        ["", "negative_binomial", "poisson", "gamma"],
        "normal",
    )


def better_than_normal(history: pd.DataFrame | None, item: str) -> str | None:
    """Name the distribution to use if the item is plainly not normal. Reads its row only."""
    if history is None or item not in (names := labels_of(history.index)):
        return None
    values = usable_history(history[names == item]).values
    tests = normality_tests(values)
    better = str(recommend(values, tests)[0])
    return better if tests["normality"][0] == "rejected" and better != "normal" else None
