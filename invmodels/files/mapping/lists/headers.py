"""What a list's header means by itself, according to the vocabulary.

`[names]` lists each role's headers, the surest first. In one of them, `a|b` is either word, `a?`
may be left out, and `<time>` is any time unit. Those under `[unsure]` are proposed, but asked
about. `[same]` lists the words that stand for another one, in any header. Plurals do not matter,
and nor does the order of the words, unless both orders are listed.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

from invmodels.core.columns import COLUMNS, ITEM_COLUMNS
from invmodels.core.units import header_of, time_unit_of, without_scale, words
from invmodels.files.mapping.vocabulary import vocabulary
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.values.currencies import names_currency

Words = tuple[str, ...]
PARTLY = 10**6  # the rank of a header of which only some words are known
_TIME = "<time>"
_UNSURE = "Its header has more than one meaning."
_BRACKETS = r"[(\[].*[)\]]"
# The roles that count units, besides the declared columns that do.
_COUNTED = {"available", "reserved", "min", "max", "open_quantity", "received", "line_quantity"}


@dataclass(frozen=True)
class Match:
    role: str
    rank: int  # of two columns for one role, the lower is read
    doubt: str = ""


def counts_units(role: str) -> bool:
    return COLUMNS[role].unit.startswith("{unit}") if role in COLUMNS else role in _COUNTED


@lru_cache(4096)
def recognise(label: str, folder: str) -> Match | None:
    """Match the whole header; or, with a doubt, what is outside its brackets, or some words."""
    match = _whole(label, folder)
    if not match and (
        part := _whole(re.sub(_BRACKETS, " ", label), folder) or _part(label, folder)
    ):
        match = Match(part.role, PARTLY, "Only a part of its header is known.")
    is_worth = match and counts_units(match.role) and names_currency(label)
    return Match(IGNORE, 0) if is_worth else match


def unit_named(text: str) -> str:
    """Return one name for all spellings of the unit that a text has, as "Rp/rol" has "roll"."""
    units = word_set("unit", "pack", "lot")
    return next((word for word in reversed(_said(without_scale(text))) if word in units), "")


def unit_of_cell(text: str) -> str:
    """As `unit_named`, but a unit that is not known keeps its own name."""
    return unit_named(text) or ("piece" if _said(text) == ("unit",) else text)


@cache
def word_set(*names: str) -> frozenset[str]:
    return frozenset(_said(" ".join(vocabulary("lists").words(*names))))


def _whole(label: str, folder: str) -> Match | None:
    """Take off ever more of the words that do not say which figure it is."""
    index, said = _index(folder), _said(without_scale(label))
    measures = word_set("measure", "unit") | {*filter(names_currency, said)}
    packs = measures | word_set("pack", "lot")
    owners = packs | word_set("owner")
    levels = (frozenset[str](), measures, packs, owners, owners | word_set("count"))
    for key, idle, timeless in product((tuple, frozenset), levels, (False, True)):
        match = index.get(key(_without(said, idle | {_TIME} if timeless else idle)))
        if not match or (timeless and not _is_timed(match.role)):
            continue
        # "Total stock" is stock, but "Total cost" is no unit cost.
        if counts_units(match.role) or not {*said} & idle - owners:
            return match
    run_together = folder == "items" and len(said) == 1 and header_of(said[0], ITEM_COLUMNS)
    return Match(run_together.column.name, 10**5) if run_together else None


def _part(label: str, folder: str) -> Match | None:
    """Find the longest name within a header, unless another word makes it some other figure."""
    index, said = _index(folder), frozenset(_said(without_scale(label)))
    others = said & word_set("other")
    parts = [key for key in index if isinstance(key, frozenset) and others <= key <= said]
    best = max(parts, key=lambda key: (len(key - {_TIME}), -index[key].rank), default=None)
    return index[best] if best else None


def _is_timed(role: str) -> bool:
    return role in COLUMNS and COLUMNS[role].time is not None


def _without(said: Words, idle: frozenset[str], *units: str) -> Words:
    """The "in" of "in kg" goes with its unit, but "in stock" is not "stock in"."""
    pairs = zip(said, (*said[1:], ""), strict=False)
    linking = [word in ("in", "per") and (to in idle or to in units) for word, to in pairs]
    return tuple(w for w, links in zip(said, linking, strict=True) if w not in idle and not links)


def _said(text: str) -> Words:
    spelled = re.sub(r"(?i)\b(re|back|set)[- ](?=order|up)", r"\1", text.replace("/", " per "))
    spelled = re.sub(r"\b[A-Z][a-z][A-Z]\b", lambda word: word[0].upper(), spelled)  # as in UoM
    said = tuple(filter(None, map(_word, words(spelled.replace("%", " percent ")))))
    return _without(said, frozenset(), _TIME)


@lru_cache(4096)
def _word(word: str) -> str:
    lists = vocabulary("lists")
    if time_unit_of(word) or word in lists.words("link"):
        return _TIME if time_unit_of(word) else ""
    forms = {word, word.removesuffix("s") if len(word) > 3 and not names_currency(word) else word}
    same = (name for name, others in lists.sections["same"].items() if forms & {*others.split()})
    return next(same, min(forms))


@cache
def _index(folder: str) -> dict[Words | frozenset[str], Match]:
    own, index = vocabulary(folder).sections, dict[Words | frozenset[str], Match]()
    aliases = {name: [c.label, *c.aliases] for name, c in ITEM_COLUMNS.items() if name != "item"}
    for names, doubt in (
        (own["names"], ""),
        (aliases if folder == "items" else {}, ""),
        (vocabulary("lists").sections["names"], ""),
        (own.get("unsure", {}), _UNSURE),
    ):
        for role, phrase in ((name, each) for name in names for each in names[name]):
            match = Match(role, len(index), doubt)
            parts = phrase.replace("/", " per ").replace(_TIME, "day").split()
            idle = frozenset([_TIME] if _is_timed(role) and _TIME not in phrase else [])
            for chosen in product(*(part.replace("?", "|").split("|") for part in parts)):
                if said := _without(_said(" ".join(chosen)), idle):
                    first = index.setdefault(frozenset(said), match)
                    if index.setdefault(said, match).role != first.role:
                        index[frozenset(said)] = Match(first.role, first.rank, _UNSURE)
    return index
