"""Keeps what is derived from a route's visits true to them."""

import math

from routeyard_core.kernel.codes import (
    DURATION,
    FIRST_DEPOT,
    NEVER,
    NOISE,
    SLACK,
    TERMINAL,
    TRIPS,
    UNKNOWN_LEG,
    Way,
)
from routeyard_core.kernel.data import Kind, Order
from routeyard_core.kernel.hours import is_preloaded, service_time
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.state import Position, Visit
from routeyard_core.kernel.timing import retime, shorten
from routeyard_core.kernel.travel import distance, distance_into, drive_on
from routeyard_core.kernel.workspace import Workspace


@inlined
def shortfall_of(kind: Kind, load: float) -> float:
    return kind.min_load - load if load < kind.min_load - NOISE else 0.0


@inlined
def value_of(order: Order, quantity: float) -> float:
    return order.value - order.unit_value * (order.quantity - quantity)


@inlined
def fill(visit: Visit, order: int, place: int, parts: int, quantity: float) -> None:
    visit.order, visit.place, visit.parts, visit.quantity = order, place, parts, quantity
    visit.leg, visit.depart, visit.latest = UNKNOWN_LEG, 0.0, NEVER


@kernel
def clear(w: Workspace, route: int) -> None:
    """Leaves a route its start and its end."""
    visits, kind = visits_of(w, route), kind_of(w, route)
    fill(visits[0], TERMINAL, kind.start, 0, 0.0)
    fill(visits[1], TERMINAL, kind.end, 0, 0.0)
    w.routes[route].size = 2
    refresh(w, route)


@kernel
def refresh(w: Workspace, index: int) -> None:
    """Derives everything from the visits. An edit marks the legs it changed as unknown."""
    route = w.routes[index]
    w.state.work += route.size * (6 if w.shape.timed else 2) + 10
    route.ranged = False
    if not find_trips(w, index):
        route.sound = False
        return
    visits, kind = visits_of(w, index), kind_of(w, index)
    if route.trips == 0:
        visits[0].leg = distance(w, kind.start, kind.end) if kind.underway else 0.0
    length = 0.0
    for position in range(route.size - 1):
        visit = visits[position]
        if visit.leg == UNKNOWN_LEG:
            visit.leg = distance(w, visit.place, visits[position + 1].place)
        length += visit.leg
    route.distance = length
    if w.shape.has_loss:
        route.gain = 0.0
        for position in range(2, route.size - 1):
            visit = visits[position]
            if visit.order >= 0:
                route.gain += value_of(w.orders[visit.order], visit.quantity)
    if w.shape.timed:
        time_afresh(w, index)
    appraise(w, index)


@kernel
def find_trips(w: Workspace, index: int) -> bool:
    """Drops loadings that no stop follows, and lists the rest. False if there are too many."""
    route, visits, trips = w.routes[index], visits_of(w, index), trips_of(w, index)
    count, position = 0, 1
    while position < route.size - 1:
        if visits[position + 1].order < 0:
            visits[position : route.size - 1] = visits[position + 1 : route.size]
            visits[position - 1].leg = UNKNOWN_LEG
            route.size -= 1
            continue
        if count == kind_of(w, index).max_trips:
            return False
        trip = trips[count]
        trip.first, trip.depot = position, FIRST_DEPOT - visits[position].order
        visits[position].trip = count
        load, release = 0.0, 0.0
        position += 1
        while visits[position].order >= 0:
            visits[position].trip = count
            load += visits[position].quantity
            if w.shape.loading_varies:
                release = max(release, w.orders[visits[position].order].release)
            position += 1
        trip.end, trip.load, trip.release = position, load, release
        count += 1
    route.trips = count
    return True


@kernel
def time_afresh(w: Workspace, index: int) -> None:
    route, visits, kind = w.routes[index], visits_of(w, index), kind_of(w, index)
    visits[0].depart, visits[route.size - 1].latest = kind.open, kind.close
    route.driving = route.busy = route.duration = 0.0
    if route.trips == 0 and not kind.underway:
        return
    if kind.tracks_duration or kind.max_driving < NEVER:
        add_up_work(w, index)
    visits[0].latest = visits[route.size - 1].depart = -1.0  # So that `retime` does not stop short.
    retime(w, index, 1, route.size - 2)
    if route.trips == 0:
        route.duration = route.driving


