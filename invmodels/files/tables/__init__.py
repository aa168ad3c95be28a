"""A grid of cells to headers and rows."""
