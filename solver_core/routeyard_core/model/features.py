"""Which of the rules that not every method covers a problem uses."""

from collections.abc import Callable, Collection, Iterator

from routeyard_core.model.objective import level_weights
from routeyard_core.model.parts import Order, Travel, Vehicle
from routeyard_core.model.problem import Problem

_OF_ORDERS: dict[str, Callable[[Order], object]] = {
    "pickup": lambda order: order.has_pickup,
    "origin": lambda order: order.origin,
    "max_ride_time": lambda order: order.max_ride_time is not None,
    "setup_time": lambda order: order.setup_time,
    "max_lateness": lambda order: order.max_lateness,
    "splittable": lambda order: order.least_split is not None,
    "patterns": lambda order: order.patterns,
    "skills": lambda order: order.skills,
}
_OF_VEHICLES: dict[str, Callable[[Vehicle], object]] = {
    "breaks": lambda vehicle: vehicle.breaks,
    "rest": lambda vehicle: vehicle.rest,
    "time_cost": lambda vehicle: vehicle.time_cost,
    "overtime_cost": lambda vehicle: vehicle.overtime_cost,
    "max_compartments": lambda vehicle: vehicle.max_compartments is not None,
    "profile": lambda vehicle: vehicle.profile,
}
_TERMS = ("driving_time", "longest_route")
NO_ROAD, NO_DEPOTS = "null in a matrix", "empty depots"
FEATURES = (
    *(f"orders.{name}" for name in _OF_ORDERS),
    *(f"vehicles.{name}" for name in _OF_VEHICLES),
    *(f"objective.{term}" for term in _TERMS),
    "rules.deliveries_first",
    NO_ROAD,
    NO_DEPOTS,
)
"""Their names, as messages give them."""


def features_used(problem: Problem, among: Collection[str] = FEATURES) -> Iterator[str]:
    """Those of `among` that make a difference to the problem."""
    for name, uses in _OF_ORDERS.items():
        if f"orders.{name}" in among and any(map(uses, problem.orders)):
            yield f"orders.{name}"
    for name, has in _OF_VEHICLES.items():
        if f"vehicles.{name}" in among and any(map(has, problem.vehicles)):
            yield f"vehicles.{name}"
    counted = counted_terms(problem)
    for term in _TERMS:
        if f"objective.{term}" in among and term in counted:
            yield f"objective.{term}"
    ordered = "rules.deliveries_first" in among and problem.rules.deliveries_first
    if ordered and any(order.has_pickup for order in problem.orders):
        yield "rules.deliveries_first"
    if NO_ROAD in among and lacks_roads(problem.travel):
        yield NO_ROAD
    if NO_DEPOTS in among and problem.orders and not problem.depots:
        yield NO_DEPOTS


def counted_terms(problem: Problem) -> set[str]:
    """The terms that have a weight in some level of the objective."""
    return {term for level in problem.objective for term, n in level_weights(level).items() if n}


def ignored_prices(problem: Problem) -> Iterator[str]:
    """A sentence for each price of time that the problem sets and its objective does not count."""
    for term in problem.time_prices():
        if term not in counted_terms(problem):
            priced = "orders may be late" if term == "lateness" else "vehicles are paid by time"
            yield f'{priced}, but the objective lacks the term "{term}", so that costs nothing.'


def lacks_roads(travel: Travel) -> bool:
    """Whether any matrix holds a `None`."""
    matrices = (m for name in (None, *travel.profiles) for m in travel.matrices(name))
    return any(None in row for matrix in matrices if matrix for row in matrix)
