"""Sure gains on the routes that a move rebuilt: a better vehicle or depot, an order less."""

from routeyard_core.kernel.codes import NOISE, NONE, Stage
from routeyard_core.kernel.drafts import (
    adopt,
    draft_copy,
    drafts_change,
    nearest_depot,
    set_depot,
    vet,
)
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.removal import saving_of
from routeyard_core.kernel.reshaping import draft_swapped_vehicles
from routeyard_core.kernel.roster import idle_route, opening_cost
from routeyard_core.kernel.routes import shortfall_of
from routeyard_core.kernel.ruin import mark, take_out_marked
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.travel import distance
from routeyard_core.kernel.workspace import Workspace


@kernel
def polish(w: Workspace) -> None:
    if w.move.generous and not w.shape.fulfil_by_priority:
        drop_unprofitable(w)
    for index in range(w.move.touched):
        route = w.touched[index]
        if w.shape.depot_choice and w.routes[route].sound:
            improve_depots(w, route)
        if w.shape.mixed_fleet and w.routes[route].trips > 0:
            improve_vehicle(w, route)


@kernel
def drop_unprofitable(w: Workspace) -> None:
    """After a generous insertion: orders that pay as a group have small detours, and stay."""
    for index in range(w.move.pending - 1, -1, -1):
        order = w.pending[index].order
        optional = w.route_of[order] != NONE and not w.orders[order].required
        if optional and saving_of(w, order) > 0.0:
            mark(w, order)
            take_out_marked(w)


@kernel
def improve_depots(w: Workspace, route: int) -> None:
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        depot = nearest_depot(w, route, trip.first)
        if depot != trip.depot and depot != NONE:
            target = draft_copy(w, route)
            set_depot(w, target, trip.first, depot)
            if vet(w, target) and drafts_change(w, route, NONE) < -NOISE:
                adopt(w, route, NONE)


@kernel
def improve_vehicle(w: Workspace, route: int) -> None:
    own = kind_of(w, route)
    fleet, freed = w.fleets[own.fleet], 0.0
    if fleet.end_kind - fleet.first_kind == 1:
        freed = fleet.opening_cost
    best, best_opening, least = NONE, 0.0, -NOISE
    w.state.work += 2 * len(w.kinds)
    for kind in range(len(w.kinds)):
        other, opening = idle_route(w, kind), opening_cost(w, kind) - freed
        if other == NONE or w.state.fleet_cost + opening > w.state.fleet_limit:
            continue
        opening = 0.0 if w.state.stage == Stage.SQUEEZE else opening
        change = opening + estimated_change(w, route, other)
        if change < least:
            best, best_opening, least = other, opening, change
    drafted = best != NONE and draft_swapped_vehicles(w, route, best)
    if drafted and best_opening + drafts_change(w, route, best) < -NOISE:
        adopt(w, route, best)


@kernel
def estimated_change(w: Workspace, index: int, other: int) -> float:
    """Of the cost, were an idle route to drive this one's trips."""
    route, own, kind = w.routes[index], kind_of(w, index), kind_of(w, other)
    change = -w.state.shortfall_price * route.shortfall
    for number in range(route.trips):
        load = trips_of(w, index)[number].load
        if load > kind.capacity + NOISE or number == kind.max_trips:
            return w.shape.missing_cost
        change += w.state.shortfall_price * shortfall_of(kind, load)
        change += kind.space_cost * (kind.capacity - load) - own.space_cost * (own.capacity - load)
    visits = visits_of(w, index)
    last_stop = visits[route.size - 2]
    length = route.distance - visits[0].leg - last_stop.leg
    length += distance(w, kind.start, visits[1].place) + distance(w, last_stop.place, kind.end)
    if length > kind.max_distance + NOISE or kind.open > visits[1].latest + NOISE:
        return w.shape.missing_cost
    return change + kind.rate * length - own.rate * route.distance
