"""Finds the reason for each order that a plan leaves out.

First comes what no plan could overcome, then what holds in this plan as it stands.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from routeyard_core.check.loads import load_of
from routeyard_core.check.parts import Parts, is_divisible
from routeyard_core.check.reasons import wording
from routeyard_core.check.reasons.legs import DirectLegs, ShortestLegs
from routeyard_core.check.reasons.places import Place, places_in
from routeyard_core.check.reasons.screening import Hurdle, Screen, Screened
from routeyard_core.check.reasons.wording import Attempt, Reason
from routeyard_core.check.timetable import Timetable
from routeyard_core.model import Order, Route, Unserved
from routeyard_core.model.objective import compare, level_weights

_MOST_PRODUCTS_COMBINED = 4
_MOST_TRIALS = 12
_CALLS_TIMED = 60_000
"""About how many calls may be timed in trials, for all orders together."""


def explain_all(parts: Parts, routes: Sequence[Route], left_out: Sequence[Order]) -> list[Unserved]:
    """A reason for each of the orders that these valid routes leave out."""
    explainer = _Explainer(parts, routes, left_out)
    reasons = [explainer.reason(order) for order in left_out]
    return [
        Unserved(order=order.id, reason=code, detail=detail)
        for order, (code, detail) in zip(left_out, reasons, strict=True)
    ]


class _Explainer:
    def __init__(self, parts: Parts, routes: Sequence[Route], left_out: Sequence[Order]) -> None:
        self._parts, self._routes = parts, routes
        self._timetable = Timetable(parts, routes)
        self._legs = DirectLegs(parts.problem)
        self._alone = Screen(parts, places_in(Timetable(parts)), self._legs, {})
        self._most_urgent = min(left_out, key=lambda order: order.priority)
        self._calls_each = _CALLS_TIMED / len(left_out)

    @cached_property
    def _alone_by_shortcuts(self) -> Screen:
        legs = ShortestLegs(self._parts.problem, self._legs)
        return Screen(self._parts, self._alone.places, legs, {})

    @cached_property
    def _in_plan(self) -> Screen:
        drawn: defaultdict[str, float] = defaultdict(float)
        for route in self._routes:
            for trip in route.trips:
                drawn[trip.depot] += load_of(trip)
        return Screen(self._parts, places_in(self._timetable), self._legs, drawn)

    def reason(self, order: Order) -> Reason:
        problem = self._parts.problem
        alone = self._best_alone(self._alone, order)
        if Hurdle.RANGE <= alone.hurdle <= Hurdle.DURATION and self._legs.has_shortcuts:
            alone = self._best_alone(self._alone_by_shortcuts, order)
        if alone.hurdle <= Hurdle.DURATION:
            return wording.impossible(problem, alone)
        if problem.rules.fulfil_by_priority and self._most_urgent.priority < order.priority:
            return wording.held_back(self._most_urgent)
        return self._reason_in_plan(alone)

    @staticmethod
    def _best_alone(screen: Screen, order: Order) -> Attempt:
        """The least that the order can be served with, on a vehicle with nothing else to do."""
        asked = order.quantities
        smallest = [dict([item]) for item in sorted(asked.items(), key=lambda item: item[1])]
        attempts = []
        for goods in smallest if smallest and is_divisible(order) else [asked]:
            attempts.append(Attempt(order, goods, screen, screen.apply(order, goods)))
            if attempts[-1].hurdle > Hurdle.DURATION:
                break
        return max(attempts, key=lambda attempt: attempt.hurdle)

    def _reason_in_plan(self, alone: Attempt) -> Reason:
        order, screen = alone.order, self._in_plan
        choices, exhaustive = _deliveries(order)
        found = [screen.apply(order, goods) for goods in choices]
        zero = [0.0] * len(self._parts.problem.objective)
        candidates = sorted(
            candidate
            for choice, goods in enumerate(choices)
            for candidate in self._most_promising(order, goods, found[choice], choice)
        )
        calls, not_worth_it = 0, False
        for trial, (changes, row, choice) in enumerate(candidates):
            if not order.required and compare(changes, zero) >= 0:
                not_worth_it = True
                break
            if trial == _MOST_TRIALS or calls > self._calls_each:
                exhaustive = False
                break
            place = screen.places[row]
            calls += len(place.shift.work) + 2
            if (route := self._try(place, order, choices[choice])) is None:
                continue
            # Only the duration's change was a bound; every other term's was exact.
            excess = route.end - route.start - place.shift.busy - found[choice].busy[row]
            changes = [
                change + excess * level_weights(level).get("duration", 0.0)
                for change, level in zip(changes, self._parts.problem.objective, strict=True)
            ]
            if order.required or compare(changes, zero) < 0:
                return wording.not_placed(route, place.shift.vehicle)
            not_worth_it = True
        if not_worth_it:
            detours = [each.distance[each.hurdles == Hurdle.NONE] for each in found]
            return wording.not_worth_it(order, float(np.concatenate(detours).min()), exhaustive)
        return wording.no_place(alone, max(each.furthest for each in found), exhaustive)

    def _most_promising(
        self, order: Order, goods: Mapping[str, float], found: Screened, choice: int
    ) -> list[tuple[list[float], int, int]]:
        """The places that passed with the least changes; one more than are tried."""
        rows = np.flatnonzero(found.hurdles == Hurdle.NONE)
        if not rows.size:
            return []
        changes = self._in_plan.least_changes(order, goods, found).round(9)
        best = rows[np.lexsort(changes[::-1, rows])[: _MOST_TRIALS + 1]]
        return [(changes[:, row].tolist(), int(row), choice) for row in best]

    def _try(self, place: Place, order: Order, goods: Mapping[str, float]) -> Route | None:
        itinerary, current = place.shift.itinerary, place.shift.route
        if current:
            self._timetable.remove(current)
        route = self._timetable.fitted(
            itinerary.name, itinerary.day, place.loads_with((order, goods))
        )
        if current:
            self._timetable.add(current)
        return route


def _deliveries(order: Order) -> tuple[list[dict[str, float]], bool]:
    """What the order could be served with, its whole demand first, and whether that is all."""
    asked = order.quantities
    if len(asked) < 2 or not is_divisible(order):
        return [asked], True
    exhaustive = len(asked) <= _MOST_PRODUCTS_COMBINED
    sizes = range(len(asked), 0, -1) if exhaustive else (len(asked), 1)
    return [dict(some) for size in sizes for some in combinations(asked.items(), size)], exhaustive
