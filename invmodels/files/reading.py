"""What the readers return, and how they ask."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from typing import IO, Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.files.demand.account import Account

Source = str | PathLike[str] | bytes | IO[bytes]


@dataclass(frozen=True, eq=False)
class Reading(Result):
    """A file as understood. Passing `options` back to its reader gives the same table."""

    options: dict[str, Any] = field(default_factory=dict)
    raw: pd.DataFrame = field(default_factory=pd.DataFrame)  # the first rows, by row number
    headers: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class DemandReading(Reading):
    """A demand file as understood. `str(account)` says in one line what became of its rows."""

    account: Account
    days_out_of_stock: pd.DataFrame | None = None  # shaped like the table
    has_weeks: bool = False  # the file can be read with `period="week"`
    movement_types: list[str] = field(default_factory=list)  # what `movements` can choose among


class Ambiguous(InputError):
    """A file reads in several ways. Read it again with `option` set to one of `choices`.

    Where `suggested` is a list, the option takes any number of the choices, and those are the
    likely ones. `details` says more about each choice.
    """

    def __init__(
        self,
        question: str,
        option: str,
        choices: Sequence[str],
        *,
        suggested: Sequence[str] | None = None,
        details: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(question, option, choices)
        self.question = question
        self.option = option
        self.choices = list(choices)
        self.suggested = None if suggested is None else list(suggested)
        self.details = dict(details or {})

    def __str__(self) -> str:
        flag = flag_of(self.option)
        if self.suggested is None:
            choices = " or ".join(f'"{choice}"' for choice in self.choices[:12])
            return f"{self.question} Settle it with {flag} (in Python, {self.option}=): {choices}."
        choices = ", ".join(f'"{choice}" ({self.details[choice]})' for choice in self.choices)
        likely = " ".join(f'{flag} "{choice}"' for choice in self.suggested)
        return (
            f"{self.question} Settle it with {flag}, once for each (in Python, {self.option}=[...])"
            f": {choices}.{f' Most likely: {likely}' if likely else ''}"
        )


def flag_of(option: str) -> str:
    """Write an option as the command line takes it."""
    return "--" + option.replace("_", "-")


@contextmanager
def showing(raw: pd.DataFrame, headers: list[str], sheets: list[str]) -> Iterator[None]:
    """Give an error what a `Reading` would show of the file, so that a page can still show it."""
    try:
        yield
    except InputError as error:
        vars(error).update(raw=raw, headers=headers, sheets=sheets)
        raise
