"""Carries a plan from one point's problem to another's, if it can be made to keep the rules."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from routeyard_core.check import finish, outline_of, schedule
from routeyard_core.check.itinerary import loaded_trip
from routeyard_core.check.parts import Parts, is_preloaded, loading_time, service_time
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
        outlines = map(outline_of, sorted(routes, key=lambda route: route.start))
        with suppress(RouteyardError):
            found = _priced(target, schedule(target, list(outlines)))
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
    docks: dict[tuple[str | None, str | None], Dock] = {}
    for depot in {trip.depot for trip in trips if trip.depot is not None}:
        before, after = ({d.id: d for d in parts.depots[depot].docks} for parts in (source, target))
        used = [trip.dock for trip in trips if trip.depot == depot and trip.dock and after]
        docks |= {(depot, old): after[new] for old, new in _stand_ins(used, before, after).items()}
    refitted = []
    for route in routes:
        old, new = source.vehicles[route.vehicle], target.vehicles[vehicles[route.vehicle]]
        new_trips = []
        for at, trip in enumerate(route.trips):
            stops = [_stop(stop, (old, new), source, target) for stop in trip.stops]
            new_trips.append(
                _trip(trip, at, stops, new, docks.get((trip.depot, trip.dock)), target)
            )
        pauses = (pause.end for pause in route.breaks)
        end = route.end if new.end else max([new_trips[-1].stops[-1].end, *pauses])
        changes = {"vehicle": vehicles[route.vehicle], "trips": tuple(new_trips), "end": end}
        refitted.append(route.model_copy(update=changes))
    return refitted


def _trip(
    trip: Trip, at: int, stops: Sequence[Stop], vehicle: Vehicle, dock: Dock | None, target: Parts
) -> Trip:
    if (depot := target.depot_of(vehicle, trip.depot)) is None:
        raise LookupError(trip.depot)
    loaded = loaded_trip(vehicle, depot, dock.id if dock else None, (trip.load_start,) * 2, stops)
    if dock is None and is_preloaded(vehicle, depot, at):
        return loaded
    load_end = trip.load_start + loading_time(depot, dock, loaded.load)
    return loaded.model_copy(update={"load_end": load_end})


def _stop(stop: Stop, vehicles: tuple[Vehicle, Vehicle], source: Parts, target: Parts) -> Stop:
    """It handles the same share of its order, and takes as much longer as the work has become."""
    old, new = source.orders[stop.order], target.orders[stop.order]
    delivered = _same_share(stop.delivered, old.quantities, new.quantities)
    goods = (old.quantities, new.quantities) if stop.origin else (old.pickups, new.pickups)
    collected = _same_share(stop.collected, *goods)
    before = service_time(
        vehicles[0], old, sum([*stop.delivered.values(), *stop.collected.values()])
    )
    after = service_time(vehicles[1], new, sum([*delivered.values(), *collected.values()]))
    changes = {"delivered": delivered, "collected": collected, "end": stop.end + (after - before)}
    return stop.model_copy(update=changes)


def _same_share(
    handled: Mapping[str, float], before: Mapping[str, float], after: Mapping[str, float]
) -> dict[str, float]:
    if handled and handled == before:
        return dict(after)
    return {name: size * (after[name] / before[name]) for name, size in handled.items()}
