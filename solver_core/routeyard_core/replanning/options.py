"""The defaults of a replan, which the command line, campaigns and the HTTP API share."""

from routeyard_core.errors import InputError
from routeyard_core.model import Plan, Problem
from routeyard_core.model.calendar import clock_of, read_time
from routeyard_core.model.objective import level_weights
from routeyard_core.model.replan import ReplanOptions
from routeyard_core.replanning.events.accepting import moment_of
from routeyard_core.search.budget import Budget, default_budget

_SECONDS_AFTER_EVENTS = 1.5
_OF_DRIVING = frozenset({"distance", "travel_cost", "driving_time", "duration", "time_cost"})


def lock_time(
    problem: Problem, text: str | None, options: ReplanOptions, place: str
) -> float | None:
    """The time that is given, or else the first at which a vehicle goes out of service."""
    try:
        if text is not None:
            return read_time(problem, text)
        place, clock = 'event "out_of_service"', clock_of(problem)
        return min(
            (moment_of(clock, e, 0.0) for e in options.events if e.at is not None), default=None
        )
    except ValueError as error:
        raise InputError(place, str(error)) from None


def budget_after_events(problem: Problem) -> Budget:
    """Drivers are waiting for the answer, and most of the plan stands."""
    return Budget(seconds=min(_SECONDS_AFTER_EVENTS, default_budget(problem).seconds or 0.0))


def priced_level(problem: Problem) -> int:
    """The level that a change cost joins: the first that counts driving, or else the last.

    On a later level it would only break ties, which sums of distances hardly ever have.
    """
    terms = (
        {term for term, weight in level_weights(one).items() if weight} for one in problem.objective
    )
    counting = (level for level, own in enumerate(terms) if own & _OF_DRIVING)
    return next(counting, len(problem.objective) - 1)


def suggested_change_cost(problem: Problem, plan: Plan) -> float:
    """About half of what a stop adds to that level, on average."""
    weights = level_weights(problem.objective[priced_level(problem)])
    varying = {term: w for term, w in weights.items() if term in _OF_DRIVING} or weights
    total = sum(weight * plan.totals.get(term, 0.0) for term, weight in varying.items())
    return float(f"{total / 2 / max(1, sum(1 for _ in plan.stops())):.1g}")


def with_served_orders(problem: Problem, former: Problem, plan: Plan, until: float) -> Problem:
    """A fresh export often lists open orders alone. Those that were served are put back."""
    starts: dict[str, float] = {}
    for stop in plan.stops():
        starts[stop.order] = max(stop.start, starts.get(stop.order, 0.0))
    present, places = {one.id for one in problem.orders}, {one.id for one in problem.locations}
    names = {name for vehicle in problem.vehicles for name in (vehicle.id, *vehicle.names)}
    orders = [
        order
        for order in former.orders
        if order.id not in present
        and starts.get(order.id, until + 1) <= until
        and names.issuperset(order.vehicles or ())
    ]
    lacking = {part.location for one in orders for part in (one, one.origin) if part} - places
    if not orders or (lacking and not problem.travel.metric == former.travel.metric != "matrix"):
        return problem
    locations = (one for one in former.locations if one.id in lacking)
    return problem.replace(
        orders=(*problem.orders, *orders), locations=(*problem.locations, *locations)
    )
