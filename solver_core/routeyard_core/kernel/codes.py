"""The constants and enumerations that the kernel and its driver share."""

from enum import IntEnum

NONE = -1
TERMINAL = -2
"""`Visit.order` at a route's start and end. A loading at depot d has `FIRST_DEPOT - d`."""
FIRST_DEPOT = -3
UNKNOWN_LEG = -1.0

NEVER = 1e18
"""A limit that does not apply. It is finite, so that infinity, meaning infeasible, exceeds it."""
NOISE = 1e-7
"""What a fast test forgives as rounding."""
SLACK = 1e-6
"""What the exact walk forgives: more than `NOISE`, so it upholds whatever a fast test passed."""

# The columns of a row of totals: the objective's terms in the model's order, then one of ours.
UNSERVED, LOST_DEMAND, LOST_PRIZE, DISTANCE, TRAVEL_COST = range(5)
FIXED_COST, VEHICLES, TRIPS, DURATION, EMPTY_SPACE, MISSING, COLUMNS = range(5, 12)

MATRIX, PLANE, SPHERE = range(3)
EXACT, NEAREST, ONE_DECIMAL = range(3)


class Removal(IntEnum):
    STRING = 0
    RANDOM = 1
    TRIP = 2
    ROUTE = 3
    WORST = 4
    RELATED_DISTANCE = 5
    RELATED_TIME = 6
    RELATED_DEMAND = 7
    RELATED_PROFIT = 8
    RANDOM_SPARING = 9
    TRIP_SPARING = 10
    WORST_SPARING = 11
    RELATED_SPARING = 12
    CLUSTER = 13
    PRIORITY_GROUP = 14
    JOINT = 15
    DOCK_TARDINESS = 16
    TRIP_CHAIN = 17


class Reshape(IntEnum):
    """What is done to the ruined routes before their orders go back."""

    NOTHING = 0
    TAILS = 1
    VEHICLE = 2
    NEW_ROUTE = 3
    MERGE = 4
    DEPOT = 5
    TRIP = 6
    SPLIT = 7


class Sequence(IntEnum):
    """Which order is inserted first."""

    RANDOM = 0
    LARGEST = 1
    FARTHEST = 2
    NEAREST = 3
    TIGHTEST = 4
    EARLIEST = 5
    LATEST = 6
    RICHEST = 7


class Insertion(IntEnum):
    GREEDY = 0
    GREEDY_NOISE = 1
    CHEAPEST = 2
    CHEAPEST_NOISE = 3
    REGRET = 4
    REGRET_NOISE = 5
    FIRST = 6
    LAST = 7
    RANDOM = 8


WHEELS: dict[str, type[IntEnum]] = {
    "remove": Removal,
    "reshape": Reshape,
    "sequence": Sequence,
    "insert": Insertion,
}
"""Each iteration draws one operator from each wheel. `<wheel>_<operator>` names its weight."""
REMOVALS, RESHAPES, SEQUENCES, INSERTIONS = range(4)


class Way(IntEnum):
    """How an order enters a route."""

    JOIN = 0
    NEW_TRIP = 1
    LEAD_SPLIT = 2
    """A trip is split, and the order is the first stop of the second half."""
    END_SPLIT = 3


class Outcome(IntEnum):
    REJECTED = 0
    UNCHANGED = 1
    ACCEPTED = 2
    IMPROVED = 3
    NEW_BEST = 4


class Stage(IntEnum):
    WARM_UP = 0
    SQUEEZE = 1
    """Orders may be out at a rising price, to fit them all in, and then on fewer vehicles."""
    ANNEAL = 2
    QUENCH = 3


class Construction(IntEnum):
    GREEDY = 0
    RANDOM = 1
    SAVINGS = 2
    SWEEP = 3
