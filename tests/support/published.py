"""The published cases, and a solved item to hand to an analysis."""

from pathlib import Path

import pandas as pd

from invmodels.analysis.case import Case
from tests.support import textbook

REFERENCE = Path(__file__).parent.parent / "reference"


def published(name, **changes):
    return pd.read_csv(REFERENCE / f"{name}.csv", dtype={"item": str}).assign(**changes)


def solved(model, items, row=0):
    """Return the case of one row by the textbook method. A grouped model takes one group."""
    by_textbook = textbook.MODELS[model]
    return Case.of(by_textbook, items, by_textbook.optimize(items).table, row)
