"""Serving an order with one more loading: on a trip of its own, or by splitting a trip."""

from routeyard_core.kernel.cargo import may_serve
from routeyard_core.kernel.codes import NOISE, NONE, SLACK, TRIPS, Stage, Way
from routeyard_core.kernel.data import Kind, Order
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.offers import consider, end_alternative, load_price, offer_portion
from routeyard_core.kernel.priorities import limit_gaps
from routeyard_core.kernel.roster import idle_route, opening_cost
from routeyard_core.kernel.routes import shortfall_of
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.travel import distance, distance_into
from routeyard_core.kernel.workspace import Workspace


@inlined
def try_idle_routes(w: Workspace) -> None:
    kinds = len(w.kinds)
    kind = w.move.number % kinds if kinds > 1 else 0  # Ties go to a different kind each move.
    for _ in range(kinds):
        kind = kind + 1 if kind + 1 < kinds else 0
        try_idle_route(w, kind)


@inlined
def try_idle_route(w: Workspace, kind: int) -> None:
    route, opening = idle_route(w, kind), opening_cost(w, kind)
    if route == NONE or w.state.fleet_cost + opening > w.state.fleet_limit:
        return
    if w.state.stage == Stage.SQUEEZE:  # There the limit keeps the fleet small, not the price.
        opening = 0.0
    least = opening + w.kinds[kind].least_rate * w.orders[w.offer.order].depot_distance
    if least < w.scan.limit or w.kinds[kind].underway:
        try_new_trips(w, route, opening)


@kernel
def try_new_trips(w: Workspace, index: int, opening: float) -> None:
    route, kind, order = w.routes[index], kind_of(w, index), w.orders[w.offer.order]
    if route.trips == kind.max_trips or route.size + 1 >= w.shape.visit_stride:
        return
    if not may_serve(w, order, kind):
        return
    w.offer.route = index
    limit_gaps(w, index, order)
    base = opening + w.weights[TRIPS] + kind.space_cost * kind.capacity
    bound = base + load_price(w, order, kind, min(order.quantity, kind.capacity), 0.0, 0.0)
    hopeless = (
        kind.least_rate > 0.0 and bound + kind.least_rate * order.depot_distance >= w.scan.limit
    )
    if not hopeless:
        try_own_trip(w, order, kind, base, bound)
    if w.move.splits and route.trips > 0:
        try_splits(w, order, kind)
    end_alternative(w)


@inlined
def try_own_trip(w: Workspace, order: Order, kind: Kind, base: float, bound: float) -> None:
    """Before or after each of the route's trips."""
    offer, scan = w.offer, w.scan
    visits, trips = visits_of(w, offer.route), trips_of(w, offer.route)
    w.state.work += 3 * w.routes[offer.route].trips + 4
    for number in range(w.routes[offer.route].trips + 1):
        gap = trips[number - 1].end - 1 if number > 0 else 0
        before, after = visits[gap], visits[gap + 1]
        onward = distance(w, order.place, after.place)
        if not may_pay(w, gap, order.depot_distance, kind.least_setup, onward, bound):
            continue
        for listed in range(kind.first_depot, kind.end_depot):
            offer.depot = w.kind_depots[listed]
            depot = w.depots[offer.depot]
            w.state.work += 3
            outward = distance_into(w, depot.place, before.place)
            outward += distance_into(w, order.place, depot.place)
            setup = 0.0 if kind.preloaded else depot.setup
            if not may_pay(w, gap, outward, setup, onward, bound):
                continue
            if scan.first_gap <= gap < scan.end_gap and offer_portion(w, order, 0, 0, 0.0):
                detour = outward + onward - before.leg
                price = base + load_price(w, order, kind, offer.quantity, 0.0, 0.0)
                if price + kind.rate * detour < scan.limit:
                    offer.way = Way.NEW_TRIP
                    consider(w, gap, price + kind.rate * detour, detour)


