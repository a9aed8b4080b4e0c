"""What a trip carries: how much more fits, what its load costs, and what the rules say of it.

A trip's `load` is what it gets at its depot. Where every stop delivers, that is also its peak. The
rule on pickups keeps the figures for the other case.
"""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import either, inlined, kernel, rare
from routeyard_core.kernel.constants import CHANGES, NEVER, TOLERANCE, WIDE_TOLERANCE
from routeyard_core.kernel.links import is_portion, share_of
from routeyard_core.kernel.problem import VehicleType, Visit
from routeyard_core.kernel.route.activities import is_stop, trip_at
from routeyard_core.kernel.route.portions import fit_portion, has_sibling, repeats_lot, rest_fee
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def violation_of(w: Workspace, vehicle: VehicleType, load: float) -> float:
    """By how much a trip's load breaks what the search may break at a penalty."""
    overload = load - vehicle.capacity
    return hooks.load_violation(w, vehicle, load) + (overload if overload > WIDE_TOLERANCE else 0.0)


@inlined
def spare_capacity(vehicle: VehicleType, trip: Trip) -> float:
    return vehicle.capacity - trip.load + TOLERANCE


@inlined
def room_beside(vehicle: VehicleType, aboard: float) -> float:
    return vehicle.capacity - aboard + TOLERANCE


@inlined
def is_overloaded(vehicle: VehicleType, trip: Trip) -> bool:
    return trip.load > vehicle.capacity + WIDE_TOLERANCE


@inlined
def most_carried(vehicle: VehicleType, visit: Visit) -> float:
    """Of a visit, on a trip of its own."""
    return min(visit.quantity, vehicle.capacity)


@inlined
def most_load(vehicle: VehicleType, trips: float) -> float:
    return vehicle.capacity * trips


@kernel
def route_load(w: Workspace, route: int) -> float:
    load = 0.0
    for number in range(w.routes[route].trips):
        load += trips_of(w, route)[number].load
    return load


@inlined
def empty_trip_cost(vehicle: VehicleType) -> float:
    return vehicle.space_cost * vehicle.capacity


@inlined
def may_merge(vehicle: VehicleType, one: Trip, other: Trip) -> bool:
    return one.load + other.load <= vehicle.capacity + TOLERANCE


@inlined
def trip_violation(w: Workspace, vehicle: VehicleType, trip: Trip) -> float:
    return violation_of(w, vehicle, trip.load)


@inlined
def evaluate_load(w: Workspace, index: int) -> bool:
    """Sets a route's room and violation. False if a trip is over its capacity."""
    route, vehicle, trips = w.routes[index], vehicle_of(w, index), trips_of(w, index)
    fits, room, violation = True, -NEVER, 0.0
    for number in range(route.trips):
        load = trips[number].load
        fits = fits and load <= vehicle.capacity + WIDE_TOLERANCE + w.state.overload
        room = max(room, vehicle.capacity - load)
        violation += violation_of(w, vehicle, load)
    route.room = (vehicle.capacity if 0 < route.trips < vehicle.max_trips else room) + TOLERANCE
    route.violation = violation
    return fits


@kernel
def empty_space(w: Workspace, route: int) -> float:
    capacity, space = vehicle_of(w, route).capacity, 0.0
    if capacity < NEVER:
        for number in range(w.routes[route].trips):
            space += capacity - trips_of(w, route)[number].load
    return space


@inlined
def joining_price(
    w: Workspace, visit: Visit, vehicle: VehicleType, quantity: float, trip: Trip
) -> float:
    """What a quantity of a visit costs on a trip, apart from the driving."""
    return load_price(w, visit, vehicle, quantity, trip.load, trip_violation(w, vehicle, trip))


@inlined
def own_trip_price(w: Workspace, visit: Visit, vehicle: VehicleType, quantity: float) -> float:
    if not (w.features.load_has_price | (w.state.overload > 0.0)):
        return 0.0
    return load_price(w, visit, vehicle, quantity, 0.0, 0.0)


@inlined
def load_price(
    w: Workspace, visit: Visit, vehicle: VehicleType, quantity: float, load: float, violation: float
) -> float:
    price = visit.unit_value * (visit.quantity - quantity) - vehicle.space_cost * quantity
    if w.features.has_heads | w.features.prices_stops:
        price += further_load_price(w, vehicle, quantity)
    violation_after = violation_of(w, vehicle, load + quantity)
    if w.move.strict and violation_after > 0.0:
        return math.inf
    return price + w.state.penalty * (violation_after - violation)


@rare
def further_load_price(w: Workspace, vehicle: VehicleType, quantity: float) -> float:
    """Of the trial's visit: for what a portion leaves over, and for its vehicle."""
    changes = hooks.stop_changes(w, vehicle, w.trial.visit)
    return w.weights[CHANGES] * changes + rest_fee(w, quantity)


@inlined
def split_penalty(
    w: Workspace, vehicle: VehicleType, trip: Trip, first_half: float, second_half: float
) -> float:
    violation = violation_of(w, vehicle, first_half)
    violation += violation_of(w, vehicle, second_half)
    return w.state.penalty * (violation - trip_violation(w, vehicle, trip))


@inlined
def load_cost_change(w: Workspace, index: int, other: VehicleType) -> float:
    """Were another vehicle type to carry a route's trips; infinite if it cannot."""
    route, own = w.routes[index], vehicle_of(w, index)
    change = -w.state.penalty * route.violation
    for number in range(route.trips):
        load = trips_of(w, index)[number].load
        if load > other.capacity + TOLERANCE or number == other.max_trips:
            return math.inf
        change += w.state.penalty * violation_of(w, other, load)
        space_cost = other.space_cost * (other.capacity - load)
        change += space_cost - own.space_cost * (own.capacity - load)
    return change


