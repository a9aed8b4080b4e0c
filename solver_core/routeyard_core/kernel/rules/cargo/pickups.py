"""Goods that come aboard at a stop: the capacity holds at every moment of a trip.

A trip's peak load before a gap only rises along it, and its peak after only falls. So the gaps in
which a visit fits are a range, read off those figures.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import (
    Record,
    Section,
    Table,
    accessor,
    inlined,
    kernel,
)
from routeyard_core.kernel.constants import WIDE_TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.load import room_beside
from routeyard_core.kernel.route.records import Activity, Trip
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.rules.source import Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Room(Record):
    """How much more could be aboard: in a gap, from the depot to it, and from it onward."""

    here: float
    before: float
    after: float


class Tables(Section):
    rooms: Table[Room]
    """Route by gap."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    if not source.features["has_pickups"]:
        return None
    return {"rooms": Scratch(0, per_route=source.features["activity_stride"])}


@inlined
def rooms_of(w: Workspace, route: int) -> Table[Room]:
    return own(w).rooms[route * w.features.activity_stride :]


@inlined
def load_change(w: Workspace, stop: Activity) -> float:
    detail = w.details[stop.subject]
    return detail.collects - detail.drops - stop.quantity


@implements(hooks.vehicle_parts)
def vehicle_parts(w: Workspace, vehicle: VehicleType, visit: int) -> int:
    detail = w.details[visit]
    fits = room_beside(vehicle, max(detail.collects, detail.drops)) >= 0.0
    return w.visits[visit].parts if fits else 0


@implements(hooks.allows_sequence)
def allows_sequence(w: Workspace, route: int) -> bool:
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        aboard = trip.load
        for position in range(trip.first + 1, trip.end):
            aboard += load_change(w, activities[position])
            if room_beside(vehicle, aboard) < -WIDE_TOLERANCE:
                return False
    return True


@implements(hooks.update_cache)
def update_cache(w: Workspace, route: int) -> None:
    for number in range(w.routes[route].trips):
        measure_rooms(w, route, trips_of(w, route)[number])


@kernel
def measure_rooms(w: Workspace, route: int, trip: Trip) -> None:
    activities, rooms = activities_of(w, route), rooms_of(w, route)
    room = least = room_beside(vehicle_of(w, route), trip.load)
    rooms[trip.first].here = rooms[trip.first].before = room
    for gap in range(trip.first + 1, trip.end):
        room -= load_change(w, activities[gap])
        least = min(least, room)
        rooms[gap].here, rooms[gap].before = room, least
    for gap in range(trip.end - 1, trip.first - 1, -1):
        room = min(room, rooms[gap].here)
        rooms[gap].after = room
    w.state.work += 2 * (trip.end - trip.first)


@implements(hooks.trip_gaps)
def trip_gaps(w: Workspace, route: int, trip: Trip, visit: int) -> tuple[int, int]:
    rooms, first, end = rooms_of(w, route), trip.first, trip.end
    brings, collects = w.visits[visit].least_quantity, w.details[visit].collects
    if rooms[end - 1].after < collects or rooms[first].before < brings:
        return first, first
    while rooms[first].after < collects:
        first += 1
    while rooms[end - 1].before < brings:
        end -= 1
    return first, end


@implements(hooks.room_in_gap)
def room_in_gap(w: Workspace, route: int, gap: int) -> float:
    return rooms_of(w, route)[gap].here
