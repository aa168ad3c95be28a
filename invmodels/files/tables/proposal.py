"""A mapping as it is shown for confirmation: what it reads, what it gives, and what is in doubt."""

from dataclasses import dataclass, field

from invmodels.files.tables.mapping import Mapping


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
        lines = [
            f"Column “{c.header}”: {self.roles[c.role].lower()}. {c.doubt}"
            for c in self.columns
            if c.doubt
        ]
        for t in (t for t in self.types if t.doubt):
            size = "" if t.quantity is None else f" (quantity {t.quantity:,.10g})"
            meaning = t.meanings[t.meaning].lower()
            lines.append(f"Type “{t.name}” in “{t.header}”{size}: {meaning}. {t.doubt}")
        return lines + [
            f"{a.question} Proposed: {a.choices[a.value].lower()}."
            for a in self.answers
            if a.doubtful
        ]

    def __str__(self) -> str:
        doubts = self.doubts
        lines = doubts[:12] + [f"And {len(doubts) - 12:,} more."] * (len(doubts) > 12)
        read = [c for c in self.columns if c.role != "ignore"]
        roles = ", ".join(f"“{c.header}” as {self.roles[c.role].lower()}" for c in read[:8])
        lines += [f"It would read {roles}{' and more' * (len(read) > 8)}."] * bool(read)
        totals = (
            f"{label.lower()}: {value if isinstance(value, str) else format(value, ',.10g')}"
            for label, value in self.totals.items()
        )
        return "\n".join(lines + [f"That gives {'; '.join(totals)}."] * bool(self.totals))
