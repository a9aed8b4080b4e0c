"""The problem as the kernel sees it, apart from the rules' own data. None of it changes.

Costs are scalar: the objective's levels, weighted so that a higher one outweighs those below it.
`first_x` and `end_x` delimit rows of another table.
"""

from enum import IntEnum

from routeyard_core.kernel.compiler.language import Constant, Long


class Timing(IntEnum):
    """What a vehicle type's schedule needs beyond the earliest and latest times."""

    PLAIN = 0
    SOFT_WINDOWS = 1
    BREAKS = 2
    LABELS = 3
    """Anything else, and any mix."""


class Features(Constant):
    """Sizes, and a flag for each feature, so that a feature that is not used costs one branch."""

    rules: Long
    """A bit for each rule that the problem uses, in the order of `rules/dispatch.py`."""
    places: int
    nowhere: int
    """The end of an open route: no distance from anywhere."""
    metric: int
    rounding: int
    detour: float
    no_road: float
    """The length of a leg that has no road: twice what any route without one can have."""
    routes: int
    whole_types: int
    """How many vehicle types there are before those that stand for a piece of a route."""
    is_part: bool
    """Of a larger plan, whose other parts are searched elsewhere."""
    members: int
    """How many plans of earlier runs there is room for; 0 if the search is a single run."""
    activity_stride: int
    trip_stride: int
    neighbours: int
    priorities: int
    follower_tier: int
    """The tier of the followers, if there are any. It comes after those of the orders."""
    levels: int
    missing_cost: float
    typical_arc: float
    typical_cost: float
    typical_time_cost: float
    """Of a unit of driving time."""
    typical_quantity: float
    typical_capacity: float
    typical_opening: float
    least_setup: float
    """Of a reload; 0 where there are none."""
    least_opening: float
    """Of the vehicles that cost something."""
    opening_spread: float
    """What the dearest costs more."""
    least_time_per_distance: float
    """Of a detour, at a pace of 1. With a duration matrix it is a cautious guess."""
    typical_value: float
    diameter: float
    """The cost of the longest round trip to a visit."""
    warmth: float
    """A factor on the end temperature. Its root is one on the start temperature."""
    last_close: float
    """Of all visits."""
    symmetric: bool
    has_durations: bool
    has_shortcuts: bool
    """Some leg is far longer than a way round, as when roads are blocked or one-way."""
    shares_places: bool
    """Many visits are at the place of others."""
    timed: bool
    has_openings: bool
    """Some visits open later than others, so that a gap may be too early for one."""
    plain_hours: bool
    """Every visit and depot has one unbroken window, and no loading is booked."""
    spans_shifts: bool
    """Some visit has hours in several shifts, as when it may be served on several days."""
    windows_suffice: bool
    """Plain hours are all that can make a stop late, so the gap scan foresees its lateness."""
    loading_varies: bool
    """A visit can delay its trip's departure, by its release or its loading time."""
    load_has_price: bool
    """Through a penalty, empty space or a partial delivery."""
    has_loss: bool
    has_optional: bool
    has_dispensable: bool
    """Some visit is not essential."""
    strict_tiers: bool
    """No visit of a tier is served while one of an earlier tier is not."""
    multi_trip: bool
    mixed_fleet: bool
    depot_choice: bool
    fleet_first: bool
    """A vehicle costs more than any detour that it could save."""
    screens_by_slack: bool
    """Routes with reloads always have room, so only their time can rule them out quickly."""
    cost_only_rises: bool
    """No insertion or later step lowers the cost, so a move can be given up halfway."""
    has_followers: bool
    has_heads: bool
    has_portions: bool
    portions_take_time: bool
    has_shipments: bool
    rules_allow_pairs: bool
    """Two gaps that a shipment's load and windows allow need no other test, and cost no more."""
    has_pickups: bool
    """Some stop takes goods aboard."""
    has_turns: bool
    """A trip has two stages, and a visit can join only one of them."""
    has_soft_windows: bool
    tardiness_is_plain: bool
    """There are soft windows, and no visit has two in one shift, so waiting never spares any."""
    has_setups: bool
    has_rides: bool
    """Some goods may be aboard only for so long."""
    has_further_costs: bool
    """Some vehicle's timing is not plain, or a route costs more than its distance and duration."""
    balances: bool
    """The longest route has a price."""

    # Which sorts of hook the rules in use implement.
    restricts_parts: bool
    has_cargo_rules: bool
    has_penalties: bool
    penalties_linger: bool
    """A trip may need several stops before it is rid of its penalty."""
    has_limits: bool
    has_resources: bool
    has_bookings: bool
    judges_routes: bool
    """A rule looks at a route as a whole, so its trips cannot be changed apart."""
    prices_stops: bool
    bounds_gaps: bool
    tests_sequences: bool
    """A rule judges sequences without bounding the gaps, so each insertion is tested in full."""


class Point(Constant):
    x: float
    y: float
    z: float


class TimeWindow(Constant):
    """A stretch of opening hours with no break in it."""

    open: float
    last_start: float
    last_end: float
    due: float
    """Work after it is tardy; `NEVER` unless the window is soft."""


