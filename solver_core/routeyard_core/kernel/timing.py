"""A route's earliest departures, latest arrivals and least duration."""

import math

from routeyard_core.kernel.codes import NOISE, SLACK, TERMINAL
from routeyard_core.kernel.data import Kind
from routeyard_core.kernel.hours import (
    is_preloaded,
    latest_loading,
    latest_service,
    loading_end,
    service_start,
    service_time,
)
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.state import Visit
from routeyard_core.kernel.travel import drive_on
from routeyard_core.kernel.workspace import Workspace


@inlined
def departure(w: Workspace, route: int, kind: Kind, visit: Visit, arrive: float) -> float:
    """The earliest that the vehicle can leave a visit that it reaches at `arrive`."""
    if visit.order >= 0:
        order = w.orders[visit.order]
        lasts = service_time(order, kind, visit.quantity)
        return service_start(w, order, arrive, lasts) + lasts
    if visit.order == TERMINAL:
        return arrive if arrive <= kind.close + SLACK else math.inf
    trip = trips_of(w, route)[visit.trip]
    depot = w.depots[trip.depot]
    preloaded = is_preloaded(kind, depot, visit.trip)
    return loading_end(w, depot, trip.load, max(arrive, trip.release), preloaded)


@inlined
def latest_arrival(w: Workspace, route: int, kind: Kind, visit: Visit, leave_by: float) -> float:
    if visit.order >= 0:
        order = w.orders[visit.order]
        return latest_service(w, order, leave_by, service_time(order, kind, visit.quantity))
    if visit.order == TERMINAL:
        return leave_by
    trip = trips_of(w, route)[visit.trip]
    depot = w.depots[trip.depot]
    return latest_loading(w, depot, trip.load, leave_by, is_preloaded(kind, depot, visit.trip))


@kernel
def retime(w: Workspace, route: int, first: int, last: int) -> None:
    """Updates the times after the visits from `first` to `last` changed, as far as it shows."""
    visits, kind, size = visits_of(w, route), kind_of(w, route), w.routes[route].size
    time = visits[first - 1].depart
    for position in range(first, size):
        visit = visits[position]
        time = departure(w, route, kind, visit, time + drive_on(w, kind, visits, position - 1))
        if position > last and time == visit.depart:
            break
        visit.depart = time
    time = visits[last + 1].latest
    for position in range(last, -1, -1):
        visit = visits[position]
        time = latest_arrival(w, route, kind, visit, time - drive_on(w, kind, visits, position))
        if position < first and time == visit.latest:
            break
        visit.latest = time


@kernel
def arrival_from(w: Workspace, route: int, first: int, depart: float, target: int) -> float:
    """When the vehicle reaches `target` if it leaves `first` at `depart`, or would have waited."""
    visits, kind = visits_of(w, route), kind_of(w, route)
    time = depart + drive_on(w, kind, visits, first)
    for position in range(first + 1, target):
        time = departure(w, route, kind, visits[position], time)
        if time == visits[position].depart:  # The delay is absorbed, so the rest is known.
            return visits[target - 1].depart + drive_on(w, kind, visits, target - 1)
        time += drive_on(w, kind, visits, position)
    return time


@kernel
def latest_leave(w: Workspace, route: int, last: int, leave_by: float) -> float:
    """The latest start of the route that still leaves the visit at `last` by `leave_by`."""
    visits, kind = visits_of(w, route), kind_of(w, route)
    time = leave_by
    for position in range(last, 0, -1):
        time = latest_arrival(w, route, kind, visits[position], time)
        if time == visits[position].latest:
            return visits[0].latest
        time -= drive_on(w, kind, visits, position - 1)
    return time


@kernel
def shorten(w: Workspace, index: int, thorough: bool) -> None:
    """Sets the `leave` that gives a punctual route its least `duration`.

    Unless it is `thorough`, only among the schedules that end earliest.
    """
    route, visits = w.routes[index], visits_of(w, index)
    end = visits[route.size - 1].depart
    route.leave, route.duration = visits[0].depart, end - visits[0].depart
    if kind_of(w, index).underway:  # It has left already.
        return
    if w.shape.plain_hours:
        route.leave = max(visits[0].depart, min(visits[0].latest, end - route.busy))
        route.duration = end - route.leave
        return
    try_ending_at(w, index, end)
    if not thorough:
        return
    # A shortest schedule can be moved earlier until some work starts just as its span opens.
    for position in range(1, route.size - 1):
        visit = visits[position]
        if route.duration <= route.busy + NOISE:
            return
        if visit.order >= 0:
            order = w.orders[visit.order]
            try_openings(w, index, position, order.first_span, order.end_span)
        else:
            depot = w.depots[trips_of(w, index)[visit.trip].depot]
            try_openings(w, index, position, depot.first_span, w.bays[depot.end_bay - 1].end_span)


@kernel
def try_openings(w: Workspace, route: int, position: int, first: int, end: int) -> None:
    visits, kind = visits_of(w, route), kind_of(w, route)
    visit = visits[position]
    arrive = visits[position - 1].depart + drive_on(w, kind, visits, position - 1)
    for index in range(first, end):
        opens = w.spans[index].open
        if arrive < opens <= visit.latest + NOISE:
            depart = departure(w, route, kind, visit, opens)
            back = arrival_from(w, route, position, depart, w.routes[route].size - 1)
            if back <= kind.close + SLACK:
                try_ending_at(w, route, back)


@kernel
def try_ending_at(w: Workspace, index: int, end: float) -> None:
    route = w.routes[index]
    leave = latest_leave(w, index, route.size - 1, end)
    if end - leave < route.duration - NOISE:
        route.leave, route.duration = leave, end - leave
