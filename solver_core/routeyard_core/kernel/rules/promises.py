"""In a replan, each order that changes its vehicle or its day has a price."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Constant, Section, Table, accessor
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import ByVisit, Call, Packed, Source
from routeyard_core.kernel.workspace import Workspace


class Promise(Constant):
    fleet: int
    """A vehicle with a promise is a fleet by itself."""
    day: int
    """`NONE` where any will do."""
    changes: float


class Tables(Section):
    promises: Table[Promise]


own = accessor(Tables)


def pack(source: Source) -> Packed:
    fleets = {name: number for number, name in enumerate(source.names)}

    def promise(visit: Call) -> tuple[int, int, float]:
        name, day = source.promised.get(visit.order.id, ("", NONE))
        if name not in fleets or visit.partner > 0:  # With its vehicle gone, any change is alike.
            return NONE, NONE, 0.0
        by_day = source.fleets[fleets[name]].days and visit.day is None
        return fleets[name], day if by_day else NONE, 1.0

    return {"promises": ByVisit(list(map(promise, source.visits)))} if source.promised else None


@implements(hooks.stop_changes)
def stop_changes(w: Workspace, vehicle: VehicleType, visit: int) -> float:
    promise = own(w).promises[visit]
    is_kept = promise.fleet == vehicle.fleet and (promise.day == NONE or promise.day == vehicle.day)
    return 0.0 if is_kept else promise.changes
