"""A table to a demand history. `read` runs the stages, under the caller's `options`:

1. `sheets` and `blocks` find the tables that hold demand.
2. Each table's `layout` is found: its periods by `date_headers`, `numbered_headers`, `date_columns`
   and `date_titles`, and the rest by `item_columns`, `quantity_columns` and `stockouts`.
3. `rows` decides what becomes of each row. `vouchers` completes it, `assign_periods` dates it,
   `item_names` and `variants` name its item, and `movements` says whether it is demand, going by
   `movement_columns` and the words in `movement_types`.
4. `records` lists each quantity with its item and date.
5. `timeline` lays out the months or weeks that `coverage` finds, and `sum_to_history` fills them.

The reading is checked on the way: `account` counts every row, `file_totals` compares the file's own
totals, and `guesses` and `shape` ask about what looks wrong.
"""
