"""Whether the offered position keeps the route's limits. Asked only of the best price so far."""

import math

from routeyard_core.kernel.calendars import reserve_again, unbook
from routeyard_core.kernel.cargo import may_load_at
from routeyard_core.kernel.codes import DURATION, NOISE, NONE, Way
from routeyard_core.kernel.docks import book_alone
from routeyard_core.kernel.drafts import draft_copy, drafts_change, stock_allows, vet
from routeyard_core.kernel.hours import (
    is_preloaded,
    latest_service,
    loading_end,
    service_start,
    service_time,
)
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.routes import write_in
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.timing import arrival_from, departure, latest_leave
from routeyard_core.kernel.travel import distance, distance_into, drive, drive_on
from routeyard_core.kernel.workspace import Workspace


@inlined
def surcharge(w: Workspace, detour: float) -> float:
    """What the offer costs beyond its quick price: infinity if it breaks a rule."""
    route = w.offer.route
    if w.routes[route].distance + detour > kind_of(w, route).max_distance + NOISE:
        return math.inf
    if w.offer.way == Way.JOIN:
        return joining_surcharge(w) if w.shape.timed else 0.0
    if w.offer.way == Way.NEW_TRIP:
        return new_trip_surcharge(w) if w.shape.timed else 0.0
    return drafted_surcharge(w, detour)


@inlined
def joining_surcharge(w: Workspace) -> float:
    offer = w.offer
    route, kind, order = w.routes[offer.route], kind_of(w, offer.route), w.orders[offer.order]
    visits = visits_of(w, offer.route)
    before, after = visits[offer.gap], visits[offer.gap + 1]
    inward = drive(w, kind, before.place, order.place, distance_into(w, order.place, before.place))
    onward = drive(w, kind, order.place, after.place, distance(w, order.place, after.place))
    lasts = service_time(order, kind, offer.quantity)
    arrive = service_start(w, order, before.depart + inward, lasts) + lasts + onward
    if arrive > after.latest + NOISE:
        return math.inf
    driving = inward + onward - drive_on(w, kind, visits, offer.gap)
    if route.driving + driving > kind.max_driving + NOISE:
        return math.inf
    if w.shape.loading_varies:
        start = service_start(w, order, delayed_departure(w) + inward, lasts)
        if start + lasts + onward > after.latest + NOISE:
            return math.inf
    if not kind.tracks_duration:
        return 0.0
    busy = route.busy + driving + lasts
    if busy > kind.max_duration + NOISE:
        return math.inf
    if w.shape.loading_varies or kind.underway or not w.shape.plain_hours:
        return scheduled_surcharge(w)
    end = arrive
    if offer.gap + 2 < route.size:
        depart = departure(w, offer.route, kind, after, arrive)
        end = arrival_from(w, offer.route, offer.gap + 1, depart, route.size - 1)
    leave_by = latest_service(w, order, after.latest - onward, lasts) - inward
    duration = max(busy, end - latest_leave(w, offer.route, offer.gap, leave_by))
    if duration > kind.max_duration + NOISE:
        return math.inf
    return w.weights[DURATION] * (duration - route.duration)


@kernel
def delayed_departure(w: Workspace) -> float:
    """From the visit before the gap, once the trip has also waited for and loaded the order."""
    offer = w.offer
    visits, kind = visits_of(w, offer.route), kind_of(w, offer.route)
    before = visits[offer.gap]
    trip = trips_of(w, offer.route)[before.trip]
    depot = w.depots[trip.depot]
    ready = visits[trip.first - 1].depart + drive_on(w, kind, visits, trip.first - 1)
    ready = max(ready, max(trip.release, w.orders[offer.order].release))
    preloaded = is_preloaded(kind, depot, before.trip)
    loaded = loading_end(w, depot, trip.load + offer.quantity, ready, preloaded)
    if offer.gap == trip.first:
        return loaded
    if loaded == visits[trip.first].depart:
        return before.depart
    w.state.work += offer.gap - trip.first
    arrive = arrival_from(w, offer.route, trip.first, loaded, offer.gap)
    return departure(w, offer.route, kind, before, arrive)


@kernel
def new_trip_surcharge(w: Workspace) -> float:
    offer = w.offer
    route, kind, order = w.routes[offer.route], kind_of(w, offer.route), w.orders[offer.order]
    visits, depot = visits_of(w, offer.route), w.depots[offer.depot]
    before, after = visits[offer.gap], visits[offer.gap + 1]
    fetch = drive(w, kind, before.place, depot.place, distance(w, before.place, depot.place))
    inward = drive(w, kind, depot.place, order.place, distance_into(w, order.place, depot.place))
    onward = drive(w, kind, order.place, after.place, distance(w, order.place, after.place))
    preloaded = is_preloaded(kind, depot, offer.gap)  # Only gap 0 makes it the first trip.
    ready = max(before.depart + fetch, order.release)
    loaded = loading_end(w, depot, offer.quantity, ready, preloaded)
    lasts = service_time(order, kind, offer.quantity)
    if service_start(w, order, loaded + inward, lasts) + lasts + onward > after.latest + NOISE:
        return math.inf
    driving = fetch + inward + onward
    if route.trips > 0 or kind.underway:
        driving -= drive_on(w, kind, visits, offer.gap)
    if route.driving + driving > kind.max_driving + NOISE:
        return math.inf
    # A trip ahead of a preloaded one takes that privilege away.
    if kind.tracks_duration or (kind.preloaded and offer.gap == 0 and route.trips > 0):
        return scheduled_surcharge(w)
    return 0.0


@kernel
def scheduled_surcharge(w: Workspace) -> float:
    """The exact test, where the cached times cannot tell."""
    kind, route = kind_of(w, w.offer.route), w.offer.route
    unlimited = kind.max_duration >= kind.close - kind.open and w.weights[DURATION] == 0.0
    if unlimited and not kind.preloaded and not w.move.careful:
        return 0.0
    target = drafted_offer(w)
    if target == NONE:
        return math.inf
    return w.weights[DURATION] * (w.routes[target].duration - w.routes[route].duration)


@kernel
def drafted_surcharge(w: Workspace, detour: float) -> float:
    """For a split trip, whose quick price is its detour and what a partial delivery forgoes."""
    if drafted_offer(w) == NONE or not stock_allows(w, w.offer.route, NONE):
        return math.inf
    return drafts_change(w, w.offer.route, NONE) - kind_of(w, w.offer.route).rate * detour


@kernel
def drafted_offer(w: Workspace) -> int:
    """A draft of the route with the offer made, or `NONE` if that breaks a rule."""
    route = w.offer.route
    target = draft_copy(w, route)
    write_in(w, target, w.offer)
    if w.offer.way == Way.LEAD_SPLIT or w.offer.way == Way.END_SPLIT:
        # `vet` would quietly mend a depot that lacks a product, unlike the insertion itself.
        loading = w.offer.gap + (1 if w.offer.way == Way.LEAD_SPLIT else 2)
        if not may_load_at(w, target, loading, w.offer.depot):
            return NONE
    if not vet(w, target):
        return NONE
    if w.move.careful:
        booked = w.routes[route].booked
        unbook(w, route)
        bookable = book_alone(w, target)
        unbook(w, target)
        reserve_again(w, route, booked)
        if not bookable:
            return NONE
    return target
