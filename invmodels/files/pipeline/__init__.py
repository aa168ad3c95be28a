"""The steps that every reader shares.

    bytes to a grid     source, decoding, delimited, workbook, markup, grid
    header and layout   table, vocabulary, layout, keys, rows
    typed values        numbers, decimal_mark, dates, periods
    months              records, months

A step that makes a choice adds it to the notes, and one that cannot choose raises `Ambiguous`.
"""
