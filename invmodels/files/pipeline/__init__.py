"""The steps that every reader shares.

    bytes to a grid     source, decoding, delimited, workbook, archive, markup, grid
    header and layout   header, table, blocks, outline, vocabulary, layout, date_columns, keys,
                        quantities, rows, movements, names
    typed values        numbers, decimal_mark, dates, periods, dating
    months              records, coverage, months

Item, policy and usage tables leave after the header, by lists, meanings and fields.

A step that makes a choice adds it to the notes, and one that cannot choose raises `Ambiguous`.
"""
