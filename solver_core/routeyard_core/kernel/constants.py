"""The constants that the kernel and its driver share."""

NONE = -1

NEVER = 1e18
"""A limit that does not apply. It is finite, so that infinity, meaning infeasible, exceeds it."""
TOLERANCE = 1e-7
"""What a test on cached figures forgives as rounding."""
WIDE_TOLERANCE = 1e-6
"""What a full evaluation forgives. It is wider, so it upholds whatever a quick test passed."""
NEGLIGIBLE_ARCS = 0.01
"""Of a typical arc: a cost of vehicles, or a difference in it, that is too small to act on."""

# The columns of a row of totals: the objective's terms in the model's order, then two of ours.
UNSERVED, LOST_DEMAND, LOST_PRIZE, DISTANCE, TRAVEL_COST = range(5)
FIXED_COST, VEHICLES, TRIPS, DURATION, EMPTY_SPACE = range(5, 10)
TARDINESS, PAY, DRIVING, LONGEST, MISSING, CHANGES, COLUMNS = range(10, 17)
"""`TARDINESS` is the term `lateness`, and `PAY` is `time_cost`. Here, lateness is time warp."""

MATRIX, PLANE, SPHERE = range(3)
EXACT, NEAREST, ONE_DECIMAL = range(3)
