"""The forecaster's chosen numbers, each with its reason.

They were chosen on the replay panels and the M3 series. docs/plan.md says how one earns its
place. A memory is the weight that the past keeps from one period to the next.
"""

import numpy as np

# Screening: stock-outs, odd periods and items that have stopped

# Zeros before the first sale say little, as the item may not have existed. On the replay panels
# both 0 and 1 need more stock than this weight.
BEFORE_FIRST_SALE = 0.25
# The usual rate counts as this share of a period in stock, which steadies the rate of a few days.
# At 0.1 the estimate after one day in stock is a third too low.
USUAL_RATE_SHARE = 0.03
MUCH_MISSED = 4  # times a period's sales: an estimate beyond this is named
# A period is odd beyond the forecast plus these many sds and dispersions: under 1 in 10,000 for a
# gamma of any shape. Tighter limits cut off real demand on the erratic panels.
ODD_SDS, ODD_DISPERSIONS = 7.0, 12.0
LEAST_ODD = 1.5  # times the forecast, however steady the item
ODD_KEPT_SDS = 2.0  # in place of `ODD_SDS`, for what an odd period still counts as
RECURRING_ODD = 3  # so many odd periods in a year, across a catalogue, will come again
LEAST_ERRORS = 3  # before the spread is trusted to judge a period
# An item's first sales have no forecast to be judged by, so they are compared with one another:
# at these counts of sales, one that is so many times the next largest is odd.
OPENING_SALES, OPENING_RATIO = range(4, 8), 5.0
# A zero is suspect in an item that sells in this share of periods, and if it is this unlikely.
STEADY_CHANCE, UNLIKELY_ZERO = 0.8, 0.02
LONGEST_STOCKOUT = 0.25  # years; a longer run of zeros is believed
STOPPED_CHANCE = 1e-4  # so that a catalogue of 10,000 loses about one live item by chance
SELLING_PERIODS = 36  # that a run of zeros is judged by: older ones may be of another rate

# Seasons and working days

SEASON_YEARS = 8  # older years would have almost no weight
YEARLY_DECAY = 0.8  # a year counts this much of the next, since seasons drift
# A ratio counts half where the yearly mean moves by this share in half a year: a step is no season.
STEEP_CHANGE = 0.3
OFF_SEASON = 0.5  # the index below which a period says less of the level
# An item can show a season of its own if it sells in this share of periods, or if this share of its
# sales recur a year later. A few large orders that fell in one month by chance are no season.
DENSE_SHARE, RECURRING_SHARE, LEAST_RECURRING, LEAST_SALES = 0.8, 0.75, 2, 3
FEW_TO_SHARE = 8  # a pattern from so few items is half believed: it may be one item's own
HALF_SHARED = 30  # slow items cannot show a season, and take half of what so many dense ones share
LIKENESS_YEARS = 0.06  # seasons are smooth: indices this far apart correlate by 1/e
LEAST_INDEX, LEAST_SHRUNK_INDEX = 0.02, 0.01  # sales are divided by these, so they cannot be 0
LEAST_SEASON_CHANGE = 1e-4  # in the mean squared index, to count as news
UNREPEATED = 0.2  # the share of a season's variance that may not come again, until it has
# One year cannot tell a season from a passing change, so its monthly noise counts so many times.
ONE_YEAR_NOISE = 1.5
MOSTLY_SEASON = 0.5  # with less of its errors unexplained by a new season, an item's are dropped
WORKING_DAY_PRIOR = 10.0  # the evidence that it takes to move an effect half way from its prior
WORKING_DAY_RANGE = (-0.5, 1.2)  # 1 is demand in proportion to working days
ABSORBED = 0.3  # the share of last month's surplus of working days that the level has taken up
SURGE_SDS = 3.0  # an error this large says nothing of working days

# Moving holidays. These were chosen on synthetic histories: see benchmarks/moving_holidays.py.

