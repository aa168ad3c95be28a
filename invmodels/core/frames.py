"""What every table from a caller must be, with the fix where it is not."""

import pandas as pd

from invmodels.core.errors import InputError


def plain_frame(table: object, title: str) -> pd.DataFrame:
    """Return the table if it is a pandas DataFrame with one row of headers."""
    if isinstance(table, pd.DataFrame):
        if table.columns.nlevels > 1:
            raise InputError(
                f"The {title} has several rows of headers (a MultiIndex): keep one, as with "
                "`table.droplevel(0, axis=1)`."
            )
        return table
    if isinstance(table, pd.Series):
        fix = "give it a row for each item, as with `.unstack()` or `.to_frame().T`"
    elif type(table).__module__.startswith("polars") and hasattr(table, "collect"):
        fix = "convert it with `.collect().to_pandas()`"
    elif hasattr(table, "to_pandas"):
        fix = "convert it with `.to_pandas()`"
    else:
        fix = "pass the `.table` of what `read_demand` or `read_items` returns"
    given = f"{type(table).__module__.partition('.')[0]}.{type(table).__name__}"
    raise InputError(
        f"The {title} must be a pandas DataFrame, not {given.removeprefix('builtins.')}: {fix}."
    )
