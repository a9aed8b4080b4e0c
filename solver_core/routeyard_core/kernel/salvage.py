"""Makes any plan valid, by leaving orders out."""

import math

from routeyard_core.kernel.chance import happens
from routeyard_core.kernel.codes import NONE, Insertion, Sequence
from routeyard_core.kernel.docks import book_alone
from routeyard_core.kernel.insertion import (
    find_place,
    insert_pending,
    retry_unserved,
    sequence_pending,
    serve,
)
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.priorities import first_open_tier, fulfilled
from routeyard_core.kernel.roster import used_route
from routeyard_core.kernel.routes import shortfall_of
from routeyard_core.kernel.ruin import mark, mark_route, mark_stretch, take_out_marked
from routeyard_core.kernel.shelves import kind_of, trips_of
from routeyard_core.kernel.workspace import Workspace

_REGROUP_CHANCE = 0.3


@kernel
def salvage(w: Workspace) -> None:
    """Drops the trips under their minimum load, and places what it can of them elsewhere."""
    w.move.strict, w.move.careful = True, w.shape.has_docks
    w.move.insertion, w.move.blink_rate = Insertion.GREEDY, 0.0
    drop_until_valid(w)
    sequence_pending(w, Sequence.LARGEST)
    insert_pending(w)
    drop_until_valid(w)


@kernel
def regroup(w: Workspace) -> None:
    """Refills the short trips from a random choice of their own orders and of unserved ones.

    Greedy insertion takes every order that it can, even one that keeps a trip from filling up.
    """
    for number in range(w.state.routes_used):
        mark_faults(w, used_route(w, number))
    take_out_marked(w)
    retry_unserved(w)
    w.move.generous, w.move.insertion, w.move.blink_rate = True, Insertion.GREEDY, _REGROUP_CHANCE
    sequence_pending(w, Sequence.RANDOM)
    for index in range(w.move.pending):
        if not happens(w, _REGROUP_CHANCE) and find_place(w, w.pending[index].order, math.inf):
            serve(w)
    w.move.generous = False


@kernel
def drop_until_valid(w: Workspace) -> None:
    """Each drop may break another rule, so this repeats; an empty plan keeps them all."""
    while True:
        for number in range(w.state.routes_used):
            mark_faults(w, used_route(w, number))
        if not fulfilled(w):
            open_tier = first_open_tier(w)
            for order in range(len(w.orders)):
                if w.route_of[order] != NONE and w.orders[order].tier > open_tier:
                    mark(w, order)
        w.state.work += w.state.routes_used
        if w.move.ruined == 0:
            return
        take_out_marked(w)


@kernel
def mark_faults(w: Workspace, index: int) -> None:
    route = w.routes[index]
    unbooked = w.shape.has_docks and route.booked < route.trips
    if not route.sound or (unbooked and not book_alone(w, index)):
        mark_route(w, index)
    elif route.shortfall > 0.0:
        for number in range(route.trips):
            trip = trips_of(w, index)[number]
            if shortfall_of(kind_of(w, index), trip.load) > 0.0:
                mark_stretch(w, index, trip.first + 1, trip.end)
