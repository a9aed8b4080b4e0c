"""Whole routes at once, for problems in which most legs are blocked.

Visits that are inserted one by one seldom all find open legs, but an assignment of successors does.
Some of its chains are loops, or break a rule. One leg of each is then made dearer, again and again.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import inlined, kernel, rare
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.kernel.perturb.assignment import assign_all, link_cost, surcharge
from routeyard_core.kernel.perturb.rebuilding import clear_marked, insert_all
from routeyard_core.kernel.randomness import uniform
from routeyard_core.kernel.repair.feasibility import repair_feasibility
from routeyard_core.kernel.route.proposal import append_new, is_feasible, propose
from routeyard_core.kernel.route.records import ActivityKind
from routeyard_core.kernel.route.storage import proposed_row, vehicle_of
from routeyard_core.kernel.solution.best import keep_move
from routeyard_core.kernel.solution.changes import apply_proposal, mark, touched_are_feasible
from routeyard_core.kernel.solution.journal import begin_move, make_pending
from routeyard_core.kernel.solution.totals import tally_move
from routeyard_core.kernel.solution.visits import served_count
from routeyard_core.kernel.workspace import Workspace

_ROUNDS = 400
_IDLE_ARCS, _ALONE_ARCS = 20.0, 1000.0
"""The cost of a vehicle that stays, so that chains are short, and of a visit that is on none."""
_WORK_PER_VISIT = 300_000
_SURCHARGE = 0.3
"""Of a leg's cost, up to the diameter, and a typical arc."""


@rare
def rebuild_from_chains(w: Workspace) -> None:
    """If more visits are then on sound routes than are served now. Others may be left late."""
    begin_move(w)
    w.move.lateness = NEVER
    if find_chains(w) <= served_count(w):
        return
    for visit in range(len(w.visits)):
        make_pending(w, visit)
        mark(w, visit)
    clear_marked(w)
    for index in range(len(w.links)):
        w.links[index].successor = w.links[index].best_successor
    for start in range(len(w.visits), len(w.links)):
        if propose_chain(w, start):
            apply_proposal(w)
    insert_all(w)
    if not (touched_are_feasible(w) and hooks.allows_absences(w)):
        repair_feasibility(w)
    tally_move(w)
    keep_move(w)


@kernel
def find_chains(w: Workspace) -> int:
    """Leaves the best as `best_successor`. Returns how many visits it has on sound routes."""
    lay_out_links(w)
    most, last_work = NONE, w.state.work + _WORK_PER_VISIT * len(w.visits)
    for _ in range(_ROUNDS):
        assign_all(w)
        sound = mark_faulty_legs(w)
        for index in range(len(w.links)):
            link = w.links[index]
            link.best_successor = link.successor if sound > most else link.best_successor
            if link.is_faulty:
                cost = min(link_cost(w, index, link.successor), w.features.diameter)
                surcharge(w, index, _SURCHARGE * (cost + w.features.typical_arc))
        most = max(most, sound)
        if sound == len(w.visits) or w.state.work > last_work:
            break
    return most


@kernel
def lay_out_links(w: Workspace) -> None:
    for index in range(len(w.surcharges)):
        w.surcharges[index] = 0.0
    for index in range(len(w.links)):
        link = w.links[index]
        link.successor, link.predecessor, link.potential = NONE, NONE, 0.0
        if index < len(w.visits):
            visit = w.visits[index]
            link.origin = link.target = visit.place
            link.ready, link.due = visit.open + visit.service, visit.close
            link.idle_cost = _ALONE_ARCS * w.features.typical_arc
        else:
            vehicle = vehicle_of(w, index - len(w.visits))
            link.origin = w.depots[w.vehicle_depots[vehicle.first_depot]].place
            link.target, link.ready, link.due = vehicle.end, vehicle.open, vehicle.close
            link.idle_cost = _IDLE_ARCS * w.features.typical_arc


@kernel
def mark_faulty_legs(w: Workspace) -> int:
    """One of each loop, and of each chain that is no sound route. Counts the visits of the rest."""
    for index in range(len(w.links)):
        w.links[index].is_faulty = w.links[index].is_settled = False
    sound = 0
    for first in range(len(w.links) - 1, -1, -1):
        if not w.links[first].is_settled:
            length, leg = follow_chain(w, first)
            is_route = first >= len(w.visits) and propose_chain(w, first)
            if is_route and w.routes[proposed_row(w, 0)].lateness == 0.0:
                sound += length - 1
            elif length > 1 or first < len(w.visits):
                w.links[leg].is_faulty = True
    return sound


@inlined
def follow_chain(w: Workspace, first: int) -> tuple[int, int]:
    """Returns how many legs it has, and one of them, the likelier the longer."""
    at, length, chosen, total = first, 0, first, 0.0
    while length == 0 or (at < len(w.visits) and at != first):
        link = w.links[at]
        cost = min(link_cost(w, at, link.successor), w.features.diameter)
        total += cost
        chosen = at if uniform(w) * total < cost else chosen
        link.is_settled, at, length = True, link.successor, length + 1
    return length, chosen


@kernel
def propose_chain(w: Workspace, start: int) -> bool:
    """As one trip. It may be late."""
    route, at = start - len(w.visits), w.links[start].successor
    row, depot = propose(w, route), w.vehicle_depots[vehicle_of(w, route).first_depot]
    append_new(w, row, ActivityKind.LOAD, depot, w.depots[depot].place)
    while at < len(w.visits):
        visit = w.visits[at]
        stop = append_new(w, row, ActivityKind.DELIVER, at, visit.place)
        stop.parts, stop.quantity, at = visit.parts, visit.quantity, w.links[at].successor
    return is_feasible(w, row)