HOLIDAY_LEAST_YEARS, HOLIDAY_YEARS = 2, 6  # to see a peak move; and at most, since habits change
SHORT_YEARS = 3  # until then a country's holiday may not have moved, and a peak at it is enough
# The windows that are tested, in days from the holiday: its run-up, earlier ones for those who
# supply shops, and the days off.
HOLIDAY_WINDOWS = (
    *((-7, 0), (-14, 0), (-30, 0), (-45, 0)),
    *((-28, -7), (-45, -14), (-60, -30), (-75, -45)),
    *((-4, 7), (0, 14)),
)
# A holiday is used below this chance of so good a fit without one, times its odds. It is small, as
# some 40 windows are tried every quarter. One that the country keeps needs less evidence, and one
# in use less again.
HOLIDAY_CHANCE, EXPECTED_HOLIDAY_CHANCE, KEPT_HOLIDAY_CHANCE = 1e-4, 3e-3, 2e-2
BUSIEST_ODDS = 12  # against a fixed season's peak falling in the month of a holiday's run-up
WITHOUT_ONE_POWER = 2.0  # without its best period, a fit must pass the square root of that chance
# An odd period or a step is left out of the test below this chance, up to one in so many periods.
SHOCK_CHANCE, PERIODS_A_SHOCK, MOST_SHOCKS = 0.01, 5, 5
ONE_ITEM_DOUBT = 30  # on an item's chance, as one item's errors have longer tails than a pool's
LEAST_MOVING_SHARE = 0.4  # of a peak, that must move with the holiday
LEAST_HOLIDAY_EFFECT = 0.05  # on a period's demand: a smaller one is not worth a risk
LOG_OFFSET = 0.15  # times the item's mean, so that a zero has a logarithm
LEVEL_WANDER, SEASON_VARIANCE = 2.0, 2.0  # a year's drift, and the season, in variances of noise
# The finer grid on which a found holiday's window is fitted, with the strengths that shape its log.
WINDOW_STOPS = (-45, -37, -30, -21, -14, -7, 0, 3, 7, 10, 14, 21)
WINDOW_LENGTHS = (4, 7, 10, 14, 18, 21, 25, 28, 30, 35, 40, 45, 52, 60)
WINDOW_STRENGTHS = (-0.6, 0.2, 0.8, 1.6, 2.6, 5.0, 12.0)
WINDOW_PENALTY = 4.0  # in deviance, for a window that does not end at the holiday, or for a lull
# A prior on its days, which a few years of months barely tell.
USUAL_WINDOW, WINDOW_LOG_SD = 24, 0.5
AFTER_HOLIDAY = (0, 10)
# An item may peak earlier or later than its catalogue, so it is also fitted on these windows.
FURTHER_WINDOWS = (AFTER_HOLIDAY, (-14, 0), (-35, -14), (-60, -35), (10, 30))
# Before the catalogue says more, their effects have these sds, as shares of the main window's.
MAIN_SD = 0.5  # and that window's own effect differs between items by this share
FURTHER_SDS = (0.2, 0.05, 0.05, 0.03, 0.03)
PRIOR_ITEMS = 25.0  # that this prior counts as. With 2, overlapping windows are fitted to noise.
FIRST_EFFECT_SD = 5.0  # of the main window's effect, before any item is seen
LEAST_HOLIDAY_FACTOR = 0.1  # sales are divided by it
LEAST_FOLLOWING = 0.15  # above this chance that it follows, an item gets that share of its effect
LEAST_ITEM_EFFECT = 0.02  # an item that moves less is left as it is
MOSTLY_SLIGHT = 0.9  # with more items moved so little, and none much, a holiday is not used
LEAST_BASELINE = 0.3  # of the offset, for an item that sells nothing between holidays
LEAST_SEASON = 0.05  # of the noise's variance: a season too small to measure may still be there
FIXED_PEAK_DEVIANCE = 10.0  # by which an item's years must fit worse, to be kept from a holiday
# An item that sells so many times more at the holiday has its level learnt from the holiday alone.
HOLIDAY_ONLY, HOLIDAY_ONLY_SHARE = 15.0, 0.15  # and from periods with this share of its peak
LARGE_HOLIDAY = 0.25  # forecasts that lacked so large an effect say nothing of those that have it
# No two holidays or promotions are alike: an uplift's sd is at least this share of it.
HOLIDAY_UPLIFT_SD, EVENT_UPLIFT_SD = 0.2, 0.25


