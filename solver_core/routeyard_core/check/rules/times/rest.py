"""A driver rests after at most so much driving. A break that is long enough counts as a rest."""

from collections.abc import Iterator

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule
from routeyard_core.check.texts import durations
from routeyard_core.check.timing import driven_before
from routeyard_core.check.violations import GAP_TOLERANCE, Finding, later
from routeyard_core.model import Break, Vehicle


class Rests(Rule):
    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        if (rest := view.vehicle.rest) is None:
            return
        for driven, since, until in stints(view):
            # The stint is measured between up to four of the plan's times.
            if later(driven, rest.after_driving, 2 * GAP_TOLERANCE):
                stint, most = durations(parts.clock, driven, rest.after_driving)
                span = parts.clock.span_text(since, until)
                detail = f"It drives for {stint} without a rest ({span}); the limit is {most}."
                yield Finding("rest", detail)


def stints(view: RouteView) -> Iterator[tuple[float, float, float]]:
    """The driving between one rest and the next, and the times of the two."""
    driven, since = 0.0, view.route.start
    for leg in view.legs:
        counted = 0.0
        for pause, position in driven_before(leg.begins, leg.drive, leg.breaks):
            if is_rest(view.vehicle, pause):
                yield driven + position - counted, since, pause.start
                driven, counted, since = 0.0, position, pause.end
        driven += leg.drive - counted
    yield driven, since, view.route.end


def is_rest(vehicle: Vehicle, pause: Break) -> bool:
    if vehicle.rest is None or pause.index is None:
        return vehicle.rest is not None
    known = 0 <= pause.index < len(vehicle.breaks)
    return known and vehicle.breaks[pause.index].duration >= vehicle.rest.duration
