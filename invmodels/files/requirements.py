"""Read what will be needed in coming periods. It is laid out as a demand history is."""

from typing import Any

from invmodels.files.demand.read import read_demand
from invmodels.files.reading import DemandReading, Source

# In a plan, unlike a history, an empty or half-empty period is ordinary.
_AS_WRITTEN: dict[str, Any] = {"blanks": "zero", "empty_months": "zero", "partial_months": "count"}


def read_requirements(source: Source, **options: Any) -> DemandReading:
    """Read with `read_demand`'s options. Needs dated by the day or week keep their weeks."""
    given = _AS_WRITTEN | {name: value for name, value in options.items() if value is not None}
    reading = read_demand(source, **given)
    if reading.has_weeks and "period" not in given:
        return read_demand(source, **given, period="week")
    return reading
