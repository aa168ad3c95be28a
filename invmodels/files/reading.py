"""What the readers return, and how they ask."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from typing import IO, Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.result import Result

Source = str | PathLike[str] | bytes | IO[bytes]


@dataclass(frozen=True, eq=False)
class Reading(Result):
    """A file as understood. Passing `options` back to its reader gives the same table."""

    options: dict[str, Any] = field(default_factory=dict)
    raw: pd.DataFrame = field(default_factory=pd.DataFrame)  # the first rows, by row number
    headers: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


class Ambiguous(InputError):
    """A file reads in several ways. Read it again with `option` set to one of `choices`."""

    def __init__(self, question: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(question, option, choices)
        self.question = question
        self.option = option
        self.choices = list(choices)

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        choices = " or ".join(f'"{choice}"' for choice in self.choices[:12])
        return f"{self.question} Settle it with {flag} (in Python, {self.option}=): {choices}."


@contextmanager
def showing(raw: pd.DataFrame, headers: list[str], sheets: list[str]) -> Iterator[None]:
    """Give an error what a `Reading` would show of the file, so that a page can still show it."""
    try:
        yield
    except InputError as error:
        vars(error).update(raw=raw, headers=headers, sheets=sheets)
        raise
