"""The longest route, which is no sum over routes and so is found anew."""

from routeyard_core.kernel.compiler.language import rare
from routeyard_core.kernel.solution.fleet import used_routes
from routeyard_core.kernel.workspace import Workspace


@rare
def longest_duration(w: Workspace) -> float:
    longest = 0.0
    for vehicle_type in range(len(w.vehicle_types)):
        routes = used_routes(w, vehicle_type)
        for index in range(len(routes)):
            longest = max(longest, w.routes[routes[index]].duration)
    w.state.work += w.state.routes_used
    return longest
