"""The columns that worked steps and each model's own analyses return."""

from invmodels.core.columns.column import Column

COLUMNS: tuple[Column, ...] = ()
