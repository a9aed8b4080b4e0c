"""What the large moves share: finding an area, and making a plan again of what they left."""

import math

from routeyard_core.kernel.compiler.language import Table, kernel
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.kernel.operators import Insert, Sequence
from routeyard_core.kernel.randomness import below, happens, uniform
from routeyard_core.kernel.repair.feasibility import drop_until_feasible
from routeyard_core.kernel.repair.greedy import begin_forced_scan, find_insertion, insert_found
from routeyard_core.kernel.repair.new_trips import try_idle_route
from routeyard_core.kernel.repair.pending import sequence_pending
from routeyard_core.kernel.solution.changes import (
    apply_insertion,
    book_touched,
    mark,
    remove_marked,
    touched_are_feasible,
)
from routeyard_core.kernel.solution.fleet import random_vehicle_type
from routeyard_core.kernel.solution.journal import make_pending
from routeyard_core.kernel.solution.visits import add_to_focus, clear_focus, neighbours_of
from routeyard_core.kernel.workspace import Workspace


@kernel
def draw_size(w: Workspace, low: int, high: int) -> int:
    """Evenly on a log scale, since the size at which a change pays may be any."""
    if high <= low:
        return high
    return min(high, int(low * math.pow((high + 1.0) / low, uniform(w))))


@kernel
def nearest_visits(w: Workspace, seed: int, count: int) -> Table[int]:
    """Roughly the nearest first, by way of their neighbours. Valid until the run has its focus."""
    clear_focus(w)
    add_to_focus(w, seed)
    centre, unlisted = 0, 0
    while w.run.focus < count:
        if centre == w.run.focus:  # The lists of neighbours lead no farther.
            add_to_focus(w, unlisted)
            unlisted += 1
            continue
        neighbours = neighbours_of(w, w.focus[centre])
        for index in range(len(neighbours)):
            add_to_focus(w, neighbours[index])
        centre += 1
    w.state.work += centre * w.features.neighbours
    clear_focus(w)
    return w.focus[:count]


@kernel
def clear_marked(w: Workspace) -> None:
    """Removes the marked visits, and readies the move for insertions."""
    remove_marked(w)
    if w.features.has_shortcuts:  # A visit may be in time only once the next one is in too.
        w.state.allows_lateness, w.move.lateness = True, NEVER
    w.move.books_at_once = w.features.has_bookings
    w.move.insert, w.move.blink_rate = Insert.GREEDY, 0.0
    if not (touched_are_feasible(w) and book_touched(w)):
        drop_until_feasible(w)


@kernel
def insert_all(w: Workspace) -> None:
    """Each pending visit that fits and is worth it, however dear the move becomes."""
    sequence = Sequence.LARGEST if happens(w, 0.4) else below(w, Sequence.NEAREST)
    sequence_pending(w, Sequence.CHAIN if w.features.has_shortcuts else sequence)
    for index in range(w.move.pending):
        visit = w.pending[index].visit
        if w.route_of[visit] == NONE and find_insertion(w, visit, math.inf):
            insert_found(w, visit)
    w.move.forces_optional = False


@kernel
def start_route(w: Workspace, vehicle_type: int, visit: int) -> bool:
    """Puts a pending visit on an idle vehicle of a type, whatever that costs."""
    if not begin_forced_scan(w, visit):
        return False
    try_idle_route(w, vehicle_type)
    if w.chosen.route != NONE:
        apply_insertion(w)
    return w.chosen.route != NONE


@kernel
def rebuild_area(w: Workspace, count: int) -> None:
    """Removes the visits around a random one, served or not, and inserts them again."""
    area = nearest_visits(w, below(w, len(w.visits)), count)
    for index in range(count):
        make_pending(w, area[index])
        mark(w, area[index])
    clear_marked(w)
    w.move.forces_optional = w.features.has_optional and happens(w, 0.5)
    if len(w.fleets) > 1 and happens(w, 0.5):
        start_route(w, random_vehicle_type(w), w.pending[below(w, w.move.pending)].visit)
    insert_all(w)