# An item's own forecast

ALPHAS = np.array([0.01, 0.04, 0.1, 0.22, 0.45, 0.85])  # from the mean to nearly the last period
# The weights before any error is seen: middling speeds, and a season, are the likelier.
SPEED_PRIOR, NO_SEASON_PRIOR = np.array([1, 1.5, 1.5, 1.5, 1, 0.6]), 0.25
# How fast a weight falls with speed for an item that seldom sells, whose one sale is no new level.
SPARSE_CAUTION = 12.0
ERROR_SHARPNESS = 2.5  # how fast it falls with errors above the best candidate's
ERROR_MEMORY = 0.95  # of those errors: about 20 periods decide
LARGEST_MISS = 4.0  # in sds, unless every candidate missed by much: one period must not decide
REGULAR_CHANCE = 0.5  # with sales in fewer periods, errors are mostly luck, and so is a trend
# A trend is taken at half its size if it rests on so few periods, or lies amid so much variance
# over the squared mean.
TREND_HALF_PERIODS, TREND_HALF_VARIANCE = 6, 0.1
NEW_ITEM_NOISE = 9.0  # variance over squared mean before any forecast: too much to see a trend in
TREND_REACH = 1.15  # times the range of the levels: a step must not pass for a steep trend
TREND_DAMPING = 0.95  # from one period to the next, since trends seldom last
LEVEL_ANCHOR = 0.1  # periods' worth of the next slower level, to carry a level through off seasons
OFF_SEASON_SLACK = 0.1  # of the slow level: an off-season miss this small counts for nothing
LEAST_LEVEL = 0.3  # of the slow level: a few empty periods must not take a forecast to 0

# The group's correction

# Items fall into kinds by the share of periods with demand, and regular sellers into groups by
# their coefficient of variation: steady and erratic items need different corrections.
KIND_CHANCES, GROUP_VARIATIONS = (0.15, 0.35, 0.8), (0.1, 0.25, 0.5)
RIDGE = 10.0  # pulls towards the item's own forecast, as so many observations would
LEVEL_RIDGE = 50.0  # more for the level, or a few errors in an off season would rescale a forecast
RIDGE_GROWTH = 2e-4  # with the evidence, since the levels are nearly collinear
REGRESSION_MEMORY = 0.98  # long, since ten weights are learnt
HUBER_REGULAR, HUBER_SPARSE = 1.0, 10.0  # sds; a sparse item's large errors are its sales
MOST_LEVERAGE = 4.0  # the squared sds between an item's levels, up to which it counts in full
RARE_SALE = 0.1  # a chance of a sale, which scales the pull on a sparse item to its usual size
LEAST_CORRECTED, MOST_CORRECTED = 0.25, 3.0  # times the item's own level, whatever its group does

# A change of level

# The log-likelihood ratio at which an item's own and corrected forecasts count equally. At 4, a few
# large orders pass for a new level.
SHIFT_THRESHOLD = 6.0
SHIFT_SHARPNESS = 2.0  # the weight moves from 12% to 88% within 1 of the threshold
SHIFT_AT_ONCE = 3.0  # below the threshold, so that one period never decides
SHIFT_MOST, SHIFT_MEMORY = (
    10.0,
    0.98,
)  # so that a few periods can undo the evidence, or many fade it
SHIFT_LEAST_OWN = 0.25  # of the corrected forecast: a falling trend must not reach zero

