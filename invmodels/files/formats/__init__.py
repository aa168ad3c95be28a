"""Bytes to a grid of cells.

`source` tells the format from the content. Text passes through `decoding`, then `delimited` or
`markup`; a workbook through `archive` and `workbook`. Each gives a `grid`, within `limits`.
"""
