"""From a table of days out of stock to the share of each period in which an item could be sold."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError, name_some
from invmodels.core.history import History, indexed
from invmodels.core.item_keys import find_rows, labels_of
from invmodels.core.periods import read_periods

_SHAPE = "`days_out_of_stock` must be shaped like the history, with numbers of days in its cells"


def in_stock_share(days_out: pd.DataFrame | None, past: History) -> tuple[Floats | None, list[str]]:
    """Return items × periods, NaN where the table says nothing, and a note of unknown items."""
    if days_out is None:
        return None, []
    if not isinstance(days_out, pd.DataFrame):
        raise InputError(f"{_SHAPE}: pass read_demand(...).days_out_of_stock.")
    table = indexed(days_out)
    if table.empty:
        return None, []
    try:
        periods, days = read_periods(table.columns), table.to_numpy(float, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise InputError(f"{_SHAPE} ({error}).") from error
    names = labels_of(table.index)
    if periods.freqstr != past.periods.freqstr or not names.is_unique:
        raise InputError(f"{_SHAPE}: one row an item, and one column a {past.period.name}.")
    # Any month may be given as 31 days, since a planner may not count them.
    wrong = (days < 0) | (days > np.ceil(past.period.days))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(
            f"`days_out_of_stock` is {days[row, column]:g} for {names[row]} in "
            f"{past.period.label(periods[column])}: give from 0 to the days in that period."
        )

    # Days given for a code alone hold at each of its locations.
    rows, columns = find_rows(table.index, past.keys), past.periods.get_indexer(periods)
    if (rows < 0).all() or (columns < 0).all():
        raise InputError(f"{_SHAPE}: it shares no item and period with the history.")
    lengths = periods.asfreq("D", "end").asi8 - periods.asfreq("D", "start").asi8 + 1
    share = np.full(past.values.shape, np.nan)
    matched = (1 - days / lengths).clip(min=0)[np.ix_(rows[rows >= 0], columns >= 0)]
    share[np.ix_(rows >= 0, columns[columns >= 0])] = matched
    strays = names[~np.isin(np.arange(len(names)), rows) & (days > 0).any(axis=1)]
    note = f"Given `days_out_of_stock`, but not in the history: {name_some(strays)}."
    return share, [note] if len(strays) else []
