"""How a search begins that is one of a team's, on a plan or a part that it was given."""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.alns.course import begin_next_run
from routeyard_core.kernel.alns.runs import time_run
from routeyard_core.kernel.alns.stages import begin_annealing
from routeyard_core.kernel.alns.temperature import set_temperature
from routeyard_core.kernel.compiler.language import kernel
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.kernel.randomness import happens
from routeyard_core.kernel.repair.construction import count_unservable, make_all_idle
from routeyard_core.kernel.route.storage import best_row, copy_route
from routeyard_core.kernel.solution.population import is_fitter, offer_plan
from routeyard_core.kernel.solution.visits import add_to_focus, clear_focus, neighbours_of
from routeyard_core.kernel.state import RunKind
from routeyard_core.kernel.team.cutting import cut_into_parts
from routeyard_core.kernel.workspace import Workspace

_JUDGED_NEIGHBOURS = 10


@kernel
def keep_own_neighbours(w: Workspace) -> None:
    """For a part: fills its lists with those of the whole problem's that belong to it.

    Its moves are centred on visits whose nearest neighbours it holds. The others get their turn
    after another cut.
    """
    clear_focus(w)
    stride = len(w.whole_neighbours) // len(w.own_number)
    for visit in range(len(w.visits)):
        given = w.whole_neighbours[w.whole_number[visit] * stride :]
        own, count, near = neighbours_of(w, visit), 0, 0
        for index in range(stride):
            neighbour = w.own_number[given[index]]
            if neighbour != NONE and count < len(own):
                own[count] = neighbour
                count, near = count + 1, near + int(index < _JUDGED_NEIGHBOURS)
        for index in range(count, len(own)):
            own[index] = own[count - 1] if count > 0 else (visit + 1) % len(w.visits)
        share = (near + 1.0) / (min(stride, _JUDGED_NEIGHBOURS) + 1)
        if happens(w, share * math.sqrt(share)):
            add_to_focus(w, visit)


@kernel
def begin_empty(w: Workspace) -> None:
    """Readies the workspace for whole packed plans."""
    make_all_idle(w)
    for route in range(w.features.routes):
        copy_route(w, route, best_row(w, route))
    for index in range(len(w.visits)):
        if w.visit_status[index].unservable:
            count_unservable(w, w.visits[index])
    if w.features.is_part:
        hooks.block_bays(w)
    w.state.mean_arc = w.features.typical_cost
    w.cut.parts = 1
    cut_into_parts(w)


@kernel
def admit_member(w: Workspace, least_spread: float) -> None:
    """Offers the current plan to the population, whose best member then holds the record."""
    w.state.record_holder = 0
    offer_plan(w, w.features.members, least_spread)
    for member in range(w.course.members):
        if is_fitter(w, member, w.state.record_holder):
            w.state.record_holder = member


@kernel
def anneal_on(w: Workspace) -> None:
    """One stretch of an annealing, between the heats of the settings."""
    time_run(w, RunKind.LONG, 1.0, NEVER, w.settings.first_heat)
    w.run.goal = w.state.essential_out
    begin_annealing(w)
    set_temperature(w)


@kernel
def breed_on(w: Workspace) -> None:
    """Large moves and crossovers from the members, until the budget is spent."""
    w.course.size = w.features.members
    set_temperature(w)
    begin_next_run(w)
    set_temperature(w)
