"""What the words of a header say about its column. A rank of 0 means "not this"."""

import re
from functools import lru_cache

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.units import words as _split
from invmodels.files.mapping import word_sets as vocab
from invmodels.files.values.currencies import SIGNS

_ITEM_ALIASES = {"".join(_split(alias)) for alias in ITEM_COLUMNS["item"].aliases}
_OF_ITEMS = vocab.THING_WORDS | vocab.CODE_WORDS | vocab.NAME_WORDS
_NOT_OF_ITEMS = (
    vocab.NOT_DEMAND
    | vocab.PERIOD
    | vocab.PLACE
    | vocab.PAPERWORK
    | vocab.ANY_QUANTITY
    | vocab.UNIT
)
_PREFIX = (
    r"(?i)^(sum of|sum -|jumlah dari|suma de|soma de|somme de|summe von|som van) "
    r"|^(order|invoice) lines ?/ ?"  # as Odoo heads the lines of a document
)


# How surely a header names the item.
GROUP, BARE_NAME, BARE_CODE, NAME, THING, CODE = range(1, 7)
CODED = (BARE_CODE, CODE)
QUANTITY = 3  # the rank from which a header surely names a quantity
TRAIT, VARIANT = 1, 2  # how surely a header names the variants of an item


@lru_cache(4096)
def words(header: str) -> frozenset[str]:
    """Split a header, taking run-together words such as ITEMCODE apart."""
    found: set[str] = set()
    for word in _split(re.sub(_PREFIX, "", header)):
        halves = ((word[:at], word[at:]) for at in range(2, min(len(word), 20) - 1))
        pairs = (p for p in halves if _is_word(p[0]) and _is_word(p[1]) and len(word) > 5)
        found.update((word,) if word in vocab.KNOWN else next(pairs, (word,)))
        if word.startswith(("qty", "quantity")):
            found.add("qty")
    return frozenset(found)


def _is_word(word: str) -> bool:
    return any(
        word in known
        for known in (vocab.KNOWN, vocab.PAPERWORK, vocab.DEMAND_DATE, vocab.SIDE_DATE, {"created"})
    )


def is_known(header: str) -> bool:
    """Tell whether at least half of a cell's words are ones that headers use."""
    found = words(header)
    return bool(found) and (2 * len(found & vocab.KNOWN) >= len(found) or item_rank(header) == CODE)


def item_rank(header: str) -> int:
    found, joined = words(header), "".join(_split(header))
    if joined in vocab.CODES_ALONE:
        return CODE
    rest = found - {"stock", "inventory"}
    if rest and rest != found and rest <= _OF_ITEMS:  # "Stock code", "Inventory item"
        found = rest | {"item"}
    if found & _NOT_OF_ITEMS or (variant_rank(header) and not found & vocab.CODE_WORDS):
        return 0
    # A parent's variants have codes of their own.
    if found & vocab.THING_WORDS and found & {"parent", "induk"}:
        return BARE_CODE
    qualified = found & (vocab.GROUP_WORDS | vocab.NAME_WORDS) or any(map(str.isdigit, found))
    if "sku" in found and not qualified:
        return CODE
    if found & vocab.GROUP_WORDS:
        return GROUP
    if found & vocab.THING_WORDS:
        if found & vocab.CODE_WORDS:
            return CODE
        if found & vocab.NAME_WORDS:
            return NAME
        return THING if found <= vocab.THING_WORDS or joined in _ITEM_ALIASES else BARE_NAME
    if found and found <= vocab.CODE_WORDS and not found <= vocab.COUNTER:
        return BARE_CODE
    return BARE_NAME if found and found <= vocab.NAME_WORDS else 0


def variant_rank(header: str) -> int:
    found = words(header)
    if re.fullmatch(r"(?i)option ?\d value", header):
        return TRAIT
    if "sku" in found or found - vocab.VARIANT_WORDS - vocab.TRAIT_WORDS - _OF_ITEMS:
        return 0
    if found & vocab.VARIANT_WORDS:
        return VARIANT
    return TRAIT if found & vocab.TRAIT_WORDS else 0


