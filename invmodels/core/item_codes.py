"""When two tables name the same item."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from invmodels.core.arrays import Ints

Codes: TypeAlias = pd.Index | pd.Series | Sequence[str]

# Each keeps what follows the code in a compound key, such as " | North".
_NAMED = r"^\[([^\[\]]+)\] .*?( \| .*)?$"  # "[A-1] Bolt", as Odoo lists a product
_FLOAT = r"^(\d+)\.0+( \| .*)?$"  # "101.0", once a code has passed through a column of numbers
_PADDED = r"^0+(\d+)( \| .*)?$"
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # odd, so that multiplying by it loses nothing


def bare_codes(names: Codes) -> pd.Index:
    """Return the code within each name: "A-1" of "[A-1] Bolt", and "101" of "101.0"."""
    codes = pd.Index(names, dtype="str").str.strip()
    return codes.str.replace(_NAMED, r"\1\2", regex=True).str.replace(_FLOAT, r"\1\2", regex=True)


def repeated_names(names: pd.Series) -> pd.Series:
    """Return the names that occur more than once."""
    # Hashing every name takes a fifth as long as solving its item. Most differ at their ends.
    ends = np.sort(_ends(names))
    return (
        names[names.duplicated()].drop_duplicates() if (ends[1:] == ends[:-1]).any() else names[:0]
    )


def _ends(names: pd.Series) -> np.ndarray:
    """Return a number made of each name's first and last eight bytes, the same for equal names."""
    texts = pa.chunked_array(pa.array(names, pa.large_string())).combine_chunks()
    _, offsets, data = texts.buffers()
    at = np.frombuffer(offsets, np.int64)[texts.offset :][: len(texts) + 1]
    padded = bytes(8) + bytes(data or b"") + bytes(8)
    words = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    spare = (8 * (8 - np.diff(at)).clip(min=0)).astype(np.uint64)
    return (words[at[:-1] + 8] << spare) * _MIXER + (words[at[1:]] >> spare)


def loose_codes(names: Codes) -> pd.Index:
    """Take off what typing or a spreadsheet changes: capitals, and the zeros before a number."""
    codes = pd.Index(names, dtype="str").str.strip().str.lower()
    return codes.str.replace(_PADDED, r"\1\2", regex=True)


def match_codes(names: Codes, known: Codes) -> Ints:
    """Return each name's position among the `known` ones, which are unique, or −1.

    Equal names match first. Of the rest, a bare code matches a name that holds it, and then "123"
    matches "00123" and "Tape" matches "TAPE", provided that neither has a rival. "[New] Mug" and
    "[New] Cap" do not match, since neither is bare.
    """
    names, known = pd.Index(names, dtype="str"), pd.Index(known, dtype="str")
    rows = known.get_indexer(names)
    for spell in (pd.Index, loose_codes):
        spare = np.flatnonzero(np.bincount(rows[rows >= 0], minlength=len(known)) == 0)
        if not len(spare) or (rows >= 0).all():
            break
        sides = [
            pd.DataFrame(
                {"name": side, "whole": spell(side), "code": spell(bare_codes(side))}
            ).drop_duplicates("code", keep=False)
            for side in (names[rows < 0].unique(), known[spare])
        ]
        pairs = sides[0].merge(sides[1], on="code", suffixes=("", "_known"))
        one, other, code = pairs["whole"], pairs["whole_known"], pairs["code"]
        pairs = pairs[(one == code) | (other == code) | (one == other)]
        partners = np.append(known.get_indexer(pairs["name_known"]), -1)
        rows = np.where(rows >= 0, rows, partners[pd.Index(pairs["name"]).get_indexer(names)])
    return rows
