"""No route drives a leg for which its vehicle's matrices have no road."""

from __future__ import annotations

from collections.abc import Iterator

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule
from routeyard_core.check.violations import Finding


class OnRoads(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        profile = view.vehicle.profile
        whose = f' in the profile "{profile}"' if profile else ""
        for leg in view.legs:
            if leg.missing_road:
                origin, destination = leg.missing_road
                detail = f'There is no road from "{origin}" to "{destination}"{whose}.'
                yield Finding("no_road", detail, leg.where)
