"""What every public call returns."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """A DataFrame in `table`, and `notes` on what was assumed or left out to make it."""

    table: pd.DataFrame
    notes: list[str] = field(default_factory=list)
