"""Writes routes as `packed_trips` and `packed_stops`, the form in which plans travel."""

from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.team.records import Part
from routeyard_core.kernel.workspace import Workspace


@kernel
def pack_slots(w: Workspace, part: Part) -> None:
    """What a part of the current plan holds, right after the cut."""
    w.cut.packed_trips = w.cut.packed_stops = 0
    for rank in range(part.first_slot, part.end_slot):
        slot = w.slots[w.part_slots[rank]]
        for number in range(slot.first_trip, slot.first_trip + slot.trips):
            pack_trip(w, slot.route, number, rank - part.first_slot)


@kernel
def pack_rows(w: Workspace, first_row: int) -> None:
    """The whole plan whose routes are stored from a row on."""
    w.cut.packed_trips = w.cut.packed_stops = 0
    for route in range(w.features.routes):
        for number in range(w.routes[first_row + route].trips):
            pack_trip(w, first_row + route, number, route)


@kernel
def pack_trip(w: Workspace, route: int, number: int, slot: int) -> None:
    trip, packed = trips_of(w, route)[number], w.packed_trips[w.cut.packed_trips]
    w.cut.packed_trips += 1
    packed.slot, packed.depot, packed.stops = slot, trip.depot, trip.end - trip.first - 1
    packed.bay, packed.load_start = NONE, 0.0
    if w.features.has_bookings:
        packed.bay, packed.load_start = trip.bay, trip.load_start
    activities = activities_of(w, route)
    for position in range(trip.first + 1, trip.end):
        stop = w.packed_stops[w.cut.packed_stops]
        stop.visit, stop.parts = activities[position].subject, activities[position].parts
        stop.quantity = activities[position].quantity
        w.cut.packed_stops += 1
