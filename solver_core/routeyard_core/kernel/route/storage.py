"""Where each route's activities and trips are.

The rows of `w.routes` are: the current plan, copies for undoing a move, the best plan, the proposed
routes, and the population.
"""

from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.records import Activity, Trip
from routeyard_core.kernel.workspace import Workspace

PROPOSED_ROUTES = 2


@inlined
def activities_of(w: Workspace, route: int) -> Table[Activity]:
    first = route * w.features.activity_stride
    return w.activities[first : first + w.features.activity_stride]


@inlined
def trips_of(w: Workspace, route: int) -> Table[Trip]:
    first = route * w.features.trip_stride
    return w.trips[first : first + w.features.trip_stride]


@inlined
def vehicle_of(w: Workspace, route: int) -> VehicleType:
    return w.vehicle_types[w.routes[route].vehicle_type]


@inlined
def undo_row(w: Workspace, index: int) -> int:
    """For the `index`th route that this move touched."""
    return w.features.routes + index


@inlined
def best_row(w: Workspace, route: int) -> int:
    return 2 * w.features.routes + route


@inlined
def proposed_row(w: Workspace, number: int) -> int:
    return 3 * w.features.routes + number


@inlined
def member_row(w: Workspace, member: int, route: int) -> int:
    return (3 + member) * w.features.routes + PROPOSED_ROUTES + route


@kernel
def copy_route(w: Workspace, source: int, target: int) -> None:
    route = w.routes[source]
    w.routes[target] = route
    w.routes[target].cached = False
    activities_of(w, target)[: route.size] = activities_of(w, source)[: route.size]
    source_trips, target_trips = trips_of(w, source), trips_of(w, target)
    for index in range(route.trips):
        target_trips[index] = source_trips[index]
