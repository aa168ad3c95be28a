"""Find the row that another table means by an item's name and, if it gives one, its location."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.cells import read_text
from invmodels.core.history import KEY_JOIN
from invmodels.core.item_codes import match_codes


def row_keys(table: pd.DataFrame) -> pd.Series:
    """Name each row by its `item`, joined to its `location` unless it already ends in that."""
    names = read_text(table["item"])
    if "location" not in table:
        return names
    places = read_text(table["location"])
    return pd.Series(
        [
            name if not place or name.endswith(KEY_JOIN + place) else name + KEY_JOIN + place
            for name, place in zip(names.to_list(), places.to_list(), strict=True)
        ],
        dtype="str",
    )


def find_rows(table: pd.DataFrame, wanted: pd.DataFrame) -> Ints:
    """Return the row of `table` for each row of `wanted`, or −1.

    Where only one of the two states a location, the name alone decides, if just one row has it.
    """
    keys, asked = row_keys(table), row_keys(wanted)
    names = read_text(table["item"])[~keys.duplicated()]
    alone, keys = names.drop_duplicates(keep=False), keys.drop_duplicates()
    rows = np.full(len(wanted), -1)
    for texts, known in ((asked, keys), (read_text(wanted["item"]), keys), (asked, alone)):
        if (missing := rows < 0).any():
            rows[missing] = np.append(known.index, -1)[match_codes(texts[missing], known)]
    return rows
