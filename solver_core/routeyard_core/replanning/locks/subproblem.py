"""A part of a problem that is solved on its own, and the way back from its names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from routeyard_core.model import (
    Depot,
    Location,
    Order,
    Plan,
    Problem,
    Profile,
    Route,
    Travel,
    Vehicle,
)
from routeyard_core.replanning.locks.roster import Slot, slot_of
from routeyard_core.search.budget import Budget
from routeyard_core.search.locked_state import LockedState


class Offer(NamedTuple):
    """What one vehicle has left to give. `terms` holds its free days and remaining limits."""

    name: str
    terms: Vehicle
    paid: bool = False
    driving: bool = False
    least_priority: int = 0
    """Orders more urgent than this would come too late on its route."""
    driven: float = 0.0
    """Since the driver's last rest."""
    aboard: frozenset[str] = frozenset()
    """The orders of its trip under way, which no other vehicle can serve."""


@dataclass(frozen=True)
class SubProblem:
    """`problem`, `start` and `locked_state` are what a search takes."""

    problem: Problem
    start: Plan
    locked_state: LockedState
    real_names: Mapping[str, str]

    def real_routes(self, routes: Iterable[Route]) -> list[Route]:
        """An answer's routes under the names of the whole problem."""
        return [renamed(route, self.real_names[route.vehicle]) for route in routes]


def searched(problem: Problem, start: Plan, locked_state: LockedState, iterations: int) -> Plan:
    """By a short search in this process, which gives the same plan each time."""
    from routeyard_core.search.driver import Search

    budget = Budget(iterations=iterations)
    search = Search(problem, budget, start=start, locked_state=locked_state)
    while search.advance():
        pass
    return search.best_plan(explain=False)


def renamed(route: Route, vehicle: str) -> Route:
    return route if route.vehicle == vehicle else route.model_copy(update={"vehicle": vehicle})


def in_order(routes: Iterable[Route]) -> list[Route]:
    """By day and vehicle, with `van#9` ahead of `van#10`."""

    def key(route: Route) -> tuple[int, str, int, str]:
        return route.day, route.vehicle.rstrip("0123456789"), len(route.vehicle), route.vehicle

    return sorted(routes, key=key)


def assemble(
    whole: Problem,
    *,
    offers: Iterable[Offer],
    depots: Sequence[Depot],
    orders: Iterable[Order],
    routes: Iterable[Route],
    owed_below: int = 0,
    not_before: float = 0.0,
) -> SubProblem:
    """The sub-problem of these pieces. Orders of a priority under `owed_below` must be served."""
    groups = _group(offers, {name for order in whole.orders for name in order.vehicles or ()})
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
    firsts = {label: alike[0] for label, alike in groups.items()}
    admission = _Admission(firsts, has_depots=bool(depots))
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
            paid=frozenset(label for label, offer in firsts.items() if offer.paid),
            driving=frozenset(label for label, offer in firsts.items() if offer.driving),
            driven={label: offer.driven for label, offer in firsts.items() if offer.driven},
            kept=frozenset(name for offer in firsts.values() for name in offer.aboard),
        ),
        real_names=real_names,
    )


def _group(offers: Iterable[Offer], asked_for: set[str]) -> dict[str, list[Offer]]:
    """Interchangeable offers become one vehicle with a count, of which a search tries just one."""
    groups: dict[object, list[Offer]] = defaultdict(list)
    for offer in offers:
        unique = offer.driving or offer.name in asked_for
        terms = offer.terms
        groups[terms.id, terms.days, terms.shift, offer.paid, unique and offer.name].append(offer)
    return {
        f"{alike[0].name if len(alike) == 1 else alike[0].terms.id}/{number}": alike
        for number, alike in enumerate(groups.values(), 1)
    }


class _Admission:
    """Which of a sub-problem's vehicles may serve an order."""

    def __init__(self, offers: Mapping[str, Offer], *, has_depots: bool) -> None:
        self._offers = offers
        self._strictest = max((offer.least_priority for offer in offers.values()), default=0)
        self._carriers = {name: label for label, one in offers.items() for name in one.aboard}
        self._has_depots = has_depots
        self._known: dict[object, tuple[str, ...]] = {}

    def vehicles_for(self, order: Order) -> tuple[str, ...] | None:
        if order.id in self._carriers:
            return (self._carriers[order.id],)
        # With no depots a vehicle leaves its start loaded, which one that is under way cannot.
        needs_loading = not self._has_depots and bool(self._carriers) and order.loads_at_depot
        if order.vehicles is None and order.priority >= self._strictest and not needs_loading:
            return None
        key = (order.vehicles, order.priority, needs_loading)
        if key not in self._known:
            asked = None if order.vehicles is None else set(order.vehicles)
            self._known[key] = tuple(
                label
                for label, offer in self._offers.items()
                if order.priority >= offer.least_priority
                and (asked is None or offer.name in asked or offer.terms.id in asked)
                and not (needs_loading and offer.aboard)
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
    used.update(order.origin.location for order in orders if order.origin)
    used.update(place for v in vehicles for place in (v.start, v.end) if place is not None)
    kept = [index for index, location in enumerate(whole.locations) if location.id in used]

    def cut(holder: Travel | Profile) -> dict[str, object]:
        return {
            name: tuple(tuple(map(matrix[row].__getitem__, kept)) for row in kept)
            for name in ("distance", "duration")
            if (matrix := getattr(holder, name)) is not None
        }

    profiles = {
        name: one.model_copy(update=cut(one)) for name, one in whole.travel.profiles.items()
    }
    travel = whole.travel.model_copy(update=cut(whole.travel) | {"profiles": profiles})
    return tuple(whole.locations[index] for index in kept), travel
