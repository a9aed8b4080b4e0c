"""The removal operators. Each marks orders, most of them until `size` are pending."""

import math

from routeyard_core.kernel.chance import below, between, happens, uniform
from routeyard_core.kernel.codes import NONE, Removal
from routeyard_core.kernel.insertion import served_count
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.reshaping import pass_trips_on
from routeyard_core.kernel.roster import random_route
from routeyard_core.kernel.ruin import mark, mark_route, mark_stretch, random_served
from routeyard_core.kernel.shelves import kind_of, position_of, trips_of, visits_of
from routeyard_core.kernel.sorting import sort
from routeyard_core.kernel.strings import remove_strings
from routeyard_core.kernel.travel import detour_via, distance
from routeyard_core.kernel.workspace import Workspace

_RELATED_CANDIDATES = 24


@kernel
def remove(w: Workspace, operator: int) -> None:
    if w.state.routes_used == 0:
        return
    if operator == Removal.STRING:
        remove_strings(w)
        return
    size = removal_size(w)
    w.move.sparing = Removal.RANDOM_SPARING <= operator <= Removal.RELATED_SPARING
    if operator == Removal.RANDOM or operator == Removal.RANDOM_SPARING:
        remove_random(w, size)
    elif operator == Removal.TRIP or operator == Removal.TRIP_SPARING:
        remove_trips(w, size)
    elif operator == Removal.WORST or operator == Removal.WORST_SPARING:
        remove_worst(w, size)
    elif operator == Removal.ROUTE:
        mark_route(w, smallish_route(w))
    elif operator == Removal.CLUSTER:
        remove_cluster(w, size)
    elif operator == Removal.PRIORITY_GROUP:
        remove_priority_group(w, size)
    elif operator == Removal.JOINT:
        remove_joints(w, size)
    elif operator == Removal.DOCK_TARDINESS:
        remove_dock_tardy(w, size)
    elif operator == Removal.TRIP_CHAIN:
        pass_trips_on(w, smallish_route(w))
    else:
        remove_related(w, size, operator)
    w.move.sparing = False
    if w.move.pending > 0:
        w.move.seed = w.pending[0].order


@kernel
def removal_size(w: Workspace) -> int:
    """A share of the served orders, which grows with each plateau since the last best plan."""
    settings, served = w.settings, served_count(w)
    low, high = settings.removal_min_share * served, settings.removal_max_share * served
    high = min(max(high, 4.0), float(settings.removal_cap))
    low = min(low, 0.5 * settings.removal_cap)
    size = low + uniform(w) * (high - low)
    if settings.plateau > 0:
        plateaus = (w.state.iteration - w.state.last_best) // settings.plateau
        size += min(1.0, 0.25 * plateaus) * uniform(w) * high
    return max(1, min(served, int(size + 0.5)))


@kernel
def smallish_route(w: Workspace) -> int:
    one, other = random_route(w), random_route(w)
    return one if w.routes[one].size <= w.routes[other].size else other


@kernel
def remove_random(w: Workspace, size: int) -> None:
    for _ in range(4 * size):
        if w.move.pending < size:
            mark(w, random_served(w))


@kernel
def remove_trips(w: Workspace, size: int) -> None:
    for _ in range(size):
        if w.move.pending < size:
            route = random_route(w)
            trip = trips_of(w, route)[below(w, w.routes[route].trips)]
            mark_stretch(w, route, trip.first + 1, trip.end)


@kernel
def mark_by_rank(w: Workspace, count: int) -> None:
    """Marks one of the ranked orders, the earlier the likelier, or the next that can be."""
    before = w.move.pending
    rank = int(math.pow(uniform(w), w.settings.determinism) * count)
    while w.move.pending == before and rank < count:
        mark(w, w.ranking[rank].order)
        rank += 1


@kernel
def saving_of(w: Workspace, order: int) -> float:
    """What the objective gains if a served order is left out."""
    route, position = w.route_of[order], position_of(w, order)
    visits = visits_of(w, route)
    origin, target = visits[position - 1].place, visits[position + 1].place
    w.state.work += 4 + (position >> 2)
    detour = detour_via(w, origin, visits[position].place, target)
    return kind_of(w, route).rate * detour - w.orders[order].value * w.state.prize_boost


@kernel
def remove_worst(w: Workspace, size: int) -> None:
    """Ranks a sample, so that the work does not grow with the problem."""
    count = min(len(w.ranking) - 1, 4 * size)
    for index in range(count):
        candidate = w.ranking[index]
        candidate.order = random_served(w)
        candidate.key = -saving_of(w, candidate.order)
    sort(w.ranking, count)
    for _ in range(size):
        mark_by_rank(w, count)


