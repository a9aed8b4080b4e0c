"""What serving one more order does to the objective."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.bounds import Insertion
from routeyard_core.check.insertion.legs import Floats, Rows
from routeyard_core.check.insertion.places import Place, Places, Shift
from routeyard_core.check.parts import or_infinite
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.times.lateness import lateness_cost
from routeyard_core.check.rules.times.pay import pay
from routeyard_core.check.timetable import Timetable
from routeyard_core.check.totals import longest_route, order_totals, route_totals
from routeyard_core.model import TERMS, Order, Route
from routeyard_core.model.objective import level_values, level_weights


class Quote(NamedTuple):
    """The change of each term, and of each level, if a place takes these goods.

    Until the route is timed, the changes of the terms of time are lower bounds.
    """

    levels: tuple[float, ...]
    terms: Mapping[str, float]
    place: Place
    goods: Mapping[str, float]


class Pricing:
    def __init__(self, places: Places) -> None:
        self._places = places
        self._distance_cost = places.of_vehicle(lambda vehicle: vehicle.distance_cost)
        self._unpaid = places.of_shift(lambda shift: not shift.paid)
        self._fixed_cost = self._unpaid * places.of_vehicle(lambda vehicle: vehicle.fixed_cost)
        self._waiting = places.of_shift(lambda shift: shift.duration - shift.busy)
        self._capacity = places.of_vehicle(lambda vehicle: or_infinite(vehicle.capacity))
        self._duration = places.of_shift(lambda shift: shift.duration)
        self._pay = places.of_shift(lambda shift: pay(shift.vehicle, shift.duration))
        self._time_cost = places.of_vehicle(lambda vehicle: vehicle.time_cost)
        self._overtime_cost = places.of_vehicle(lambda vehicle: vehicle.overtime_cost)
        self._overtime_after = places.of_vehicle(lambda vehicle: vehicle.overtime_after or 0.0)
        self._lateness = places.of_shift(self._lateness_of)
        durations = sorted([0.0, 0.0, *(route.end - route.start for route in places.routes)])
        self._second_longest, self._longest = durations[-2:]
        self._longest_other = places.of_shift(self._longest_besides)

    def timed(self, quote: Quote, route: Route) -> Quote:
        """The quote once the place's route is known."""
        parts, shift, duration = self._places.parts, quote.place.shift, route.end - route.start
        terms = {
            **quote.terms,
            "duration": duration - shift.duration,
            "time_cost": pay(shift.vehicle, duration) - pay(shift.vehicle, shift.duration),
            "longest_route": max(duration, self._longest_besides(shift)) - self._longest,
            "lateness": lateness_cost(parts, [route]) - self._lateness_of(shift),
        }
        return quote._replace(levels=level_values(parts.problem.objective, terms), terms=terms)

    def _lateness_of(self, shift: Shift) -> float:
        return lateness_cost(self._places.parts, [shift.route]) if shift.route else 0.0

    def _longest_besides(self, shift: Shift) -> float:
        return self._second_longest if shift.duration == self._longest else self._longest

    def cheapest(self, insertion: Insertion, rows: Rows, count: int) -> list[Quote]:
        """The best `count` of these places."""
        terms = self._terms(insertion, rows)
        objective = self._places.parts.problem.objective
        levels = np.zeros((len(objective), len(rows)))
        for change, level in zip(levels, objective, strict=True):
            for term, weight in level_weights(level).items():
                change += weight * terms[term]
        best = np.lexsort((levels := levels.round(9))[::-1])[:count]
        by_place = np.array([values[best] for values in terms.values()]).T.tolist()
        return [
            Quote(tuple(changes), dict(zip(terms, values, strict=True)), place, insertion.goods)
            for changes, values, row in zip(
                levels.T[best].tolist(), by_place, rows[best], strict=True
            )
            for place in [self._places.listed[row]]
        ]

    def _terms(self, insertion: Insertion, rows: Rows) -> dict[str, Floats]:
        order, distance = insertion.order, insertion.distance[rows]
        served, left_out = order_totals(order, insertion.goods), order_totals(order, None)
        new_trip, capacity = self._places.new_trip[rows], self._capacity[rows]
        spare = np.where(new_trip, capacity, 0.0) - insertion.drawn
        added = insertion.busy[rows] - self._waiting[rows]
        duration = self._duration[rows] + added
        overtime = np.maximum(0.0, duration - self._overtime_after[rows])
        paid = self._time_cost[rows] * duration + self._overtime_cost[rows] * overtime
        return {
            "distance": distance,
            "travel_cost": distance * self._distance_cost[rows],
            "fixed_cost": self._fixed_cost[rows],
            "vehicles": self._unpaid[rows],
            "trips": new_trip.astype(float),
            "duration": added,
            "lateness": -self._lateness[rows],
            "time_cost": paid - self._pay[rows],
            "longest_route": np.maximum(duration, self._longest_other[rows]) - self._longest,
            "driving_time": insertion.driving[rows],
            "empty_space": np.where(np.isfinite(capacity), spare, 0.0),
            **{t: np.full(len(rows), served.get(t, 0.0) - lost) for t, lost in left_out.items()},
        }


def change_of(timetable: Timetable, order: Order, changed: Sequence[Route]) -> dict[str, float]:
    """Of each term, if these routes, which serve the order too, replace the timetable's."""
    parts, shifts = timetable.parts, timetable.shifts
    old = [own for new in changed if (own := shifts[new.vehicle].get(timetable.day_of(new)))]
    change: dict[str, float] = dict.fromkeys(TERMS, 0.0)
    change |= {term: -lost for term, lost in order_totals(order, None).items()}
    for sign, routes in ((1, changed), (-1, old)):
        change["lateness"] += sign * lateness_cost(parts, routes)
        for route in routes:
            vehicle = parts.vehicles[route.vehicle]
            usage = RouteAudit(parts, vehicle, 0, route).usage
            for term, value in route_totals(vehicle, route, usage).items():
                change[term] += sign * value
    for name in {route.vehicle for route in changed if not shifts[route.vehicle]}:
        change["vehicles"] += 1
        change["fixed_cost"] += parts.vehicles[name].fixed_cost
    before = timetable.routes()
    after = [*changed, *(route for route in before if not any(route is own for own in old))]
    change["longest_route"] = longest_route(after) - longest_route(before)
    return change
