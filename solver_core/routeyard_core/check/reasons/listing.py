"""Lists every place where a plan could take one more order."""

from collections.abc import Iterator

from routeyard_core.check.hours import shift
from routeyard_core.check.insertion.places import Place, Places, Shift
from routeyard_core.check.itinerary import loads_of
from routeyard_core.check.labelling.ways import service_ways
from routeyard_core.check.parts import Parts, Usage, interchangeable
from routeyard_core.check.rules.access import may_load
from routeyard_core.check.rules.dispatch import allows_another_trip
from routeyard_core.check.timetable import Timetable
from routeyard_core.model import Depot


def places_in(timetable: Timetable) -> Places:
    """The places in these routes, and in one of each kind of idle shift."""
    parts = timetable.parts
    listed = [place for each in _shifts(timetable) for place in _places(parts, each)]
    available = [each for each in parts.problem.vehicles if allows_another_trip(each, Usage())]
    return Places(parts, timetable.routes(), listed, available)


def _shifts(timetable: Timetable) -> Iterator[Shift]:
    parts = timetable.parts
    for vehicle, names in interchangeable(parts.problem):
        idle = set()
        for name in names:
            paid = bool(timetable.shifts[name])
            for day in vehicle.days or (1,):
                if route := timetable.shifts[name].get(day):
                    timetable.remove(route)
                    itinerary = timetable.itinerary(name, day, loads_of(parts, route))
                    timetable.add(route)
                    yield Shift(itinerary, route, paid)
                    continue
                begins, ends = shift(parts.problem, vehicle, day)
                since, until = timetable.free(name, day)
                if (kind := (day, paid, max(begins, since), min(ends, until))) not in idle:
                    idle.add(kind)
                    yield Shift(timetable.itinerary(name, day, []), None, paid)


def _places(parts: Parts, each: Shift) -> Iterator[Place]:
    itinerary, vehicle = each.itinerary, each.vehicle
    calls, loads = itinerary.calls, itinerary.loads
    # Entry k of each list is about the gap ahead of call k; the last is ahead of the route's end.
    locations = [call.location for call in calls]
    origins, onwards = [vehicle.start, *locations], [*locations, vehicle.end]
    # A new stop may spare the next one its setup.
    shortest, setups = [call.ways for call in calls], [0.0] * len(onwards)
    for gap, task in enumerate(task for _, tasks in loads for task in (None, *tasks)):
        if task and task.setup_time:
            shortest[gap] = service_ways(parts.problem, task, task.length(vehicle, task.location))
            setups[gap] = each.work[gap] - shortest[gap][0].length
    ready, due = itinerary.earliest_departures(), itinerary.latest_arrivals(shortest)

    def place(
        gap: int,
        depot: Depot,
        trip: int,
        position: int | None,
        loading: float = 0.0,
        riding: float = 0.0,
    ) -> Place:
        stops_ahead = gap - trip - (position is not None)
        ends = origins[gap], onwards[gap], each.legs[gap]
        times = ready[gap], due[gap], loading + riding, riding, setups[gap]
        return Place(each, depot, trip, position, stops_ahead, *ends, *times)

    may_add = allows_another_trip(vehicle, each.usage) and (parts.depots or not loads)
    depots = [depot for depot in parts.sources(vehicle) if may_add and may_load(vehicle, depot)]
    gap = 0
    for trip, (source, stops) in enumerate(loads):
        yield from (place(gap, depot, trip, None) for depot in depots)
        loading, riding = each.work[gap], 0.0
        for position in range(len(stops) + 1):
            riding += calls[gap].drive + each.work[gap] if position else 0.0
            gap += 1
            yield place(gap, source, trip, position, loading, riding)
    yield from (place(gap, depot, len(loads), None) for depot in depots)
