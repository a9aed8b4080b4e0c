"""A route makes no more stops than the vehicle's `max_stops`, over all its trips."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts, Usage, or_infinite
from routeyard_core.check.rules.base import RouteView, Rule, Screen, Stage
from routeyard_core.check.violations import (
    Finding,
)
from routeyard_core.model import Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.places import Places


class MaxStops(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        if (most := view.vehicle.max_stops) is not None and (stops := view.usage.stops) > most:
            made = f"{stops} stop{'s' * (stops != 1)}"
            yield Finding("max_stops", f"It makes {made}; the limit is {most}.")

    def screens(self, places: Places) -> Iterator[Screen]:
        if all(vehicle.max_stops is None for vehicle in places.parts.problem.vehicles):
            return
        left = places.of_shift(lambda each: or_infinite(each.vehicle.max_stops) - each.usage.stops)
        cause = (
            "a shipment takes two stops, and no vehicle that could otherwise carry it may make two"
        )
        yield Screen(
            Stage.LOAD,
            "the limit on stops",
            lambda new, _: left >= len(new.tasks),
            lambda *_: ("no_vehicle", cause),
        )

    def allows_another_trip(self, vehicle: Vehicle, usage: Usage) -> bool:
        return usage.stops < or_infinite(vehicle.max_stops)

    def limits_left(self, vehicle: Vehicle, usage: Usage) -> dict[str, float]:
        most = vehicle.max_stops
        return {} if most is None else {"max_stops": max(0, most - usage.stops)}
