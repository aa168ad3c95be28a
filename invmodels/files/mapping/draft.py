"""A mapping in the making, and the one rule for when it is certain.

A reader tells the draft what it recognises. Whatever it does not recognise is in doubt, if it could
change the answer. What the caller gives outranks what was confirmed, and that outranks any guess.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import InputError
from invmodels.files.formats.grid import EMPTY, NUMBER
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.mapping.vocabulary import Vocabulary
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.mapping import IGNORE, Kind, Mapping, meanings_of
from invmodels.files.tables.proposal import Proposal, ProposedAnswer, ProposedColumn, ProposedType
from invmodels.files.tables.table import Table
from invmodels.files.values.decimal_mark import settle_decimal

FEW = 40  # more distinct values than this are names or remarks, and not types
COLUMNS = "columns"  # as `accept`: take the proposal
COUNT_REPEATS = {"skip": "Count them once", "count": "Count every row"}


def could_matter(table: Table, column: int) -> str:
    """Say why a column that is not understood could change the answer, or return ""."""
    if table.kinds[column] == EMPTY:
        return ""
    if table.kinds[column] == NUMBER:
        return "It holds numbers, and its header is not known."
    count = table.count_labels(column)
    # In a short table, even a type need not come twice.
    if count <= FEW and (count < len(table.body) or count <= 6):
        return "It holds a few values that may be types, and its header is not known."
    return ""


class Draft:
    """Columns are known here by their place in the table."""

    def __init__(
        self, kind: Kind, table: Table, confirmed: Mapping | None = None, **layout: Any
    ) -> None:
        """`layout` has the `sheet`, `header_row` and `encoding` that the caller gave, if any."""
        self.kind, self.table, self.confirmed = kind, table, confirmed
        self.layout = {name: value for name, value in layout.items() if value not in (None, "")}
        self.roles: dict[int, str] = {}  # of the columns that are understood, or guessed
        self.given: dict[int, str] = {}  # those of them that are not for the reader to choose
        self.doubts: dict[int, str] = {}
        self.types: list[ProposedType] = []
        self.answers: dict[str, Any] = {}
        self.questions: dict[str, ProposedAnswer] = {}
        self._once: list[str] = []
        self._new: set[int] = set()
        self._unused: set[int] = set()
        if confirmed:
            self.layout = confirmed.layout | self.layout
            marks = {"decimal": confirmed.decimal, "date_order": confirmed.date_order}
            self.answers = confirmed.answers | {k: v for k, v in marks.items() if v}
            for column, header in enumerate(table.names):
                if (role := confirmed.role_of(header)) == IGNORE and header in confirmed.unused:
                    continue  # it may hold something this time
                if role:
                    self.give(column, role)
                elif table.kinds[column] != EMPTY:
                    self._new.add(column)

    def give(self, column: int, role: str) -> None:
        """Set a role that the caller has named."""
        self.roles[column] = self.given[column] = role
        self.doubts.pop(column, None)
        self._new.discard(column)

    def give_only(self, role: str, columns: list[int], rivals: Sequence[str] = ()) -> None:
        """Give a role to these columns, and take it and its `rivals` from all others."""
        for column in self.having(role, *rivals):
            del self.roles[column]
            self.give(column, IGNORE)
        for column in columns:
            self.roles.pop(column, None)  # so that the roles keep the caller's order
            self.give(column, role)

    def has_given(self, *roles: str) -> bool:
        return any(role in roles for role in self.given.values())

    def assign(self, column: int, role: str, doubt: str = "") -> None:
        """Propose a role, with a `doubt` if it is only a guess. A role that is given stays."""
        if column not in self.given:
            self.roles[column], self.doubts[column] = role, doubt

    def pass_over(self, column: int) -> None:
        """Leave out a column because it holds nothing that matters, in this file at least."""
        self.assign(column, IGNORE)
        self._unused.add(column)

    def use_preset(self, vocabulary: Vocabulary) -> bool:
        """If the table is a known program's export, assign every role and return True."""
        presets = vocabulary.presets(self.table.names)
        for column, header in enumerate(self.table.names) if presets else ():
            if header not in presets[0].get("open", ()):
                self.assign(column, presets[0]["columns"].get(header, IGNORE))
        return bool(presets)

    def having(self, *roles: str) -> list[int]:
        return sorted(column for column, role in self.roles.items() if role in roles)

    def free(self) -> list[int]:
        """Return the columns that have no role yet."""
        return [column for column in range(len(self.table.names)) if column not in self.roles]

    def assign_types(
        self,
        column: int,
        found: tuple[Ints, list[str]],
        guess: Callable[[str], tuple[str, str]],
        quantity: Floats | None = None,
        given: dict[str, str] | None = None,
    ) -> None:
        """Give a meaning to each type that `types_in` has `found`. `guess` adds a doubt, or ""."""
        header, (of_row, names) = self.table.names[column], found
        rows = np.bincount(of_row, minlength=len(names))
        sums = None if quantity is None else np.bincount(of_row, np.nan_to_num(quantity), len(rows))
        before = self.confirmed.types_of(header) if self.confirmed else {}
        known = before | (given or {})
        choices = self.kind.meanings[self.roles[column]]
        self.types = [each for each in self.types if each.header != header]
        for at, (name, meaning) in enumerate(zip(names, meanings_of(names, known), strict=True)):
            if not rows[at]:
                continue
            doubt = ""
            if meaning not in choices:
                meaning, doubt = guess(name)
                doubt = "It is new." if before else doubt
            size = None if sums is None else float(sums[at])
            self.types.append(
                ProposedType(header, name, meaning, choices, int(rows[at]), size, doubt)
            )

    def answer(self, name: str, given: Any = None, guess: Any = None) -> Any:
        """Record and return the caller's answer, the confirmed one, or else the guess, if any."""
        if given is not None or (guess is not None and name not in self.answers):
            self.answers[name] = guess if given is None else given
        return self.answers.get(name)

    def ask(
        self,
        name: str,
        question: str,
        choices: dict[str, str],
        guess: str,
        given: str | None = None,
        *,
        lasting: bool = True,
    ) -> str:
        """As `answer`, but a guess is in doubt. Where no guess is safe, raise `Ambiguous`."""
        doubtful = given is None and name not in self.answers
        if (value := self.answer(name, given, guess)) not in list(choices):
            raise InputError(f"`{name}` is “{value}”: give {' or '.join(choices)}.")
        self.questions.setdefault(name, ProposedAnswer(name, question, value, choices, doubtful))
        self._once += [] if lasting or name in self._once else [name]
        return value

    def decimal(
        self, wanted: Sequence[int], others: Sequence[int], given: str | None, *, ours: bool = False
    ) -> tuple[str, list[str]]:
        """Settle the decimal mark. It is kept for next time only if a cell depended on it."""
        body = self.table.body
        kept = self.answers.get("decimal")
        for column in () if kept or ours else wanted:  # a price in rupiah has no thousandths
            if WORDS.says("rupiah_price", self.table.labels[column]):
                cells = self.table.sample[:, column]
                grouped = body.texts.of(cells[body.texts.matching(cells, r"^[1-9]\d*[.,]\d\d0$")])
                kept = {".": ",", ",": "."}[grouped[0][-4]] if grouped else kept
        mark, notes = settle_decimal(body, wanted, others, given, ours=ours, kept=kept)
        present, numbers = body.texts.distinct(body.codes[:, wanted]), body.texts.numbers
        if not np.array_equal(numbers.point[present], numbers.comma[present], equal_nan=True):
            self.answer("decimal", mark)
        return mark, notes

    def mapping(self) -> Mapping:
        names, answers = self.table.names, dict(self.answers)
        columns = {header: self.roles.get(column, IGNORE) for column, header in enumerate(names)}
        types: dict[str, dict[str, str]] = {}
        for each in self.types:
            # A type that this month lacks may be back in the next.
            before = self.confirmed.types_of(each.header) if self.confirmed else {}
            kept = {name: meaning for name, meaning in before.items() if meaning in each.meanings}
            types.setdefault(each.header, kept)[each.name] = each.meaning
        decimal, order = answers.pop("decimal", None), answers.pop("date_order", None)
        once = [*dict.fromkeys(self._once + (self.confirmed.once if self.confirmed else []))]
        idle = self._unused | {c for c in self.free() if self.table.kinds[c] == EMPTY}
        unused = [names[column] for column in sorted(idle - self.given.keys())]
        marks = decimal, order
        return Mapping(self.kind.name, columns, types, self.layout, *marks, answers, once, unused)

    def proposal(self) -> Proposal:
        table, columns = self.table, []
        for column, header in enumerate(table.names):
            if column in self._new:
                doubt = "It is new."
            elif column in self.roles:
                doubt = self.doubts.get(column) or self._doubt_of_role(column)
            else:
                doubt = could_matter(table, column)
            cells = [*dict.fromkeys(table.sample[:40, column].tolist())]
            examples = table.body.texts.of(np.array([cell for cell in cells if cell][:3], int))
            columns.append(ProposedColumn(header, examples, self.roles.get(column, IGNORE), doubt))
        answers = list(self.questions.values())
        return Proposal(self.mapping(), self.kind.roles, columns, list(self.types), answers)

    def _doubt_of_role(self, column: int) -> str:
        """Say why a column that is understood may still bring in rows that do not belong."""
        role, table = self.roles[column], self.table
        if role == "location" and column not in self.given:
            places = table.body.texts.of(table.body.texts.distinct(table.cells(column)))
            if odd := [place for place in places if WORDS.says("unsaleable_place", place)]:
                return f"Goods at “{odd[0]}” may not be for sale. If so, delete those rows."
        if role == "quantity" and self.confirmed:
            now = self.mapping()
            needed = [*self.confirmed.types, *self.confirmed.having("factor")]
            if lost := [header for header in needed if now.role_of(header) is None]:
                return f"It was read with “{lost[0]}”, which this file lacks."
        return ""

    @contextmanager
    def showing(self) -> Iterator[None]:
        """Give any error or question the proposal so far, so that a page can offer other roles."""
        try:
            yield
        except InputError as error:
            # A column that has not been looked at must not be confirmed as one to leave out.
            whole, seen = self.proposal(), {self.table.names[column] for column in self.roles}
            roles = {name: role for name, role in whole.mapping.columns.items() if name in seen}
            columns = [c if c.header in seen else replace(c, doubt="") for c in whole.columns]
            mapping = replace(whole.mapping, columns=roles)
            vars(error)["proposal"] = replace(whole, mapping=mapping, columns=columns)
            raise


def accepted(accept: str | Sequence[str] | None, allowed: Sequence[str] = (COLUMNS,)) -> list[str]:
    """Split and check the `accept` option."""
    several = [accept] if isinstance(accept, str) else map(str, accept or ())
    names = re.findall(r"[^,\s]+", ",".join(several).lower())
    if unknown := [name for name in names if name not in allowed]:
        choices = " or ".join(f"“{name}”" for name in allowed)
        raise InputError(f"`accept` is “{unknown[0]}”: give {choices}.")
    return names


def confirm(proposal: Proposal, names: list[str]) -> None:
    """Ask, unless the proposal is certain or the `accepted` names have "columns"."""
    if proposal.doubts and COLUMNS not in names:
        question = f"Is this how the file should be read?\n{proposal}"
        raise Ambiguous(question, "accept", [",".join([*names, COLUMNS])], proposal=proposal)
