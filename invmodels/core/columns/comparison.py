"""The columns that comparison and simulation return."""

from invmodels.core.columns.column import Column

COLUMNS: tuple[Column, ...] = ()
