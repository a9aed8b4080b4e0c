"""On a trip, no delivery from the depot follows a pickup."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import (
    Constant,
    Record,
    Section,
    Table,
    accessor,
    inlined,
)
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.rules.source import ByVisit, Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Role(Constant):
    delivers: bool
    picks_up: bool


class Turn(Record):
    """Positions on a trip, or else its ends."""

    last_delivery: int
    first_pickup: int


class Tables(Section):
    roles: Table[Role]
    turns: Table[Turn]
    """Route by the position of a loading."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    if not (source.problem.rules.deliveries_first and source.features["has_pickups"]):
        return None
    roles = [
        (visit.order.loads_at_depot, visit.order.has_pickup and visit.partner <= 0)
        for visit in source.visits
    ]
    source.features["has_turns"] = True
    turns = Scratch(0, per_route=source.features["activity_stride"])
    return {"roles": ByVisit(roles), "turns": turns}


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


@inlined
def turn_of(w: Workspace, route: int, trip: Trip) -> Turn:
    return own(w).turns[route * w.features.activity_stride + trip.first]


@implements(hooks.update_cache)
def update_cache(w: Workspace, route: int) -> None:
    activities = activities_of(w, route)
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        turn = turn_of(w, route, trip)
        turn.last_delivery, turn.first_pickup = trip.first, trip.end
        for position in range(trip.end - 1, trip.first, -1):
            role = own(w).roles[activities[position].subject]
            turn.first_pickup = position if role.picks_up else turn.first_pickup
            if role.delivers:  # No pickup comes before it.
                turn.last_delivery = position
                break


@implements(hooks.trip_gaps)
def trip_gaps(w: Workspace, route: int, trip: Trip, visit: int) -> tuple[int, int]:
    role, turn = own(w).roles[visit], turn_of(w, route, trip)
    first = turn.last_delivery if role.picks_up else trip.first
    return first, turn.first_pickup if role.delivers else trip.end
