"""Carries a plan from one point's problem to another's, if it can be made to keep the rules."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from routeyard_core.check import finish, schedule
from routeyard_core.check.itinerary import loaded_trip
from routeyard_core.check.parts import Parts, by_product, is_preloaded, loading_time, service_time
from routeyard_core.errors import RouteyardError
from routeyard_core.model import Dock, Plan, Problem, Route, Stop, Trip, Vehicle

_Resource = TypeVar("_Resource", Vehicle, Dock)


def carried(plan: Plan, source: Problem, target: Problem, *, retime: bool) -> Plan | None:
    """The same trips, priced for `target`, with no reasons for the orders that they leave out.

    Work starts when it did before. With `retime`, new times are tried if that breaks a rule.
    """
    try:
        routes = _refitted(plan.routes, Parts(source), Parts(target))
    except LookupError:  # The target lacks a vehicle, a dock or an order that the plan needs.
        return None
    found = _priced(target, routes)
    if found is None and retime:
        found = _priced(target, _retimed(target, routes))
    return found


def _priced(problem: Problem, routes: Sequence[Route]) -> Plan | None:
    try:
        return finish(problem, routes, explain=False)
    except RouteyardError:
        return None


def _stand_ins(
    used: Iterable[str], before: Mapping[str, _Resource], after: Mapping[str, _Resource]
) -> dict[str, str]:
    """Each name's own, or an idle one of its kind: the fleet of four has no `van#6`."""
    names = dict.fromkeys(used)
    idle = {name: part for name, part in after.items() if name not in names}
    stand_ins = {name: name for name in names if name in after}
    for name in (name for name in names if name not in after):
        lost = before[name]
        alike = [other for other, part in idle.items() if part.id == lost.id]
        alike = alike or [other for other, part in idle.items() if _same_kind(part, lost)]
        stand_ins[name] = (alike or list(idle))[0]
        del idle[stand_ins[name]]
    return stand_ins


def _same_kind(one: _Resource, other: _Resource) -> bool:
    anonymous = {"id": "", "count": 0, "info": {}}
    return vars(one) | anonymous == vars(other) | anonymous


def _refitted(routes: Sequence[Route], source: Parts, target: Parts) -> list[Route]:
    vehicles = _stand_ins((route.vehicle for route in routes), source.vehicles, target.vehicles)
    trips = [trip for route in routes for trip in route.trips]
    docks = {}
    for depot in {trip.depot or "" for trip in trips}:
        before, after = ({d.id: d for d in parts.depots[depot].docks} for parts in (source, target))
        used = [trip.dock for trip in trips if trip.depot == depot and trip.dock and after]
        docks[depot] = {old: after[new] for old, new in _stand_ins(used, before, after).items()}
    refitted = []
    for route in routes:
        vehicle = target.vehicles[vehicles[route.vehicle]]
        new_trips = tuple(
            _trip(trip, at, vehicle, docks[trip.depot or ""].get(trip.dock or ""), source, target)
            for at, trip in enumerate(route.trips)
        )
        end = route.end if vehicle.end else new_trips[-1].stops[-1].end
        changes = {"vehicle": vehicles[route.vehicle], "trips": new_trips, "end": end}
        refitted.append(route.model_copy(update=changes))
    return refitted


def _trip(
    trip: Trip, at: int, vehicle: Vehicle, dock: Dock | None, source: Parts, target: Parts
) -> Trip:
    stops = tuple(_stop(stop, vehicle, source, target) for stop in trip.stops)
    depot = target.depots[trip.depot or ""]
    load = sum(by_product(stop.delivered for stop in stops).values())
    preloaded = dock is None and is_preloaded(vehicle, depot, at)
    load_end = trip.load_start + (0.0 if preloaded else loading_time(depot, dock, load))
    return loaded_trip(
        vehicle, depot, dock.id if dock else None, (trip.load_start, load_end), stops
    )


def _stop(stop: Stop, vehicle: Vehicle, source: Parts, target: Parts) -> Stop:
    order = target.orders[stop.order]
    delivered = order.quantities
    if stop.delivered.keys() != source.orders[stop.order].quantities.keys():
        delivered = {product: delivered[product] for product in stop.delivered}
    end = stop.start + service_time(vehicle, order, sum(delivered.values()))
    return stop.model_copy(update={"delivered": delivered, "end": end})


def _retimed(problem: Problem, routes: Sequence[Route]) -> Sequence[Route]:
    """`schedule` delivers in full, so it is shown orders that ask for just what they get."""
    gets = {s.order: s.delivered for route in routes for trip in route.trips for s in trip.stops}
    orders = [o.model_copy(update={"demand": gets[o.id]}) for o in problem.orders if o.id in gets]
    outlines = [
        (
            route.vehicle,
            route.day,
            [(t.depot or "", [s.order for s in t.stops]) for t in route.trips],
        )
        for route in sorted(routes, key=lambda route: route.start)
    ]
    return schedule(problem.model_copy(update={"orders": tuple(orders)}), outlines)