# Spread

STEADY_VARIANCE = 0.2  # over the squared mean, with no errors to go by
LUMPINESS = 1.5  # E[size²] / E[size]², with no errors to go by: between fixed and exponential sizes
# A regular seller's dispersion follows this power of its forecast. Without it, an item holds 60%
# more stock in its off season.
DISPERSION_POWER = 0.1
SPREAD_MEMORY = 0.93  # of an item's errors, from one sale to the next: about 14 sales decide
LARGEST_SQUARE = 30.0  # variances: one error must not set an item's spread for years
LEAST_SCALE, LEAST_PEER_SCALE = 1e-5, 0.02  # a constant item is nearly certain, but not its peers
MOST_OWN_ERRORS = 5.0  # that an item, or the prior, counts for in its kind's scale, so none rules
BORROWED_ERRORS = (1.0, 4.0, 16.0, 64.0)  # that its kind lends an item: the mixes to choose from
KIND_WEIGHT = 100.0  # items, at most, in the choice of mix: one item's errors can hardly tell
# The mixes are scored as the candidates are, but more gently, since sizes of errors are noisier.
MIX_MEMORY, MIX_SHARPNESS, MIX_LARGEST_MISS = 0.95, 0.5, 8.0
# The share of an error that later periods repeat: a little always, and more for a quick level.
PERSISTENCE, PERSISTENCE_BY_SPEED = 0.02, 0.5
RATE_VARIANCE = 0.6  # of a sparse item's rate, over its square: a few sales say little of it
# A group's factor is a mean of squares with a very long tail. With no limit on one, in variances,
# spare parts need a fifth more stock.
GROUP_LARGEST_SQUARE = 100.0
GROUP_MEMORY, GROUP_PRIOR_ERRORS = 0.95, 10.0  # a factor stays near 1 until it has so many errors
# Of an item's factor, in one period. A young group's factor rests on a few errors, which its items'
# own scales have already taken up, and an item that changes group would inherit it all at once.
FASTEST_RISE = 1.5

# The calibration of the error that the models use

LEAST_PAST = 6  # periods to learn from before the first that is replayed
# The latest year tells most about the next, but a small catalogue's is mostly luck: under each of
# these counts of items, one more year is replayed.
SMALL_CATALOGUES = (100, 20)
REPLAYED_SHORTAGE = 0.05  # the share of demand unserved at the usual target
VARIANCE_FACTORS = (0.25, 0.5, 1, 2, 4)  # that are replayed: a year cannot justify one beyond them
# Standard deviations of a log factor: about that of the next shorter horizon, or 0 for the first;
# a group's about its catalogue's; and one period's, whose shocks reach many items at once.
CATALOGUE_SD, GROUP_SD, PERIOD_SD = 0.6, 0.4, 0.7
LEAST_SLOPE = 0.1  # of log shortage in log factor, so that a flat replay is only uninformative

# Adjustments and events

# With events in more than this share of a year's periods, too few are left to show a baseline.
CROWDED_SHARE = 0.75
ITEM_UPLIFT_SD = 0.3  # items' uplifts in one event differ by at least this share of their mean
# A planner's past forecast of this many times the item's mean was a promotion. A nearer one is an
# ordinary estimate, and what then sold is news of the baseline.
LEAST_PROMOTION = 1.5

# Named methods. The grids and weights that define a method stand with its formula.

# The F test is approximate: at these levels it sees a season in about one steady item in twenty.
# Chance clusters in sparse demand pass for a season easily, so they need stronger evidence.
SEASON_LEVEL, SPARSE_SEASON_LEVEL = 0.025, 0.001
LEAST_DIVISOR = 0.15  # dividing by a smaller index would turn one stray sale into a boom
GROWTH_DAMPING = 0.97  # from one period to the next, since growth seldom lasts
GROWTH_HALF_PERIODS = 24  # a growth rate from this many periods is taken at half its size