class Visit(Constant):
    """A call that an order needs, and what the operators remove and insert.

    An order's visits are numbered in a row. One, the lead, holds the order's worth, and the others
    are its followers. `VisitDetail` has the links.
    """

    place: int
    quantity: float
    """From the depot."""
    least_quantity: float
    shifts: Long
    """The `shift` bits of the vehicle types whose shift meets its hours."""
    open: float
    close: float
    service: float
    per_unit: float
    handled: float
    """What else is taken aboard or set down here."""
    plain_hours: bool
    required: bool
    essential: bool
    """Required, or worth more than a vehicle."""
    parts: int
    """A bit for each part that can be delivered on its own; 1 unless the order is partial."""
    release: float
    value: float
    """The cost of leaving it out."""
    unit_value: float
    """The share of `value` that each undelivered unit costs."""
    weight: float
    prize: float
    missed: float
    """What it adds to `MISSING` while it is out."""
    depot_distance: float
    depot_duration: float
    """The shortest drive to or from a depot, at a pace of 1."""
    tier: int
    priority: int
    """Counted from 0, the most urgent, with no gaps."""
    first_window: int
    end_window: int
    first_line: int
    end_line: int


class VisitDetail(Constant):
    """What few problems need to know of a visit. It is apart so that a `Visit` stays small.

    A shipment's collection follows its delivery. An order with patterns has a follower for each
    day, and a splittable one some portions. Their lead is a head: a visit that is on no route, and
    counts as served while its followers make up the order.
    """

    partner: int
    """Rows to the other end of a shipment: 1 from the collection, -1 from the delivery, or 0."""
    head: int
    """Rows back to its head, or 0."""
    followers: int
    """Of a head, in the next rows; else 0."""
    first_pattern: int
    end_pattern: int
    end_change: int
    """The lines from the visit's `end_line` to here change the cargo at the stop."""
    collects: float
    drops: float
    """Of a shipment."""
    other_demand: float
    """What is lost with the order, beyond its quantity."""
    whole: float
    """For a portion: the quantity that the portions of its lot make up. Else 0."""
    lot: int
    """Which of its order's products a portion brings. Most orders are a single lot."""
    grain: float
    """Portions are multiples of it, unless it is 0."""
    setup: float
    """Skipped after an activity at the same place. One that never can be is part of `service`."""
    max_ride: float
    tardiness_cost: float
    is_due_at_end: bool


class Pattern(Constant):
    """Rows of `pattern_days`, each of which says how many rows after the head a delivery is."""

    first: int
    end: int


class OrderLine(Constant):
    """One product of a visit."""

    product: int
    part: int
    quantity: float


class Depot(Constant):
    place: int
    first_window: int
    end_window: int
    first_bay: int
    end_bay: int
    setup: float
    least_per_unit: float
    allowance: float
    """The most that a part may load here in all; `NEVER` for a whole plan."""


class Bay(Constant):
    """Where a depot loads, at a rate and in hours of its own. Every depot has at least one."""

    per_unit: float
    first_window: int
    end_window: int
    next_unlike: int
    """The depot's next bay whose rate and hours no earlier one has, or else its `end_bay`."""


class Fleet(Constant):
    """Vehicles that differ in name alone."""

    first_type: int
    end_type: int
    opening_cost: float
    fixed_cost: float
    counts: bool
    """False for vehicles that are in use anyway."""


class DriverBreak(Constant):
    """A vehicle type's breaks are sorted by their last close."""

    duration: float
    opens: float
    closes: float
    free_from: float
    """A route that starts then or later does not owe it."""
    ends_by: float
    """A route that ends by then owes neither it nor any later break."""
    first_window: int
    end_window: int
    number: int
    """Among the vehicle's own."""


class VehicleType(Constant):
    """A fleet on one of its days: `count` interchangeable routes, from `first_route` on."""

    capacity: float
    rate: float
    """The cost of a unit of distance."""
    profile: Long
    """Where its matrices start in the tables of distances and durations."""
    least_rate: float
    """Times a visit's distance from the depots: the least that a trip to it can cost."""
    least_setup: float
    """Of a loading at any of its depots."""
    shift: Long
    fleet: int
    max_trips: int
    first_route: int
    count: int
    elsewhere: int
    """For a part: how many more vehicles of the fleet count as in use on this day."""
    first_depot: int
    end_depot: int
    start: int
    end: int
    pace: float
    per_unit: float
    open: float
    close: float
    max_duration: float
    space_cost: float
    distance_cost: float
    is_piece: bool
    """Of a route that other parts share. Its vehicle is in use whatever this part does."""
    preloaded: bool
    en_route: bool
    """It has left already, and drives to its end even with no trip."""
    tracks_driving: bool
    tracks_duration: bool
    prices_duration: bool
    day: int
    timing: int
    first_break: int
    end_break: int
    most_driving: float
    """Between two rests."""
    rest: float
    driven: float
    """Since the last rest, as the route starts."""
    pay: float
    overtime_after: float
    overtime_pay: float
