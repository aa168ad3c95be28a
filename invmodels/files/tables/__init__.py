"""A grid of cells to headers and rows.

`header` finds the header's rows and joins them, and `table` names the columns beneath. Then
`grouped_report` turns headings into a column, and `total_rows` tells totals and footers from data.
`header_words` says what a header means, from the words in `vocabulary`.
"""
