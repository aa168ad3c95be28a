"""The plan's chosen numbers, each with its reason."""

from invmodels.core.units import YEAR_DAYS

# Dates

# Books close some weeks after a month ends. A history older than this is more likely a past study.
RECENT_MONTHS = 3
# Stock may have been counted a little before the last sales were booked.
STOCK_BEFORE_HISTORY_DAYS = 31
# No forecast says anything further ahead.
FURTHEST_DAYS = 5 * YEAR_DAYS

# The last plan's levels

KEEP_WITHIN = 0.15  # of the order-up-to level: in a trial it halved the changes for 3% more stock
KEEP_ITEM_LOSS = 0.02  # of fill rate, that keeping a level may cost its item
KEEP_CATALOGUE_LOSS = 0.002  # and the catalogue
KEEP_MORE_STOCK = 0.03  # the share of stock that kept levels may add in all
NOTICEABLE_CHANGE = 0.05  # a smaller change in a cause is not named

# Orders

NEAR_A_BREAK = 0.2  # an order is "just short" of a price break that this much more would reach
FILL_AHEAD_DAYS = YEAR_DAYS  # an order is held rather than filled with what is needed later
