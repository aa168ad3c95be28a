"""The types in a column of each role, and the meaning that is proposed for each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.files.demand.rows import Rows
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.mapping.demand import movement_types
from invmodels.files.mapping.demand.movement_types import OUTSIDE, STOCK, kind_of, meaning_of
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.tables.mapping import EMPTY_TYPE, IGNORE, types_in

UNKNOWN = "Its meaning is not known."
_ORDINARY = "Other rows"  # the type of the rows whose remark names no kind of movement
_MOST_REMARKS = 50_000  # each is read in Python


class Types(NamedTuple):
    """Each row's place among a column's types, and each type's meaning and doubt."""

    of_row: Ints
    guesses: dict[str, tuple[str, str]]

    @property
    def known(self) -> set[str]:
        return {meaning for meaning, doubt in self.guesses.values() if doubt != UNKNOWN}


def named_types(rows: Rows, column: int, role: str) -> Types:
    """Read a column of types or statuses."""
    table, label, is_status = rows.table, rows.table.labels[column], role == "status"
    texts, cells = table.body.texts, np.where(rows.live, table.cells(column), 0)
    meanings = set(map(meaning_of, texts.of(texts.distinct(cells)[:200])))
    # Where sales are labelled too, an empty cell is more of the same.
    if "demand" in meanings and len(meanings - {None}) > 1 and not is_status:
        cells = total_rows.fill_down(cells, rows.live)
    of_row, names = types_in(texts, cells)
    if WORDS.is_just("cancelled_header", label):
        meant = {n: "cancelled" if WORDS.is_just("yes", n) else "demand" for n in names}
        said = [
            n for n in names if meant[n] != "demand" or WORDS.is_just("no", n) or n == EMPTY_TYPE
        ]
        return Types(of_row, {n: (meant[n], "" if n in said else UNKNOWN) for n in names})
    if {WORDS.meaning_of("side", n) for n in names if n != EMPTY_TYPE} == {"demand", IGNORE}:
        doubt = "A sale debits the customer, and credits the stock."
        return Types(of_row, {n: (WORDS.meaning_of("side", n) or IGNORE, doubt) for n in names})
    is_sap = WORDS.says("sap_header", label) or are_sap_codes(names)
    known = {name: meaning_of(name, is_status=is_status) for name in names}
    known |= {name: WORDS.meaning_of("sap", name) for name in names if is_sap and name.isdigit()}
    if max(map(header_words.quantity_rank, names)) > 1:  # beside "Quantity", "Value" is money
        known |= {name: IGNORE for name in names if header_words.quantity_rank(name) == 1}
    sales = [name for name in names if known[name] == "demand" and name != EMPTY_TYPE]
    guesses = {}
    for at, name in enumerate(names):
        if meaning := known[name]:
            guesses[name] = _in_context(rows, name, meaning, sales, names, is_status=is_status)
        elif name == EMPTY_TYPE and not sales and [*known.values()].count(None) == 1:
            guesses[name] = ("demand", "")  # only the exceptions are labelled
        elif movement_types.is_payment(name) and sales:
            guesses[name] = ("return", UNKNOWN) if name.lower() == "credit" else ("demand", "")
        else:
            guesses[name] = (_guess_unknown(rows, of_row == at, name, known, role), UNKNOWN)
    if rows.layout.having("incoming") and not is_status:
        came = np.abs(np.nan_to_num(rows.figures(rows.layout.having("incoming")[0])))
        came, went = (np.bincount(of_row, x * rows.live) for x in (came, np.abs(rows.quantity)))
        for at, name in enumerate(names):  # a delivery that comes in is a customer's return
            if not known[name] and went[at]:  # what moves as much in as out is a transfer
                moved = np.isclose(came[at], went[at])
                guesses[name] = (IGNORE, "") if moved else guesses[name]
            elif known[name] and guesses[name] == ("demand", "") and 2 * came[at] < went[at]:
                guesses[name] = ("net", "")
    return Types(of_row, guesses)


def are_sap_codes(names: list[str]) -> bool:
    return all(WORDS.meaning_of("sap", name) for name in names if name != EMPTY_TYPE)