def quantity_rank(header: str) -> int:
    found = words(header)
    if found & vocab.NOT_DEMAND or re.search(f"[{SIGNS}%]", header):
        return 0
    if re.search(r"(?i)(per[ _]?|/ ?)(case|pack|box|carton|ctn|pallet|dus)|^pack[ _]?qty", header):
        return 0
    if "receipt" in found or found - vocab.ANY_QUANTITY == {"in"}:
        return 0
    if re.match(r"(?i)(num|number of|no\.? of)[ _]", header):
        found -= vocab.CODE_WORDS
    code_or_date = found & (vocab.CODE_WORDS | vocab.DATE - {"per", "data"})
    if code_or_date and not found & {"sold", "units", "qty", "demand"}:
        return 0
    rank = max((at for at, names in enumerate(vocab.QUANTITY_RANKS, 1) if found & names), default=0)
    if (rank == 2 and found & (vocab.WORTH | vocab.PEOPLE)) or (found and found <= vocab.MEASURES):
        return 1
    beside_demand = found & vocab.SIDE_QUANTITY or found >= {"on", "order"}
    plain = (
        vocab.SIDE_QUANTITY
        | vocab.ANY_QUANTITY
        | vocab.LINKS
        | vocab.MEASURES
        | vocab.YEAR
        | {"order"}
    )
    if beside_demand and found <= plain:
        return min(rank, 1)
    if found - {"total", "jumlah", "jml"} == {"unit"}:
        return 2 if len(found) == 1 else 3
    return rank


def is_measure(header: str) -> bool:
    """Tell "Qty ordered" from "Tea 10 pcs"."""
    plain = (
        vocab.ANY_QUANTITY
        | vocab.LINKS
        | vocab.MEASURES
        | vocab.word_set("ordered delivered invoiced")
    )
    return quantity_rank(header) > 0 and words(header) <= plain


def may_be_money(header: str) -> bool:
    return bool(
        words(header)
        & (vocab.WORTH | vocab.word_set("sales sale penjualan total ventas vendas ventes"))
    )


def is_worth(header: str) -> bool:
    return bool(words(header) & vocab.WORTH)


def rivals(best: str, other: str) -> bool:
    """Tell whether a header such as "Sales" may be money, since one such as "Cases" is not."""
    packs = vocab.word_set("cases cartons boxes pallets bags tonnes lbs karton dus")
    loose = vocab.WORTH | vocab.word_set("sales penjualan total net gross")
    return bool(words(other)) and words(other) <= vocab.MEASURES | packs and words(best) <= loose


def date_rank(header: str) -> int:
    found = words(header)
    if found & vocab.SIDE_DATE and not found & (vocab.MONTH | vocab.WEEK | {"period"}):
        return 1
    if not found & vocab.PERIOD or ("created" in found and not found & vocab.DEMAND_DATE):
        return 2
    if found & vocab.PERIOD <= {"time", "waktu"}:  # beside a date, it is the time of day
        return 3 if found & vocab.DEMAND_DATE else 2
    return 4 if found & vocab.DEMAND_DATE or found <= vocab.PERIOD else 3


def is_of_sale(header: str) -> bool:
    """Tell a date that follows a sale closely, such as its delivery, from a due or expiry date."""
    return not words(header) & vocab.NEVER_THE_SALE


def names_period(header: str) -> bool:
    return bool(words(header) & vocab.PERIOD) and quantity_rank(header) < 2 and not is_other(header)


def is_only(header: str, meaning: frozenset[str]) -> bool:
    """Tell whether a header is "Year" or "Fiscal year", say, and not "Sales last year"."""
    found = words(header)
    extra = (
        vocab.CODE_WORDS
        | vocab.NAME_WORDS
        | vocab.DEMAND_DATE
        | vocab.word_set("fiscal calendar cal iso of ke the period periode")
    )
    return bool(found & meaning) and found <= meaning | extra


