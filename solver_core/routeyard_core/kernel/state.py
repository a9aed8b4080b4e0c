"""What changes during a search."""

from routeyard_core.kernel.language import Long, Record


class Visit(Record):
    """A route is its start, then a loading and its stops for each trip, then its end."""

    order: int
    place: int
    trip: int
    parts: int
    quantity: float
    leg: float
    """The distance to the next visit."""
    depart: float
    """The earliest departure; infinite once the route is late."""
    latest: float
    """The latest arrival from which the rest of the route is on time."""


class Trip(Record):
    first: int
    """The position of its loading. Its stops follow, up to `end`."""
    end: int
    depot: int
    bay: int
    load: float
    release: float
    load_start: float
    load_end: float


class Route(Record):
    """Derived from the route's visits by `refresh`, apart from its dock bookings."""

    room: float
    """The most that one more order could bring; below 0 on an idle route."""
    slack: float
    """The most time that one more stop could take, where the shape `screens_by_slack`."""
    kind: int
    size: int
    trips: int
    booked: int
    """How many of its trips are in the docks' calendars."""
    distance: float
    cost: float
    gain: float
    shortfall: float
    driving: float
    busy: float
    """Its duration without any waiting."""
    leave: float
    duration: float
    clock: float
    """While booking: when it reaches the depot of its next unbooked trip."""
    sound: bool
    ranged: bool
    """Whether its row of `reaches` is up to date."""


class Slot(Record):
    """Bookkeeping for a route of the current plan, which undoing a move does not restore."""

    scanned: Long
    ruined: bool
    saved: int
    """Where its copy from before this move is, or `NONE`."""
    seat: int
    cut: int
    """The position after which this move first removed a stop."""
    second_cut: int
    differs_from_best: bool


class Reach(Record):
    """On one route: the last stop of this rank or a more urgent one, and the reverse."""

    last_up_to: int
    first_from: int


class Tier(Record):
    """Orders that are inserted before those of later tiers. In `pool`, the unserved come first."""

    first: int
    size: int
    pooled: int
    """How many were unserved when this move began."""
    out: int


class History(Record):
    listed: Long
    """The last move that had the order pending."""
    removals: Long
    absences: float
    done: float
    pool_index: int
    hopeless: bool
    """It is vital, but no vehicle can serve it alone."""


class Pending(Record):
    """An order that this move tries to place. Also a candidate that a removal ranks by `key`."""

    key: float
    order: int
    group: int
    route: int
    was_out: bool


class Position(Record):
    """A way to serve an order: after the visit at `gap` of `route`."""

    order: int
    route: int
    gap: int
    way: int
    depot: int
    parts: int
    quantity: float
    price: float


class Scan(Record):
    """The search for one order's position."""

    number: Long
    limit: float
    """Only a price below it is worth testing."""
    ceiling: float
    key: float
    """What the chosen position was chosen by: its price, unless the insertion says otherwise."""
    trip_price: float
    first_gap: int
    end_gap: int
    routes: int
    """How many are in `candidates`. The first `joined` have been tried."""
    joined: int


class Lead(Record):
    """A trip's most promising gap among those from `first` to `end`, and its least price."""

    bound: float
    detour: float
    route: int
    trip: int
    gap: int
    first: int
    end: int


class Booking(Record):
    start: float
    end: float
    route: int


class Move(Record):
    """One iteration's removal and insertion, until it is kept or undone."""

    number: Long
    allowance: float
    """How much worse the plan may get."""
    fleet_cost_before: float
    pending: int
    touched: int
    ruined: int
    seed: int
    insertion: int
    offered_parts: int
    blink_rate: float
    sparing: bool
    generous: bool
    """Optional orders go in whatever they cost."""
    splits: bool
    stays_near: bool
    """An order with no place among its nearest neighbours is not tried farther off."""
    careful: bool
    """Each insertion books its docks."""
    strict: bool
    """No insertion may leave a trip under its minimum load."""


class Operator(Record):
    prior: float
    weight: float
    score: float
    effort: float
    calls: Long
    accepted: Long
    improved: Long
    new_best: Long


class Wheel(Record):
    first: int
    end: int
    drawn: int
    total: float


class State(Record):
    random: Long
    iteration: Long
    work: Long
    """Evaluations so far: a clock that every run of a search reads alike."""
    last_best: Long
    next_salvage: Long
    removals: Long
    iteration_limit: Long
    paced_from: Long
    time_progress: float
    """The share of the time budget spent at iteration `paced_from`."""
    time_per_iteration: float
    stage: int
    stage_start: float
    stage_end: float
    heat: float
    temperature: float
    arc: float
    """The mean cost of an arc, which temperatures and penalties are measured in."""
    loss_weight: float
    shortfall_price: float
    prize_boost: float
    valid_iterations: int
    short_routes: int
    fleet_cost: float
    fleet_limit: float
    routes_used: int
    hopeless: int
    hopeless_required: int
    vital_out: int
    best_vital_out: int
    excess: float
    """The current plan's cost over the best plan's."""
    booking_failures: float
    late_order: int
    changed_routes: int
    milestones: int
    searches_locally: bool
