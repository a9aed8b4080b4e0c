"""Times the places that pass the screens, in a plan's timetable and within a budget."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.legs import DirectLegs, Flags, Floats
from routeyard_core.check.insertion.places import Place
from routeyard_core.check.reasons.alone import MOST_TRIALS
from routeyard_core.check.reasons.listing import places_in
from routeyard_core.check.reasons.pricing import Pricing, Quote
from routeyard_core.check.reasons.screening import Screened, Screening
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.base import Stage
from routeyard_core.check.tasks import Task
from routeyard_core.check.timetable import Timetable
from routeyard_core.model import Route


class Trial(NamedTuple):
    """The `route` with the order at a place, if one was found.

    Unless it `is_sure`, some timing may exist where none was found, or may cost less.
    """

    route: Route | None
    is_sure: bool


class Offers:
    """The places of a timetable as it stands now."""

    def __init__(self, timetable: Timetable, legs: DirectLegs) -> None:
        self.screening = Screening(places_in(timetable), legs)

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing(self.screening.places)

    @cached_property
    def shifts(self) -> tuple[Floats, Floats]:
        """When each place's vehicle can begin, and by when it must end."""
        of_shift = self.screening.places.of_shift
        return of_shift(lambda s: s.itinerary.begins), of_shift(lambda s: s.itinerary.ends)

    def cheapest(self, found: Screened, among: Flags | bool = True) -> list[Quote]:
        """The cheapest places that passed; one more than are tried."""
        if found.stage != Stage.PASSED:
            return []
        rows = np.flatnonzero(found.nearest & among)
        return self.pricing.cheapest(found.insertion, rows, MOST_TRIALS + 1)


def effort(place: Place) -> int:
    """What a trial costs, in calls of a route with no pauses."""
    vehicle = place.shift.vehicle
    return (len(place.shift.work) + 2) * (1 + 2 * len(vehicle.breaks) + 3 * bool(vehicle.rest))


def attempt(timetable: Timetable, place: Place, tasks: Sequence[Task]) -> Trial:
    """Leaves the timetable as it was."""
    before, current = place.shift.itinerary, place.shift.route
    aboard = [task for _, own in before.loads for task in own]
    if any(len(task.days or ()) > 1 for task in aboard):
        return Trial(None, False)  # New times might move such a stop off its pattern.
    if current:
        timetable.remove(current)
    itinerary = timetable.itinerary(before.name, before.day, place.loads_with(tasks))
    if current:
        timetable.add(current)
    route, is_exact = itinerary.quick()
    if route is None:
        return Trial(None, is_exact)
    if RouteAudit(timetable.parts, itinerary.vehicle, 0, route).violations:
        return Trial(None, True)
    # A later timing might be shorter, and worth its lateness.
    is_soft = any(task.order.max_lateness for task in (*aboard, *tasks))
    return Trial(route, is_exact and not is_soft)
