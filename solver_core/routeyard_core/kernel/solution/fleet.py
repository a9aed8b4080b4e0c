"""Which routes are in use, and so how many vehicles.

A fleet needs as many vehicles as it has routes on its busiest day.
"""

from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.randomness import below
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.storage import trips_of
from routeyard_core.kernel.solution.visits import served_in_focus
from routeyard_core.kernel.workspace import Workspace


@inlined
def update_use(w: Workspace, route: int) -> None:
    """After a route may have gained its first trip or lost its last."""
    index = w.routes[route].vehicle_type
    was_used = w.route_status[route].rank < w.vehicle_types[index].first_route + w.type_used[index]
    if was_used != (w.routes[route].trips > 0):
        change_use(w, route, -1 if was_used else 1)


@kernel
def change_use(w: Workspace, route: int, change: int) -> None:
    index, rank = w.routes[route].vehicle_type, w.route_status[route].rank
    vehicle = w.vehicle_types[index]
    border = vehicle.first_route + w.type_used[index] + min(change, 0)
    other = w.routes_by_use[border]
    w.routes_by_use[rank], w.routes_by_use[border] = other, route
    w.route_status[other].rank, w.route_status[route].rank = rank, border
    w.type_used[index] += change
    w.state.routes_used += change
    fleet, needed = w.fleets[vehicle.fleet], 0
    for day in range(fleet.first_type, fleet.end_type):
        needed = max(needed, vehicles_needed(w, day))
    w.state.fleet_cost += fleet.opening_cost * (needed - w.fleet_used[vehicle.fleet])
    w.fleet_used[vehicle.fleet] = needed


@inlined
def vehicles_needed(w: Workspace, vehicle_type: int) -> int:
    return w.type_used[vehicle_type] + w.vehicle_types[vehicle_type].elsewhere


@inlined
def used_routes(w: Workspace, vehicle_type: int) -> Table[int]:
    first = w.vehicle_types[vehicle_type].first_route
    return w.routes_by_use[first : first + w.type_used[vehicle_type]]


@inlined
def idle_route(w: Workspace, vehicle_type: int) -> int:
    """One of a vehicle type's identical idle routes, or `NONE`."""
    vehicle, used = w.vehicle_types[vehicle_type], w.type_used[vehicle_type]
    return NONE if used == vehicle.count else w.routes_by_use[vehicle.first_route + used]


@inlined
def opening_cost(w: Workspace, vehicle_type: int) -> float:
    """Nothing, if a vehicle that works on other days is free on this one."""
    fleet = w.vehicle_types[vehicle_type].fleet
    is_busiest = vehicles_needed(w, vehicle_type) == w.fleet_used[fleet]
    return w.fleets[fleet].opening_cost if is_busiest else 0.0


@inlined
def fleet_price(w: Workspace, before: float, change: float) -> float:
    """What the search pays for a change in the fleet's cost."""
    state = w.state
    if not state.holds_fleet:
        return change
    above = before - state.fleet_goal
    return state.fleet_weight * (max(0.0, above + change) - max(0.0, above))


@kernel
def used_route(w: Workspace, number: int) -> int:
    """The routes in use, numbered from 0 to `state.routes_used`."""
    vehicle_type = 0
    while number >= w.type_used[vehicle_type]:
        number -= w.type_used[vehicle_type]
        vehicle_type += 1
    return used_routes(w, vehicle_type)[number]


@inlined
def random_route(w: Workspace) -> int:
    """One that is in use, if possible in focus."""
    visit = served_in_focus(w)
    if visit != NONE:
        return w.route_of[visit]
    return used_route(w, below(w, w.state.routes_used))


@inlined
def random_vehicle_type(w: Workspace) -> int:
    return below(w, w.features.whole_types)


@inlined
def random_trip(w: Workspace, route: int) -> Trip:
    return trips_of(w, route)[below(w, w.routes[route].trips)]
