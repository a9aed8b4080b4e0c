"""No route drives a leg for which its vehicle's matrices have no road."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule, Screen, Stage
from routeyard_core.check.violations import Finding, Reason

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


class OnRoads(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        profile = view.vehicle.profile
        whose = f' in the profile "{profile}"' if profile else ""
        for leg in view.legs:
            if leg.missing_road:
                origin, destination = leg.missing_road
                detail = f'There is no road from "{origin}" to "{destination}"{whose}.'
                yield Finding("no_road", detail, leg.where)

    def screens(self, places: Places) -> Iterator[Screen]:
        def cause(insertion: Insertion, _: Flags) -> Reason:
            way = " by way of ".join(f'"{task.location}"' for task in reversed(insertion.tasks))
            return "no_road", (
                f"no vehicle that could otherwise serve it has roads to {way} and on to its end"
            )

        yield Screen(Stage.RANGE, "a missing road", lambda new, _: new.distance < math.inf, cause)
