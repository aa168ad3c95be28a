"""docs/reading.md names every option of the readers."""

import inspect
from pathlib import Path

from invmodels import read_demand, read_items, read_usage

MANUAL = Path(__file__).parents[2] / "docs" / "reading.md"


def test_the_manual_lists_every_option():
    text = MANUAL.read_text(encoding="utf-8")
    for read in (read_demand, read_items, read_usage):
        for option in list(inspect.signature(read).parameters)[1:]:
            assert f"| `{option}` |" in text
