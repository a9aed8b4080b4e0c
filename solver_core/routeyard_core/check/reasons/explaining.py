"""Finds the reason for each order that a plan leaves out.

First comes what no plan could overcome, then what holds in this plan as it stands. Other orders
get the blame only once a trip for the order alone has been found.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

from routeyard_core.check.insertion.legs import DirectLegs
from routeyard_core.check.parts import Parts, is_divisible
from routeyard_core.check.reasons import supply, wording
from routeyard_core.check.reasons.alone import MOST_TRIALS, Alone, Obstacle, on_day
from routeyard_core.check.reasons.pricing import Quote, change_of
from routeyard_core.check.reasons.screening import Screened
from routeyard_core.check.reasons.several import Fitter, Fitting
from routeyard_core.check.reasons.trials import Offers, attempt, effort
from routeyard_core.check.rules import dispatch
from routeyard_core.check.rules.stock import drawn_stock
from routeyard_core.check.tasks import tasks_for
from routeyard_core.check.timetable import Timetable
from routeyard_core.check.violations import Reason
from routeyard_core.model import Order, Route, Unserved
from routeyard_core.model.objective import compare, level_values

_MOST_PRODUCTS_COMBINED = 4
_CALLS_TIMED = 60_000
"""About how many calls may be timed in the plan's routes, for all orders together."""


def explain_all(parts: Parts, routes: Sequence[Route], left_out: Sequence[Order]) -> list[Unserved]:
    """A reason for each of the orders that these valid routes leave out."""
    explainer = _Explainer(parts, routes, left_out)
    reasons = [explainer.reason(order) for order in left_out]
    return [
        Unserved(order=order.id, reason=code, detail=detail)
        for order, (code, detail) in zip(left_out, reasons, strict=True)
    ]


class _Trials(NamedTuple):
    """What came of timing the cheapest places."""

    improving: Route | None
    unprofitable: list[Quote]
    exhaustive: bool


