"""Read a table of the materials that each product takes."""

from typing import Any

from invmodels.files.demand import _raw
from invmodels.files.reading import Reading, Source


def read_usage(source: Source, **options: Any) -> Reading:
    """Read a plain CSV."""
    raw = _raw(source)
    return Reading(raw.astype({"quantity": float}), [], options, raw.head(50), list(raw.columns))
