"""All trips together draw no more from a depot than it has."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Section, Table, accessor
from routeyard_core.kernel.constants import NEVER, WIDE_TOLERANCE
from routeyard_core.kernel.route.storage import trips_of
from routeyard_core.kernel.rules.source import Packed, Scratch, Source, limit_of
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    stock: Table[float]
    drawn: Table[float]


own = accessor(Tables)


def pack(source: Source) -> Packed:
    stock = [limit_of(depot.stock) for depot in source.problem.depots]
    return {"stock": stock, "drawn": Scratch(len(stock))} if min(stock) < NEVER else None


@implements(hooks.reset_resources)
def reset_resources(w: Workspace) -> None:
    for depot in range(len(w.depots)):
        own(w).drawn[depot] = 0.0


@implements(hooks.count_resources)
def count_resources(w: Workspace, route: int, sign: float) -> None:
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        own(w).drawn[trip.depot] += sign * trip.load


@implements(hooks.within_resources)
def within_resources(w: Workspace) -> bool:
    for depot in range(len(w.depots)):
        if spare_quantity(w, depot) < -WIDE_TOLERANCE:
            return False
    return True


@implements(hooks.spare_quantity)
def spare_quantity(w: Workspace, depot: int) -> float:
    return min(own(w).stock[depot], w.depots[depot].allowance) - own(w).drawn[depot]
