"""The plan's chosen numbers, each with its reason."""

from invmodels.core.units import YEAR_DAYS

# Dates

# Books close some weeks after a month ends. A history older than this is more likely a past study.
RECENT_MONTHS = 3
# Stock may have been counted a little before the last sales were booked.
STOCK_BEFORE_HISTORY_DAYS = 31
# No forecast says anything further ahead.
FURTHEST_DAYS = 5 * YEAR_DAYS

# Demand

# A new item's first sales say too little about its size, until it has so many periods of its own.
PERIODS_TO_SCALE = 3
# An item with no history borrows the spread of so many items, each within this factor of its size:
# enough for a median that one odd item cannot move.
PEERS, PEER_REACH = 11, 3.0

# Levels

ROUND_UP = 0.1  # added before a whole level is rounded: a unit too few costs more than one too many
# No discount is worth buying for longer than this: the forecast says little of demand so far ahead.
MOST_DISCOUNT_YEARS = 2
# How much lost sales lower the price of a shortage. Fitted to the cheapest levels in simulations of
# 0.5 to 20 units a review, lead times of 1 to 5 reviews, and shortages that cost 5 or 19 times a
# review's holding.
LOST_SALES_WAITING, LOST_SALES_POWER = 0.75, 1.5

# A source's level is chosen for branches that serve this share. The best level moves little with
# the target, and so a new target needs no new replay.
SOURCE_FILL = 0.95
# The levels tried, in standard deviations from the mean. Steady branches want the lowest.
SOURCE_LEVELS = tuple(step / 4 for step in range(-12, 11))
# A stocked product's fill rate assumes that it starts on time. So all of its materials together
# may be short only this share as much as it is. At the product's own fill rate, they cost it 2.5
# points in benchmarks/materials.py.
MATERIALS_SHORTAGE = 0.5
# Over many materials or levels that would ask for certainty, which no stock can buy.
MOST_MATERIAL_FILL = 0.998

# Calibration

MULTIPLIER_STEP = 0.75  # between the log multipliers that are replayed: it about halves a shortage
FARTHEST_STEPS = 8  # from the formulas' own log multiplier; a replay beyond that is not believed
LEAST_REPLAYED = 6  # periods, for an expected fill rate to count as calibrated
# A few shortages that come to under a third of what was expected are taken for luck, and over ten
# times as much for a shock.
LEAST_EXPONENT, MOST_EXPONENT = 1 / 3, 10.0
# How far the formulas' shortage is expected to be out, as a log. A small catalogue's replay is
# mostly luck, and is weighed against this.
SMALL_PRIOR_SD = 0.5
MOST_STOCK = 1.5  # times what the formulas ask for: past that, the replay is chasing a shock
FIRST_SALES_PERIODS = 6  # that show how fast listed items start to sell, which changes quickly
# Lumpy items carry over the most stock, so items share a factor by their demand's gamma shape.
CARRY_OVER_SHAPES = (0.5, 2.0, 8.0)
MOST_CARRY_OVER = 3.0  # times the stock that the levels call for: more is one item's collapse

# The last plan's levels

KEEP_WITHIN = 0.15  # of the order-up-to level: in a trial it halved the changes for 3% more stock
KEEP_ITEM_LOSS = 0.02  # of fill rate, that keeping a level may cost its item
KEEP_CATALOGUE_LOSS = 0.002  # and the catalogue
KEEP_MORE_STOCK = 0.03  # the share of stock that kept levels may add in all
NOTICEABLE_CHANGE = 0.05  # a smaller change in a cause is not named

# Orders

# A requirement so shortly before a delivery waits for it. Else a lead time of 31 days, beside a
# month of 30, would cost a whole month's stock. Reviews also fall on whole days.
SAME_TIME_REVIEWS, SAME_TIME_DAYS = 0.05, 0.6
# Such a wait is no stock-out. It is longest after a February.
SHORT_WAIT_REVIEWS = 0.15
NEAR_A_BREAK = 0.2  # an order is "just short" of a price break that this much more would reach
FILL_AHEAD_DAYS = YEAR_DAYS  # an order is held rather than filled with what is needed later

# The spending limit. The search is exact within these sizes, which keep it quick.

# Sizes of order that are tried for each line: many in a short list, and few in a long one.
FEWEST_SIZES, MOST_SIZES, SIZES_IN_ALL = 16, 128, 20_000
CORE_LINES = 24  # nearest to the margin, whose combinations are tried
CORE_PLANS, SUPPLIER_PLANS = 2000, 250  # combinations that are kept: in all, and for one supplier
DOUBTFUL_SUPPLIERS = 8  # nearest to the margin, each tried with its minimum order and with none
TOP_UPS = 8  # lines that may take up the money that is left
CURVE_POINTS = 41  # enough for a smooth line

# When to speak up. These change no level or order.

FEW_PERIODS = 6  # of history: with fewer, a forecast is rough
YEARS_OF_DEMAND = 3  # in one order: an item so slow may not be worth stocking
LEAST_ZEROS, UNUSUAL_ZEROS = 3, 0.001  # a run of zeros this long and this unlikely may be the end
MUCH_STATED = 0.1  # of demand with no history: more could move the fill rate by points
FEW_SHORTAGES = 0.4  # the replayed shortage's standard error, as a share of it
OFF_TARGET = 0.005  # a fill rate nearer to its target than this is no news
LARGE_CHANGE = 2 * KEEP_WITHIN  # of the larger order-up-to level
LONG_GAP = 0.25  # of the time between reviews: a target of 95% seldom leaves a shelf empty longer
SLOW_TRANSFER_DAYS = 14  # a transfer that long, and as long as the purchase, is likely a copy
CLOSURE_NOTICE_DAYS = 45  # so that a planner who looks once a month hears of a closure in time
EXCESS_DAYS = 91  # an excess that sells sooner than this puts itself right

# Where promoted items make up this share of a supplying row's period, it shows no baseline.
PROMOTED_SHARE = 0.25
