"""Cuts the current plan into parts that can be searched side by side.

Each visit, each idle vehicle, each moment of a route and each moment of a bay belongs to one part
at most, so the parts' answers fit together.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.storage import trips_of
from routeyard_core.kernel.solution.visits import unserved_orders
from routeyard_core.kernel.team.pieces import add_pieces, add_slot, part_of_trip
from routeyard_core.kernel.team.regions import choose_regions, part_at_work
from routeyard_core.kernel.workspace import Workspace

_LEAST_IDLE_ROUTES = 8
"""Of each vehicle type for each part, if there are so many. A huge fleet is not dealt out whole."""


@kernel
def cut_into_parts(w: Workspace) -> None:
    """As many as `w.cut.parts`. Some may stay empty."""
    w.cut.slots = w.cut.claims = 0
    if w.cut.parts == 1:
        for visit in range(len(w.visits)):
            w.part_of[visit] = 0
        for route in range(w.features.routes):
            add_slot(w, route, 0)
    else:
        hooks.space_bookings(w)
        choose_regions(w)
        for vehicle_type in range(len(w.vehicle_types)):
            deal_routes(w, vehicle_type)
        hooks.divide_bays(w)
        divide_supplies(w)
    list_slots(w)
    list_visits(w)


@kernel
def deal_routes(w: Workspace, vehicle_type: int) -> None:
    """Idle ones go in turn to the parts that work in their shift, if any does."""
    vehicle, used, count = w.vehicle_types[vehicle_type], w.type_used[vehicle_type], w.cut.parts
    paid, part, dealt = w.fleet_used[vehicle.fleet] - used, part_at_work(w, vehicle.shift), 0
    most = _LEAST_IDLE_ROUTES * count + w.state.routes_used + unserved_orders(w)
    for route in range(vehicle.first_route, vehicle.first_route + vehicle.count):
        if w.routes[route].trips > 0:
            add_pieces(w, route)
        elif dealt < most:
            add_slot(w, route, part).is_paid = int(dealt < paid)
            dealt, part = dealt + 1, (part + 1) % count
            while used > 0 and w.parts[part].shifts & vehicle.shift == 0:
                part = (part + 1) % count


@kernel
def divide_supplies(w: Workspace) -> None:
    """A part keeps what it loads at a depot now, and gets an equal share of the rest."""
    count = len(w.depots)
    for index in range(w.cut.parts * count):
        w.allowances[index] = max(0.0, hooks.spare_quantity(w, index % count)) / w.cut.parts
    for route in range(w.features.routes):
        for number in range(w.routes[route].trips):
            trip = trips_of(w, route)[number]
            w.allowances[part_of_trip(w, route, number) * count + trip.depot] += trip.load


@kernel
def list_slots(w: Workspace) -> None:
    """Part by part: whole routes by their vehicle type, and then pieces."""
    for index in range(w.cut.parts):
        w.parts[index].end_slot = 0
    for index in range(w.cut.slots):
        w.parts[w.slots[index].part].end_slot += 1
    first = 0
    for index in range(w.cut.parts):
        part = w.parts[index]
        part.first_slot, part.end_slot, first = first, first, first + part.end_slot
    for is_piece in range(2):
        for index in range(w.cut.slots):
            if w.slots[index].is_piece == is_piece:
                part = w.parts[w.slots[index].part]
                w.part_slots[part.end_slot] = index
                part.end_slot += 1


@kernel
def list_visits(w: Workspace) -> None:
    for index in range(w.cut.parts):
        w.parts[index].end_visit = 0
    for visit in range(len(w.visits)):
        if w.part_of[visit] != NONE:
            w.parts[w.part_of[visit]].end_visit += 1
    first = 0
    for index in range(w.cut.parts):
        part = w.parts[index]
        part.first_visit, part.end_visit, first = first, first, first + part.end_visit
    for visit in range(len(w.visits)):
        if w.part_of[visit] != NONE:
            part = w.parts[w.part_of[visit]]
            w.part_visits[part.end_visit] = visit
            part.end_visit += 1
