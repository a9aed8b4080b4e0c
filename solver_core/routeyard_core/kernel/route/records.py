"""How a route, and a change to one, is stored."""

from enum import IntEnum

from routeyard_core.kernel.compiler.language import Record, Short

UNKNOWN_LEG = -1.0
MOST_TRIPS = 2**15 - 1


class ActivityKind(IntEnum):
    DELIVER = 0
    """Any stop at an order's own location, which may take a pickup too."""
    COLLECT = 1
    """At a shipment's origin."""
    LOAD = 2
    START = 3
    END = 4


class Activity(Record):
    """A route is its start, then a loading and its stops for each trip, then its end.

    Breaks are not listed: the schedule places them anew for each sequence.
    """

    kind: Short
    trip: Short
    subject: int
    """The visit of a stop, or the depot of a loading."""
    place: int
    parts: int
    quantity: float
    """What it gets from the depot."""
    leg: float
    """The distance to the next activity, or `UNKNOWN_LEG` after an edit."""
    depart: float
    """The earliest departure; infinite once the route is late. Only `schedule` reads it."""
    latest: float
    """The latest arrival that keeps the rest of the route on time. Only `schedule` reads it."""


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
    """With `bay` and `load_start`, set once the loading is booked."""


class Route(Record):
    """Derived from the route's activities by `evaluate`, apart from its bookings."""

    room: float
    """The most that one more visit could bring; far below 0 on an idle route or a full one."""
    slack: float
    """The most time that one more stop could take, where the problem `screens_by_slack`."""
    vehicle_type: int
    size: int
    trips: int
    booked: int
    """How many of its trips have their loading fixed to a bay and a time."""
    distance: float
    cost: float
    gain: float
    """The value of what it delivers."""
    violation: float
    """By how much load its trips break the rules that may be broken at a penalty."""
    lateness: float
    """Its time warp and its excess over its limits, while the search allows those."""
    driving: float
    busy: float
    """Its duration without any waiting."""
    leave: float
    duration: float
    tardiness: float
    """Its time past soft windows, at their prices."""
    paused: float
    """For breaks, where its timing is by labels."""
    clock: float
    """While booking: when it reaches the depot of its next unbooked trip."""
    feasible: bool
    cached: bool
    """Whether the rules' caches of it are up to date."""


class Proposal(Record):
    """The routes that the proposed ones would replace. `other` may be `NONE`."""

    one: int
    other: int
    booking_cost: float
    """Of a trial insertion, while bays may be overbooked."""


class Placement(IntEnum):
    """How a visit enters a route."""

    JOIN = 0
    NEW_TRIP = 1
    RELOAD_BEFORE = 2
    """A trip is split, and the visit is the first stop of the second half."""
    RELOAD_AFTER = 3
    SHIP = 4
    """A shipment joins a trip."""
    SHIP_ALONE = 5


class Insertion(Record):
    """The commonest proposal: a route up to the activity at `gap`, a visit, and the rest."""

    visit: int
    route: int
    gap: int
    last_gap: int
    """A shipment is collected at `gap`, and delivered at this one of the route as it is."""
    placement: int
    depot: int
    parts: int
    quantity: float
    price: float
    lateness_cost: float
    """As the gap scan foresaw it, where the move allows lateness."""
    driving: float
    duration: float
    """With `driving`: the route's afterwards, as far as the cached times tell."""
    is_proposed: bool
    """It was judged as a proposal. For the chosen one, the second proposed row holds the result."""


class Label(Record):
    """One way to time a route up to an event, which is some work or a pause.

    If the vehicle leaves at `t`, the event starts at `max(start, t + busy_before)`.
    """

    start: float
    busy_before: float
    lasts: float
    ready: float
    busy: float
    """With `ready`: as those two, for the moment that the vehicle has got to."""
    first_leave: float
    last_leave: float
    punctual_leave: float
    """The latest that adds no tardiness."""
    due: float
    """The latest start of the event that is not tardy."""
    tardiness: float
    driven: float
    """Since the last rest."""
    left: float
    """To drive on this leg."""
    exposure: float
    """Time spent pausing with goods aboard whose ride is limited."""
    paused: float
    """For breaks."""
    next_loading: float
    """The earliest start of the first loading that is not booked."""
    busy_to_loading: float
    taken: int
    """The vehicle type's next break."""
    parent: int
    position: int
    """Of the work; `NONE` for a pause."""
    pause: int
    """The break, or `NONE` for a rest."""


class Labelling(Record):
    """The state of the timing of one route by labels."""

    route: int
    fixed_trips: int
    """How many have their loading booked."""
    is_flexible: bool
    """Whether it matters when the vehicle leaves."""
    is_traced: bool
    """Whether the timetable is wanted. If not, a label may be overwritten by its successor."""
    heeds_rides: bool
    useful_leave: float
    """Leaving later spares no wait for any work."""
    rides: int
    """How many limited rides are under way."""
    labels: int
    on_leg: int
    arrived: int
    """With `labels` and `on_leg`: the rows in use in the tables of these names."""
    pauses: int


class Pause(Record):
    start: float
    end: float
    number: int
    """Among the vehicle's breaks; `NONE` for a rest."""
