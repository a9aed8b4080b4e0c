"""What serving one more order does to the objective."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.bounds import Insertion
from routeyard_core.check.insertion.legs import Floats, Rows
from routeyard_core.check.insertion.places import Place, Places
from routeyard_core.check.parts import or_infinite
from routeyard_core.check.totals import order_totals
from routeyard_core.model.objective import Level, level_values, level_weights


class Quote(NamedTuple):
    """The change of each term, and of each level, if a place takes these goods.

    Until the route is timed, the change of duration is a lower bound. The others are exact.
    """

    levels: tuple[float, ...]
    terms: Mapping[str, float]
    place: Place
    goods: Mapping[str, float]

    def lasting(self, duration: float, objective: tuple[Level, ...]) -> "Quote":
        """The quote for a route that lasts this long."""
        terms = {**self.terms, "duration": duration - self.place.shift.duration}
        return self._replace(levels=level_values(objective, terms), terms=terms)


class Pricing:
    def __init__(self, places: Places) -> None:
        self._places = places
        self._distance_cost = places.of_vehicle(lambda vehicle: vehicle.distance_cost)
        self._unpaid = places.of_shift(lambda shift: not shift.paid)
        self._fixed_cost = self._unpaid * places.of_vehicle(lambda vehicle: vehicle.fixed_cost)
        self._waiting = places.of_shift(lambda shift: shift.duration - shift.busy)
        self._capacity = places.of_vehicle(lambda vehicle: or_infinite(vehicle.capacity))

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
        spare = np.where(new_trip, capacity, 0.0) - insertion.quantity
        return {
            "distance": distance,
            "travel_cost": distance * self._distance_cost[rows],
            "fixed_cost": self._fixed_cost[rows],
            "vehicles": self._unpaid[rows],
            "trips": new_trip.astype(float),
            "duration": insertion.busy[rows] - self._waiting[rows],
            **dict.fromkeys(("lateness", "time_cost", "longest_route"), np.zeros(len(rows))),
            "driving_time": insertion.driving[rows],
            "empty_space": np.where(np.isfinite(capacity), spare, 0.0),
            **{t: np.full(len(rows), served.get(t, 0.0) - lost) for t, lost in left_out.items()},
        }
