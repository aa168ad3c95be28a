r"""The words that files use: a folder for each kind of table, and a TOML file for each language.

[words]             # single words, which a header may combine
thing = "item sku product"

[phrases]           # regular expressions, matched against plain() text
cancelled = ['cancel\w*', "void"]

[types.status]      # whole cells of a column with that role, by meaning
ignore = ["closed", "draft"]

[[preset]]          # a known program's export: its headers say what every column is
name = "Odoo purchase order"
signature = ["Order Reference", "Order Lines/Product"]
columns = { "Order Lines/Product" = "item" }    # all others are left out,
open = ["Vendor"]                               # but for these, which the reader judges
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from invmodels.core.units import words as split_words


@lru_cache(4096)
def plain(text: str) -> str:
    """Write "STOCK_IN", "StockIn" and "Stóck-in" as "stock in"."""
    return " ".join(split_words(text))


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The files of all languages, joined."""

    sections: dict[str, Any]

    def words(self, *names: str) -> frozenset[str]:
        return frozenset(" ".join(self.sections["words"][name] for name in names).split())

    def pattern(self, name: str) -> str:
        return _either(self.sections["phrases"][name])

    def says(self, name: str, text: str) -> bool:
        """Tell whether one of these phrases stands anywhere in a text."""
        return bool(re.search(rf"\b{self.pattern(name)}\b", plain(text)))

    def is_just(self, name: str, text: str) -> bool:
        return bool(re.fullmatch(self.pattern(name), plain(text)))

    def meaning_of(self, role: str, cell: str) -> str | None:
        types = self.sections["types"][role]
        return next((m for m in types if re.fullmatch(_either(types[m]), plain(cell))), None)

    def presets(self, headers: list[str]) -> list[dict[str, Any]]:
        return [p for p in self.sections.get("preset", []) if {*p["signature"]} <= {*headers}]


@cache
def vocabulary(folder: str) -> Vocabulary:
    """Load a kind's files. English comes first, and so sets the order of roles and meanings."""
    paths = [path for path in (files(__name__) / folder).iterdir() if path.name.endswith(".toml")]
    sections: dict[str, Any] = {}
    for path in sorted(paths, key=lambda path: (path.name != "en.toml", path.name)):
        sections = _joined(sections, tomllib.loads(path.read_text(encoding="utf-8")))
    return Vocabulary(sections)


def _joined(first: Any, second: Any) -> Any:
    if isinstance(first, dict):
        return first | {k: _joined(first[k], v) if k in first else v for k, v in second.items()}
    return f"{first} {second}" if isinstance(first, str) else first + second


def _either(patterns: list[str]) -> str:
    return f"(?:{'|'.join(patterns)})"