class _Explainer:
    def __init__(self, parts: Parts, routes: Sequence[Route], left_out: Sequence[Order]) -> None:
        self._parts, self._routes = parts, routes
        self._timetable = Timetable(parts, routes)
        self._legs = DirectLegs(parts.problem)
        self._alone = Alone(parts, self._legs)
        self._bars = dispatch.bars(parts, left_out)
        self._drawn = drawn_stock(parts, routes)
        self._calls_each = _CALLS_TIMED / len(left_out)
        self._several = len(left_out) > 1

    @cached_property
    def _offers(self) -> Offers:
        return Offers(self._timetable, self._legs)

    def reason(self, order: Order) -> Reason:
        if order.patterns:
            return self._reason_for_patterns(order)
        if order.least_split is not None:
            return self._reason_for_split(order)
        alone = self._alone.screened(order)
        if obstacle := self._alone.proven_obstacle(alone):
            return wording.impossible(order, obstacle)
        return self._barred(order) or self._reason_in_plan(order, alone)

    def _barred(self, order: Order) -> Reason | None:
        return next((reason for bar in self._bars if (reason := bar(order))), None)

    def _reason_in_plan(self, order: Order, alone: Screened) -> Reason:
        choices, all_choices = _deliveries(order)
        found = [self._offers.screening.apply(order, goods) for goods in choices]
        quotes = [quote for each in found for quote in self._offers.cheapest(each)]
        quotes.sort(key=lambda quote: quote.levels)
        improving, unprofitable, exhaustive = self._try_all(order, quotes)
        # A shipment is tried only with no other stop between its two.
        exhaustive &= all_choices and not (order.origin and self._routes)
        if improving:
            return wording.not_placed(self._parts, [improving])
        if unprofitable:
            best = min(unprofitable, key=lambda quote: quote.levels)
            return wording.not_worth_it(self._parts, best, exhaustive, self._several)
        if obstacle := self._alone.obstacle(alone, choices, all_choices):
            if obstacle.in_every_plan:
                return wording.impossible(order, obstacle)
            return wording.not_alone(order, obstacle, exhaustive, bool(self._routes))
        if not self._routes:
            return wording.untried()
        if quotes and self._lacks_only_a_dock(order, quotes[0]):
            return wording.no_dock(order, quotes[0].place.depot, exhaustive)
        return wording.no_place(order, max(found, key=lambda each: each.passed), exhaustive)

    def _try_all(self, order: Order, quotes: Sequence[Quote]) -> _Trials:
        zero, calls, all_sure = [0.0] * len(self._parts.problem.objective), 0, True
        unprofitable: list[Quote] = []
        for trial, quote in enumerate(quotes):
            if not order.required and compare(quote.levels, zero) >= 0:
                return _Trials(None, [*unprofitable, quote], all_sure)
            if trial == MOST_TRIALS or calls > self._calls_each:
                return _Trials(None, unprofitable, False)
            calls += effort(quote.place)
            route, is_sure = attempt(self._timetable, quote.place, tasks_for(order, quote.goods))
            all_sure &= is_sure
            if route:
                timed = self._offers.pricing.timed(quote, route)
                if order.required or compare(timed.levels, zero) < 0:
                    return _Trials(route, [], True)
                unprofitable.append(timed)
        return _Trials(None, unprofitable, all_sure)

    def _lacks_only_a_dock(self, order: Order, quote: Quote) -> bool:
        """Whether the place would do if no other vehicle loaded."""
        if not quote.place.depot.docks:
            return False
        own = Timetable(
            self._parts, self._timetable.shifts[quote.place.shift.itinerary.name].values()
        )
        return attempt(own, quote.place, tasks_for(order, quote.goods)).route is not None

    def _reason_for_split(self, order: Order) -> Reason:
        for found in self._alone.needed_pieces(order):
            if obstacle := self._alone.proven_obstacle(found):
                return wording.impossible(order, obstacle)
        if short := supply.short_stock(self._parts, order, {}) or supply.short_fleet(
            self._parts, order
        ):
            return wording.stated(order, short)
        if reason := self._barred(order) or self._short_stock(order):
            return reason
        fitting = self._fitter().split(order)
        return self._fitted(order, [fitting]) or wording.no_split(order, fitting)

    def _reason_for_patterns(self, order: Order) -> Reason:
        screened = cache(lambda day: self._alone.screened(on_day(order, day)))
        proven = cache(lambda day: self._alone.proven_obstacle(screened(day)))
        if blocked := _blocked_days(order, proven):
            return wording.no_day(self._parts, order, blocked)
        if short := supply.short_stock(self._parts, order, {}):
            return wording.stated(order, short)
        if reason := self._barred(order) or self._short_stock(order):
            return reason
        fitter, fittings = self._fitter(), list[Fitting]()
        for days in sorted(order.patterns, key=len):
            if not any(map(proven, days)) and (fitter.budget > 0 or not fittings):
                fittings.append(fitter.pattern(order, days))
        if reason := self._fitted(order, fittings):
            return reason
        missed = {fitting.day for fitting in fittings} - {0}

        @cache
        def alone(day: int) -> Obstacle | None:
            if proven(day) or day not in missed:
                return proven(day)
            return self._alone.obstacle(screened(day), [order.quantities], all_choices=True)

        if blocked := _blocked_days(order, alone):
            return wording.no_day(self._parts, order, blocked)
        return wording.no_pattern(self._parts, order, fittings)

    def _fitter(self) -> Fitter:
        return Fitter(self._timetable, self._offers, self._legs, self._calls_each)

    def _short_stock(self, order: Order) -> Reason | None:
        short = supply.short_stock(self._parts, order, self._drawn)
        return short and wording.stated(order, short)

    def _fitted(self, order: Order, fittings: Sequence[Fitting]) -> Reason | None:
        """The reason, if any of these found room for the whole order."""
        objective = self._parts.problem.objective
        for fitting in (fitted := [each for each in fittings if each.changed]):
            change = change_of(self._timetable, order, fitting.changed)
            if order.required or compare(level_values(objective, change), [0] * len(objective)) < 0:
                return wording.not_placed(self._parts, fitting.changed)
        return wording.not_worth_several(order, self._several) if fitted else None


def _blocked_days(
    order: Order, obstacle_on: Callable[[int], Obstacle | None]
) -> dict[int, Obstacle] | None:
    """A day with an obstacle for each pattern, if each has one."""
    blocked = {}
    for days in order.patterns:
        found = ((day, obstacle) for day in days if (obstacle := obstacle_on(day)))
        if (first := next(found, None)) is None:
            return None
        blocked[first[0]] = first[1]
    return blocked


def _deliveries(order: Order) -> tuple[list[dict[str, float]], bool]:
    """What the order could be served with, its whole demand first, and whether that is all."""
    asked = order.quantities
    if len(asked) < 2 or not is_divisible(order):
        return [asked], True
    exhaustive = len(asked) <= _MOST_PRODUCTS_COMBINED
    sizes = range(len(asked), 0, -1) if exhaustive else (len(asked), 1)
    return [dict(some) for size in sizes for some in combinations(asked.items(), size)], exhaustive