def _in_context(
    rows: Rows, name: str, meaning: str, sales: list[str], names: list[str], *, is_status: bool
) -> tuple[str, str]:
    """Doubt a known word that has another meaning beside these others."""
    if is_status:
        if meaning in ("cancelled", "refunded") and not rows.layout.is_long:
            return meaning, "It may be the status of the item, and not of its orders."
        if meaning in (IGNORE, "return"):
            arrived = len(names) == 1 and kind_of(name) == "Receipt"
            return "demand" if arrived else meaning, "It may be a sale's status."
        return meaning, ""
    # In a till's or a shop's log, a "Payment" or a "Purchase" is the customer's.
    sold = not sales and all(map(meaning_of, names)) and not rows.layout.having("incoming")
    if sold and meaning == IGNORE and ("Return" in map(kind_of, names) or len(names) == 1):
        paid = kind_of(name) == "No movement" or (len(names) == 2 and kind_of(name) == "Receipt")
        return "demand" if paid else meaning, "No other type is a sale."
    if meaning == "refunded":
        return meaning, "It may mark a sale that was refunded, or a return to subtract."
    if WORDS.is_just("stock_issue", name) and len(sales) > 1:
        return IGNORE, "Beside sales, it may be a shortage."
    if meaning != "demand" or not WORDS.says("either_way", name):
        return meaning, ""
    plain_sales = [other for other in sales if not WORDS.says("either_way", other)]
    if WORDS.says("before_the_sale", name):
        later = [other for other in sales if not WORDS.says("before_the_sale", other)]
        return (IGNORE, "It may be counted again when it is delivered.") if later else (meaning, "")
    if rows.layout.having("incoming"):
        return meaning, ""
    if "Receipt" not in map(kind_of, names):
        return IGNORE if plain_sales else meaning, "It may be goods coming in, or going out."
    invoiced = any("invoice" in other.lower() for other in plain_sales)
    return meaning, "It may be counted again when it is invoiced." * invoiced


def _guess_unknown(
    rows: Rows, marked: np.ndarray, name: str, known: dict[str, str | None], role: str
) -> str:
    """Go by the running balance, the sign, the usual codes, and last by the other types."""
    quantity, marked = rows.quantity, marked & rows.live
    net, gross = quantity[marked].sum(), np.abs(quantity[marked]).sum()
    code = movement_types.meaning_of_code(name) if len(name) < 5 else None
    if role == "status":
        return "demand"
    if (direction := stock_directions(rows)[marked].sum() / max(marked.sum(), 1)) > 0.4:
        return "return" if code == "return" else IGNORE
    if rows.layout.having("incoming") and not code:
        return "demand" if gross else IGNORE
    if gross and abs(net) <= 1e-9 * gross:  # it only moves stock about
        return IGNORE
    if code and not (code == IGNORE and direction < -0.4 and len(name) == 1):
        return code
    others = {meant or movement_types.meaning_of_code(other) for other, meant in known.items()}
    if "demand" in others:
        return IGNORE if IGNORE in others or len(name) < 5 else "demand"
    outgoing = quantity[rows.live & (quantity < 0)].sum() < -0.2 * np.abs(quantity[rows.live]).sum()
    return IGNORE if (outgoing and net > 0) or name == "+" else "demand"


def stock_directions(rows: Rows) -> Floats:
    """Return 1 where a running balance rises by the row's quantity, -1 where it falls, else 0."""
    table, size = rows.table, np.abs(rows.quantity)
    balances = (c for c in rows.layout.spare(table) if WORDS.says("balance", table.labels[c]))
    if (column := next(balances, None)) is None or not rows.layout.is_long:
        return np.zeros(len(size))
    steps = pd.Series(rows.figures(column)).groupby(rows.item).diff().to_numpy()
    return np.where(np.isclose(np.abs(steps), size), np.sign(steps), 0.0)


