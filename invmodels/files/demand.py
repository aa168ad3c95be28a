"""Read a demand history."""

import io
from typing import Any

import pandas as pd

from invmodels.files.reading import Reading, Source


def _raw(source: Source) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(source) if isinstance(source, bytes) else source, dtype=str)


def read_demand(source: Source, **options: Any) -> Reading:
    """Read a plain long or wide CSV."""
    raw = _raw(source)
    table = raw.set_index(raw.columns[0])
    if table.shape[1] == 2:
        table = table.pivot(columns=table.columns[0], values=table.columns[1])
    table = table.astype(float).rename_axis(index="item")
    table.columns = pd.PeriodIndex(table.columns, freq="M", name="month")
    return Reading(table, [], options, raw.head(50), list(raw.columns))
