"""How a cut, and a plan that travels between searches, is stored.

What travels has no padding, since its bytes name a unit of work.
"""

from routeyard_core.kernel.compiler.language import Long, Record, Short


class Cut(Record):
    """How many rows of each table are in use."""

    parts: int
    splits_routes: bool
    """Whether the trips of one route may go to different parts."""
    items: int
    slots: int
    claims: int
    packed_trips: int
    packed_stops: int


class Item(Record):
    """What goes to one part as a whole: a route, a trip, or an unserved visit."""

    route: int
    trip: int
    """The one that says where the item is."""
    visit: int
    weight: float


class Part(Record):
    """Ranges of `ranking` while the plan is cut, and then of `part_slots` and `part_visits`."""

    shifts: Long
    """The bits of the shifts in which it has trips."""
    first_item: int
    end_item: int
    pending: int
    """How many parts its items are yet to be cut into."""
    first_slot: int
    end_slot: int
    first_visit: int
    end_visit: int


class Slot(Record):
    """What becomes one route of a part: a route of the plan, or a piece of one.

    A piece is some consecutive trips. It starts and ends where its neighbours take over.
    """

    open: float
    close: float
    route: int
    vehicle_type: int
    part: int
    start: int
    end: int
    max_trips: int
    trips: int
    joined_trips: int
    """As `trips`, but already changed by a join that may yet be undone."""
    is_piece: Short
    is_paid: Short
    """The plan needs the vehicle whether or not the slot is used."""
    first_trip: int


class Claim(Record):
    """A stretch of a bay's time, in which one part alone may load."""

    start: float
    end: float
    bay: int
    part: int


class PackedTrip(Record):
    load_start: float
    slot: int
    """Among those of its part."""
    depot: int
    bay: int
    stops: int


class PackedStop(Record):
    quantity: float
    visit: int
    parts: int