@inlined
def may_pay(
    w: Workspace, gap: int, outward: float, setup: float, onward: float, bound: float
) -> bool:
    """Whether a loading and the order, `outward` away by way of the depot, may suit a gap."""
    order, kind = w.orders[w.offer.order], kind_of(w, w.offer.route)
    visits, pace = visits_of(w, w.offer.route), kind.pace * (not w.shape.has_durations)
    start = max(order.open, visits[gap].depart + outward * pace + setup)
    return (
        (start <= order.close + SLACK)
        & (start + order.service + onward * pace <= visits[gap + 1].latest + NOISE)
        & (bound + kind.rate * (outward + onward - visits[gap].leg) < w.scan.limit)
    )


@kernel
def try_splits(w: Workspace, order: Order, kind: Kind) -> None:
    """A reload between two stops, with the order just before or after it."""
    offer, scan = w.offer, w.scan
    visits, pace = visits_of(w, offer.route), kind.pace * (not w.shape.has_durations)
    # By way of any depot: the order is never nearer to one than this, in either direction.
    least = order.depot_distance * w.shape.symmetric
    for gap in range(max(2, scan.first_gap), scan.end_gap):
        before, after = visits[gap], visits[gap + 1]
        w.state.work += 3
        if before.depart > order.close + SLACK:
            break
        if before.order < 0 or after.order < 0 or after.latest < order.open + order.service - NOISE:
            continue
        # The cached times only screen: each half loads and is released on its own terms.
        spare = after.latest + NOISE - before.depart - order.service
        if least * pace + kind.least_setup > spare:
            continue
        inward = distance_into(w, order.place, before.place)
        onward = distance(w, order.place, after.place)
        if kind.rate * (least + min(inward, onward) - before.leg) < scan.limit:
            for listed in range(kind.first_depot, kind.end_depot):
                offer.depot = w.kind_depots[listed]
                try_reload(w, gap, inward, onward, spare - w.depots[offer.depot].setup)


@inlined
def try_reload(w: Workspace, gap: int, inward: float, onward: float, spare: float) -> None:
    """At the offered depot, if the driving takes no more than `spare`."""
    kind, visits = kind_of(w, w.offer.route), visits_of(w, w.offer.route)
    place, depot = w.orders[w.offer.order].place, w.depots[w.offer.depot].place
    before, pace = visits[gap], kind.pace * (not w.shape.has_durations)
    w.state.work += 3
    length = distance_into(w, depot, before.place) + distance_into(w, place, depot) + onward
    if length * pace <= spare and kind.rate * (length - before.leg) < w.scan.limit:
        try_split(w, gap, Way.LEAD_SPLIT, length - before.leg)
    length = inward + distance(w, place, depot) + distance(w, depot, visits[gap + 1].place)
    if length * pace <= spare and kind.rate * (length - before.leg) < w.scan.limit:
        try_split(w, gap, Way.END_SPLIT, length - before.leg)


@kernel
def try_split(w: Workspace, gap: int, way: int, detour: float) -> None:
    offer, visits = w.offer, visits_of(w, w.offer.route)
    order, kind = w.orders[offer.order], kind_of(w, offer.route)
    trip = trips_of(w, offer.route)[visits[gap].trip]
    first_half = 0.0
    for position in range(trip.first + 1, gap + 1):
        first_half += visits[position].quantity
    second_half, reload = trip.load - first_half, offer.depot
    if way == Way.LEAD_SPLIT:
        fits = offer_portion(w, order, gap + 1, trip.end, second_half)
        second_half += offer.quantity
    else:
        offer.depot = trip.depot
        fits = offer_portion(w, order, trip.first + 1, gap + 1, first_half)
        offer.depot, first_half = reload, first_half + offer.quantity
    short = shortfall_of(kind, first_half) + shortfall_of(kind, second_half)
    price = kind.rate * detour + order.unit_value * (order.quantity - offer.quantity)
    penalty = w.state.shortfall_price * (short - shortfall_of(kind, trip.load))
    if fits and price + penalty + w.weights[TRIPS] < w.scan.limit:
        offer.way = way
        consider(w, gap, price, detour)
