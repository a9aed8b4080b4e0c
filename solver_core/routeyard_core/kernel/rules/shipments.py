"""A shipment is collected, and later delivered, on one trip. Its two ends are removed together."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Section, Table, accessor, kernel
from routeyard_core.kernel.route.records import ActivityKind, Trip
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.rules.source import Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    is_aboard: Table[bool]
    """By delivery, while a trip is tested."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    return {"is_aboard": Scratch(0, per_visit=1)} if source.features["has_shipments"] else None


@implements(hooks.allows_sequence)
def allows_sequence(w: Workspace, route: int) -> bool:
    for number in range(w.routes[route].trips):
        if not pairs_up(w, route, trips_of(w, route)[number]):
            return False
    return True


@kernel
def pairs_up(w: Workspace, route: int, trip: Trip) -> bool:
    activities, is_aboard, unpaired = activities_of(w, route), own(w).is_aboard, 0
    for position in range(trip.first + 1, trip.end):
        stop = activities[position]
        if stop.kind == ActivityKind.COLLECT:
            is_aboard[stop.subject + 1] = True
            unpaired += 1
        elif w.details[stop.subject].partner < 0:
            unpaired += -1 if is_aboard[stop.subject] else 1
            is_aboard[stop.subject] = False
    for position in range(trip.first + 1, trip.end if unpaired > 0 else 0):
        if activities[position].kind == ActivityKind.COLLECT:
            is_aboard[activities[position].subject + 1] = False
    return unpaired == 0


@implements(hooks.trip_gaps)
def trip_gaps(w: Workspace, route: int, trip: Trip, visit: int) -> tuple[int, int]:
    """All of them, since an insertion brings both ends."""
    return trip.first, trip.end
