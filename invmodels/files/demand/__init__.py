"""Apply a mapping to a table of demand. `files.mapping.demand` proposes it, and `read` joins them.

1. The proposer hands over `rows`: each row's labels, under the columns' roles in a `layout`.
2. `movements` leaves out the types that are no demand, and gives the rest their sign.
3. `records` lists each quantity with its item and, through `assign_periods`, its date.
4. `timeline` lays out the months or weeks that `coverage` finds, and `sum_to_history` fills them.

The reading is checked on the way: `account` counts every row, `file_totals` compares the file's own
totals, and `shape` asks about months that seem to be missing.
"""