@kernel
def remove_related(w: Workspace, size: int, operator: int) -> None:
    """Shaw's removal: again and again, an order much like one that is already removed."""
    first = random_served(w)
    w.move.sparing, sparing = False, w.move.sparing
    note_time(w, first)
    mark(w, first)
    w.move.sparing = sparing
    for _ in range(size - 1):
        reference, count = w.pending[below(w, w.move.pending)].order, 0
        for index in range(w.shape.neighbours):
            order = w.neighbours[reference * w.shape.neighbours + index]
            if operator == Removal.RELATED_PROFIT:
                order = random_served(w)
            if w.route_of[order] != NONE:
                w.ranking[count].order = order
                w.ranking[count].key = unlikeness(w, reference, order, operator)
                count += 1
                if count == _RELATED_CANDIDATES:
                    break
        w.state.work += 8 * count
        sort(w.ranking, count)
        mark_by_rank(w, count)


@kernel
def note_time(w: Workspace, order: int) -> float:
    """When a served order is done, remembered for when it has been marked."""
    if w.route_of[order] != NONE:
        w.histories[order].done = visits_of(w, w.route_of[order])[position_of(w, order)].depart
    return w.histories[order].done


@kernel
def unlikeness(w: Workspace, reference: int, candidate: int, operator: int) -> float:
    one, other = w.orders[reference], w.orders[candidate]
    apart = distance(w, one.place, other.place)
    if operator == Removal.RELATED_DISTANCE:
        return apart
    if operator == Removal.RELATED_DEMAND:
        unlike = abs(one.quantity - other.quantity) / w.shape.typical_quantity
        return apart + unlike * w.shape.typical_arc
    kind = kind_of(w, w.route_of[candidate])
    if operator == Removal.RELATED_PROFIT:
        farther = one.depot_distance - other.depot_distance
        return abs(one.value - other.value - kind.rate * farther)
    return apart * kind.pace + abs(note_time(w, reference) - note_time(w, candidate))


@kernel
def remove_cluster(w: Workspace, size: int) -> None:
    """The orders nearest to one, and past its list of neighbours, those nearest to them."""
    mark(w, random_served(w))
    centre = 0
    while centre < w.move.pending < size:
        row = w.pending[centre].order * w.shape.neighbours
        for index in range(row, row + w.shape.neighbours):
            if w.move.pending < size:
                mark(w, w.neighbours[index])
        centre += 1


@kernel
def remove_priority_group(w: Workspace, size: int) -> None:
    rank = w.orders[random_served(w)].rank
    for _ in range(4 * size * min(len(w.ranks), 8)):
        order = random_served(w)
        if w.move.pending < size and w.orders[order].rank == rank:
            mark(w, order)


@kernel
def remove_joints(w: Workspace, size: int) -> None:
    """Stops around the arcs where a route leaves a depot, reaches one, or changes priority."""
    for _ in range(size):
        if w.move.pending >= size:
            return
        route = random_route(w)
        visits, last = visits_of(w, route), w.routes[route].size - 1
        joint, seen = 1, 0
        for gap in range(1, last):
            one, other = visits[gap].order, visits[gap + 1].order
            if one < 0 or other < 0 or w.orders[one].rank != w.orders[other].rank:
                seen += 1
                joint = gap if below(w, seen) == 0 else joint
        reach = max(1, min(size >> 1, int(0.15 * last)))
        first, end = joint + 1 - between(w, 1, reach), joint + 1 + between(w, 1, reach)
        mark_stretch(w, route, max(2, first), min(last, end))


@kernel
def remove_dock_tardy(w: Workspace, size: int) -> None:
    """Relieves the trip that last missed its dock, and then those that come closest to that."""
    for attempt in range(size):
        if w.move.pending >= size:
            return
        order = w.state.late_order
        if attempt > 0 or order == NONE or w.route_of[order] == NONE:
            one, other = random_served(w), random_served(w)
            order = one if dock_slack(w, one) < dock_slack(w, other) else other
        route = w.route_of[order]
        if route != NONE:
            visits = visits_of(w, route)
            trip = trips_of(w, route)[visits[position_of(w, order)].trip]
            for position in range(trip.first + 1, trip.end):
                quantity = visits[position].quantity  # Large orders free the dock most.
                if happens(w, quantity / (quantity + w.shape.typical_quantity)):
                    mark(w, visits[position].order)
    w.state.late_order = NONE


@kernel
def dock_slack(w: Workspace, order: int) -> float:
    route = w.route_of[order]
    if route == NONE:
        return math.inf
    visits = visits_of(w, route)
    trip = trips_of(w, route)[visits[position_of(w, order)].trip]
    return visits[trip.first].latest - trip.load_start
