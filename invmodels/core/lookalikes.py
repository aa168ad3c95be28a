"""Codes that do not match, but are so alike that one may be a misspelling of the other."""

import re
from collections.abc import Iterator

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.core.item_codes import Codes, bare_codes

_SHORTEST = 4  # among shorter codes, nearly any two are a letter apart


def lookalikes(codes: Codes, others: Codes) -> Ints:
    """Return for each code the position of one among `others` that it may stand for, or −1.

    Two are alike if they differ only in capitals, punctuation and leading zeros, if one is the
    other's first words ("Shirt" and "Shirt | Red"), or by one slip of the hand. One other digit
    is no slip: "P-1001" and "P-1002" are two items.
    """
    whole: dict[str, int] = {}
    starts: dict[str, int] = {}
    shortened: dict[str, list[tuple[str, int]]] = {}
    for name, at in sorted(zip(bare_codes(others), range(len(others)), strict=True)):
        whole.setdefault(text := "".join(_words(name)), at)
        for start in _starts(name):
            starts.setdefault(start, at)
        for rest in _with_one_less(text):
            shortened.setdefault(rest, []).append((text, at))

    def alike(name: str) -> Iterator[int]:
        text = "".join(_words(name))
        yield from (known[text] for known in (whole, starts) if text in known)
        yield from (whole[start] for start in _starts(name) if start in whole)
        for rest in _with_one_less(text):
            yield from (at for other, at in shortened.get(rest, ()) if _is_slip(text, other))

    return np.array([next(alike(name), -1) for name in bare_codes(codes)], np.intp)


def _words(name: str) -> list[str]:
    return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", name.casefold())]


def _starts(name: str) -> list[str]:
    """List the name's beginnings that end at a space."""
    parts = name.split()
    return ["".join(_words(" ".join(parts[:count]))) for count in range(1, len(parts))]


def _with_one_less(text: str) -> list[str]:
    if len(text) < _SHORTEST:
        return [text]
    return [text, *(text[:at] + text[at + 1 :] for at in range(len(text)))]


def _is_slip(one: str, other: str) -> bool:
    """Tell a letter or a digit that is mistyped, dropped or swapped from another serial number."""
    same_letters = re.sub(r"\d", "0", one) == re.sub(r"\d", "0", other)
    return not same_letters or sorted(one) == sorted(other)
