"""Serving a visit by splitting a trip: a reload between two stops, with the visit next to it."""

from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import TRIPS
from routeyard_core.kernel.repair.scan import consider
from routeyard_core.kernel.route.activities import is_stop, trip_at
from routeyard_core.kernel.route.load import fit_trial, split_load, split_penalty
from routeyard_core.kernel.route.portions import rest_fee
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.route.schedule.screens import (
    is_too_late_for,
    skip_early_gaps,
    spare_time,
)
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.route.travel import distance, distance_into, leg_from, leg_into
from routeyard_core.kernel.workspace import Workspace


@rare
def try_reloads(w: Workspace, first_gap: int, end_gap: int) -> None:
    trial = w.trial
    visit, vehicle = w.visits[trial.visit], vehicle_of(w, trial.route)
    activities = activities_of(w, trial.route)
    # By way of any depot: the visit is never nearer to one than this, in either direction.
    least = visit.depot_distance * w.features.symmetric
    first_gap = max(2, first_gap)
    for gap in range(skip_early_gaps(w, visit, first_gap, end_gap), end_gap):
        before, after = activities[gap], activities[gap + 1]
        w.state.work += 3
        if is_too_late_for(w, before):
            break
        # The cached times only screen: each half loads and is released on its own terms.
        spare = spare_time(w, visit, before, after)
        too_short = visit.depot_duration * vehicle.pace + vehicle.least_setup > spare
        if too_short or not (is_stop(before) and is_stop(after)):
            continue
        inward = distance_into(w, vehicle, visit.place, before.place)
        onward = distance(w, vehicle, visit.place, after.place)
        if vehicle.rate * (least + min(inward, onward) - before.leg) < w.scan.limit:
            for listed in range(vehicle.first_depot, vehicle.end_depot):
                trial.depot = w.vehicle_depots[listed]
                depot = w.depots[trial.depot]
                w.state.work += 3
                try_by_way_of(w, gap, depot.place, visit.place, spare - depot.setup, True)
                try_by_way_of(w, gap, visit.place, depot.place, spare - depot.setup, False)


@inlined
def try_by_way_of(
    w: Workspace, gap: int, first: int, second: int, spare: float, reloads_first: bool
) -> None:
    """Two places in a gap, if the driving takes no more than `spare`."""
    vehicle, activities = vehicle_of(w, w.trial.route), activities_of(w, w.trial.route)
    inward, drive_in = leg_into(w, vehicle, first, activities[gap].place)
    across, drive_across = leg_from(w, vehicle, first, second)
    onward, drive_out = leg_from(w, vehicle, second, activities[gap + 1].place)
    detour = inward + across + onward - activities[gap].leg
    in_time = (drive_in + drive_across + drive_out) * vehicle.pace <= spare
    if in_time and vehicle.rate * detour < w.scan.limit:
        try_split(w, gap, reloads_first, detour)


@kernel
def try_split(w: Workspace, gap: int, reloads_first: bool, detour: float) -> None:
    trial = w.trial
    visit, vehicle = w.visits[trial.visit], vehicle_of(w, trial.route)
    trip, reload = trip_at(w, trial.route, gap), trial.depot
    first_half, second_half = split_load(w, trial.route, gap)
    if reloads_first:
        fits = fit_trial(w, gap + 1, trip.end, second_half)
        second_half += trial.quantity
    else:
        trial.depot = trip.depot
        fits = fit_trial(w, trip.first + 1, gap + 1, first_half)
        trial.depot, first_half = reload, first_half + trial.quantity
    price = vehicle.rate * detour + visit.unit_value * (visit.quantity - trial.quantity)
    penalty = split_penalty(w, vehicle, trip, first_half, second_half)
    price += rest_fee(w, trial.quantity)
    if fits and price + penalty + w.weights[TRIPS] + w.state.trip_price < w.scan.limit:
        trial.placement = Placement.RELOAD_BEFORE if reloads_first else Placement.RELOAD_AFTER
        consider(w, gap, price, detour)
