"""Delivers a splittable order in portions: each goes where it is cheapest, and takes what fits.

A portion that leaves something over is charged a guess at the cost of the rest. The guess is drawn
anew each time, so that the search tries both splitting and not.
"""

import math

from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NONE, TOLERANCE
from routeyard_core.kernel.links import end_of_followers
from routeyard_core.kernel.randomness import happens, uniform
from routeyard_core.kernel.repair.candidates import scan_routes
from routeyard_core.kernel.solution.changes import apply_insertion
from routeyard_core.kernel.solution.heads import left_of_lot
from routeyard_core.kernel.workspace import Workspace

_SMALLER_PORTION_RATE = 0.1
_HALVINGS = 4


@kernel
def want_portion(w: Workspace, head: int) -> int:
    """Readies the scan for the order's next portion, and returns that, or `NONE`."""
    first = end = head + 1
    left = 0.0
    while abs(left) <= TOLERANCE and end < end_of_followers(w, head):
        first = end
        left, end = left_of_lot(w, head, first)
    portion, spare = NONE, 0
    for index in range(end - 1, first - 1, -1):
        if w.route_of[index] == NONE:
            portion, spare = index, spare + 1
    if portion == NONE or left < w.visits[portion].least_quantity:
        return NONE
    scan, visit = w.scan, w.visits[portion]
    round_trip = 2.0 * visit.depot_distance * w.features.typical_cost / w.features.typical_arc
    round_trip += w.features.typical_opening
    scan.wanted = scan.most = left
    scan.split_fee = uniform(w) * uniform(w) * w.state.mean_arc
    scan.unit_fee = (0.5 + uniform(w)) * round_trip / w.features.typical_capacity
    if spare == 1:
        scan.split_fee = math.inf
    elif w.features.portions_take_time and happens(w, _SMALLER_PORTION_RATE):
        scan.most *= uniform(w)
    return portion


@kernel
def find_portion(w: Workspace, head: int, ceiling: float) -> bool:
    portion, scan = want_portion(w, head), w.scan
    if portion == NONE:
        return False
    # All that fits may take too long to load or to deliver.
    for _ in range(_HALVINGS if w.features.portions_take_time and scan.split_fee < math.inf else 0):
        if scan_routes(w, portion, ceiling):
            return True
        scan.most = 0.5 * min(scan.most, w.features.typical_capacity)
    return scan_routes(w, portion, ceiling)


@kernel
def insert_portions(w: Workspace, head: int) -> None:
    """The chosen one, and then the others for as long as there is a place for the next."""
    apply_insertion(w)
    while w.route_of[head] == NONE and find_portion(w, head, math.inf):
        apply_insertion(w)
