"""The steps that the proposals for all lists share."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.units import header_scale
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER, TEXT
from invmodels.files.items.fields import COPIES, Fields, scale_answer, size_answer
from invmodels.files.items.item_table import PARTS
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.item_columns import named_item_column
from invmodels.files.mapping.demand.quantity_columns import is_row_number
from invmodels.files.mapping.draft import COUNT_REPEATS, Draft, could_matter
from invmodels.files.mapping.lists.headers import PARTLY, Match, recognise, unit_named, word_set
from invmodels.files.mapping.vocabulary import plain, vocabulary
from invmodels.files.tables.mapping import EMPTY_TYPE, IGNORE, types_in
from invmodels.files.values.date_order import read_date_column

_COUNT = re.compile(r"(?<= )[1-9]\d{0,5}\b")  # of "Pack of 10"
_SEVERAL = (IGNORE, "status", "customer", "variant", *PARTS)  # roles that several columns can have
_WORDS = {"unit", "currency", "location"}  # a column of figures is seldom one of these


class ListDraft(Draft):
    """`found` has what each header means by itself, until `choose` has weighed them together."""

    def __init__(self, *args: Any, options: dict[str, Any], **layout: Any) -> None:
        super().__init__(*args, **layout)
        self.options = options
        self.found: dict[int, Match] = {}
        self.notes: list[str] = []
        self.is_ours = False  # a file that we wrote
        self.decimal_mark = "."

    @property
    def fields(self) -> Fields:
        return Fields(self.table, self.mapping())

    def give_named(self, columns: Mapping[str, str] | None) -> None:
        """Take the caller's {header: role}, where "" leaves a column out."""
        named = {self.table.find(k, "columns"): v or IGNORE for k, v in (columns or {}).items()}
        for role in set(named.values()) - self.kind.roles.keys():
            close = difflib.get_close_matches(role, self.kind.roles, n=1)
            hint = f": did you mean `{close[0]}`?" if close else "."
            raise InputError(f"`columns` names “{role}”, which is no column of this table{hint}")
        outranked = self.having(*set(named.values()) - set(_SEVERAL))
        for column, role in (dict.fromkeys(outranked, IGNORE) | named).items():
            self.give(column, role)

    def recognise(self, folder: str) -> None:
        """Look up each header, in a known export's own list first."""
        table = self.table
        presets = vocabulary(folder).presets(table.labels)
        known = {k: v for preset in presets for k, v in preset.get("columns", {}).items()}
        unused = [pattern for preset in presets for pattern in preset.get("ignore", ())]
        for column in self.free():
            label = table.labels[column]
            if role := known.get(label):
                self.found[column] = Match(role, -2)
            elif any(re.fullmatch(pattern, label) for pattern in unused):
                self.found[column] = Match(IGNORE, -2)
            elif label in self.kind.roles and label not in ("item", "unit_price"):
                self.found[column] = Match(label, -1)
            elif match := recognise(label, folder):
                self.found[column] = match

    def recast(self, column: int, role: str) -> None:
        if column in self.found:
            self.found[column] = replace(self.found[column], role=role)

    def finding(self, *roles: str) -> list[int]:
        """Return the filled columns that have one of these roles, or are headed so."""
        found = [column for column, match in self.found.items() if match.role in roles]
        return [c for c in self.having(*roles) + found if self.table.kinds[c] != EMPTY]

    def rename(self, role: str, new: str, doubt: str = "") -> None:
        for column, match in self.found.items():
            if match.role == role:
                self.found[column] = Match(new, match.rank, doubt or match.doubt)

    def choose(self, figures: set[str], *, rivals: tuple[str, ...] = ()) -> None:
        """Give each role to its surest column, if the cells suit it.

        A second column for a role of `figures` or `rivals` is a doubt.
        """
        table, found = self.table, self.found
        for column in sorted(found, key=lambda c: (table.kinds[c] == EMPTY, found[c].rank)):
            role, rank, doubt = found[column].role, found[column].rank, found[column].doubt
            kind, taken = table.kinds[column], [] if role in _SEVERAL else self.having(role)
            if column in self.roles or role not in self.kind.roles:
                continue
            if rank == PARTLY and kind == NUMBER and role not in figures:
                continue
            if role in figures and rank >= 0 and kind in (TEXT, DATE):
                role, doubt = IGNORE, "Its header is that of a figure, but it holds none."
            elif role in _WORDS and rank >= 0 and kind == NUMBER and not taken:
                is_code = header_words.is_identifier(table.labels[column])
                is_code |= table.share(column, re.compile(r"\d{4}").fullmatch) == 1  # SAP's plants
                role, doubt = (role, doubt) if is_code else (IGNORE, "It may hold quantities.")
            elif taken and not doubt:
                same = kind == EMPTY or (table.cells(column) == table.cells(taken[0])).all()
                settled = same or taken[0] in self.given or found[taken[0]].rank == -2
                if role in (*figures, *rivals) and not settled:
                    doubt = f"It may be the one to read, and not “{table.names[taken[0]]}”."
            if not (rank == PARTLY and (taken or role == IGNORE)):
                self.assign(column, IGNORE if taken else role, doubt if kind != EMPTY else "")

    def name_items(self) -> int:
        """Find the item's column, and return it."""
        table = self.table
        sure = [c for c, m in self.found.items() if not m.doubt and m.role != "description"]
        free = [c for c in self.free() if c not in sure and table.kinds[c] != EMPTY]
        plainly = [c for c in self.free() if table.labels[c] == "item"] or self.finding("item")
        named = plainly[0] if plainly else named_item_column(table, free)
        if not self.having("item") and named is not None:
            known = bool(plainly) or names_items(table.labels[named])
            things = [
                c for c in free if header_words.item_rank(table.labels[c]) == header_words.THING
            ]
            if not plainly and named in things and things[1:]:  # "Item" may number an order's lines
                named, known = min(things, key=lambda c: table.labels[c] == "Item"), False
            self.assign(named, "item", "" if known else "Another column may name the item.")
        elif not self.having("item"):
            # A customer's name is never read on a guess.
            spare = free + self.finding(IGNORE) * (not any(table.kinds[free] == TEXT))
            unknown = [c for c in spare if not header_words.is_personal(table.labels[c])]
            unknown = [c for c in unknown if c not in self.given]
            unknown = [c for c in unknown if table.kinds[c] == TEXT] or unknown[:1]
            if not unknown:
                raise InputError(
                    f"None of the columns ({name_some(table.names)}) names the item: add one "
                    "headed “item”, or set `item_column`."
                )
            best = max(unknown, key=table.count_labels)
            self.assign(best, "item", "No header says which column names the item.")
        for column in self.having("item"):
            self.found.pop(column, None)
        for column in set(free) - set(self.roles):
            label = table.labels[column]
            is_code = header_words.item_rank(label) in (0, *header_words.CODED)
            if names_items(label) and not is_code and table.kinds[column] == TEXT:
                self.found[column] = Match("description", 0)
            elif (names_items(label) and is_code) or is_row_number(table, column):
                self.found[column] = Match(IGNORE, 0)
        if "description" not in self.kind.roles:
            self.rename("description", IGNORE)
        return self.having("item")[0]

    def doubt_the_rest(self) -> None:
        """In a list, unknown dates or codes could matter too. Only remarks could not."""
        table = self.table
        for column in self.free():
            if header_words.has(table.labels[column], "contact"):
                self.assign(column, IGNORE)
            elif table.kinds[column] != EMPTY and not could_matter(table, column):
                unique = table.count_labels(column) >= 0.9 * np.count_nonzero(table.cells(column))
                prose = table.share(column, lambda text: " " in text and ":" not in text) > 0.5
                if not (unique and prose and table.kinds[column] == TEXT):
                    self.assign(column, IGNORE, "Its header is not known.")

    def find_variants(self) -> None:
        """Add a size or a colour to the name, where it tells an item's rows apart."""
        table, keys = self.table, self.having("item", "location")
        for column in self.free():
            if header_words.variant_rank(table.labels[column]) and table.kinds[column] != EMPTY:
                parts = table.count_groups([*keys, column]) > table.count_groups(keys)
                self.assign(column, "variant" if parts else IGNORE)

    def keep_rows(self, reasons: dict[str, Mask]) -> None:
        """Leave out the rows that hold no data, and name them."""
        for why, rows in reasons.items():
            self.notes += self.table.body.left_out(rows, why, self.fields.read)
        if not (kept := ~np.logical_or.reduce(list(reasons.values()))).any():
            raise InputError("The table has no items: add a row for each.")
        self.table = self.table.take(kept)

    def clear(self, columns: list[int], phrases: str) -> None:
        """Empty the cells that only say, in words, what an empty one means."""
        pattern = f"^{vocabulary('lists').pattern(phrases)}$"
        for column in columns:
            cells = self.table.cells(column)
            said = self.table.body.texts.matching(cells, pattern)
            self.table = self.table.with_cells(column, np.where(said, 0, cells))

    def settle_values(self, figures: list[int], dates: list[int]) -> None:
        """Settle the decimal mark and the order of dates."""
        table, order = self.table, self.answer("date_order", self.options.get("date_order"))
        others = [c for c in table.columns_of(NUMBER) if self.roles.get(c, IGNORE) == IGNORE]
        given = self.options.get("decimal")
        self.decimal_mark, notes = self.decimal(figures, others, given, ours=self.is_ours)
        resolved = read_date_column(table.body.texts, table.body.codes[:, dates].ravel(), order)
        self.answer("date_order", guess=resolved.order)
        self.notes += notes + resolved.notes

    def scale(self, column: int, factor: float, *, share: bool = False) -> None:
        """Under "Fill rate (%)", 95 is 95%; but a figure that a workbook shows so may be 0.95."""
        name, numbers = self.table.names[column], self.table.body.texts.numbers
        answer, cells = scale_answer(name, self.roles[column]), self.table.cells(column)
        if share and header_scale(name).percent:
            bare = numbers.under(self.decimal_mark)[cells[~numbers.percent[cells]]]
            self.answer(answer, 0.01 if (bare * factor > 1).any() else 1)
        elif not share and factor != 1:
            self.answer(answer, guess=factor)

    def ask_sizes(self, units: pd.Series, differing: pd.Series) -> None:
        """Ask about a dozen, a box or a gram, and about units that are known to be `differing`."""
        doubted = set(units[differing].unique())
        for text in filter(None, units.unique()):
            if text in doubted or is_seldom_stocked(text):
                self.ask_size(size_answer(text), f"Some quantities are in “{text[:30]}”.", text)

    def ask_size(self, answer: str, fact: str, text: str) -> None:
        count, sizes = _COUNT.search(text), vocabulary("lists").sections["sizes"]
        size = int(count[0]) if count else sizes.get(unit_named(text), 1)
        figures = (f"{size:g}", str(self.answers.get(answer, 1)))
        choices = {figure: f"Multiply them by {figure}" for figure in figures}
        choices["1"] = "The items are counted in that unit"
        self.ask(answer, fact, choices, f"{max(size, 1):g}")

    def ask_copies(self, among: Mask | bool = True, given: str | None = None) -> None:
        if len(rows := np.flatnonzero(self.fields.copies() & among)):
            question = (
                f"The same in every cell as an earlier row: {count_of(len(rows), 'row')} "
                f"({self.fields.quote(rows)})."
            )
            self.ask(COPIES, question, COUNT_REPEATS, "skip", given, lasting=False)

    def weigh_statuses(self, folder: str, usual: str, quantity: Floats | None = None) -> None:
        words = vocabulary(folder)

        def guess(name: str) -> tuple[str, str]:
            if meaning := usual if name == EMPTY_TYPE else words.meaning_of("status", name):
                return meaning, ""
            meanings = {words.meaning_of("status", word) for word in plain(name).split()}
            others = meanings - {None, usual}
            is_other = others and usual not in meanings
            return str(min(map(str, others)) if is_other else usual), "It is not known."

        for column in self.having("status"):
            found = types_in(self.table.body.texts, self.table.cells(column))
            self.assign_types(column, found, guess, quantity)


def is_seldom_stocked(unit: str) -> bool:
    """Tell a box, a dozen or a gram from a piece or a kilogram."""
    sizes = vocabulary("lists").sections["sizes"]
    return unit_named(unit) in {*sizes, *word_set("pack")} or bool(_COUNT.search(unit))


def names_items(label: str) -> bool:
    rank = header_words.item_rank(label)
    if rank == header_words.BARE_NAME:
        return header_words.has(label, "name")
    return rank > header_words.GROUP or plain(label) in ("no", "nr", "id")
