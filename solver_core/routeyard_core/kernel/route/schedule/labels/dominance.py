"""The labels of a route: the ways to time it so far, of which none is better in every respect.

They extend the time segments of Vidal et al. (2013) by the breaks taken, the driving since the last
rest, and tardiness. There are seldom more than three.
"""

import math

from routeyard_core.kernel.compiler.language import inlined, kernel
from routeyard_core.kernel.constants import NEVER, NONE, TOLERANCE
from routeyard_core.kernel.route.records import Label
from routeyard_core.kernel.workspace import Workspace

MOST_ARRIVED = 16
MOST_ON_LEG = 256


@inlined
def has_room(w: Workspace) -> bool:
    return w.labelling.labels < len(w.labels)


@inlined
def follow(w: Workspace, parent: int, position: int) -> Label:
    """A label for the next event, which counts only once it is kept. There must be room."""
    w.labels[w.labelling.labels] = w.labels[parent]
    label = w.labels[w.labelling.labels]
    label.parent, label.position, label.pause, label.due = parent, position, NONE, NEVER
    return label


@inlined
def start_by(label: Label, last_start: float) -> None:
    """The label's event must start by then, however late the vehicle leaves."""
    label.last_leave = min(label.last_leave, last_start - label.busy_before)
    label.punctual_leave = min(label.punctual_leave, label.last_leave)


@inlined
def start_at(label: Label, leave: float) -> float:
    return max(label.start, leave + label.busy_before)


@inlined
def keep_on_leg(w: Workspace) -> None:
    state = w.labelling
    if state.on_leg < len(w.on_leg):
        w.on_leg[state.on_leg] = state.labels
        state.on_leg, state.labels = state.on_leg + 1, state.labels + 1


@inlined
def dominates(w: Workspace, one: Label, other: Label) -> bool:
    if one.taken < other.taken or one.ready > other.ready + TOLERANCE:
        return False
    if one.tardiness > other.tardiness + TOLERANCE or one.driven > other.driven + TOLERANCE:
        return False
    if one.exposure > other.exposure + TOLERANCE:
        return False
    if not w.labelling.is_flexible:
        return True
    enough = max(w.labelling.useful_leave, one.ready - one.busy)
    is_as_free = one.punctual_leave + TOLERANCE >= min(other.punctual_leave, enough)
    is_as_free = is_as_free and one.last_leave + TOLERANCE >= min(other.last_leave, enough)
    return is_as_free and one.busy <= other.busy + TOLERANCE


@kernel
def keep_arrived(w: Workspace, label: Label) -> None:
    """Unless another is as good. If there are too many, the earliest of each sort stay."""
    state, kept = w.labelling, 0
    for rank in range(state.arrived):
        if dominates(w, w.labels[w.arrived[rank]], label):
            return
    for rank in range(state.arrived):
        if not dominates(w, label, w.labels[w.arrived[rank]]):
            w.arrived[kept] = w.arrived[rank]
            kept += 1
    w.state.work += 4 + 2 * state.arrived
    state.arrived = kept
    if kept == len(w.arrived):
        kept = latest_arrived(w, label)
    else:
        state.arrived += 1
    if kept != NONE:
        w.arrived[kept] = state.labels
        state.labels += 1


@kernel
def drop_dominated(w: Workspace) -> None:
    state, kept = w.labelling, 0
    for rank in range(state.arrived):
        label, is_dominated = w.labels[w.arrived[rank]], False
        for other in range(state.arrived):
            is_rival = other < kept or other > rank
            is_dominated |= is_rival and dominates(w, w.labels[w.arrived[other]], label)
        w.arrived[kept] = w.arrived[rank]
        kept += int(not is_dominated)
    state.arrived = kept


@kernel
def latest_arrived(w: Workspace, label: Label) -> int:
    """The rank of the one that should give way to a label, or `NONE`."""
    chosen, latest, has_like = NONE, -math.inf, False
    for rank in range(len(w.arrived)):
        other = w.labels[w.arrived[rank]]
        has_like = has_like or other.taken == label.taken
        if other.taken == label.taken and other.ready > max(latest, label.ready):
            chosen, latest = rank, other.ready
    return chosen if has_like else len(w.arrived) - 1
