"""The reference in docs/files.md is the declaration. Run this file to print it afresh."""

import inspect
from pathlib import Path

from invmodels import read_demand, read_items, read_usage
from invmodels.core.columns import ITEM_COLUMNS

MANUAL = Path(__file__).parents[2] / "docs" / "files.md"


def column_reference():
    rows = ["| column | meaning | values | also headed |", "|---|---|---|---|"]
    for column in ITEM_COLUMNS.values():
        default = f"{column.default:g}" if isinstance(column.default, float) else column.default
        values = column.allowed + (f"; {default} if blank" if default else "")
        meaning = f"**{column.heading()}.** {column.help}"
        rows.append(f"| `{column.name}` | {meaning} | {values} | {', '.join(column.aliases)} |")
    return "\n".join(rows)


def test_the_manual_lists_every_column_as_declared():
    assert column_reference() in MANUAL.read_text(encoding="utf-8")


def test_the_manual_lists_every_option():
    text = MANUAL.read_text(encoding="utf-8")
    for read in (read_demand, read_items, read_usage):
        for option in list(inspect.signature(read).parameters)[1:]:
            assert f"| `{option}` |" in text


if __name__ == "__main__":
    print(column_reference())
