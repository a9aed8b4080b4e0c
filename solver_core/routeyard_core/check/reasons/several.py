"""Tries to fit all the stops of a split order, or of a pattern, into a plan, one after another."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.insertion.legs import DirectLegs, Flags
from routeyard_core.check.insertion.places import Shift
from routeyard_core.check.parts import or_infinite
from routeyard_core.check.reasons.alone import MOST_TRIALS, on_day, piece_of
from routeyard_core.check.reasons.screening import Screened
from routeyard_core.check.reasons.trials import Offers, attempt, effort
from routeyard_core.check.rules.stock import Stock
from routeyard_core.check.tasks import Goods
from routeyard_core.check.timetable import Timetable
from routeyard_core.check.violations import BOUND_TOLERANCE
from routeyard_core.model import Order, Route

_MOST_PIECES = 100
_SMALLER_PIECES_TRIED = 3
_EFFORT_OF_SCREENING = 10


class Fitting(NamedTuple):
    """The routes that `changed` to take the order, or else where that stopped.

    It then `missed` a place for a stop, on this `day` of a pattern or with this much `placed`.
    """

    changed: Sequence[Route] = ()
    missed: Screened | None = None
    day: int = 0
    placed: float = 0.0


class Fitter:
    """For one order, which may spend this `budget` of effort beyond a trial for each stop."""

    def __init__(
        self, timetable: Timetable, offers: Offers, legs: DirectLegs, budget: float
    ) -> None:
        self._timetable, self._first_offers, self._legs = timetable, offers, legs
        self._offers, self.budget = offers, budget
        self._changes: list[tuple[Route | None, Route]] = []
        self._is_stale = False

    def pattern(self, order: Order, days: Sequence[int]) -> Fitting:
        with self._undone():
            for day in days:
                found = self._screened(on_day(order, day), order.quantities)
                if not self._place(found):
                    return Fitting(missed=found, day=day)
            return self._fitted()

    def split(self, order: Order) -> Fitting:
        """Takes the largest piece that finds a place, again and again."""
        left = total = order.total_demand
        with self._undone():
            for _ in range(_MOST_PIECES):
                missed = None
                for size in self._sizes(order, left):
                    missed = self._screened(order, piece_of(order, size))
                    if self._place(missed):
                        break
                else:
                    return Fitting(missed=missed, placed=total - left)
                if (left := left - size) <= BOUND_TOLERANCE / 2:
                    return self._fitted()
                if self.budget < 0:
                    break
        return Fitting(placed=total - left)

    def _sizes(self, order: Order, left: float) -> Iterator[float]:
        """Pieces that leave nothing, or at least the least for one stop."""
        least = order.least_split or 0.0
        yield left
        smallest = self._screened(order, piece_of(order, max(least, left / _MOST_PIECES)))
        places = self._offers.screening.places
        room = places.of_cargo(lambda cargo: or_infinite(cargo.vehicle.capacity) - cargo.load)
        size = float(room[smallest.viable & self._unchanged()].max(initial=0.0))
        size = min(size if size < left else left / 2, left - least)
        for _ in range(_SMALLER_PIECES_TRIED):
            if size < max(least, BOUND_TOLERANCE):
                return
            yield size
            size = max(size / 2, least) if size > least else 0.0

    def _screened(self, order: Order, goods: Goods) -> Screened:
        """Lists the places again if the budget allows. If not, the changed routes are left out."""
        listing = len(self._offers.screening.places.listed) + 5 * _EFFORT_OF_SCREENING
        if self._is_stale and listing <= self.budget:
            self._offers, self._is_stale = Offers(self._timetable, self._legs), False
            self.budget -= listing
        self.budget -= _EFFORT_OF_SCREENING
        screening = self._offers.screening
        if not order.patterns:
            return screening.apply(order, goods)
        # The nearest miss should be on the day itself, not in an idle shift of another day.
        windows = hours.windows(self._timetable.parts.problem, order)
        opens, closes = min(windows)[0], max(closes for _, closes in windows) + order.max_lateness
        begins, ends = self._offers.shifts
        return screening.apply(order, goods, (begins < closes) & (ends >= opens))

    def _unchanged(self) -> Flags | bool:
        def is_current(shift: Shift) -> bool:
            itinerary = shift.itinerary
            return self._timetable.shifts[itinerary.name].get(itinerary.day) is shift.route

        return self._offers.screening.places.of_shift(is_current) > 0 if self._is_stale else True

    def _place(self, found: Screened) -> bool:
        for quote in self._offers.cheapest(found, self._unchanged())[:MOST_TRIALS]:
            self.budget -= effort(quote.place)
            if route := attempt(self._timetable, quote.place, found.insertion.tasks).route:
                self._replace(old := quote.place.shift.route, route)
                self._changes.append((old, route))
                self._is_stale = True
                return True
            if self.budget < 0:
                break
        return False

    def _replace(self, old: Route | None, new: Route | None) -> None:
        if old:
            self._timetable.remove(old)
        if new:
            self._timetable.add(new)

    def _fitted(self) -> Fitting:
        routes, new = self._timetable.routes(), {id(route) for _, route in self._changes}
        if any(Stock().check_plan(self._timetable.parts, routes)):
            return Fitting()
        return Fitting([route for route in routes if id(route) in new])

    @contextmanager
    def _undone(self) -> Iterator[None]:
        try:
            yield
        finally:
            for old, new in reversed(self._changes):
                self._replace(new, old)
            self._changes, self._offers, self._is_stale = [], self._first_offers, False
