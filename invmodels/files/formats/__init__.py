"""Bytes to a grid of cells.

`source` tells the format from the content. Text goes to `delimited` or `markup`, and a workbook to
`workbook` or `open_document`. Each gives a `grid`, within `limits`.
"""