@kernel
def add_up_work(w: Workspace, index: int) -> None:
    route, visits, kind = w.routes[index], visits_of(w, index), kind_of(w, index)
    driving, working = 0.0, 0.0
    for position in range(route.size - 1):
        visit = visits[position]
        driving += drive_on(w, kind, visits, position)
        if visit.order >= 0:
            working += service_time(w.orders[visit.order], kind, visit.quantity)
    for number in range(route.trips):
        trip = trips_of(w, index)[number]
        depot = w.depots[trip.depot]
        if not is_preloaded(kind, depot, number):
            working += depot.setup + depot.least_per_unit * trip.load
    route.driving, route.busy = driving, driving + working


@kernel
def appraise(w: Workspace, index: int) -> None:
    """Sets a route's soundness, room and cost from its trips and times."""
    route, kind, trips = w.routes[index], kind_of(w, index), trips_of(w, index)
    sound = route.distance <= kind.max_distance + SLACK
    room, shortfall = -1.0, 0.0
    for number in range(route.trips):
        load = trips[number].load
        sound = sound and load <= kind.capacity + SLACK
        room = max(room, kind.capacity - load)
        shortfall += shortfall_of(kind, load)
    route.room = (kind.capacity if 0 < route.trips < kind.max_trips else room) + NOISE
    route.shortfall = shortfall
    route.slack = most_slack(w, index) if w.shape.screens_by_slack else NEVER
    if w.shape.timed and route.trips > 0:
        sound = sound and visits_of(w, index)[route.size - 1].depart < math.inf
        sound = sound and route.driving <= kind.max_driving + SLACK
        if sound and kind.tracks_duration:
            shorten(w, index, True)
            sound = route.duration <= kind.max_duration + SLACK
    route.sound = sound or route.trips == 0
    reprice(w, index)


@inlined
def most_slack(w: Workspace, index: int) -> float:
    visits, kind, slack = visits_of(w, index), kind_of(w, index), 0.0
    for gap in range(w.routes[index].size - 1):
        spare = visits[gap + 1].latest - visits[gap].depart - drive_on(w, kind, visits, gap)
        slack = max(slack, spare)
    return slack + SLACK


@inlined
def reprice(w: Workspace, index: int) -> None:
    route, kind = w.routes[index], kind_of(w, index)
    cost = kind.rate * route.distance + w.weights[TRIPS] * route.trips
    cost += w.weights[DURATION] * route.duration
    if kind.space_cost > 0.0:
        cost += kind.space_cost * empty_space(w, index)
    route.cost = cost


@kernel
def empty_space(w: Workspace, route: int) -> float:
    capacity, space = kind_of(w, route).capacity, 0.0
    if capacity < NEVER:
        for number in range(w.routes[route].trips):
            space += capacity - trips_of(w, route)[number].load
    return space


@kernel
def write_in(w: Workspace, index: int, position: Position) -> None:
    """Adds an order, and the loading that it may need, to the visits alone."""
    route, visits, gap = w.routes[index], visits_of(w, index), position.gap
    added = 1 if position.way == Way.JOIN else 2
    visits[gap + 1 + added : route.size + added] = visits[gap + 1 : route.size]
    route.size += added
    visits[gap].leg = UNKNOWN_LEG
    stop, loading = gap + added, gap + 1
    if position.way == Way.END_SPLIT:
        stop, loading = gap + 1, gap + 2
    if added == 2:
        fill(visits[loading], FIRST_DEPOT - position.depot, w.depots[position.depot].place, 0, 0.0)
    place = w.orders[position.order].place
    fill(visits[stop], position.order, place, position.parts, position.quantity)


@kernel
def add_stop(w: Workspace, index: int, position: Position) -> None:
    """Serves an order. Joining a trip updates only what changes."""
    route, visits, gap = w.routes[index], visits_of(w, index), position.gap
    old_leg = visits[gap].leg
    write_in(w, index, position)
    if position.way != Way.JOIN:
        refresh(w, index)
        return
    order, before, stop = w.orders[position.order], visits[gap], visits[gap + 1]
    before.leg = distance_into(w, order.place, before.place)
    stop.leg = distance(w, order.place, visits[gap + 2].place)
    stop.trip = before.trip
    route.distance += before.leg + stop.leg - old_leg
    route.gain += value_of(order, position.quantity)
    route.ranged = False
    trips = trips_of(w, index)
    trip = trips[stop.trip]
    trip.load += position.quantity
    trip.release = max(trip.release, order.release)
    trip.end += 1
    for number in range(stop.trip + 1, route.trips):
        trips[number].first += 1
        trips[number].end += 1
    if w.shape.timed:
        kind = kind_of(w, index)
        if kind.tracks_duration or kind.max_driving < NEVER:
            add_up_work(w, index)
        retime(w, index, trip.first if w.shape.loading_varies else gap + 1, gap + 1)
    appraise(w, index)
