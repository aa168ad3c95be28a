"""Why levels differ from the last plan's."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.planning.parameters import KEEP_ITEM_LOSS, NOTICEABLE_CHANGE

_LEVELS = ["reorder_point", "order_up_to"]


def change_reasons(
    now: pd.DataFrame, previous: pd.DataFrame, overrides: pd.Series, time_phased: Mask
) -> list[str]:
    """Say for each item whose levels moved what else has changed since the last plan."""

    def growth(figure: str) -> Floats:
        new, old = (table.eval(figure).to_numpy() for table in (now, previous))
        return ratio(new, old) - 1

    forecast, error = growth("monthly_forecast"), growth("span_demand_sd")
    # A plan read back from a workbook has the demand to cover, but no monthly forecast.
    forecast = np.where(np.isnan(forecast), growth("span_demand"), forecast)
    causes = {
        "the forecast is {:.0%} {}": forecast,
        "the days to cover are {:.0%} {}": growth("span_demand / monthly_forecast"),
        # An error that moves with the forecast, and no further, is no second cause.
        "the forecast's error is {:.0%} {}": np.where(
            (forecast * error > 0) & (np.abs(error) < np.abs(forecast) + NOTICEABLE_CHANGE),
            0,
            error,
        ),
        "the order size is {:.0%} {}": growth("order_up_to - reorder_point"),
    }
    fill, old_fill = now["fill_rate"].to_numpy(), previous["fill_rate"].to_numpy()
    selling, sold = (table["span_demand"].to_numpy() for table in (now, previous))
    new = previous["order_up_to"].isna().to_numpy()
    reasons = [""] * len(now)
    for row in np.flatnonzero(~np.isclose(now[_LEVELS], previous[_LEVELS]).all(axis=1)):
        found = [
            words.format(abs(change[row]), "higher" if change[row] > 0 else "lower")
            for words, change in causes.items()
            if abs(change[row]) >= NOTICEABLE_CHANGE
        ]
        if abs(fill[row] - old_fill[row]) > (NOTICEABLE_CHANGE if found else KEEP_ITEM_LOSS / 2):
            found.append(f"its fill rate is set at {fill[row]:.0%}, not {old_fill[row]:.0%}")
        if new[row]:
            found = ["it was not in the last plan"]
        elif time_phased[row]:
            found = ["its levels follow the planned orders of what it supplies"]
        elif (selling[row] == 0) != (sold[row] == 0) and not np.isnan(sold[row]):
            found = ["it has started to sell" if selling[row] else "no more demand is expected"]
        if not found and not np.isnan(sold[row]):
            found = ["several small changes add up"]
        sentence = "; ".join(found) or "the last plan's table does not show the cause"
        own = f"{overrides.iloc[row]}. " if overrides.iloc[row] else ""
        reasons[row] = f"{own}{sentence[0].upper()}{sentence[1:]}."
    return reasons
