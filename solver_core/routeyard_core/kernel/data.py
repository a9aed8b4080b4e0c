"""The problem as the kernel sees it. Nothing here changes during a search.

Costs are scalar: the objective's levels, weighted so that a higher one outweighs those below it.
`first_x` and `end_x` delimit rows of another table.
"""

from routeyard_core.kernel.language import Long, Record


class Shape(Record):
    """Sizes, and a flag for each feature, so that a feature that is not used costs one branch."""

    places: int
    nowhere: int
    """The end of an open route: no distance from anywhere."""
    metric: int
    rounding: int
    detour: float
    routes: int
    visit_stride: int
    trip_stride: int
    booking_stride: int
    neighbours: int
    dimensions: int
    levels: int
    last_required_tier: int
    missing_cost: float
    typical_arc: float
    typical_cost: float
    typical_quantity: float
    typical_value: float
    diameter: float
    symmetric: bool
    has_durations: bool
    timed: bool
    plain_hours: bool
    """Every order and depot has one unbroken window, and no depot has docks."""
    loading_varies: bool
    """An order can delay its trip's departure, by its release or its loading time."""
    has_docks: bool
    has_stock: bool
    has_min_load: bool
    has_cargo_rules: bool
    load_has_price: bool
    """Through a minimum load, empty space or a partial order."""
    has_loss: bool
    has_optional: bool
    restricted: bool
    prioritised: bool
    fulfil_by_priority: bool
    multi_trip: bool
    mixed_fleet: bool
    depot_choice: bool
    fleet_first: bool
    """A vehicle costs more than any detour that it could save."""
    screens_by_slack: bool
    """Routes with reloads always have room, so only their time can rule them out quickly."""
    monotone: bool
    """No insertion or later step lowers the cost, so a move can be given up halfway."""


class Point(Record):
    x: float
    y: float
    z: float


class Span(Record):
    """A stretch of opening hours with no break in it."""

    open: float
    last_start: float
    last_end: float


class Order(Record):
    place: int
    access: int
    """Its row in `carriable` and `stocked`."""
    quantity: float
    least_quantity: float
    shifts: Long
    """The `shift` bits of the kinds whose shift meets its hours."""
    open: float
    close: float
    service: float
    per_unit: float
    plain_hours: bool
    required: bool
    vital: bool
    """Worth more than a vehicle."""
    parts: int
    """A bit for each part that can be delivered on its own; 1 unless the order is partial."""
    release: float
    value: float
    """The cost of leaving it out."""
    unit_value: float
    """The share of `value` that each undelivered unit costs."""
    weight: float
    prize: float
    depot_distance: float
    tier: int
    rank: int
    first_span: int
    end_span: int
    first_line: int
    end_line: int


class Line(Record):
    """One product of an order."""

    product: int
    part: int
    quantity: float


class Rank(Record):
    """A priority, counted from the most urgent, and the ranks that it must follow and precede."""

    follows: int
    precedes: int


class Depot(Record):
    place: int
    has_docks: bool
    first_span: int
    end_span: int
    first_bay: int
    end_bay: int
    setup: float
    least_per_unit: float
    stock: float


class Bay(Record):
    """A dock, or the yard of a depot without docks, where any number of vehicles load at once."""

    per_unit: float
    first_span: int
    end_span: int
    next_unlike: int
    """The depot's next bay whose rate and hours no earlier one has, or else its `end_bay`."""


class Fleet(Record):
    """Vehicles that differ in name alone."""

    first_kind: int
    end_kind: int
    opening_cost: float
    fixed_cost: float
    counts: bool


class Kind(Record):
    """A fleet on one of its days: `count` interchangeable routes, from `first_route` on."""

    capacity: float
    rate: float
    """The cost of a unit of distance."""
    least_rate: float
    """Times an order's distance from the depots: the least that a trip to it can cost."""
    least_setup: float
    """Of a loading at any of its depots."""
    shift: Long
    fleet: int
    max_trips: int
    first_route: int
    count: int
    first_depot: int
    end_depot: int
    start: int
    end: int
    max_distance: float
    pace: float
    per_unit: float
    open: float
    close: float
    max_driving: float
    max_duration: float
    min_load: float
    space_cost: float
    distance_cost: float
    box_step: float
    """Where its compartments make every multiple of one size, that size; else 0."""
    first_box: int
    end_box: int
    preloaded: bool
    underway: bool
    """It drives to its end even with no trip."""
    tracks_duration: bool


class Settings(Record):
    """The search's parameters. `search/parameters.py` describes each."""

    start_temperature: float
    end_temperature: float
    first_heat: float
    final_heat: float
    heat_follows_budget: bool
    quench_share: float
    string_orders: float
    string_length: float
    split_string_rate: float
    split_string_growth: float
    blink_rate: float
    noise: float
    removal_min_share: float
    removal_max_share: float
    removal_cap: int
    plateau: int
    determinism: float
    nearby: int
    far_rate: float
    few_routes: int
    retried_orders: int
    generous_rate: float
    split_trip_rate: float
    two_opt: float
    two_opt_star: float
    cross: float
    segment: int
    reaction: float
    adaptation_limit: float
    reward_per_work: bool
    score_best: float
    score_improved: float
    score_accepted: float
    squeeze_share: float
    squeeze_temperature: float
    absence_price: float
    absence_growth: float
    start_worth: float
    end_worth: float
    valid_share: float
    prize_boost: float
    penalty_step: float
    construction: int
