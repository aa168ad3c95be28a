"""One item's yearly cost against the time between its orders, and the search for the least."""
