"""Finds the best two gaps for a shipment, on the trips that exist or on a trip of its own."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import CHANGES, TOLERANCE, TRIPS
from routeyard_core.kernel.operators import Insert
from routeyard_core.kernel.repair.scan import consider, end_alternative
from routeyard_core.kernel.route.insertion import allowed_gaps
from routeyard_core.kernel.route.load import empty_trip_cost, may_serve, own_trip_price
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.route.schedule.prices import (
    driving_for,
    least_added_time,
    least_time_cost,
    time_rate,
)
from routeyard_core.kernel.route.schedule.shipments import (
    after_next,
    after_visit,
    departure_from,
    is_in_time,
    open_gaps,
)
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.route.travel import leg_from, leg_into
from routeyard_core.kernel.state import CandidateTrip
from routeyard_core.kernel.workspace import Workspace

_TRIES = 3
"""The most pairs of one trip that are judged in full, unless the problem has few visits."""
_FEW_VISITS = 40
_MARGIN = 0.5
"""In mean arcs: how much dearer than the best a trip may be and stay listed, in case of a blink."""


@rare
def join_with_shipment(w: Workspace) -> None:
    """As `join_trips`: pairs that load and windows allow are judged in full, cheapest first."""
    trial, scan, candidates = w.trial, w.scan, w.candidate_trips
    trial.parts, trial.quantity, count = 1, 0.0, bound_trips(w)
    while count > 0:
        best = 0
        for index in range(1, count):
            best = index if candidates[index].bound < candidates[best].bound else best
        candidate = candidates[best]
        if candidate.bound >= scan.limit:
            return
        trial.route, trial.placement, trial.last_gap = (
            candidate.route,
            Placement.SHIP,
            candidate.last_gap,
        )
        price = candidate.penalty + vehicle_of(w, candidate.route).rate * candidate.detour
        consider(w, candidate.gap, price, candidate.detour)
        candidate.tries += 1
        if candidate.bound < scan.limit and (
            candidate.tries < _TRIES or len(w.visits) < _FEW_VISITS
        ):
            scan_pairs(w, candidate, scan.limit)
            if candidate.bound < scan.limit:
                continue
        end_alternative(w)
        count -= 1
        candidates[best] = candidates[count]


@kernel
def bound_trips(w: Workspace) -> int:
    visit, scan, count, limit = w.trial.visit, w.scan, 0, w.scan.limit
    for listed in range(scan.tried, scan.routes):
        index = w.candidate_routes[listed]
        route, vehicle = w.routes[index], vehicle_of(w, index)
        if not may_serve(w, visit, vehicle) or route.size + 2 > w.features.activity_stride:
            continue
        first_gap, end_gap = allowed_gaps(w, index, visit)
        for number in range(route.trips):
            trip, candidate = trips_of(w, index)[number], w.candidate_trips[count]
            candidate.route, candidate.first, candidate.end = (
                index,
                max(trip.first, first_gap),
                min(trip.end, end_gap),
            )
            candidate.penalty = w.weights[CHANGES] * hooks.stop_changes(w, vehicle, visit)
            candidate.detour, candidate.tries = -math.inf, 0
            scan_pairs(w, candidate, limit)
            if candidate.bound < limit:
                count += 1
                if w.features.rules_allow_pairs and w.move.insert == Insert.GREEDY:
                    limit = min(limit, candidate.bound + _MARGIN * w.state.mean_arc)
    scan.tried = scan.routes
    return count


@kernel
def scan_pairs(w: Workspace, candidate: CandidateTrip, limit: float) -> None:
    """Gives the candidate its next pair by detour and gaps, if that is under the limit."""
    route, end = candidate.route, candidate.end
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    origin, target = w.visits[w.trial.visit - 1], w.visits[w.trial.visit]
    detail = w.details[w.trial.visit]
    tried, tried_gaps = candidate.detour, (candidate.gap << 32) + candidate.last_gap
    candidate.bound = math.inf
    first, collect_end = open_gaps(w, route, origin, candidate.first, end)
    if first == collect_end:
        return
    end, most = note_least_detours(w, route, first, end), most_detour(w, candidate, limit)
    across, drive_across = leg_from(w, vehicle, origin.place, target.place)
    for gap in range(first, min(end, collect_end)):
        before, after = activities[gap], activities[gap + 1]
        inward, drive_in = leg_into(w, vehicle, origin.place, before.place)
        collected = after_visit(w, vehicle, origin, departure_from(before), drive_in)
        w.state.work += 4
        if collected == math.inf or hooks.room_in_gap(w, route, gap) < detail.drops:
            continue
        onward, drive_out = leg_from(w, vehicle, target.place, after.place)
        detour = inward + across + onward - before.leg
        if detour < most and comes_after(detour, gap, gap, tried, tried_gaps):
            delivered = after_visit(w, vehicle, target, collected, drive_across)
            if is_in_time(w, vehicle, delivered, drive_out, after):
                most = note_pair(w, candidate, gap, gap, detour)
        onward, drive = leg_from(w, vehicle, origin.place, after.place)
        collecting, time, last_gap = inward + onward - before.leg, collected, gap + 1
        ride = drive * vehicle.pace
        while last_gap < end and collecting + w.least_detours[last_gap] < most:
            before, after = activities[last_gap], activities[last_gap + 1]
            time = after_next(w, vehicle, time, drive, before)
            w.state.work += 4
            if time == math.inf or hooks.room_in_gap(w, route, last_gap) < detail.drops:
                break
            inward, drive_in = leg_into(w, vehicle, target.place, before.place)
            onward, drive_out = leg_from(w, vehicle, target.place, after.place)
            detour = collecting + inward + onward - before.leg
            ride += w.visits[before.subject].service if w.features.has_rides else 0.0
            is_next = detour < most and comes_after(detour, gap, last_gap, tried, tried_gaps)
            if is_next and ride + drive_in * vehicle.pace <= detail.max_ride + TOLERANCE:
                delivered = after_visit(w, vehicle, target, time, drive_in)
                if is_in_time(w, vehicle, delivered, drive_out, after):
                    most = note_pair(w, candidate, gap, last_gap, detour)
            drive, last_gap = leg_from(w, vehicle, before.place, after.place)[1], last_gap + 1
            ride += drive * vehicle.pace


@inlined
def least_price(w: Workspace, candidate: CandidateTrip, detour: float) -> float:
    vehicle = vehicle_of(w, candidate.route)
    price = candidate.penalty + vehicle.rate * detour
    if vehicle.prices_duration and not w.features.has_shortcuts:
        price += least_time_cost(w, candidate.route, w.trial.visit - 1, w.trial.visit, detour)
    return price


@kernel
def most_detour(w: Workspace, candidate: CandidateTrip, limit: float) -> float:
    """With which `least_price` is under the limit."""
    vehicle, left = vehicle_of(w, candidate.route), limit - candidate.penalty
    if not vehicle.prices_duration or w.features.has_shortcuts:
        return most_for(left, vehicle.rate)
    work, hours = least_added_time(w, candidate.route, w.trial.visit - 1, w.trial.visit)
    price = time_rate(w, vehicle)
    by_work = most_for(left - price * work, vehicle.rate + price * driving_for(w, vehicle, 1.0))
    return min(by_work, most_for(left - price * hours, vehicle.rate))


@inlined
def most_for(money: float, rate: float) -> float:
    return money / rate if rate > 0.0 else math.inf if money > 0.0 else -math.inf


@inlined
def note_least_detours(w: Workspace, route: int, first: int, end: int) -> int:
    """For the delivery alone. Returns the end of the gaps that it could use."""
    vehicle, activities = vehicle_of(w, route), activities_of(w, route)
    target, least = w.visits[w.trial.visit], math.inf
    opens, end = open_gaps(w, route, target, first, end)
    for gap in range(end - 1, first - 1, -1):
        if gap >= opens:
            before, after = activities[gap], activities[gap + 1]
            inward, drive_in = leg_into(w, vehicle, target.place, before.place)
            onward, drive_out = leg_from(w, vehicle, target.place, after.place)
            if inward + onward - before.leg < least:
                delivered = after_visit(w, vehicle, target, departure_from(before), drive_in)
                if is_in_time(w, vehicle, delivered, drive_out, after):
                    least = inward + onward - before.leg
        w.least_detours[gap] = least
    w.state.work += 2 * (end - opens) + 10
    return end


@inlined
def comes_after(detour: float, gap: int, last_gap: int, tried: float, tried_gaps: int) -> bool:
    return detour > tried or (detour == tried and (gap << 32) + last_gap > tried_gaps)


@kernel
def note_pair(
    w: Workspace, candidate: CandidateTrip, gap: int, last_gap: int, detour: float
) -> float:
    """Returns its detour, which a better pair must be under."""
    candidate.bound, candidate.detour = least_price(w, candidate, detour), detour
    candidate.gap, candidate.last_gap = gap, last_gap
    return detour


@rare
def ship_alone(w: Workspace, first_gap: int, end_gap: int, opening: float) -> None:
    """Before or after each trip of the trial's route."""
    trial, route = w.trial, w.routes[w.trial.route]
    vehicle, activities = vehicle_of(w, trial.route), activities_of(w, trial.route)
    origin, target = w.visits[trial.visit - 1], w.visits[trial.visit]
    base = (
        opening
        + w.weights[TRIPS]
        + w.state.trip_price
        + empty_trip_cost(vehicle)
        + own_trip_price(w, target, vehicle, 0.0)
    )
    across, drive_across = leg_from(w, vehicle, origin.place, target.place)
    trial.parts, trial.quantity, trial.placement = 1, 0.0, Placement.SHIP_ALONE
    for number in range(route.trips + 1 if route.size + 3 <= w.features.activity_stride else 0):
        gap = trips_of(w, trial.route)[number - 1].end - 1 if number > 0 else 0
        before, after = activities[gap], activities[gap + 1]
        onward, drive_out = leg_from(w, vehicle, target.place, after.place)
        for listed in range(
            vehicle.first_depot, vehicle.end_depot if first_gap <= gap < end_gap else 0
        ):
            trial.depot, trial.last_gap = w.vehicle_depots[listed], gap
            depot = w.depots[trial.depot].place
            fetch, drive_to_depot = leg_from(w, vehicle, before.place, depot)
            inward, drive_in = leg_from(w, vehicle, depot, origin.place)
            detour = fetch + inward + across + onward - before.leg
            time = after_visit(
                w, vehicle, origin, departure_from(before), drive_to_depot + drive_in
            )
            time = after_visit(w, vehicle, target, time, drive_across)
            w.state.work += 6
            if base + vehicle.rate * detour < w.scan.limit and is_in_time(
                w, vehicle, time, drive_out, after
            ):
                consider(w, gap, base + vehicle.rate * detour, detour)
