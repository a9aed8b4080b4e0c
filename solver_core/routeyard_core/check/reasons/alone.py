"""What keeps an order from being served on a trip of its own, with the whole fleet idle."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.legs import DirectLegs, Flags, ShortestLegs
from routeyard_core.check.insertion.places import Place
from routeyard_core.check.parts import Parts, is_divisible
from routeyard_core.check.reasons.depot_hours import depot_hours_text, has_hours, without_hours
from routeyard_core.check.reasons.listing import places_in
from routeyard_core.check.reasons.screening import Screened, Screening
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.base import Stage
from routeyard_core.check.rules.dispatch import MENDED_BY_OTHER_ORDERS
from routeyard_core.check.tasks import Goods
from routeyard_core.check.timetable import Timetable
from routeyard_core.check.violations import Reason, Violation
from routeyard_core.model import Depot, Order

MOST_TRIALS = 12
_LEAST_PIECE = 1e-5


class Obstacle(NamedTuple):
    """A reason whose text is a clause, and the products that it is about."""

    reason: Reason
    goods: Mapping[str, float]
    in_every_plan: bool
    """If not, other stops on the same route might remove it."""


class _Trip(NamedTuple):
    """What is wrong with a trip for one order, and whether other stops could not mend its times."""

    violations: list[Violation]
    has_pauses: bool
    is_sure: bool


def on_day(order: Order, day: int) -> Order:
    """An order with patterns, as it is on one of their days."""
    return order.model_copy(update={"patterns": ((day,),)})


def piece_of(order: Order, size: float) -> Goods:
    """Of a split order, with its products in proportion."""
    return {product: size * (n / order.total_demand) for product, n in order.quantities.items()}


class Alone:
    def __init__(self, parts: Parts, legs: DirectLegs) -> None:
        self._parts, self._legs = parts, legs
        self._timetable = Timetable(parts)
        self._direct = Screening(places_in(self._timetable), legs)
        self._always_open = cache(self._with_hours_ignored)

    @cached_property
    def _by_shortcuts(self) -> Screening:
        return Screening(self._direct.places, ShortestLegs(self._parts.problem, self._legs))

    def screened(self, order: Order) -> Screened:
        """How far the least that the order can be served with gets."""
        return _least_delivery(self._direct, order)

    def needed_pieces(self, order: Order) -> Iterator[Screened]:
        """For a split order: some stop of every plan that serves it brings each of these."""
        if len(order.quantities) > 1:
            pieces: list[Goods] = [{p: min(n, _LEAST_PIECE)} for p, n in order.quantities.items()]
        else:
            least = max(order.least_split or 0.0, min(_LEAST_PIECE, order.total_demand))
            stops = math.floor(order.total_demand / least + 1e-6)
            pieces = [piece_of(order, order.total_demand / stops)]
        return (self._direct.apply(order, goods) for goods in pieces)

    def proven_obstacle(self, found: Screened) -> Obstacle | None:
        """What the bounds alone show to hold in every plan."""
        order, goods = found.insertion.order, found.insertion.goods
        may_skip_setup = self._may_skip_setup(order)
        if Stage.RANGE <= found.stage <= Stage.DURATION and (
            self._legs.has_shortcuts or may_skip_setup
        ):
            screening = self._by_shortcuts if self._legs.has_shortcuts else self._direct
            order = _without_setups(order) if may_skip_setup else order
            is_whole = order.least_split is None
            found = _least_delivery(screening, order) if is_whole else screening.apply(order, goods)
        if found.stage >= Stage.OTHER_ORDERS:
            return None
        return Obstacle(self._cause(found), found.insertion.goods, in_every_plan=True)

    @cached_property
    def _calls_at(self) -> Counter[str]:
        problem = self._parts.problem
        calls = Counter(order.location for order in problem.orders)
        calls.update(order.origin.location for order in problem.orders if order.origin)
        return calls + Counter(depot.location for depot in problem.depots)

    def _may_skip_setup(self, order: Order) -> bool:
        """Whether another call at one of its locations might come just before it."""
        is_repeated = bool(order.patterns) or order.least_split is not None
        return any(
            place.setup_time and (is_repeated or self._calls_at[place.location] > 1)
            for place in (order, order.origin)
            if place
        )

    def obstacle(
        self, least: Screened, choices: Sequence[Mapping[str, float]], all_choices: bool
    ) -> Obstacle | None:
        """For an order with no proven obstacle: `None` once a trip of its own is found."""
        order, goods = least.insertion.order, least.insertion.goods
        if least.stage < Stage.OTHER_ORDERS:
            return Obstacle(self._cause(least), goods, in_every_plan=False)
        found = [least if each == goods else self._direct.apply(order, each) for each in choices]
        trials = (
            self._trip(place, each)
            for each in found
            if each.stage == Stage.PASSED
            for place in self._places(each.nearest)
        )
        broken = []
        for trip in islice(trials, MOST_TRIALS):
            if not trip.violations:
                return None
            broken.append(trip)
        if needs_others := next((e for e in found if e.stage == Stage.OTHER_ORDERS), None):
            return Obstacle(needs_others.cause(), needs_others.insertion.goods, in_every_plan=False)
        # The bounds count no waiting and no pause, so only those can still spoil a lone trip.
        tried_all = all_choices and len(broken) == sum(int(each.viable.sum()) for each in found)
        detail = broken[0].violations[0].detail.rstrip(".")
        trips = "each trip" if tried_all else "each trip that was tried"
        clause = f"waiting makes {trips} to it too long"
        if any(trip.has_pauses for trip in broken):
            clause = "no timing was found for a trip to it that holds the driver's breaks and rests"
        clause += f" ({detail[0].lower()}{detail[1:]})"
        is_sure = tried_all and all(trip.is_sure for trip in broken)
        is_sure &= not (self._legs.has_shortcuts or self._may_skip_setup(order))
        return Obstacle(("no_time", self._depot_hours(order) or clause), order.quantities, is_sure)

    def _places(self, among: Flags) -> Iterator[Place]:
        return (self._direct.places.listed[row] for row in np.flatnonzero(among).tolist())

    def _trip(self, place: Place, found: Screened) -> _Trip:
        idle, order = place.shift.itinerary, found.insertion.order
        vehicle, loads = idle.vehicle, place.loads_with(found.insertion.tasks)
        itinerary = self._timetable.itinerary(idle.name, idle.day, loads)
        violations = RouteAudit(self._parts, vehicle, 0, itinerary.best_effort()).violations
        if not violations and itinerary.best_departure() is None:
            violations = [Violation("pattern", "", "It is served on another day.")]
        # More goods make a loading end later, and other stops are places to wait before a rest.
        is_sure = itinerary.is_exact and order.max_ride_time is None and vehicle.rest is None
        return _Trip(violations, bool(vehicle.breaks or vehicle.rest), is_sure)

    def _cause(self, found: Screened) -> Reason:
        code, clause = found.cause()
        if Stage.LOADING_HOURS <= found.stage <= Stage.DURATION:
            # A closed depot shows as a missed window or shift, which would be the wrong cause.
            return code, self._depot_hours(found.insertion.order) or clause
        return code, clause

    def _depot_hours(self, order: Order) -> str | None:
        """Names the depots or docks without whose hours the order could be served."""
        if not (depots := self._depots_if_open(order, of_depots=True, of_docks=True)):
            return None
        of_depots, of_docks = True, False
        if any(has_hours(dock) for depot in depots for dock in depot.docks):
            by_depots = self._depots_if_open(order, of_depots=True, of_docks=False)
            by_docks = self._depots_if_open(order, of_depots=False, of_docks=True)
            of_depots, of_docks = bool(by_depots) or not by_docks, bool(by_docks) or not by_depots
        return depot_hours_text(self._parts, order, depots, of_depots=of_depots, of_docks=of_docks)

    def _depots_if_open(self, order: Order, *, of_depots: bool, of_docks: bool) -> list[Depot]:
        """The depots from which the order could then be served in time."""
        if (relaxed := self._always_open(of_depots, of_docks)) is None:
            return []
        found = relaxed.screened(order)
        serving: dict[str, Depot] = {}
        failures = 0
        for place in relaxed._places(found.viable):
            if place.depot.id in serving:
                continue
            if {v.code for v in relaxed._trip(place, found).violations} <= MENDED_BY_OTHER_ORDERS:
                serving[place.depot.id] = self._parts.depots[place.depot.id]
            elif (failures := failures + 1) == MOST_TRIALS:
                break
        # One without hours would mean that the trials were cut short before, and proves nothing.
        return [d for d in serving.values() if any(map(has_hours, (d, *d.docks)))]

    def _with_hours_ignored(self, of_depots: bool, of_docks: bool) -> "Alone | None":
        problem = self._parts.problem
        relaxed = without_hours(problem, of_depots=of_depots, of_docks=of_docks)
        if relaxed.depots == problem.depots:
            return None
        return Alone(Parts(relaxed, self._parts.clock), self._legs)


def _without_setups(order: Order) -> Order:
    origin = order.origin and order.origin.model_copy(update={"setup_time": 0.0})
    return order.model_copy(update={"setup_time": 0.0, "origin": origin})


def _least_delivery(screening: Screening, order: Order) -> Screened:
    asked = order.quantities
    smallest = [dict([item]) for item in sorted(asked.items(), key=lambda item: item[1])]
    attempts = []
    for goods in smallest if smallest and is_divisible(order) else [asked]:
        attempts.append(screening.apply(order, goods))
        if attempts[-1].stage >= Stage.OTHER_ORDERS:
            break
    return max(attempts, key=lambda attempt: attempt.passed)