@inlined
def split_load(w: Workspace, route: int, gap: int) -> tuple[float, float]:
    """What a trip delivers up to a gap, and after it."""
    activities, trip, before = activities_of(w, route), trip_at(w, route, gap), 0.0
    for position in range(trip.first + 1, gap + 1):
        before += activities[position].quantity
    return before, trip.load - before


@inlined
def may_serve(w: Workspace, visit: int, vehicle: VehicleType) -> bool:
    in_shift = w.visits[visit].shifts & vehicle.shift != 0
    return in_shift & (hooks.vehicle_parts(w, vehicle, visit) != 0)


@inlined
def fit_trial(w: Workspace, first: int, end: int, load: float) -> bool:
    """Sets how much of the trial's visit can join the stops from `first` to `end`, if any can."""
    features, trial = w.features, w.trial
    visit = w.visits[trial.visit]
    has_rules = features.restricts_parts | features.has_cargo_rules | features.has_resources
    if has_rules | features.has_heads | (visit.parts != 1):
        return fit_parts(w, first, end, load)
    trial.parts, trial.quantity = 1, visit.quantity
    return (
        load + visit.quantity <= vehicle_of(w, trial.route).capacity + TOLERANCE + w.move.overload
    )


@kernel
def fit_parts(w: Workspace, first: int, end: int, load: float) -> bool:
    trial = w.trial
    visit, vehicle = w.visits[trial.visit], vehicle_of(w, trial.route)
    wanted = w.move.allowed_parts & hooks.vehicle_parts(w, vehicle, trial.visit)
    wanted &= hooks.depot_parts(w, trial.depot, trial.visit)
    overload = w.move.overload if visit.parts == 1 and not is_portion(w, trial.visit) else 0.0
    room = min(vehicle.capacity - load + overload, hooks.spare_quantity(w, trial.depot)) + TOLERANCE
    if wanted == 0 or visit.least_quantity > room:
        return False
    if w.features.has_cargo_rules:
        stow_stops(w, trial.route, first, end)
    if is_portion(w, trial.visit):
        return not has_sibling(w, trial.route, first, end, trial.visit) and fit_portion(w, room)
    if visit.parts == 1:
        trial.parts, trial.quantity = 1, visit.quantity
        hooks.stow(w, trial.visit, 0, 1, share_of(w, trial.visit, visit.quantity))
        return hooks.cargo_fits(w, vehicle)
    trial.parts, trial.quantity = 0, 0.0
    lines = visit.end_line - visit.first_line
    line = w.move.number % lines  # Each move gives another product the first claim.
    for _ in range(lines):
        line = line + 1 if line + 1 < lines else 0
        part = w.lines[visit.first_line + line].part & wanted
        wanted &= ~part
        if part == 0:
            continue
        quantity = trial.quantity + quantity_of(w, visit, part)
        if quantity > room:
            continue
        hooks.stow(w, trial.visit, trial.parts, trial.parts | part, 1.0)
        if hooks.cargo_fits(w, vehicle):
            trial.parts, trial.quantity = trial.parts | part, quantity
        else:
            hooks.stow(w, trial.visit, trial.parts | part, trial.parts, 1.0)
    return trial.parts != 0


@inlined
def quantity_of(w: Workspace, visit: Visit, parts: int) -> float:
    quantity = 0.0
    for index in range(visit.first_line, visit.end_line):
        quantity += either(w.lines[index].part & parts != 0, w.lines[index].quantity, 0.0)
    return quantity


@kernel
def stow_stops(w: Workspace, route: int, first: int, end: int) -> None:
    """Shows the rules a cargo: what the stops from `first` to `end` get."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    w.state.work += 4 * (end - first) + 10
    hooks.empty_cargo(w, vehicle)
    for position in range(first, end):
        stop = activities[position]
        hooks.stow(w, stop.subject, 0, stop.parts, share_of(w, stop.subject, stop.quantity))


@rare
def pass_stops(w: Workspace, route: int, first: int, end: int) -> None:
    activities = activities_of(w, route)
    for position in range(first, end):
        stop = activities[position]
        hooks.pass_stop(w, stop.subject, stop.parts, share_of(w, stop.subject, stop.quantity))


@kernel
def may_load_at(w: Workspace, route: int, loading: int, depot: int) -> bool:
    """Whether a depot can supply all the stops that follow a loading."""
    activities = activities_of(w, route)
    position = loading + 1
    while w.features.restricts_parts and is_stop(activities[position]):
        stop = activities[position]
        if stop.parts & ~hooks.depot_parts(w, depot, stop.subject):
            return False
        position += 1
    return True


@kernel
def may_carry(w: Workspace, route: int) -> bool:
    """Whether the rules let the vehicle carry what each trip holds."""
    activities, vehicle = activities_of(w, route), vehicle_of(w, route)
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        if w.features.restricts_parts:
            for position in range(trip.first + 1, trip.end):
                stop = activities[position]
                if stop.parts & ~hooks.vehicle_parts(w, vehicle, stop.subject):
                    return False
        if w.features.has_cargo_rules:
            stow_stops(w, route, trip.first + 1, trip.end)
            if w.features.has_pickups:
                pass_stops(w, route, trip.first + 1, trip.end)
            if not hooks.cargo_fits(w, vehicle):
                return False
        if w.features.has_heads and repeats_lot(w, route, trip):
            return False
    return True
