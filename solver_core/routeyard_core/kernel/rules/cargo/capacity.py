"""Capacities in further load dimensions, such as volume. `route/load.py` keeps the first."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Section, Table, accessor
from routeyard_core.kernel.constants import NEVER, TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import ByVisit, Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    sizes: Table[float]
    """Visit by dimension. A partial delivery takes all of it."""
    changes: Table[float]
    """As `sizes`, for what else comes aboard at the stop or leaves."""
    capacities: Table[float]
    """Fleet by dimension."""
    loads: Table[float]
    peaks: Table[float]
    """Of the loads before the last stop that was passed."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    limited = {name for vehicle in source.fleets for name in vehicle.dimensions}
    taken = {name for one in source.visits for name in (*one.sizes, *dict(one.size_changes))}
    names = sorted(limited & taken)
    if not names:
        return None
    return {
        "sizes": ByVisit([[one.sizes.get(name, 0.0) for name in names] for one in source.visits]),
        "changes": ByVisit(
            [
                [sum(size for key, size in one.size_changes if key == name) for name in names]
                for one in source.visits
            ]
        ),
        "capacities": [
            [one.dimensions.get(name, NEVER) for name in names] for one in source.fleets
        ],
        "loads": Scratch(len(names)),
        "peaks": Scratch(len(names)),
    }


@implements(hooks.empty_cargo)
def empty_cargo(w: Workspace, vehicle: VehicleType) -> None:
    loads = own(w).loads
    for dimension in range(len(loads)):
        loads[dimension] = own(w).peaks[dimension] = 0.0


@implements(hooks.stow)
def stow(w: Workspace, visit: int, before: int, after: int, share: float) -> None:
    loads, sign = own(w).loads, share * (int(after != 0) - int(before != 0))
    for dimension in range(len(loads)):
        loads[dimension] += sign * own(w).sizes[visit * len(loads) + dimension]


@implements(hooks.pass_stop)
def pass_stop(w: Workspace, visit: int, parts: int, share: float) -> None:
    loads, peaks = own(w).loads, own(w).peaks
    for dimension in range(len(loads)):
        cell = visit * len(loads) + dimension
        peaks[dimension] = max(peaks[dimension], loads[dimension])
        loads[dimension] += own(w).changes[cell] - share * own(w).sizes[cell]


@implements(hooks.cargo_fits)
def cargo_fits(w: Workspace, vehicle: VehicleType) -> bool:
    loads = own(w).loads
    for dimension in range(len(loads)):
        peak = max(loads[dimension], own(w).peaks[dimension])
        if peak > own(w).capacities[vehicle.fleet * len(loads) + dimension] + TOLERANCE:
            return False
    return True
