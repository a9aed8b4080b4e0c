"""How much of a splittable order a trip takes."""

import numpy as np

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.links import is_portion, share_of
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.route.storage import activities_of, vehicle_of
from routeyard_core.kernel.workspace import Workspace

_HALVINGS = 40
_FINEST_GRAIN = 1e-6


@rare
def fit_portion(w: Workspace, room: float) -> bool:
    """Sets the trial's quantity to the most that fits beside the stowed cargo, if any does."""
    trial, least = w.trial, w.visits[w.trial.visit].least_quantity
    quantity = allowed_portion(w, min(room, w.scan.most))
    if quantity < least:
        return False
    if w.features.has_cargo_rules and not cargo_takes(w, quantity):
        fits, too_much, grain = least, quantity, max(w.details[trial.visit].grain, _FINEST_GRAIN)
        if not cargo_takes(w, least):
            return False
        for _ in range(_HALVINGS):
            if too_much - fits < 0.1 * grain:
                break
            middle = 0.5 * (fits + too_much)
            fits, too_much = (middle, too_much) if cargo_takes(w, middle) else (fits, middle)
        # The limit is often a round figure, which halving only comes near to.
        quantity = float(np.floor(too_much / grain)) * grain
        quantity = allowed_portion(
            w, (quantity if cargo_takes(w, quantity) else quantity - grain) + TOLERANCE
        )
    trial.parts, trial.quantity = 1, quantity
    return quantity >= least


@kernel
def allowed_portion(w: Workspace, most: float) -> float:
    """All that is wanted, or else a portion that leaves enough for another."""
    wanted, grain = w.scan.wanted, w.details[w.trial.visit].grain
    if most >= wanted:
        return wanted
    quantity = min(most - TOLERANCE, wanted - w.visits[w.trial.visit].least_quantity)
    return float(np.floor((quantity + 2.0 * TOLERANCE) / grain)) * grain if grain else quantity


@kernel
def cargo_takes(w: Workspace, quantity: float) -> bool:
    visit = w.trial.visit
    share = share_of(w, visit, quantity)
    hooks.stow(w, visit, 0, 1, share)
    fits = hooks.cargo_fits(w, vehicle_of(w, w.trial.route))
    hooks.stow(w, visit, 1, 0, share)
    return fits


@inlined
def has_sibling(w: Workspace, route: int, first: int, end: int, portion: int) -> bool:
    """Among some stops. Two portions of one lot on a trip would only be one stop made twice."""
    activities, detail = activities_of(w, route), w.details[portion]
    for position in range(first, end):
        visit = activities[position].subject
        other = w.details[visit]
        if visit - other.head == portion - detail.head and other.lot == detail.lot:
            return True
    return False


@rare
def repeats_lot(w: Workspace, route: int, trip: Trip) -> bool:
    activities = activities_of(w, route)
    for position in range(trip.first + 2, trip.end):
        visit = activities[position].subject
        if is_portion(w, visit) and has_sibling(w, route, trip.first + 1, position, visit):
            return True
    return False


@inlined
def rest_fee(w: Workspace, quantity: float) -> float:
    """For what a quantity of the trial's visit would leave over, if that is a portion."""
    left = w.scan.wanted - quantity
    leaves_some = is_portion(w, w.trial.visit) and left > TOLERANCE
    return w.scan.split_fee + w.scan.unit_fee * left if leaves_some else 0.0
