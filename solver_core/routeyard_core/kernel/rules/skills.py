"""A vehicle has all the skills that its orders ask for."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Section, Table, accessor
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import ByVisit, Packed, Source
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    rows: Table[int]
    """By visit. Visits that ask for the same share a row."""
    is_able: Table[bool]
    """Row by fleet."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    known: dict[tuple[str, ...], int] = {}
    rows = [known.setdefault(visit.order.skills, len(known)) for visit in source.visits]
    is_able = [set(asked) <= set(one.skills) for asked in known for one in source.fleets]
    return None if all(is_able) else {"rows": ByVisit(rows), "is_able": is_able}


@implements(hooks.vehicle_parts)
def vehicle_parts(w: Workspace, vehicle: VehicleType, visit: int) -> int:
    is_able = own(w).is_able[own(w).rows[visit] * len(w.fleets) + vehicle.fleet]
    return w.visits[visit].parts if is_able else 0
