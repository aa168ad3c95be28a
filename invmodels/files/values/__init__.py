"""Cells to numbers and dates, first one cell at a time and then by the whole column.

`numbers` reads a cell under both decimal marks, and `decimal_mark` chooses between them.
`date_spellings` reads a cell as a date (add a new spelling there), and `date_order` settles which
part is the day, the month and the year.
"""
