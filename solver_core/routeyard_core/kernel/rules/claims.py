"""For the rule on docks: deals each dock's time to the parts of a plan."""

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER, NONE, WIDE_TOLERANCE
from routeyard_core.kernel.randomness import happens
from routeyard_core.kernel.route.load import spare_capacity
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.schedule.booking import loading_due
from routeyard_core.kernel.route.storage import trips_of, vehicle_of
from routeyard_core.kernel.rules.calendars import Booking, calendar_of, last_free_start, own
from routeyard_core.kernel.solution.journal import begin_move, touch
from routeyard_core.kernel.team.pieces import keep_if_booked_as_noted, part_of_trip
from routeyard_core.kernel.team.regions import part_at_work
from routeyard_core.kernel.workspace import Workspace

_TURN = 1.5
"""Free time is dealt out in stretches of so many mean loadings."""
_MOST_TURNS = 4
"""For each part, in one gap."""
_GROWTH = 0.2
"""The share by which a load should be able to grow without another slot."""


@kernel
def deal_time(w: Workspace, bay: int, turn: float) -> None:
    """A part keeps its bookings. A short gap goes to a neighbour, a long one to several parts."""
    calendar, free_from, before = calendar_of(w, bay), 0.0, NONE
    for entry in range(own(w).counts[bay]):
        booking = calendar[entry]
        part = part_of_trip(w, booking.route, trip_of_booking(w, bay, booking))
        deal_gap(w, bay, free_from, booking.start, before, part, turn)
        add_claim(w, bay, max(free_from, booking.start), booking.end, part)
        free_from, before = max(free_from, booking.end), part
    deal_gap(w, bay, free_from, NEVER, before, NONE, turn)


@kernel
def turn_length(w: Workspace) -> float:
    time, count = 0.0, 0
    for bay in range(len(w.bays)):
        for entry in range(own(w).counts[bay]):
            booking = calendar_of(w, bay)[entry]
            time, count = time + booking.end - booking.start, count + 1
    return _TURN * time / count if time > 0.0 else NEVER


@kernel
def trip_of_booking(w: Workspace, bay: int, booking: Booking) -> int:
    trips, number = trips_of(w, booking.route), 0
    while trips[number].bay != bay or trips[number].load_start != booking.start:
        number += 1
    return number


@kernel
def make_room(w: Workspace, bay: int) -> None:
    """Postpones loadings, as far as their routes allow, until each could take a heavier load."""
    calendar, count, free_from = calendar_of(w, bay), own(w).counts[bay], 0.0
    for entry in range(count):
        booking, wanted = calendar[entry], w.ranking[entry]
        wanted.route, wanted.group = booking.route, trip_of_booking(w, bay, booking)
        trip = trips_of(w, booking.route)[wanted.group]
        growth = min(_GROWTH * trip.load, spare_capacity(vehicle_of(w, booking.route), trip))
        wanted.key = max(free_from, booking.start)
        free_from = wanted.key + booking.end - booking.start + w.bays[bay].per_unit * growth
    for entry in range(count - 1, -1, -1):
        wanted = w.ranking[entry]
        trip = trips_of(w, wanted.route)[wanted.group]
        if trip.bay == bay and wanted.key > trip.load_start + WIDE_TOLERANCE:
            postpone(w, wanted.route, trip, min(wanted.key, loading_due(w, wanted.route, trip)))


@kernel
def postpone(w: Workspace, route: int, trip: Trip, start: float) -> None:
    lasts = trip.load_end - trip.load_start
    begin_move(w)
    touch(w, route)
    trip.load_start = max(trip.load_start, last_free_start(w, trip.bay, start + lasts, lasts))
    keep_if_booked_as_noted(w, route)


@kernel
def deal_gap(
    w: Workspace, bay: int, start: float, end: float, before: int, after: int, turn: float
) -> None:
    """The loadings on either side get its ends, so that they have room to grow."""
    for index in range(w.bays[bay].first_window, w.bays[bay].end_window):
        window = w.windows[index]
        first, last = max(start, window.open), min(end, window.last_end)
        # Room is kept for the bookings, each of which needs a claim.
        if first >= last or w.cut.claims + _MOST_TURNS * w.cut.parts >= len(w.dealt_claims) - len(
            w.visits
        ):
            continue
        turns = int(max(1.0, min(float(_MOST_TURNS * w.cut.parts), (last - first) / turn)))
        step = (last - first) / turns if last < NEVER else turn
        shifts = shifts_during(w, first, last)
        for number in range(turns):
            part, is_last = part_at_work(w, shifts), number == turns - 1
            if is_last and last == end and after != NONE:
                part = after
            if (
                number == 0
                and first == start
                and before != NONE
                and (turns > 1 or after == NONE or happens(w, 0.5))
            ):
                part = before
            add_claim(
                w,
                bay,
                first + number * step,
                last if is_last else first + (number + 1) * step,
                part,
            )
        start = last


@kernel
def shifts_during(w: Workspace, start: float, end: float) -> int:
    shifts = 0
    for index in range(len(w.vehicle_types)):
        vehicle = w.vehicle_types[index]
        shifts |= vehicle.shift if vehicle.open < end and start < vehicle.close else 0
    return shifts


@kernel
def add_claim(w: Workspace, bay: int, start: float, end: float, part: int) -> None:
    if w.cut.claims > 0:
        last = w.dealt_claims[w.cut.claims - 1]
        if last.bay == bay and last.part == part:
            last.end = end
            return
    claim = w.dealt_claims[w.cut.claims]
    claim.bay, claim.start, claim.end, claim.part = bay, start, end, part
    w.cut.claims += 1


@kernel
def block_unclaimed(w: Workspace, bay: int, index: int) -> int:
    """From the bay's first claim. Returns where the next bay's are."""
    free_until = -1.0
    while index < len(w.claims) and w.claims[index].bay == bay:
        block(w, bay, free_until, w.claims[index].start)
        free_until, index = w.claims[index].end, index + 1
    block(w, bay, free_until, NEVER)
    return index


@inlined
def block(w: Workspace, bay: int, start: float, end: float) -> None:
    if start < end:
        booking = calendar_of(w, bay)[own(w).counts[bay]]
        booking.start, booking.end, booking.route = start, end, NONE
        own(w).counts[bay] += 1
