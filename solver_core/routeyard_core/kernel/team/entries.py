"""What Python calls for a team: first on the team's own plan, then in the search of a task."""

from routeyard_core.kernel.alns.course import has_open_structure
from routeyard_core.kernel.alns.temperature import measure_mean_arc
from routeyard_core.kernel.compiler.language import entry
from routeyard_core.kernel.solution.best import offer_as_best, return_to_best
from routeyard_core.kernel.solution.population import mean_spread
from routeyard_core.kernel.solution.totals import tally_afresh
from routeyard_core.kernel.team.cutting import cut_into_parts
from routeyard_core.kernel.team.gathering import gather_trips
from routeyard_core.kernel.team.joining import join_packed
from routeyard_core.kernel.team.packing import pack_rows, pack_slots
from routeyard_core.kernel.team.tasks import (
    admit_member,
    anneal_on,
    begin_empty,
    breed_on,
    keep_own_neighbours,
)
from routeyard_core.kernel.workspace import Workspace


@entry
def cut_plan(w: Workspace, splits_routes: int) -> int:
    w.cut.splits_routes = splits_routes != 0
    cut_into_parts(w)
    return 0


@entry
def pack_part(w: Workspace, part: int) -> int:
    pack_slots(w, w.parts[part])
    return 0


@entry
def pack_plan(w: Workspace, first_row: int) -> int:
    pack_rows(w, first_row)
    return 0


@entry
def join_part(w: Workspace, part: int) -> int:
    return int(join_packed(w, w.parts[part]))


@entry
def note_plan(w: Workspace, is_first: int) -> int:
    """After the joins: keeps the plan if it is the best, and measures its mean arc.

    Returns whether large moves have anything to settle.
    """
    tally_afresh(w)
    offer_as_best(w, is_first != 0)
    measure_mean_arc(w)
    return int(has_open_structure(w))


@entry
def settle_plan(w: Workspace, _: int) -> int:
    """After the annealing: goes back to the best plan, on as few vehicles as its trips allow."""
    return_to_best(w)
    gather_trips(w)
    return 0


@entry
def admit_plan(w: Workspace, least_spread: int) -> int:
    admit_member(w, float(least_spread))
    return 0


@entry
def measure_spread(w: Workspace, _: int) -> int:
    return int(mean_spread(w))


@entry
def prepare_task(w: Workspace, _: int) -> int:
    if w.features.is_part:
        keep_own_neighbours(w)
    begin_empty(w)
    return 0


@entry
def begin_stretch(w: Workspace, _: int) -> int:
    anneal_on(w)
    return 0


@entry
def begin_breeding(w: Workspace, _: int) -> int:
    breed_on(w)
    return 0
