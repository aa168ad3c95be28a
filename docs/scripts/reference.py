"""Write docs/reference.md from the docstrings and the declaration of columns.

python -m docs.scripts.reference
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path

from numpydoc.docscrape import NumpyDocString, Parameter

import invmodels
from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, Column
from tests.released.interface import public_functions

PAGE = Path(__file__).parents[1] / "reference.md"
_OPENING = """# Reference

`python -m docs.scripts.reference` writes this page from the docstrings and the declared columns.
Do not edit it. For an introduction, see [Python](python.md).

[Functions](#functions) · [Classes](#classes) · [Item columns](#item-columns) ·
[Result columns](#result-columns)"""


def reference() -> str:
    public = {name: getattr(invmodels, name) for name in invmodels.__all__}
    classes = {name: value for name, value in public.items() if inspect.isclass(value)}
    inputs = map(_input, ITEM_COLUMNS.values())
    results = [column for name, column in COLUMNS.items() if name not in ITEM_COLUMNS]
    parts = [
        _OPENING,
        "## Functions",
        *(_function(name, function) for name, function in public_functions().items()),
        "## Classes",
        *(f"### {name}\n\n{_sections(value)}" for name, value in classes.items()),
        "## Item columns",
        "A file may use a column's name, its label, or any of its other headers.",
        _table(("column", "meaning", "values", "other headers"), inputs),
        "## Result columns",
        _table(("column", "meaning"), map(_output, results)),
    ]
    return "\n\n".join(parts) + "\n"


def _function(name: str, function: Callable[..., object]) -> str:
    arguments = inspect.signature(function).parameters.values()
    bare = [argument.replace(annotation=argument.empty) for argument in arguments]
    call = f"invmodels.{name}{inspect.Signature(bare)}"
    wrapped = textwrap.fill(call, 100, subsequent_indent="    ")
    return f"### {name}\n\n```text\n{wrapped}\n```\n\n{_sections(function)}"


def _sections(documented: object) -> str:
    doc = NumpyDocString(inspect.getdoc(documented) or "")
    parts = ["\n".join(doc[name]) for name in ("Summary", "Extended Summary", "Notes")]
    for name in ("Parameters", "Attributes", "Returns", "Raises"):
        if doc[name]:
            parts += [f"**{name}**", "\n".join(map(_entry, doc[name]))]
    if doc["Examples"]:
        parts.append("\n".join(["```pycon", *doc["Examples"], "```"]))
    return re.sub(r"\n{3,}", "\n\n", "\n\n".join(filter(None, parts)))


def _entry(entry: Parameter) -> str:
    head = f"`{entry.name}` ({entry.type})".replace(" ()", "") if entry.name else f"`{entry.type}`"
    return f"- {head}:\n" + textwrap.indent("\n".join(entry.desc), "  ")


def _output(column: Column) -> tuple[str, ...]:
    return f"`{column.name}`", f"**{column.heading()}.** {column.help}"


def _input(column: Column) -> tuple[str, ...]:
    default = f"{column.default:g}" if isinstance(column.default, float) else column.default
    values = column.allowed + (f"; {default} if blank" if default else "")
    return *_output(column), values, ", ".join(column.aliases)


def _table(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (headers, ("---",) * len(headers), *rows)
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
