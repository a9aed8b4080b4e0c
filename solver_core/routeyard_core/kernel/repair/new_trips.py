"""Serving a visit on a trip of its own, on a route in use or on an idle one."""

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NONE, TRIPS
from routeyard_core.kernel.links import is_shipment
from routeyard_core.kernel.repair.reloads import try_reloads
from routeyard_core.kernel.repair.scan import consider, end_alternative
from routeyard_core.kernel.repair.shipments import ship_alone
from routeyard_core.kernel.route.insertion import allowed_gaps
from routeyard_core.kernel.route.load import (
    empty_trip_cost,
    fit_trial,
    may_serve,
    most_carried,
    own_trip_price,
)
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.route.schedule.screens import hours_in_shift, may_fit_own_trip
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.route.travel import leg_from, leg_into
from routeyard_core.kernel.solution.fleet import fleet_price, idle_route, opening_cost
from routeyard_core.kernel.workspace import Workspace


@inlined
def try_idle_routes(w: Workspace) -> None:
    count = w.features.whole_types
    vehicle_type = w.move.number % count if count > 1 else 0  # Ties go to another type each move.
    for _ in range(count):
        vehicle_type = vehicle_type + 1 if vehicle_type + 1 < count else 0
        try_idle_route(w, vehicle_type)
    if count < len(w.vehicle_types):
        try_empty_pieces(w)


@rare
def try_empty_pieces(w: Workspace) -> None:
    """Those that this move has emptied, and one more. A part may have hundreds of pieces."""
    pieces = len(w.vehicle_types) - w.features.whole_types
    try_empty_piece(w, w.features.routes - 1 - w.move.number % pieces)
    for index in range(w.move.touched):
        try_empty_piece(w, w.touched[index])


@inlined
def try_empty_piece(w: Workspace, route: int) -> None:
    if w.routes[route].trips == 0 and vehicle_of(w, route).is_piece:
        try_new_trips(w, route, 0.0)


@inlined
def try_idle_route(w: Workspace, vehicle_type: int) -> None:
    route, opening = idle_route(w, vehicle_type), opening_cost(w, vehicle_type)
    if route == NONE or w.state.fleet_cost + opening > w.state.fleet_limit:
        return
    opening = fleet_price(w, w.state.fleet_cost, opening)
    vehicle = w.vehicle_types[vehicle_type]
    least = opening + vehicle.least_rate * w.visits[w.trial.visit].depot_distance
    if least < w.scan.limit or vehicle.en_route:
        try_new_trips(w, route, opening)


@inlined
def may_pay_for_trip(w: Workspace, route: int) -> bool:
    """False only where `try_new_trips` is sure to find nothing on a route in use."""
    least = vehicle_of(w, route).least_rate * w.visits[w.trial.visit].depot_distance
    has_gains = w.features.load_has_price | w.features.has_shipments | w.move.splits_trips
    return has_gains | (least == 0.0) | (least < w.scan.limit)


@kernel
def try_new_trips(w: Workspace, index: int, opening: float) -> None:
    route, vehicle, visit = w.routes[index], vehicle_of(w, index), w.visits[w.trial.visit]
    if route.trips == vehicle.max_trips or route.size + 1 >= w.features.activity_stride:
        return
    if not may_serve(w, w.trial.visit, vehicle):
        return
    w.trial.route = index
    w.scan.opens, w.scan.closes = hours_in_shift(w, visit, vehicle)
    first_gap, end_gap = allowed_gaps(w, index, w.trial.visit)
    if is_shipment(w, w.trial.visit):
        ship_alone(w, first_gap, end_gap, opening)
        end_alternative(w)
        return
    base = opening + w.weights[TRIPS] + w.state.trip_price + empty_trip_cost(vehicle)
    bound = base + own_trip_price(w, visit, vehicle, most_carried(vehicle, visit))
    least = bound + vehicle.least_rate * visit.depot_distance
    if vehicle.least_rate == 0.0 or least < w.scan.limit:
        try_own_trip(w, first_gap, end_gap, base, bound)
    if w.move.splits_trips and route.trips > 0:
        try_reloads(w, first_gap, end_gap)
    end_alternative(w)


@inlined
def try_own_trip(w: Workspace, first_gap: int, end_gap: int, base: float, bound: float) -> None:
    """Before or after each of the route's trips."""
    trial, scan = w.trial, w.scan
    visit, vehicle = w.visits[trial.visit], vehicle_of(w, trial.route)
    activities, trips = activities_of(w, trial.route), trips_of(w, trial.route)
    w.state.work += 3 * w.routes[trial.route].trips + 4
    for number in range(w.routes[trial.route].trips + 1):
        gap = trips[number - 1].end - 1 if number > 0 else 0
        before = activities[gap]
        onward, drive_out = leg_from(w, vehicle, visit.place, activities[gap + 1].place)
        may_pay = bound + vehicle.rate * (visit.depot_distance + onward - before.leg) < scan.limit
        may_fit = may_fit_own_trip(w, gap, visit.depot_duration, vehicle.least_setup, drive_out)
        if not may_pay & may_fit:
            continue
        for listed in range(vehicle.first_depot, vehicle.end_depot):
            trial.depot = w.vehicle_depots[listed]
            depot = w.depots[trial.depot]
            w.state.work += 3
            fetch, drive_to_depot = leg_into(w, vehicle, depot.place, before.place)
            inward, drive_in = leg_into(w, vehicle, visit.place, depot.place)
            detour = fetch + inward + onward - before.leg
            setup = 0.0 if vehicle.preloaded else depot.setup
            may_fit = may_fit_own_trip(w, gap, drive_to_depot + drive_in, setup, drive_out)
            if not may_fit & (bound + vehicle.rate * detour < scan.limit):
                continue
            if first_gap <= gap < end_gap and fit_trial(w, 0, 0, 0.0):
                price = base + own_trip_price(w, visit, vehicle, trial.quantity)
                if price + vehicle.rate * detour < scan.limit:
                    trial.placement = Placement.NEW_TRIP
                    consider(w, gap, price + vehicle.rate * detour, detour)
