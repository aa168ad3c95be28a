"""What the words of a header say about its column. A rank of 0 means "not this"."""

import re
from functools import lru_cache

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.files.mapping.vocabulary import plain, vocabulary
from invmodels.files.values.currencies import SIGNS

WORDS = vocabulary("demand")

# Names of the vocabulary's word lists.
OF_ITEMS = "thing code name"
ANY_QUANTITY = "figure actual flow sold quantity demand"
NOT_DEMAND = "money other_figure returns derived"
PERIOD = "year month week day date"
_KNOWN = f"{OF_ITEMS} place unit group {PERIOD} {ANY_QUANTITY} {NOT_DEMAND}"
_QUANTITY_RANKS = ("figure actual", "flow", "sold quantity", "demand")

_ITEM_ALIASES = {plain(alias).replace(" ", "") for alias in ITEM_COLUMNS["item"].aliases}
_PREFIX = rf"(?i)^{WORDS.pattern('sum_of')} |^(order|invoice) lines ?/ ?"  # pivot tables; Odoo

# How surely a header names the item.
GROUP, BARE_NAME, BARE_CODE, NAME, THING, CODE = range(1, 7)
CODED = (BARE_CODE, CODE)
QUANTITY = 3  # the rank from which a header surely names a quantity
TRAIT, VARIANT = 1, 2  # how surely a header names the variants of an item


@lru_cache(256)
def listed(names: str) -> frozenset[str]:
    return WORDS.words(*names.split())


@lru_cache(4096)
def words(header: str) -> frozenset[str]:
    """Split a header, taking run-together words such as ITEMCODE apart."""
    found: set[str] = set()
    parts = listed(f"{_KNOWN} paperwork demand_date side_date created")
    for word in plain(re.sub(_PREFIX, "", header)).split():
        halves = ((word[:at], word[at:]) for at in range(2, min(len(word), 20) - 1))
        pairs = (pair for pair in halves if len(word) > 5 and parts.issuperset(pair))
        found.update((word,) if word in listed(_KNOWN) else next(pairs, (word,)))
        if word.startswith(("qty", "quantity")):
            found.add("qty")
    return frozenset(found)


def has(header: str, lists: str) -> bool:
    return bool(words(header) & listed(lists))


def is_only(header: str, lists: str, beside: str = "") -> bool:
    """Tell whether a header has a word of these lists, and none but theirs and those `beside`."""
    said = {word for word in words(header) if not word.isdigit()}
    return has(header, lists) and said <= listed(f"{lists} {beside}")


def is_known(header: str) -> bool:
    """Tell whether at least half of a cell's words are ones that headers use."""
    found = words(header)
    known = 2 * len(found & listed(_KNOWN)) >= len(found)
    return bool(found) and (known or item_rank(header) == CODE)


def item_rank(header: str) -> int:
    found, joined = words(header), plain(header).replace(" ", "")
    if joined in listed("code_alone"):
        return CODE
    rest = found - {"stock", "inventory"}
    if rest and rest != found and rest <= listed(OF_ITEMS):  # "Stock code", "Inventory item"
        found = rest | {"item"}
    if found & listed(f"{NOT_DEMAND} {PERIOD} {ANY_QUANTITY} place paperwork unit"):
        return 0
    if variant_rank(header) and not has(header, "code"):
        return 0
    thing = found & listed("thing")
    if thing and has(header, "parent"):  # its variants have codes of their own
        return BARE_CODE
    if "sku" in found and not has(header, "group name") and not any(map(str.isdigit, found)):
        return CODE
    if has(header, "group"):
        return GROUP
    if thing and has(header, "code name"):
        return CODE if has(header, "code") else NAME
    if thing:
        return THING if found == thing or joined in _ITEM_ALIASES else BARE_NAME
    if found and found <= listed("code") and not is_counter(header):
        return BARE_CODE
    return BARE_NAME if found and found <= listed("name") else 0


def variant_rank(header: str) -> int:
    if re.fullmatch(r"(?i)option ?\d value", header):
        return TRAIT
    if "sku" in words(header) or not is_only(header, "variant trait", OF_ITEMS):
        return 0
    return VARIANT if has(header, "variant") else TRAIT


