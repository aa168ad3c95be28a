"""A table to a demand history. `read` runs the stages, under the caller's `options`:

1. `sheets` and `blocks` find the tables that hold demand.
2. `date_headers`, `date_columns`, `item_columns` and `quantity_columns` find each one's `layout`.
3. `records` makes a record of each quantity: `assign_periods` dates it, `item_names` names its
   item, and `movements` says whether it is demand.
4. `sum_to_history` adds the records up, over the periods that `coverage` finds.
"""
