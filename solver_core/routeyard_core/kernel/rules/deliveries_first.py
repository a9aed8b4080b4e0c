"""On a trip, no delivery from the depot follows a pickup."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Constant, Section, Table, accessor
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.rules.source import ByVisit, Packed, Source
from routeyard_core.kernel.workspace import Workspace


class Role(Constant):
    delivers: bool
    picks_up: bool


class Tables(Section):
    roles: Table[Role]


own = accessor(Tables)


def pack(source: Source) -> Packed:
    if not (source.problem.rules.deliveries_first and source.features["has_pickups"]):
        return None
    roles = [
        (visit.order.loads_at_depot, visit.order.has_pickup and visit.partner <= 0)
        for visit in source.visits
    ]
    return {"roles": ByVisit(roles)}


@implements(hooks.allows_sequence)
def allows_sequence(w: Workspace, route: int) -> bool:
    activities = activities_of(w, route)
    for number in range(w.routes[route].trips):
        trip, has_picked_up = trips_of(w, route)[number], False
        for position in range(trip.first + 1, trip.end):
            role = own(w).roles[activities[position].subject]
            if role.delivers and has_picked_up:
                return False
            has_picked_up = has_picked_up or role.picks_up
    return True


@implements(hooks.trip_gaps)
def trip_gaps(w: Workspace, route: int, trip: Trip, visit: int) -> tuple[int, int]:
    activities, roles = activities_of(w, route), own(w).roles
    first, end = trip.first, trip.end
    for position in range(trip.end - 1, trip.first, -1):
        role = roles[activities[position].subject]
        if role.picks_up and roles[visit].delivers:
            end = position
        if role.delivers:  # No pickup comes before it.
            return position if roles[visit].picks_up else first, end
    return first, end
