"""What the name of a movement or a status says about it."""

import re

from invmodels.files.mapping import header_words
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.mapping.vocabulary import plain
from invmodels.files.tables.mapping import EMPTY_TYPE, IGNORE

# In the order in which they are tried: a "Purchase return" is no customer's return.
_KINDS = {
    "return_to_supplier": "Return to supplier",
    "write_off": "Write-off",
    "transfer": "Transfer",
    "adjustment": "Adjustment",
    "balance": "Balance",
    "return": "Return",
    "receipt": "Receipt",
    "not_goods": "No movement",
}
_ANY_KIND = rf"\b({'|'.join(map(WORDS.pattern, [*_KINDS, 'supplier']))})\b"
STOCK, OUTSIDE = "Stock", "Outside"
_ENDS = {
    "customers": "Customers",
    "suppliers": "Suppliers",
    "scrap": "Scrap",
    "adjusted": "Adjustment",
    "production": "Production",
    "own_stock": STOCK,
}


def kind_of(text: str) -> str | None:
    """Name the kind of movement that a text speaks of, if it is not plain demand."""
    text = _without_payment(text)
    if WORDS.says("return", text) and WORDS.says("supplier", text):
        return _KINDS["return_to_supplier"]
    return next((name for key, name in _KINDS.items() if WORDS.says(key, text)), None)


def meaning_of(text: str, *, is_status: bool = False) -> str | None:
    """Return what a type means if its words are known, or None."""
    if WORDS.says("cancelled", text) and not (kind_of(text) and not is_status):
        return "cancelled"
    if WORDS.says("refunded", text):
        return "refunded"
    if is_status and (text == EMPTY_TYPE or WORDS.is_just("went_through", text)):
        return "demand"
    if kind := kind_of(text):
        return "return" if kind == "Return" else IGNORE
    rest = _without_payment(text)
    if is_status and " " in rest:  # "Not for delivery" is no delivery
        return None
    if WORDS.is_just("stock_issue", rest):
        return "demand"
    if header_words.is_surely_other(rest) and header_words.is_other(rest):
        return IGNORE
    selling = WORDS.says("sale", rest) or WORDS.says("either_way", rest)
    return "demand" if selling or header_words.quantity_rank(rest) else None


def is_other_movement(text: str) -> bool:
    """Tell "Stock transfer" and "Purchases" from "Transfer paper" and "Balance Ltd"."""
    rest = re.sub(_ANY_KIND, "", plain(text))
    idle = header_words.listed("stock thing links")
    return rest != plain(text) and {*rest.split()} <= idle and bool(kind_of(text))


def is_payment(text: str) -> bool:
    return WORDS.says("payment", text)


def meaning_of_code(code: str) -> str | None:
    """Read "ISS" or "WH/OUT". It is only a guess: each firm has its own."""
    found = (WORDS.meaning_of("code", word) for word in reversed(plain(code).split()))
    return next(filter(None, found), None)


def end_of_move(location: str) -> str | None:
    return next((end for key, end in _ENDS.items() if WORDS.says(key, location)), None)


def meaning_of_move(source: str, target: str) -> str:
    if source == STOCK and target in ("Customers", "Production", OUTSIDE):
        return "demand"
    return "return" if (source, target) == ("Customers", STOCK) else IGNORE


def _without_payment(text: str) -> str:
    """A sale on credit is no credit note, and one paid by transfer no transfer of stock."""
    return re.sub(rf"\b{WORDS.pattern('payment')}\b", "", plain(text)).strip()
