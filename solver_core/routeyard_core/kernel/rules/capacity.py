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
    capacities: Table[float]
    """Fleet by dimension."""
    loads: Table[float]


own = accessor(Tables)


def pack(source: Source) -> Packed:
    limited = {name for vehicle in source.fleets for name in vehicle.dimensions}
    names = sorted(limited & {name for visit in source.visits for name in visit.dimensions})
    if not names:
        return None
    return {
        "sizes": ByVisit(
            [[one.dimensions.get(name, 0.0) for name in names] for one in source.visits]
        ),
        "capacities": [
            [one.dimensions.get(name, NEVER) for name in names] for one in source.fleets
        ],
        "loads": Scratch(len(names)),
    }


@implements(hooks.empty_cargo)
def empty_cargo(w: Workspace, vehicle: VehicleType) -> None:
    loads = own(w).loads
    for dimension in range(len(loads)):
        loads[dimension] = 0.0


@implements(hooks.stow)
def stow(w: Workspace, vehicle: VehicleType, visit: int, before: int, after: int) -> None:
    loads, sign = own(w).loads, int(after != 0) - int(before != 0)
    for dimension in range(len(loads)):
        loads[dimension] += sign * own(w).sizes[visit * len(loads) + dimension]


@implements(hooks.cargo_fits)
def cargo_fits(w: Workspace, vehicle: VehicleType) -> bool:
    loads = own(w).loads
    for dimension in range(len(loads)):
        if loads[dimension] > own(w).capacities[vehicle.fleet * len(loads) + dimension] + TOLERANCE:
            return False
    return True
