"""Propose how a table of demand is read. `propose` runs the stages for one table:

1. `sheets` and `blocks` find the tables that hold demand.
2. Their periods are found by `date_headers`, `numbered_headers`, `date_columns` and `date_titles`,
   and then their `item_columns`, and their `quantity_columns` or `item_headers`.
3. `row_labels` tells sums from data, and writes out the labels that `vouchers` and reports omit.
4. `variants`, `movement_columns` (going by `movement_types` and `type_guesses`), `units` and
   `repeats` say what else tells the rows apart.
5. `figure_doubts` asks about money, and `other_columns` recognises what can safely be left out. Any
   column that remains is in doubt.
"""
