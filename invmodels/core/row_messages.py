"""Sentences attached to the rows of a table, cheaply enough for a million rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints


class RowMessages:
    """Each row points to its text, so rows that say the same thing share one string."""

    def __init__(self, rows: int) -> None:
        self.codes = np.zeros(rows, dtype=np.intp)
        self.texts = [""]

    def add(self, rows: Ints, sentence: str | Sequence[str]) -> None:
        """Append one sentence to all the rows, or a sentence of its own to each."""
        if not len(rows):
            return
        if isinstance(sentence, str):
            codes = self.codes[rows]
            before = np.flatnonzero(np.bincount(codes))
            places = np.searchsorted(before, codes)
            sentences: Sequence[str] = [sentence] * len(before)
        else:
            places, before, sentences = np.arange(len(rows)), self.codes[rows], sentence
        self.codes[rows] = len(self.texts) + places
        self.texts += [
            f"{self.texts[code]} {new}".lstrip()
            for code, new in zip(before, sentences, strict=True)
        ]


def text_column(texts: Sequence[str], codes: Ints) -> pd.api.extensions.ExtensionArray:
    return pd.array(list(texts), dtype="str").take(codes)
