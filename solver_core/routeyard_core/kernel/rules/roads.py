"""No route drives a leg that has no road.

Such a leg is packed as longer than any route of real roads, so a limit on distance rules it out,
and the search can still pass through it at a price.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Section
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import Packed, Source
from routeyard_core.kernel.workspace import Workspace


class Tables(Section):
    pass


def pack(source: Source) -> Packed:
    return {} if source.features["no_road"] < NEVER else None


@implements(hooks.route_excess)
def route_excess(w: Workspace, vehicle: VehicleType, distance: float, driving: float) -> float:
    return max(0.0, distance - 0.5 * w.features.no_road)
