"""The line solver's chosen numbers, each with its reason."""

# The timetable

SHORTEST_BASE_DAYS = 1.0  # as for joint orders; it settles set-ups that take neither time nor money
# An item waits at most so many base cycles. Cycles further apart than this save next to nothing.
MOST_MULTIPLE = 64
# The search packs about so many items in all: a full local search for 30 items, a second for 100.
PLACEMENTS = 50_000
# Safety stock is only estimated while the cycle is chosen. A smaller saving than this is no reason
# to leave the cycle that is cheapest to set up and hold.
WORTH_MOVING = 0.02
# With random demand a line that is never idle cannot catch up, whatever shortages cost.
LEAST_IDLE_SHARE = 0.1  # of the time that the runs alone would leave

# The levels

# The sample has so many runs in all, within these counts of whole cycles. A fill rate's standard
# error is then 0.1 to 0.3 points. Lost sales take several passes over a smaller sample.
SAMPLED_RUNS, FEWEST_CYCLES, MOST_CYCLES = 400_000, 1_200, 6_000
MEMORY_WEIGHT = 3  # cycles that depend on one another tell less, so more are allowed
MOST_SAMPLED_RUNS = 4_000_000  # which bounds the memory for a line of thousands of items
# Stock is looked at so many times in all, within these counts for an item.
LOOKS, FEWEST_LOOKS, MOST_LOOKS = 1_200_000, 12_000, 40_000
LOOKS_A_RUN = 20  # at least, on average, where sales are lost
# Shares of demand short at which a level is priced. Past the last, the tail is exponential.
SHORT_SHARES = (0.9, 0.7, 0.5, 0.35, 0.22, 0.14, 0.08, 0.045, 0.025, 0.012, 0.005, 0.0015)
# Lost sales shorten the runs, which changes what is lost. It settles in so many passes.
LOST_SALES_PASSES = 3
# A busy period is brief, so its queue never reaches the length that it would in the long run.
MOST_LOAD_IN_PEAK = 0.95

# The dated runs

# They cover at least one cycle, and up to so many cycles to fill two months.
DATED_DAYS, MOST_DATED_CYCLES = 60.0, 8
FIRST_RUNS_TRIED = 12  # the cycle is entered at a run of one of so many most urgent items
EATING_SAFETY_STOCK = 5.0  # a day late for a run is as bad as so many days early
