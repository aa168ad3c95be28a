"""Read a table that has one row an item."""

from typing import Any

from invmodels.core.columns import COLUMNS
from invmodels.files.demand import _raw
from invmodels.files.reading import Reading, Source


def read_items(source: Source, **options: Any) -> Reading:
    """Read a plain CSV."""
    raw = _raw(source)
    numeric = {name: float for name in raw if name in COLUMNS and COLUMNS[name].is_numeric}
    return Reading(raw.astype(numeric), [], options, raw.head(50), list(raw.columns))


read_policy = read_items
