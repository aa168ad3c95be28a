"""The tuned numbers of lead-time learning, each with its reason."""

# A year's orders count alike, so that no season is favoured. Older ones fade, as suppliers change.
FULL_WEIGHT_DAYS, HALF_LIFE_DAYS = 365, 182

# An item's spread leans on its supplier's, and that on all suppliers', as if by this many orders.
SPREAD_PRIOR_ORDERS = 10
# Variance over mean, with no other evidence: a month's wait varies by a week, and so do the items
# of one supplier. It counts as one order.
PRIOR_DISPERSION_DAYS = 1.9

# Suppliers change in ways that no formula foresees. So the last three half-years are replayed, and
# the spread is widened until nine orders in ten came within its 90% quantile. That is half believed
# on 20 orders, and limited since one bad half-year may not come again.
REPLAYS, REPLAY_STEP_DAYS, IN_TIME = 3, 182, 0.9
WIDENING_PRIOR_ORDERS, MOST_WIDENING = 20, 1.6

# A wait of over three times the usual and a month is likelier a mistyped date, or an order that was
# dropped and never closed. Taken whole, one such line would set the safety stock.
ODD_TIMES, ODD_EXTRA_DAYS = 3, 30
# Even if no later order has come, one that is a year past that limit has been forgotten.
FORGOTTEN_DAYS = 365

# One delivery may have been a rush order, so a stated lead time stands until its supplier has two.
LEAST_RECEIPTS = 2

# A trend is that of two years. It needs this many orders, and a slope beyond chance.
TREND_DAYS, LEAST_FOR_TREND, TREND_ERRORS = 730, 6, 2.3
