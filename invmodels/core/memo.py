"""How a long job's result is kept for as long as what it depends on holds."""

import hashlib
from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")


class Memo(Protocol):
    """Returns `compute()`, or what it last returned for this slot and an equal key."""

    def __call__(
        self, slot: str, key: object, compute: Callable[[], T], *, progress: str | None = None
    ) -> T: ...


def no_memo(slot: str, key: object, compute: Callable[[], T], *, progress: str | None = None) -> T:
    return compute()


def digest(*parts: np.ndarray | pd.Series | None) -> bytes:
    """Return a key that changes with any value in some arrays of numbers, or columns of text."""
    found = hashlib.sha256()
    for part in parts:
        values = pd.util.hash_pandas_object(part) if isinstance(part, pd.Series) else part
        array = np.asarray([] if values is None else values)
        found.update(repr(array.shape).encode() + array.tobytes())
    return found.digest()
