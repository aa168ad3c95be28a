"""What a kind of table can hold, and how the columns of one file map onto that."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, name_some
from invmodels.core.lazy import lazy
from invmodels.files.formats.grid import Texts
from invmodels.files.values.date_spellings import parse_period_number, parse_week_number, split_date

IGNORE = "ignore"  # a role of every kind of table, and a meaning of every type
EMPTY_TYPE = "(empty)"
_VERSION = 1


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of table. Each inner dict gives names and the labels that a page shows for them."""

    name: str
    roles: dict[str, str]
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)  # of a role's types

    def __post_init__(self) -> None:
        for choices in (self.roles, *self.meanings.values()):
            choices.setdefault(IGNORE, "Leave out")


@dataclass(frozen=True)
class Mapping:
    """How to read the tables that have these headers.

    `columns` gives each header its role. `types` gives, under a column's header, the meaning of
    each type or status in it. `layout` may hold `sheet`, `header_row` and `encoding`. The decimal
    mark and the date order are None where no cell depended on them. `once` names the `answers`
    that hold for one file only. `unused` names the columns that were left out only because they
    held nothing that mattered: they are looked at again in each file.
    """

    kind: str
    columns: dict[str, str]
    types: dict[str, dict[str, str]] = field(default_factory=dict)
    layout: dict[str, Any] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    answers: dict[str, Any] = field(default_factory=dict)
    once: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        layout = {"sheet": (str, list), "header_row": int, "encoding": str}
        valid = {
            "kind": isinstance(self.kind, str),
            "columns": _is_texts(self.columns),
            "types": isinstance(self.types, dict) and all(map(_is_texts, self.types.values())),
            "layout": isinstance(self.layout, dict)
            and all(isinstance(v, layout.get(k, ())) for k, v in self.layout.items()),  # type: ignore[arg-type]
            "decimal": self.decimal in (None, ".", ","),
            "date_order": self.date_order in (None, "dmy", "mdy", "ymd"),
            "answers": isinstance(self.answers, dict),
            "once": isinstance(self.once, list),
            "unused": isinstance(self.unused, list),
        }
        if wrong := [name for name, is_valid in valid.items() if not is_valid]:
            raise InputError(f"The mapping's `{wrong[0]}` is not valid: save the mapping again.")

    def check(self, kind: Kind) -> None:
        """Refuse a role or a meaning that this kind of table does not have."""
        if self.kind != kind.name:
            raise InputError(f"The mapping is for a table of {self.kind}, and not of {kind.name}.")
        given = [(header, role, kind.roles) for header, role in self.columns.items()]
        for header, types in self.types.items():
            if meanings := kind.meanings.get(self.columns.get(header, "")):
                given += [(name, meaning, meanings) for name, meaning in types.items()]
        for name, value, choices in given:
            if value not in list(choices):
                raise InputError(
                    f"The mapping has “{value}” for “{name}”: give one of "
                    f"{name_some(list(choices), 20)}."
                )

    def role_of(self, header: str) -> str | None:
        """Return None for a new column. "Feb 2025 Qty" has the role that "Jan 2025 Qty" had."""
        return self.columns.get(header) or self._by_pattern.get(_pattern(header))

    def types_of(self, header: str) -> dict[str, str]:
        spelt = (types for name, types in self.types.items() if _pattern(name) == _pattern(header))
        return self.types.get(header) or next(spelt, {})

    def marks(self, header: str, found: tuple[Ints, list[str]], *meanings: str) -> Mask:
        """Mark the rows whose type, as `types_in` has `found` it, has one of these meanings."""
        of_row, names = found
        return np.array([m in meanings for m in meanings_of(names, self.types_of(header))])[of_row]

    def having(self, *roles: str) -> list[str]:
        return [header for header, role in self.columns.items() if role in roles]

    def fit(self, headers: Iterable[str]) -> float:
        """Return 1 for the same headers, less for mostly the same, and 0 for another table's."""
        own, found = self._by_pattern.keys(), set(map(_pattern, headers))
        share = len(own & found) / max(len(own), len(found))
        return share if share > 0.5 else 0.0

    def with_role(self, header: str, role: str) -> "Mapping":
        if self.columns.get(header) == role:
            return self
        types = {name: types for name, types in self.types.items() if name != header}
        return replace(self, columns=self.columns | {header: role}, types=types)

    def with_meaning(self, header: str, name: str, meaning: str) -> "Mapping":
        own = self.types.get(header, {}) | {name: meaning}
        return replace(self, types=self.types | {header: own})

    def with_answer(self, name: str, value: Any) -> "Mapping":
        if name in ("decimal", "date_order"):
            return replace(self, **{name: value})
        return replace(self, answers=self.answers | {name: value})

    def lasting(self) -> "Mapping":
        """Return what should be kept for next month's file."""
        answers = {name: value for name, value in self.answers.items() if name not in self.once}
        return replace(self, answers=answers, once=[])

    def to_dict(self) -> dict[str, Any]:
        return {"version": _VERSION, **asdict(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    @classmethod
    def from_dict(cls, saved: Any) -> "Mapping":
        if isinstance(saved, dict) and saved.get("version", _VERSION) != _VERSION:
            raise InputError("The mapping was saved by a later release: upgrade invmodels.")
        try:
            return cls(**{name: value for name, value in saved.items() if name != "version"})
        except (AttributeError, TypeError):
            raise InputError("This is no mapping: make one with --save-mapping.") from None

    @classmethod
    def from_json(cls, text: str | bytes) -> "Mapping":
        try:
            saved = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"The mapping is not valid JSON: {error}.") from None
        return cls.from_dict(saved)

    @lazy
    def _by_pattern(self) -> dict[str, str]:
        return {_pattern(header): role for header, role in self.columns.items()}


def types_in(texts: Texts, cells: Ints, *, without_digits: bool = False) -> tuple[Ints, list[str]]:
    """Return each row's place among a column's types, and their names. Capitals do not count.

    Without digits, "SO-0012" is of type "SO", and all of "Damaged, lot 7" and its like are one.
    """
    present = np.append(0, texts.distinct(cells))[int(cells.all()) :]
    names = texts.series(present)
    if without_digits:
        names = names.str.replace(r"[-\s_/.#]*(\d[-\s_/.#]*)+", " ", regex=True).str.strip()
    same, _ = pd.factorize(names.str.lower())
    place = np.zeros(len(texts), np.intp)
    place[present] = same
    firsts = names.iloc[np.unique(same, return_index=True)[1]]
    return place[cells], [name or EMPTY_TYPE for name in firsts]


def meanings_of(names: list[str], types: dict[str, str]) -> list[str | None]:
    """Look types up in a mapping, in any case. None marks one that it does not have."""
    known = {name.lower(): meaning for name, meaning in types.items()}
    return [known.get(name.lower()) for name in names]


def _pattern(header: str) -> str:
    """Return what stays the same in a header from one month's file to the next."""
    if parse_period_number(header) or parse_week_number(header):
        return "<period>"
    date, rest = split_date(header)
    text = f"<period> {rest}" if date else re.sub(r"\b(19|20)\d\d\b", "<period>", header)
    return " ".join(text.casefold().split())


def _is_texts(pairs: object) -> bool:
    return isinstance(pairs, dict) and all(isinstance(x, str) for x in (*pairs, *pairs.values()))
