"""The published cases, and a solved item to hand to an analysis."""

from pathlib import Path

import pandas as pd

from invmodels.analysis.case import Case
from invmodels.models import MODELS

REFERENCE = Path(__file__).parent.parent / "reference"


def published(name, **changes):
    return pd.read_csv(REFERENCE / f"{name}.csv", dtype={"item": str}).assign(**changes)


def solved(model, items, row=0):
    """Return the case of one row; for a model with groups, `items` must be one group."""
    return Case.of(MODELS[model], items, MODELS[model].optimize(items).table, row)
