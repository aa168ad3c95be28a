"""What the readers return, and how they ask."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from typing import IO, TYPE_CHECKING, Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.question import Ambiguous as Ambiguous
from invmodels.core.question import flag_of as flag_of
from invmodels.core.result import Result
from invmodels.files.demand.account import Account

if TYPE_CHECKING:  # a table's cells ask questions too
    from invmodels.files.tables.mapping import Mapping
    from invmodels.files.tables.proposal import Proposal

Source = str | PathLike[str] | bytes | IO[bytes]


@dataclass(frozen=True, eq=False)
class Reading(Result):
    """A file as understood. Passing `options` back to its reader gives the same table."""

    options: dict[str, Any] = field(default_factory=dict)
    raw: pd.DataFrame = field(default_factory=pd.DataFrame)  # the first rows, by row number
    headers: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    proposal: "Proposal | None" = None

    @property
    def mapping(self) -> "Mapping | None":
        """How the file was read. Pass it as `mapping=` to read the next one like it."""
        return self.proposal.mapping if self.proposal else None


@dataclass(frozen=True, eq=False, kw_only=True)
class DemandReading(Reading):
    """A demand file as understood. `str(account)` says in one line what became of its rows."""

    account: Account
    days_out_of_stock: pd.DataFrame | None = None  # shaped like the table
    events: pd.DataFrame | None = None  # those that a column marks, as `plan` takes them
    has_weeks: bool = False  # the file can be read with `period="week"`
    movement_types: list[str] = field(default_factory=list)  # what `movements` can choose among


@contextmanager
def showing(**shown: Any) -> Iterator[None]:
    """Give an error these fields of a `Reading`, so that a page can still show the file."""
    try:
        yield
    except InputError as error:
        vars(error).update(shown)
        raise
