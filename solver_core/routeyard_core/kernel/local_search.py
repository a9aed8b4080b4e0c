"""2-opt, 2-opt* and CROSS, between the orders that a move placed and their neighbours.

Each prices the arcs that it would change, and drafts only a move that promises a gain.
"""

from routeyard_core.kernel.chance import happens
from routeyard_core.kernel.codes import NOISE, NONE
from routeyard_core.kernel.drafts import (
    adopt,
    draft_copy,
    draft_exchange,
    drafts_change,
    reverse,
    vet,
)
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.shelves import position_of, visits_of
from routeyard_core.kernel.travel import distance
from routeyard_core.kernel.workspace import Workspace

_NEIGHBOURS = 10
_LONGEST_SEGMENT = 4
_PASSES = 3


@kernel
def descend(w: Workspace) -> None:
    settings = w.settings
    within, tails = happens(w, settings.two_opt), happens(w, settings.two_opt_star)
    segments = happens(w, settings.cross)
    improved, passes = within or tails or segments, 0
    while improved and passes < _PASSES:
        improved, passes = False, passes + 1
        for index in range(w.move.pending):
            order = w.pending[index].order
            for rank in range(min(_NEIGHBOURS, w.shape.neighbours)):
                neighbour = w.neighbours[order * w.shape.neighbours + rank]
                one, other = w.route_of[order], w.route_of[neighbour]
                if one == NONE or other == NONE:
                    continue
                at, other_at = position_of(w, order), position_of(w, neighbour)
                w.state.work += 6
                if one == other:
                    improved |= within and two_opt(w, one, min(at, other_at), max(at, other_at))
                elif tails and two_opt_star(w, one, at + 1, other, other_at):
                    improved = True
                elif segments:
                    improved |= cross(w, one, at + 1, other, other_at)


@inlined
def relink(w: Workspace, one: int, at: int, other: int, other_at: int) -> float:
    """The distance added if the visits at two positions trade their predecessors."""
    before, other_before = visits_of(w, one)[at - 1], visits_of(w, other)[other_at - 1]
    added = distance(w, before.place, visits_of(w, other)[other_at].place)
    added += distance(w, other_before.place, visits_of(w, one)[at].place)
    return added - before.leg - other_before.leg


@kernel
def adopt_if_cheaper(w: Workspace, one: int, other: int) -> bool:
    return drafts_change(w, one, other) < -NOISE and adopt(w, one, other)


@kernel
def two_opt(w: Workspace, route: int, first: int, last: int) -> bool:
    """Makes the visit at `last` follow the one at `first`."""
    visits = visits_of(w, route)
    added = distance(w, visits[first].place, visits[last].place)
    added += distance(w, visits[first + 1].place, visits[last + 1].place)
    if last == first + 1 or added > visits[first].leg + visits[last].leg - NOISE:
        return False
    target = draft_copy(w, route)
    reverse(w, target, first + 1, last + 1)
    return vet(w, target) and adopt_if_cheaper(w, route, NONE)


@kernel
def two_opt_star(w: Workspace, one: int, at: int, other: int, other_at: int) -> bool:
    if relink(w, one, at, other, other_at) > -NOISE:
        return False
    last, other_last = w.routes[one].size - 1, w.routes[other].size - 1
    drafted = draft_exchange(w, one, at, last, other, other_at, other_last)
    return drafted and adopt_if_cheaper(w, one, other)


@kernel
def cross(w: Workspace, one: int, at: int, other: int, other_at: int) -> bool:
    """Trades the segments that start at two positions."""
    first_change = relink(w, one, at, other, other_at)
    w.state.work += 2 * _LONGEST_SEGMENT * _LONGEST_SEGMENT
    for end in range(at + 1, min(at + _LONGEST_SEGMENT + 1, w.routes[one].size)):
        for other_end in range(
            other_at + 1, min(other_at + _LONGEST_SEGMENT + 1, w.routes[other].size)
        ):
            promising = first_change + relink(w, one, end, other, other_end) < -NOISE
            drafted = promising and draft_exchange(w, one, at, end, other, other_at, other_end)
            if drafted and adopt_if_cheaper(w, one, other):
                return True
    return False
