"""Where each route's visits and trips are, and copying between shelves."""

from routeyard_core.kernel.data import Kind
from routeyard_core.kernel.language import Table, inlined, kernel
from routeyard_core.kernel.state import Trip, Visit
from routeyard_core.kernel.workspace import Workspace

DRAFTS = 2


@inlined
def visits_of(w: Workspace, route: int) -> Table[Visit]:
    first = route * w.shape.visit_stride
    return w.visits[first : first + w.shape.visit_stride]


@inlined
def trips_of(w: Workspace, route: int) -> Table[Trip]:
    first = route * w.shape.trip_stride
    return w.trips[first : first + w.shape.trip_stride]


@inlined
def kind_of(w: Workspace, route: int) -> Kind:
    return w.kinds[w.routes[route].kind]


@inlined
def undo_copy(w: Workspace, index: int) -> int:
    """The copy of the `index`th route that this move touched."""
    return w.shape.routes + index


@inlined
def best_copy(w: Workspace, route: int) -> int:
    return 2 * w.shape.routes + route


@inlined
def draft(w: Workspace, number: int) -> int:
    """A spare route, on which a change is tried before it is made."""
    return 3 * w.shape.routes + number


@inlined
def archived(w: Workspace, cell: int) -> int:
    return 3 * w.shape.routes + DRAFTS + cell


@kernel
def copy_route(w: Workspace, source: int, target: int) -> None:
    route = w.routes[source]
    w.routes[target] = route
    w.routes[target].ranged = False
    visits_of(w, target)[: route.size] = visits_of(w, source)[: route.size]
    source_trips, target_trips = trips_of(w, source), trips_of(w, target)
    for index in range(route.trips):
        target_trips[index] = source_trips[index]


@inlined
def position_of(w: Workspace, order: int) -> int:
    """Where a served order is on its route."""
    visits = visits_of(w, w.route_of[order])
    position = 2
    while visits[position].order != order:
        position += 1
    return position
