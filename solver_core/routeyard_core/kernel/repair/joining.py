"""Finds the best gap for a visit on the trips that exist.

First each trip gets a lower bound, from its cheapest gap by distance and windows alone. Then the
trips are tested against every rule, cheapest first, until the rest cannot win. Usually that is one.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import either, inlined, kernel, rare
from routeyard_core.kernel.links import is_shipment
from routeyard_core.kernel.repair.scan import consider, end_alternative
from routeyard_core.kernel.repair.shipments import join_with_shipment
from routeyard_core.kernel.route.insertion import allowed_gaps, may_add_stop
from routeyard_core.kernel.route.load import fit_trial, joining_price, may_serve, spare_capacity
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.route.schedule.lateness import find_least_late_gap
from routeyard_core.kernel.route.schedule.screens import find_timely_gap, hours_in_shift
from routeyard_core.kernel.route.storage import trips_of, vehicle_of
from routeyard_core.kernel.route.travel import detour_in_gap, find_shortest_gap
from routeyard_core.kernel.state import CandidateTrip
from routeyard_core.kernel.workspace import Workspace


@kernel
def join_trips(w: Workspace) -> None:
    """Tries the candidate routes that have not been tried yet."""
    if is_shipment(w, w.trial.visit):
        join_with_shipment(w)
    elif w.move.lateness + w.state.overload > 0.0:
        join_softly(w)
    elif w.features.rules == 0:  # In this copy the compiler drops every test for a rule.
        join_cheapest_first(w, False)
    else:
        join_by_rules(w)


@rare
def join_by_rules(w: Workspace) -> None:
    join_cheapest_first(w, False)


@rare
def join_softly(w: Workspace) -> None:
    join_cheapest_first(w, True)


@inlined
def join_cheapest_first(w: Workspace, soft: bool) -> None:
    """Compiled three times, so that lateness, overload and rules cost only where they apply."""
    count, candidates = bound_trips(w, soft), w.candidate_trips
    while count > 0:
        best, least = 0, candidates[0].bound
        for index in range(1, count):
            bound = candidates[index].bound
            best, least = either(bound < least, index, best), min(bound, least)
        if least >= w.scan.limit:
            return
        try_trip(w, candidates[best], soft)
        end_alternative(w)
        count -= 1
        candidates[best] = candidates[count]


@inlined
def bound_trips(w: Workspace, soft: bool) -> int:
    """Lists the trips that could win, and returns their number."""
    visit, scan, count = w.visits[w.trial.visit], w.scan, 0
    for listed in range(scan.tried, scan.routes):
        index = w.candidate_routes[listed]
        route, vehicle, trips = w.routes[index], vehicle_of(w, index), trips_of(w, index)
        if not may_serve(w, w.trial.visit, vehicle) or route.size == w.features.activity_stride:
            continue
        first_gap, end_gap = allowed_gaps(w, index, w.trial.visit)
        hours = hours_in_shift(w, visit, vehicle)
        for number in range(route.trips):
            trip, candidate = trips[number], w.candidate_trips[count]
            room = spare_capacity(vehicle, trip) + (w.move.overload if soft else 0.0)
            if room < visit.least_quantity:
                continue
            first, end = hooks.trip_gaps(w, index, trip, w.trial.visit)
            candidate.first, candidate.end = max(first, first_gap), min(end, end_gap)
            if w.features.has_pickups and first >= end:
                continue
            base = 0.0
            if soft or w.features.load_has_price:
                base = joining_price(w, visit, vehicle, min(visit.quantity, room), trip)
            if not w.features.timed:
                find_shortest_gap(w, index, visit.place, candidate)
            elif soft and w.move.lateness > 0.0:
                candidate.penalty = find_least_late_gap(w, index, visit, candidate)
                base += candidate.penalty
            else:
                find_timely_gap(w, index, visit, hours, candidate)
            candidate.route, candidate.trip = index, number
            candidate.bound = base + vehicle.rate * candidate.detour
            count += int(may_add_stop(w, index, candidate.detour) & (candidate.bound < scan.limit))
    scan.tried = scan.routes
    return count


@inlined
def try_trip(w: Workspace, candidate: CandidateTrip, soft: bool) -> None:
    trial, scan, route = w.trial, w.scan, candidate.route
    visit, vehicle = w.visits[trial.visit], vehicle_of(w, route)
    trip = trips_of(w, route)[candidate.trip]
    trial.route, trial.placement, trial.depot = route, Placement.JOIN, trip.depot
    if not fit_trial(w, trip.first + 1, trip.end, trip.load):
        return
    base = 0.0
    if soft or w.features.load_has_price:
        base = joining_price(w, visit, vehicle, trial.quantity, trip)
    price = base + vehicle.rate * candidate.detour
    if soft and w.features.timed and w.move.lateness > 0.0:  # No other gap is likely to cost less.
        trial.lateness_cost = candidate.penalty
        consider(w, candidate.gap, price, candidate.detour)
        return
    if price < scan.limit:
        consider(w, candidate.gap, price, candidate.detour)
    if price >= scan.limit:
        return
    w.state.work += 2 * (candidate.end - candidate.first)
    for gap in range(candidate.first, candidate.end):
        detour = detour_in_gap(w, route, gap, visit.place)
        if base + vehicle.rate * detour < scan.limit and gap != candidate.gap:
            consider(w, gap, base + vehicle.rate * detour, detour)