def remark_types(rows: Rows, column: int) -> Types:
    """Sort free text such as "Damaged in transit" into kinds. No remark itself is kept."""
    of_row, remarks = _without_digits(rows, column)
    in_ledger, remarks = bool(rows.layout.having("incoming")), remarks[:_MOST_REMARKS]
    kinds = {text: kind_of(text) for text in remarks}
    # Among sales, "Transfer" is a way to pay, and a "Purchase" may be the customer's.
    passed = {None, "No movement"}
    passed |= {"Transfer"} if any(map(movement_types.is_payment, remarks)) else set()
    selling = {text for text in remarks if meaning_of(text) == "demand"}
    passed |= {"Receipt"} if in_ledger or not selling else set()
    harmless = selling | {EMPTY_TYPE, *filter(movement_types.is_payment, remarks)}
    unknown = any(kinds[text] is None and text not in harmless for text in remarks)

    def read(text: str) -> tuple[str, str, str]:
        if (kind := kinds.get(text)) in passed:
            return _ORDINARY, "demand", UNKNOWN * unknown
        doubt = "" if in_ledger else "It is taken from the words of a remark."
        return str(kind), "return" if kind == "Return" else IGNORE, doubt

    return _regrouped(of_row.clip(max=len(remarks) - 1), remarks, read)


def document_types(rows: Rows, column: int) -> Types:
    """Read the letters with which the numbers of documents begin."""
    of_row, names = _without_digits(rows, column)
    doubt = "It is taken from the letters of a number."
    return _regrouped(
        of_row, names, lambda n: (n, movement_types.meaning_of_code(n) or "demand", doubt)
    )


def move_types(rows: Rows, source: int, target: int) -> Types:
    """Read From and To, as moves between the stock and customers, suppliers or others."""
    table = rows.table
    (starts, from_names), (ends, to_names) = (
        types_in(table.body.texts, np.where(rows.live, table.cells(c), 0)) for c in (source, target)
    )
    known = {name: movement_types.end_of_move(name) for name in {*from_names, *to_names}}
    # Where none is known, the planner's own places are those that both send and receive.
    named = set(known.values()) - {None, STOCK}
    own = (set(known) if named else set(from_names) & set(to_names)) - {EMPTY_TYPE}
    end = {name: known[name] or (STOCK if name in own else OUTSIDE) for name in known}
    of_row, pairs = pd.factorize(starts * len(to_names) + ends)
    moves = [(from_names[pair // len(to_names)], to_names[pair % len(to_names)]) for pair in pairs]
    # Where customers go by their own names, their deliveries look like transfers.
    unsure = {
        (end[a], end[b]) for a, b in moves if not known[b] or not (known[a] or end[b] != STOCK)
    }

    def read(move: tuple[str, str]) -> tuple[str, str, str]:
        pair = end[move[0]], end[move[1]]
        doubt = "Some of its places are not known." * (pair in unsure and pair[0] != "Suppliers")
        return " to ".join(pair), movement_types.meaning_of_move(*pair), doubt

    return _regrouped(of_row, moves, read)


def filled_types(rows: Rows, column: int) -> Types:
    filled = (rows.table.cells(column) > 0).astype(np.intp)
    return Types(filled, {EMPTY_TYPE: ("demand", ""), "(filled in)": ("cancelled", "")})


def sign_types(rows: Rows) -> Types | None:
    """Return None if the negative quantities are few enough to be returns."""
    values = rows.values if rows.live.all() else rows.values[rows.live]
    negative = values[values < 0]
    out, back = -negative.sum(), values[values > 0].sum()
    if not out:
        return None
    doubt = "The sign may be the direction of the movement."
    if out > 9 * back and len(negative) >= 12:
        return signs(rows, "return", doubt * bool(back))
    balanced = any(WORDS.says("balance", label) for label in rows.table.labels)
    many = len(negative) >= max(1 if balanced else 4, values.size / 4) and (
        balanced or out > back / 4
    )
    return signs(rows, IGNORE, doubt) if rows.layout.is_long and (many or not back) else None


def signs(rows: Rows, positive: str, doubt: str) -> Types:
    negative = (rows.quantity < 0).astype(np.intp)
    return Types(negative, {"Positive": (positive, doubt), "Negative": ("demand", doubt)})


def _without_digits(rows: Rows, column: int) -> tuple[Ints, list[str]]:
    cells = np.where(rows.live, rows.table.cells(column), 0)
    return types_in(rows.table.body.texts, cells, without_digits=True)


def _regrouped(of_row: Ints, found: list, read: Callable[..., tuple[str, str, str]]) -> Types:
    """Join what `read` gives the same name. It also gives the meaning and the doubt."""
    said = [read(each) for each in found]
    places, _ = pd.factorize(np.array([name for name, *_ in said], object))
    return Types(places[of_row], {name: (meaning, doubt) for name, meaning, doubt in said})
