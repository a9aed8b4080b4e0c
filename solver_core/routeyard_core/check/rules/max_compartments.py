"""A trip has no more boxes than `max_compartments`. Without boxes, each product takes one."""

from __future__ import annotations

from collections.abc import Iterator

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import Rule, TripView
from routeyard_core.check.violations import Finding


class MaxCompartments(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        if (most := view.vehicle.max_compartments) is None:
            return
        count, each = len(view.carried), ", one for each product"
        if view.vehicle.compartments:
            count, each = sum(map(len, (view.trip.compartments or {}).values())), ""
        if count > most:
            taken = f"{count} compartment{'s' * (count != 1)}{each}"
            yield Finding("max_compartments", f"It takes {taken}; the limit is {most}.")
