"""A table to a demand history. `read` runs the stages, under the caller's `options`:

1. `sheets` and `blocks` find the tables that hold demand.
2. Each table's `layout` is found: its periods by `date_headers`, `numbered_headers`, `date_columns`
   and `date_titles`, and the rest by `item_columns`, `quantity_columns` and `stockouts`.
3. `row_labels` gives each row its date and item, through `vouchers`, `assign_periods` and
   `item_names`. `rows` then decides which are read: `variants` finds those that count twice,
   `movements` those that are no demand (going by `movement_columns` and `movement_types`), and
   `order_status` those that were cancelled or refunded.
4. `records` lists each quantity with its item and date.
5. `timeline` lays out the months or weeks that `coverage` finds, and `sum_to_history` fills them.

The reading is checked on the way: `account` counts every row, `file_totals` compares the file's own
totals, and `guesses` and `shape` ask about what looks wrong.
"""