def is_other(header: str) -> bool:
    """Tell whether a header mentions stock, money or another figure that is not demand."""
    return bool(words(header) & vocab.NOT_DEMAND) or bool(re.search(f"[{SIGNS}%]", header))


def is_surely_other(header: str) -> bool:
    """As `is_other`, but "Unit price" only, and not an item called "Stock pot"."""
    found = words(re.sub(r"[(\[].*", "", header) or header)
    lone = {word for word in found if not word.isdigit()}
    plain = vocab.NOT_DEMAND | vocab.PERIOD | vocab.LINKS | vocab.ANY_QUANTITY | vocab.CODE_WORDS
    if found and found <= vocab.PERIOD | vocab.CODE_WORDS | vocab.PAPERWORK:
        return True
    return bool(found & vocab.NOT_DEMAND) and lone <= plain


def is_place(header: str) -> bool:
    found = words(header)
    return bool(found & vocab.PLACE) and not found & (
        vocab.ANY_QUANTITY | vocab.PAPERWORK | vocab.MONEY | {"type"}
    )


def is_paperwork(header: str) -> bool:
    return bool(words(header) & vocab.PAPERWORK)


def is_party(header: str) -> bool:
    found = words(header)
    plain = vocab.PARTY | vocab.NAME_WORDS | vocab.CODE_WORDS | {"s", "ledger", "account"}
    return bool(found & vocab.PARTY) and found <= plain


def is_contact(header: str) -> bool:
    return bool(words(header) & vocab.CONTACT)


def is_personal(header: str) -> bool:
    """Tell whether a column may say who a customer is, and so must not be read on a guess."""
    return is_contact(header) or bool(words(header) & (vocab.PARTY | vocab.PEOPLE))


def is_document(header: str) -> bool:
    """Tell whether a column numbers vouchers or orders. Shopify heads that column "Name"."""
    found = words(header)
    plain = found <= vocab.DOCUMENT | vocab.CODE_WORDS | vocab.word_set("sales sale penjualan jual")
    return header == "Name" or (bool(found & vocab.DOCUMENT) and plain)


def is_movement_type(header: str) -> bool:
    pattern = (
        r"(movement|move|mv ?m?t|entry|trans|transaction|txn|trx|doc|document|voucher|vch|operation"
        r"|picking|stock) ?(type|typ|kind|code)|type of (movement|transaction)"
        r"|(jenis|tipe|kode) (transaksi|trans|mutasi|pergerakan|dokumen|voucher)"
        r"|^(mv ?t|bwart|bewegungsart|movement|mutasi|direction|in out|i o|masuk keluar|d k"
        r"|key figure|measure|scenario|version)$"
    )
    text = " ".join(_split(header))
    # A transaction's code is more often its number, and a stock code is an item's.
    return bool(re.search(pattern, text)) and not re.search(r"(stock|doc\w*|voucher) ?code", text)


def is_identifier(header: str) -> bool:
    """Tell whether a column of figures numbers something, as "Member no" and "Invoice" do."""
    found = words(header)
    numbering = (found & vocab.CODE_WORDS and "of" not in found) or (
        found and found <= vocab.PAPERWORK
    )
    return bool(numbering) and not quantity_rank(header)


def is_name(header: str) -> bool:
    return bool(words(header) & vocab.NAME_WORDS)


def is_price(header: str) -> bool:
    return bool(words(header) & (vocab.MONEY | {"rate"}))


def is_currency(header: str) -> bool:
    pattern = r"(?i)(\w+ )?(currency( code)?|curr\.?|ccy|crcy|mata uang|währung|moneda)"
    return bool(re.fullmatch(pattern, header))


def is_unit(header: str) -> bool:
    found = words(header)
    return bool(found & vocab.UNIT) and found <= vocab.UNIT | {"of", "base", "sales", "de"}


def is_counter(header: str) -> bool:
    return words(header) <= vocab.COUNTER