def quantity_rank(header: str) -> int:
    found = words(header)
    if is_other(header) or WORDS.says("per_pack", header.replace("/", " per ")):
        return 0
    if "receipt" in found or found - listed(ANY_QUANTITY) == {"in"}:
        return 0
    if re.match(r"(?i)(num|number of|no\.? of)[ _]", header):
        found -= listed("code")
    if found & listed("code date") - {"per", "data"} and not has(header, "sold quantity demand"):
        return 0
    rank = max((at for at, names in enumerate(_QUANTITY_RANKS, 1) if has(header, names)), default=0)
    if (rank == 2 and has(header, "worth people")) or (found and found <= listed("measure")):
        return 1
    beside_demand = has(header, "side_quantity") or found >= {"on", "order"}
    allowed = listed(f"side_quantity {ANY_QUANTITY} of_quantity links measure year")
    if beside_demand and found <= allowed:
        return min(rank, 1)
    if found - {"total", "jumlah", "jml"} == {"unit"}:
        return 2 if len(found) == 1 else 3
    return rank


def is_measure(header: str) -> bool:
    """Tell "Qty ordered" and "Units sold (kg)" from "Tea 10 pcs" and "Sales of rice"."""
    said = words(header.partition("(")[0] or header)
    allowed = listed(f"{ANY_QUANTITY} ordered of_quantity links measure unit pack")
    return quantity_rank(header) > 0 and said <= allowed


def date_rank(header: str) -> int:
    if has(header, "side_date") and not has(header, "month week period"):
        return 1
    periods, of_demand = words(header) & listed(PERIOD), has(header, "demand_date")
    if not periods or ("created" in words(header) and not of_demand):
        return 2
    if periods <= listed("clock"):  # beside a date, it is the time of day
        return 3 if of_demand else 2
    return 4 if of_demand or periods == words(header) else 3


def names_period(header: str) -> bool:
    return has(header, PERIOD) and quantity_rank(header) < 2 and not is_other(header)


def names_only(header: str, part: str) -> bool:
    """Tell whether a header is "Year" or "Fiscal year", say, and not "Sales last year"."""
    return is_only(header, part, "code name demand_date of_period")


def is_other(header: str) -> bool:
    """Tell whether a header mentions stock, money or another figure that is not demand."""
    return has(header, NOT_DEMAND) or bool(re.search(f"[{SIGNS}%]", header))


def is_surely_other(header: str) -> bool:
    """As `is_other`, but "Unit price" only, and not an item called "Stock pot"."""
    header = re.sub(r"[(\[].*", "", header) or header
    return is_only(header, f"{PERIOD} code paperwork") or is_only(
        header, NOT_DEMAND, f"{PERIOD} links {ANY_QUANTITY} code"
    )


def is_place(header: str) -> bool:
    other = has(header, f"{ANY_QUANTITY} paperwork money") or "type" in words(header)
    return has(header, "place") and not other


def is_personal(header: str) -> bool:
    """Tell whether a column may say who a customer is, and so must not be read on a guess."""
    return has(header, "contact party people")


def is_document(header: str) -> bool:
    """Tell whether a column numbers vouchers or orders. Shopify heads that column "Name"."""
    return header == "Name" or is_only(header, "document", "code demand_date of_quantity")


def is_movement_type(header: str) -> bool:
    return WORDS.says("movement_header", header)


def is_identifier(header: str) -> bool:
    """Tell whether a column of figures numbers something, as "Member no" and "Invoice" do."""
    numbering = has(header, "code") and "of" not in words(header)
    return (numbering or is_only(header, "paperwork")) and not quantity_rank(header)


def is_price(header: str) -> bool:
    return has(header, "money") or "rate" in words(header)


def is_unit(header: str) -> bool:
    return is_only(header, "unit", "links of_quantity may_be_money") and quantity_rank(header) < 3


def is_counter(header: str) -> bool:
    return words(header) <= listed("counter")
