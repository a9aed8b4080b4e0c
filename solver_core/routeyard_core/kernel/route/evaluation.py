"""Derives a route's trips, distance, times, feasibility and cost from its activities."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import CHANGES, DURATION, NEVER, TRIPS, WIDE_TOLERANCE
from routeyard_core.kernel.problem import Timing, Visit
from routeyard_core.kernel.route.activities import (
    find_trips,
    insert_activities,
    is_stop,
    stop_count,
)
from routeyard_core.kernel.route.load import empty_space, evaluate_load
from routeyard_core.kernel.route.records import Insertion, Placement, Route
from routeyard_core.kernel.route.schedule.duration import is_on_time
from routeyard_core.kernel.route.schedule.further import keeps_further_rules
from routeyard_core.kernel.route.schedule.lateness import measure_lateness
from routeyard_core.kernel.route.schedule.passes import time_new_stop, time_route
from routeyard_core.kernel.route.schedule.prices import further_time_cost
from routeyard_core.kernel.route.schedule.screens import most_slack
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.route.travel import distance, distance_into, measure_legs
from routeyard_core.kernel.workspace import Workspace


@inlined
def value_of(visit: Visit, quantity: float) -> float:
    return visit.value - visit.unit_value * (visit.quantity - quantity)


@kernel
def evaluate(w: Workspace, index: int) -> None:
    route = w.routes[index]
    w.state.work += route.size * (6 if w.features.timed else 2) + 10
    route.cached = False
    if not find_trips(w, index):
        route.feasible = False
        return
    measure_legs(w, index)
    if w.features.has_loss:
        activities, route.gain = activities_of(w, index), 0.0
        for position in range(2, route.size - 1):
            stop = activities[position]
            if is_stop(stop):
                route.gain += value_of(w.visits[stop.subject], stop.quantity)
    if w.features.timed:
        time_route(w, index)
    judge(w, index)


@kernel
def add_visit(w: Workspace, index: int, insertion: Insertion) -> None:
    """Makes an insertion and evaluates the route. Joining a trip updates only what changes."""
    route, activities, gap = w.routes[index], activities_of(w, index), insertion.gap
    old_leg = activities[gap].leg
    insert_activities(w, index, insertion)
    if insertion.placement != Placement.JOIN or route.lateness > 0.0:
        evaluate(w, index)
        return
    visit, vehicle = w.visits[insertion.visit], vehicle_of(w, index)
    before, stop = activities[gap], activities[gap + 1]
    before.leg = distance_into(w, vehicle, visit.place, before.place)
    stop.leg = distance(w, vehicle, visit.place, activities[gap + 2].place)
    stop.trip = before.trip
    route.distance += before.leg + stop.leg - old_leg
    route.gain += value_of(visit, insertion.quantity)
    route.cached = False
    trips = trips_of(w, index)
    trip = trips[stop.trip]
    trip.load += insertion.quantity
    trip.release = max(trip.release, visit.release)
    trip.end += 1
    for number in range(stop.trip + 1, route.trips):
        trips[number].first += 1
        trips[number].end += 1
    if w.features.timed:
        time_new_stop(w, index, gap + 1)
    judge(w, index)


@kernel
def judge(w: Workspace, index: int) -> None:
    """Sets a route's feasibility, room and cost from its trips and times."""
    route, vehicle = w.routes[index], vehicle_of(w, index)
    stops = stop_count(route)
    feasible = evaluate_load(w, index) and hooks.allows_stops(w, vehicle, stops)
    if not hooks.allows_stops(w, vehicle, stops + 1):
        route.room = -NEVER
    route.lateness = 0.0
    route.feasible = route.trips == 0 or (feasible and keeps_time(w, index))
    route.slack = most_slack(w, index) if w.features.screens_by_slack else NEVER
    reprice(w, index)


@inlined
def keeps_time(w: Workspace, index: int) -> bool:
    """And the limits. Where the search allows lateness, this measures it instead."""
    route = w.routes[index]
    excess = hooks.route_excess(w, vehicle_of(w, index), route.distance, route.driving)
    if w.state.allows_lateness:
        return note_lateness(w, index, excess if excess > WIDE_TOLERANCE else 0.0)
    if excess > WIDE_TOLERANCE or not w.features.timed:
        return excess <= WIDE_TOLERANCE
    if vehicle_of(w, index).timing == Timing.PLAIN:
        return is_on_time(w, index)
    return keeps_further_rules(w, index)


@rare
def note_lateness(w: Workspace, index: int, excess: float) -> bool:
    lateness = excess + (measure_lateness(w, index) if w.features.timed else 0.0)
    is_plain = vehicle_of(w, index).timing == Timing.PLAIN
    if not is_plain and (lateness > 0.0 or not keeps_further_rules(w, index)):
        route = w.routes[index]
        route.tardiness = route.paused = 0.0
        route.duration *= vehicle_of(w, index).tracks_duration
        lateness += (
            w.features.typical_cost / w.features.typical_time_cost
        )  # By how much is unknown.
    w.routes[index].lateness = lateness if lateness < math.inf else 0.0
    return lateness < math.inf


@inlined
def reprice(w: Workspace, index: int) -> None:
    route, vehicle = w.routes[index], vehicle_of(w, index)
    cost = vehicle.rate * route.distance + w.weights[TRIPS] * route.trips
    cost += w.weights[DURATION] * route.duration
    if vehicle.space_cost > 0.0:
        cost += vehicle.space_cost * empty_space(w, index)
    if w.features.has_further_costs:
        cost += further_route_cost(w, index)
    route.cost = cost


@rare
def further_route_cost(w: Workspace, index: int) -> float:
    route, vehicle = w.routes[index], vehicle_of(w, index)
    cost = further_time_cost(w, vehicle, route.duration, route.driving, route.tardiness)
    return cost + w.weights[CHANGES] * count_changes(w, index)


@kernel
def count_changes(w: Workspace, route: int) -> float:
    activities, vehicle, changes = activities_of(w, route), vehicle_of(w, route), 0.0
    for position in range(2, w.routes[route].size - 1 if w.features.prices_stops else 0):
        if is_stop(activities[position]):
            changes += hooks.stop_changes(w, vehicle, activities[position].subject)
    return changes


@inlined
def penalised_cost(w: Workspace, index: int) -> float:
    route = w.routes[index]
    penalties = w.state.penalty * route.violation + w.state.lateness_price * route.lateness
    return route.cost + penalties + w.state.trip_price * route.trips


@inlined
def is_penalised(route: Route) -> bool:
    return (route.violation > 0.0) | (route.lateness > 0.0)
