"""String removal (Christiaens and Vanden Berghe 2020): adjacent stops from adjacent trips."""

import math

from routeyard_core.kernel.chance import below, between, happens, uniform
from routeyard_core.kernel.codes import NONE, TRIPS
from routeyard_core.kernel.insertion import served_count
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.ruin import mark_stretch, random_served
from routeyard_core.kernel.shelves import position_of, trips_of, visits_of
from routeyard_core.kernel.state import Trip
from routeyard_core.kernel.workspace import Workspace


@kernel
def remove_strings(w: Workspace) -> None:
    trips = w.totals[TRIPS]
    longest = min(w.settings.string_length, served_count(w) / trips)
    most_strings = max(1.0, 4.0 * w.settings.string_orders / (1.0 + longest) - 1.0)
    strings = int(1.0 + uniform(w) * most_strings)
    row = w.move.seed * w.shape.neighbours
    for index in range(-1, w.shape.neighbours):
        order = w.neighbours[row + index] if index >= 0 else w.move.seed
        if w.route_of[order] != NONE and remove_string_at(w, order, longest, trips < 3.0):
            strings -= 1
            if strings == 0:
                return
    if w.move.pending == 0 and happens(w, 0.5):
        remove_string_at(w, random_served(w), longest, True)


@inlined
def remove_string_at(w: Workspace, order: int, longest: float, again: bool) -> bool:
    """With `again`, a trip may lose several strings, as it must where there are few trips."""
    route = w.route_of[order]
    ruined = w.slots[route].ruined
    if ruined and not again and w.routes[route].trips == 1:
        return False
    visits, position = visits_of(w, route), position_of(w, order)
    trip = trips_of(w, route)[visits[position].trip]
    if ruined:
        # Close to an earlier string, a second one would only lengthen it.
        reach = 2 if again else trip.end
        for other in range(
            max(trip.first + 1, position - reach), min(trip.end, position + reach + 1)
        ):
            if w.route_of[visits[other].order] == NONE:
                return False
    remove_string(w, route, trip, position, longest)
    return True


@kernel
def remove_string(w: Workspace, route: int, trip: Trip, position: int, longest: float) -> None:
    """Sometimes a run of stops in the middle of the string stays."""
    stops = trip.end - trip.first - 1
    length = min(stops, int(1.0 + uniform(w) * min(float(stops), longest)))
    kept = 0
    if 1 < length < stops and happens(w, w.settings.split_string_rate):
        growth = min(-1e-9, math.log(w.settings.split_string_growth))
        kept = min(stops - length, 1 + int(math.log(1.0 - uniform(w)) / growth))
    span = length + kept
    first = between(w, max(trip.first + 1, position - span + 1), min(position, trip.end - span))
    head = 1 + below(w, length - 1) if kept > 0 else length
    mark_stretch(w, route, first, first + head)
    mark_stretch(w, route, first + head + kept, first + span)
