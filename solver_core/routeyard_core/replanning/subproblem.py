"""A part of a problem that is solved on its own, and the way back from its names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from routeyard_core.model import Depot, Location, Order, Plan, Problem, Route, Travel, Vehicle
from routeyard_core.replanning.roster import Roster, Slot, slot_of
from routeyard_core.search.locked_state import LockedState


class Offer(NamedTuple):
    """What one vehicle has left to give. `terms` holds its free days and remaining limits."""

    name: str
    terms: Vehicle
    paid: bool = False
    driving: bool = False
    least_priority: int = 0
    """Orders more urgent than this would come too late on its route."""


@dataclass(frozen=True)
class SubProblem:
    """`problem`, `start` and `locked_state` are what a search takes."""

    problem: Problem
    start: Plan
    locked_state: LockedState
    real_names: Mapping[str, str]

    def real_routes(self, answer: Plan) -> list[Route]:
        """An answer's routes under the names of the whole problem."""
        return [renamed(route, self.real_names[route.vehicle]) for route in answer.routes]


def renamed(route: Route, vehicle: str) -> Route:
    return route if route.vehicle == vehicle else route.model_copy(update={"vehicle": vehicle})


def with_record_of(search: Plan, plan: Plan) -> Plan:
    """The plan, with the seed and the statistics of the search behind it."""
    fields = ("seed", "parameters", "iterations", "operators")
    return plan.model_copy(update={name: getattr(search, name) for name in fields})


def in_order(routes: Iterable[Route]) -> list[Route]:
    """By day and vehicle, with `van#9` ahead of `van#10`."""

    def key(route: Route) -> tuple[int, str, int, str]:
        return route.day, route.vehicle.rstrip("0123456789"), len(route.vehicle), route.vehicle

    return sorted(routes, key=key)


def served_orders(routes: Iterable[Route]) -> set[str]:
    return {stop.order for route in routes for trip in route.trips for stop in trip.stops}


def drawn_stock(routes: Iterable[Route]) -> dict[str, float]:
    drawn: dict[str, float] = defaultdict(float)
    for route in routes:
        for trip in route.trips:
            drawn[trip.depot or ""] += trip.load
    return drawn


def assemble(
    whole: Problem,
    roster: Roster,
    *,
    offers: Iterable[Offer],
    depots: Sequence[Depot],
    orders: Iterable[Order],
    routes: Iterable[Route],
    owed_below: int,
    not_before: float,
) -> SubProblem:
    """The sub-problem of these pieces. Orders of a priority under `owed_below` must be served."""
    groups = _group(offers, roster)
    vehicles = tuple(
        alike[0].terms.model_copy(update={"id": label, "count": len(alike), "info": {}})
        for label, alike in groups.items()
    )
    real_names: dict[str, str] = {}
    own_names: dict[Slot, str] = {}
    for vehicle in vehicles:
        for name, offer in zip(vehicle.names, groups[vehicle.id], strict=True):
            real_names[name] = offer.name
            own_names |= {Slot(offer.name, day): name for day in vehicle.days or (1,)}
    admission = _Admission(groups)
    kept = tuple(_order_for_part(order, admission, owed_below) for order in orders)
    locations, travel = _places(whole, vehicles, depots, kept)
    parts = {"vehicles": vehicles, "depots": tuple(depots), "orders": kept}
    start = (renamed(r, own_names[slot_of(r)]) for r in routes if slot_of(r) in own_names)
    return SubProblem(
        # Every piece comes from a valid problem, and validating again would dominate a round.
        problem=whole.model_copy(update=parts | {"locations": locations, "travel": travel}),
        start=Plan(routes=tuple(start)),
        locked_state=LockedState(
            not_before=not_before,
            paid=frozenset(label for label, alike in groups.items() if alike[0].paid),
            driving=frozenset(label for label, alike in groups.items() if alike[0].driving),
        ),
        real_names=real_names,
    )


def _group(offers: Iterable[Offer], roster: Roster) -> dict[str, list[Offer]]:
    """Interchangeable offers become one vehicle with a count, of which a search tries just one."""
    groups: dict[object, list[Offer]] = defaultdict(list)
    for offer in offers:
        unique = offer.driving or offer.name in roster.singled_out
        terms = offer.terms
        groups[terms.id, terms.days, terms.shift, offer.paid, unique and offer.name].append(offer)
    return {
        f"{alike[0].name if len(alike) == 1 else alike[0].terms.id}/{number}": alike
        for number, alike in enumerate(groups.values(), 1)
    }


class _Admission:
    """Which of a sub-problem's vehicles may serve an order."""

    def __init__(self, groups: Mapping[str, Sequence[Offer]]) -> None:
        self._offers = {label: alike[0] for label, alike in groups.items()}
        self._strictest = max((o.least_priority for o in self._offers.values()), default=0)
        self._known: dict[object, tuple[str, ...]] = {}

    def vehicles_for(self, order: Order) -> tuple[str, ...] | None:
        if order.vehicles is None and order.priority >= self._strictest:
            return None
        key = (order.vehicles, order.priority)
        if key not in self._known:
            asked = None if order.vehicles is None else set(order.vehicles)
            self._known[key] = tuple(
                label
                for label, offer in self._offers.items()
                if order.priority >= offer.least_priority
                and (asked is None or offer.name in asked or offer.terms.id in asked)
            )
        return self._known[key]


def _order_for_part(order: Order, admission: _Admission, owed_below: int) -> Order:
    changes: dict[str, object] = {"info": {}} if order.info else {}  # No search reads it.
    if (vehicles := admission.vehicles_for(order)) is not None:
        changes["vehicles"] = vehicles
    # A partial order stays optional, or it could no longer be served in part.
    if order.priority < owed_below and not order.required and not order.partial:
        changes["required"] = True
    return order.model_copy(update=changes) if changes else order


def _places(
    whole: Problem, vehicles: Sequence[Vehicle], depots: Sequence[Depot], orders: Sequence[Order]
) -> tuple[tuple[Location, ...], Travel]:
    used = {part.location for parts in (depots, orders) for part in parts}
    used.update(place for v in vehicles for place in (v.start, v.end) if place is not None)
    kept = [index for index, location in enumerate(whole.locations) if location.id in used]
    matrices = {
        name: tuple(tuple(map(matrix[row].__getitem__, kept)) for row in kept)
        for name in ("distance", "duration")
        if (matrix := getattr(whole.travel, name)) is not None
    }
    return tuple(whole.locations[i] for i in kept), whole.travel.model_copy(update=matrices)
