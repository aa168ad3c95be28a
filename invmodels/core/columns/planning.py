"""The columns that the catalogue plan and its backtest return."""

from invmodels.core.columns.column import Column

COLUMNS: tuple[Column, ...] = ()
