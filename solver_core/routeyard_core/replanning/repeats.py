"""Orders that take several stops, when some of those are fixed and the others are not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from routeyard_core.check.timing import days_kept
from routeyard_core.check.violations import exceeds
from routeyard_core.model import Order, Problem, Route, Stop

MARK = "\x1f"
"""Joins the parts of an id that only a derived problem has."""
VisitDays = Mapping[tuple[str, float], int]
"""The day of each delivery to an order with patterns, by the order and the start."""


def real_id(derived: str) -> str:
    return derived.partition(MARK)[0]


def part_of(order: Order, goods: Mapping[str, float]) -> Order:
    """A split order with only these goods, and its dimensions in proportion."""
    share = sum(goods.values()) / order.total_demand
    dimensions = {name: size * share for name, size in order.dimensions.items()}
    return order.model_copy(update={"demand": dict(goods), "dimensions": dimensions})


def rest_of(order: Order, delivered: Mapping[str, float]) -> Order | None:
    """What a split order still lacks, if anything."""
    lacking = {
        product: size - delivered.get(product, 0.0)
        for product, size in order.quantities.items()
        if exceeds(size, delivered.get(product, 0.0))
    }
    return part_of(order, lacking) if lacking else None


def on_day(order: Order, day: int) -> Order:
    """One visit of an order with patterns, as an order of its own."""
    changes = {"id": f"{order.id}{MARK}day {day}", "patterns": (), "days": (day,)}
    return order.model_copy(update=changes)


def visit_days(problem: Problem, routes: Sequence[Route]) -> VisitDays:
    """Where the days' windows overlap, only all of an order's stops together tell their days."""
    repeated = {order.id: order for order in problem.orders if order.patterns}
    visits = defaultdict(list)
    for trip in (trip for route in routes for trip in route.trips) if repeated else ():
        for stop in (stop for stop in trip.stops if stop.order in repeated and not stop.origin):
            visits[stop.order].append(stop)
    return {
        (name, stop.start): day
        for name, stops in visits.items()
        if (found := pattern_days(problem, repeated[name], stops))
        for stop, day in zip(stops, found[0], strict=True)
    }


def pattern_days(
    problem: Problem, order: Order, stops: Sequence[Stop], planned: Sequence[Stop] = ()
) -> tuple[list[int], tuple[int, ...]] | None:
    """The day of each of `stops`, and a pattern that has them all, if one does.

    A pattern that also has the `planned` stops is preferred, and then one that lacks no past day.
    """
    best = None
    for pattern in order.patterns:
        with_planned = _matched(problem, order, [*stops, *planned], pattern)
        if (days := with_planned or _matched(problem, order, stops, pattern)) is None:
            continue
        days = days[: len(stops)]
        missed = sum(day < max(days, default=0) and day not in days for day in pattern)
        rank = (with_planned is None, missed, abs(len(pattern) - len(stops) - len(planned)))
        if best is None or rank < best[0]:
            best = rank, days, pattern
    return best and best[1:]


def _matched(
    problem: Problem, order: Order, stops: Sequence[Stop], pattern: Sequence[int]
) -> list[int] | None:
    """A day of its own for each stop. Stops have a choice only where the days' windows overlap."""
    choices = [[d for d in days_kept(problem, order, stop) if d in pattern] for stop in stops]
    holder: dict[int, int] = {}

    def place(stop: int, tried: set[int]) -> bool:
        for day in sorted(choices[stop], key=lambda day: day in holder):
            if day not in tried and (day not in holder or place(holder[day], tried | {day})):
                holder[day] = stop
                return True
            tried.add(day)
        return False

    in_turn = sorted(range(len(stops)), key=lambda stop: stops[stop].start)
    if not all(place(stop, set()) for stop in in_turn):
        return None
    return sorted(holder, key=holder.__getitem__)
