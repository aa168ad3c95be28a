"""The columns that describe and forecast return."""

from invmodels.core.columns.column import Column

COLUMNS: tuple[Column, ...] = ()
