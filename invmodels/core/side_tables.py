"""Checks on the small tables passed beside the items: adjustments, open orders, an earlier plan."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.cells import read_cells
from invmodels.core.columns import Column
from invmodels.core.errors import InputError
from invmodels.core.units import Header

NO_DATE = pd.Timestamp("1971")  # ERPs write 1900-01-01 or 1970-01-01 for "none"


def check_table(table: pd.DataFrame, argument: str, needed: Sequence[str]) -> pd.DataFrame:
    """Return a table with its rows numbered from 0, or refuse one that lacks a needed column."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"`{argument}` must be a DataFrame, such as a result's `.table`.")
    table = table.reset_index(drop=table.index.name != "item" or "item" in table)
    if table.columns.empty:
        return table.reindex(columns=needed)
    for name in needed:
        if name not in table:
            raise InputError(f"`{argument}` has no `{name}` column: add one.")
    return table


def numbers_in(table: pd.DataFrame, name: str, argument: str, low: float = 0.0) -> Floats:
    """Return a column as numbers of at least `low`, with NaN for a blank."""
    if name not in table:
        return np.full(len(table), np.nan)
    read = read_cells(table[name], Header(Column(name, name, "", "", low=low), None))
    if read.complaints:
        raise InputError(f"In `{argument}`, for {table['item'][read.bad[0]]}, {read.complaints[0]}")
    return read.values


def dates_in(cells: pd.Series) -> pd.Series:
    """Return dates, or text such as 2027-03-15, as days; NaT for a blank or for anything else.

    Other spellings are left to the file readers, which can ask whether the day comes first.
    """
    which, distinct = pd.factorize(cells.astype("str"), use_na_sentinel=False)
    days = pd.Series(distinct).str.extract(r"^\s*(\d{4}-\d\d?-\d\d?)(?:[T ].*)?$")[0]
    return pd.to_datetime(days, format="%Y-%m-%d", errors="coerce")[which].reset_index(drop=True)
