"""Routes without times, by the ids that a plan uses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from routeyard_core.errors import InputError
from routeyard_core.model import Problem, Route
from routeyard_core.model.sequences import Entry, RouteSequence, Sequences


class Call(NamedTuple):
    """A stop for which the order's id does not say all. What is None is worked out."""

    order: str
    origin: bool | None = None
    delivered: Mapping[str, float] | float | None = None
    day: int | None = None


Stops = Sequence[str | Call]


class Outline(NamedTuple):
    """For each trip, its depot's id and its stops. A depot of None is the vehicle's own, if any."""

    vehicle: str
    day: int
    trips: Sequence[tuple[str | None, Stops]]


def outline_of(route: Route) -> Outline:
    trips = [
        (
            trip.depot,
            [Call(s.order, s.origin, None if s.origin else s.delivered) for s in trip.stops],
        )
        for trip in route.trips
    ]
    return Outline(route.vehicle, route.day, trips)


def outlines_in(problem: Problem, sequences: Sequences) -> Iterator[Outline]:
    """One for each route, with the vehicles' names and the days filled in."""
    fleet = {name: own for own in problem.vehicles for name in (own.id, *own.names)}
    orders = {order.id for order in problem.orders}
    depots = {depot.id for depot in problem.depots} - orders
    trips = [_trips(route, depots) for route in sequences.routes]
    driven = [route for route, own in zip(sequences.routes, trips, strict=True) if own]
    taken = {(route.vehicle, route.day) for route in driven if route.day}
    named = {route.vehicle for route in driven if not route.day}
    for index, (route, own) in enumerate(zip(sequences.routes, trips, strict=True)):
        slot = route.vehicle, route.day or 1
        if vehicle := fleet.get(route.vehicle):
            names, days = [route.vehicle], (route.day,) if route.day else vehicle.days or (1,)
            if route.vehicle == vehicle.id and vehicle.count != 1:
                names = [name for name in vehicle.names if name not in named] or vehicle.names
            if not names:
                cause = f'the "count" of vehicle "{vehicle.id}" is 0.'
                raise InputError(f"route {index + 1}", cause)
            slots = ((name, day) for day in days for name in names)
            slot = next((each for each in slots if each not in taken), (names[0], days[0]))
        if own:
            taken.add(slot)
        yield Outline(*slot, own)


def _trips(route: RouteSequence, depots: set[str]) -> list[tuple[str | None, list[str | Call]]]:
    """A depot with no stop after it, as at a route's end, begins no trip."""
    trips: list[tuple[str | None, list[str | Call]]] = []
    given = [(trip.depot, trip.stops) for trip in route.trips or ()] or [(None, route.stops or ())]
    for depot, entries in given:
        trips.append((depot, []))
        for entry in entries:
            if name := _depot_named(entry, depots):
                trips.append((name, []))
            else:
                trips[-1][1].append(
                    Call(entry.order or "", entry.origin, entry.delivered, entry.day)
                )
    return [trip for trip in trips if trip[1]]


def _depot_named(entry: Entry, depots: set[str]) -> str | None:
    is_bare = entry.model_fields_set == {"order"}
    return entry.order if is_bare and entry.order in depots else entry.depot
