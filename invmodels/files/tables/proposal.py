"""A mapping as it is shown for confirmation: what it reads, what it gives, and what is in doubt."""

from dataclasses import dataclass, field, replace

from invmodels.core.errors import name_some
from invmodels.files.tables.mapping import IGNORE, Mapping


@dataclass(frozen=True)
class ProposedColumn:
    header: str
    examples: list[str]  # cells of any column, so to be shown and never saved
    role: str
    doubt: str = ""  # why the role is not certain


@dataclass(frozen=True)
class ProposedType:
    header: str  # of its column
    name: str
    meaning: str
    meanings: dict[str, str]  # those that it can have, with their labels
    rows: int
    quantity: float | None
    doubt: str = ""


@dataclass(frozen=True)
class ProposedAnswer:
    """Any other choice of the mapping, such as whether repeated rows count."""

    name: str
    question: str
    value: str
    choices: dict[str, str]
    doubtful: bool = False


@dataclass(frozen=True, eq=False)
class Proposal:
    """`roles` has each role that a column can take, with its label.

    `totals` has the labelled figures that the mapping gives, such as "Items" and "Quantity". It is
    empty if the table cannot yet be read in this way.
    """

    mapping: Mapping
    roles: dict[str, str]
    columns: list[ProposedColumn]
    types: list[ProposedType] = field(default_factory=list)
    answers: list[ProposedAnswer] = field(default_factory=list)
    totals: dict[str, float | str] = field(default_factory=dict)

    @property
    def doubts(self) -> list[str]:
        """A sentence for each thing in doubt. There is none if the reading is certain."""
        alike: dict[tuple[str, str], list[str]] = {}
        for column in (column for column in self.columns if column.doubt):
            alike.setdefault((column.role, column.doubt), []).append(f"“{column.header}”")
        lines = [
            f"Column {name_some(headers, 6)}: {_inline(self.roles[role])}. {doubt}"
            for (role, doubt), headers in alike.items()
        ]
        for t in (t for t in self.types if t.doubt):
            size = "" if t.quantity is None else f" (quantity {t.quantity:,.10g})"
            meaning = _inline(t.meanings[t.meaning])
            lines.append(f"Type “{t.name}” in “{t.header}”{size}: {meaning}. {t.doubt}")
        return lines + [
            f"{a.question} Proposed: {_inline(a.choices[a.value])}."
            for a in self.answers
            if a.doubtful
        ]

    def __add__(self, other: "Proposal") -> "Proposal":
        """Join those of two tables of one file. Where they differ, the first holds."""
        columns = {column.header: column for column in self.columns}
        for column in other.columns:
            first = columns.setdefault(column.header, column)
            columns[column.header] = replace(first, doubt=first.doubt or column.doubt)
        types = {(each.header, each.name.lower()): each for each in self.types}
        for each in other.types:
            if before := types.get(key := (each.header, each.name.lower())):
                size = (before.quantity or 0) + (each.quantity or 0)
                doubt = before.doubt or each.doubt
                each = replace(before, rows=before.rows + each.rows, quantity=size, doubt=doubt)
            types[key] = each
        answers = {answer.name: answer for answer in other.answers + self.answers}
        one, two = self.mapping, other.mapping
        mapping = replace(
            one,
            columns={header: column.role for header, column in columns.items()},
            types={h: two.types.get(h, {}) | one.types.get(h, {}) for h in one.types | two.types},
            decimal=one.decimal or two.decimal,
            date_order=one.date_order or two.date_order,
            answers=two.answers | one.answers,
            once=one.once + two.once,
        )
        return Proposal(
            mapping, self.roles, [*columns.values()], [*types.values()], [*answers.values()]
        )

    def __str__(self) -> str:
        doubts = self.doubts
        lines = doubts[:12] + [f"And {len(doubts) - 12:,} more."] * (len(doubts) > 12)
        read = [
            f"{name_some([f'“{header}”' for header in headers], 3)} ({_inline(label)})"
            for role, label in self.roles.items()
            if role != IGNORE and (headers := self.mapping.having(role))
        ]
        lines += [f"It would read {'; '.join(read)}."] * bool(read)
        totals = (
            f"{_inline(label)}: {value if isinstance(value, str) else format(value, ',.10g')}"
            for label, value in self.totals.items()
        )
        return "\n".join(lines + [f"That gives {'; '.join(totals)}."] * bool(self.totals))


def _inline(label: str) -> str:
    return label[:1].lower() + label[1:]
