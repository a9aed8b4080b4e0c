"""Finds the best gap for an order on the trips that exist.

First each trip gets a *lead*: its cheapest gap by distance and windows alone, found without a
branch that the processor could mispredict. Then the leads are followed up with every rule, cheapest
first, until the rest cannot win. Usually that is one.
"""

import math

from routeyard_core.kernel.cargo import may_serve
from routeyard_core.kernel.codes import NOISE, SLACK, Way
from routeyard_core.kernel.data import Kind, Order
from routeyard_core.kernel.hours import service_time
from routeyard_core.kernel.language import Table, either, inlined, kernel
from routeyard_core.kernel.offers import consider, end_alternative, load_price, offer_portion
from routeyard_core.kernel.priorities import limit_gaps
from routeyard_core.kernel.routes import shortfall_of
from routeyard_core.kernel.shelves import trips_of, visits_of
from routeyard_core.kernel.state import Lead, Visit
from routeyard_core.kernel.travel import distance, distance_into
from routeyard_core.kernel.workspace import Workspace


@kernel
def join_trips(w: Workspace) -> None:
    """Tries the candidate routes that have not been tried yet."""
    count = find_leads(w)
    while count > 0:
        best, least = 0, w.leads[0].bound
        for index in range(1, count):
            bound = w.leads[index].bound
            best, least = either(bound < least, index, best), min(bound, least)
        if least >= w.scan.limit:
            return
        follow(w, w.leads[best])
        end_alternative(w)
        count -= 1
        w.leads[best] = w.leads[count]


@inlined
def find_leads(w: Workspace) -> int:
    order, scan, count = w.orders[w.offer.order], w.scan, 0
    for candidate in range(scan.joined, scan.routes):
        index = w.candidates[candidate]
        route = w.routes[index]
        kind, visits, trips = w.kinds[route.kind], visits_of(w, index), trips_of(w, index)
        if not may_serve(w, order, kind) or route.size == len(visits):
            continue
        limit_gaps(w, index, order)
        for number in range(route.trips):
            trip, lead = trips[number], w.leads[count]
            room = kind.capacity - trip.load + NOISE
            if room < order.least_quantity:
                continue
            lead.first, lead.end = max(trip.first, scan.first_gap), min(trip.end, scan.end_gap)
            if w.shape.timed:
                find_timely_gap(w, visits, order, kind, lead)
            else:
                find_gap(w, visits, order.place, lead)
            short = shortfall_of(kind, trip.load)
            base = load_price(w, order, kind, min(order.quantity, room), trip.load, short)
            lead.route, lead.trip, lead.bound = index, number, base + kind.rate * lead.detour
            in_range = route.distance + lead.detour <= kind.max_distance + NOISE
            count += int(in_range & (lead.bound < scan.limit))
    scan.joined = scan.routes
    return count


@inlined
def find_gap(w: Workspace, visits: Table[Visit], place: int, lead: Lead) -> None:
    best, least = 0, math.inf
    inward = distance_into(w, place, visits[lead.first].place)
    for gap in range(lead.first, lead.end):
        following = visits[gap + 1].place
        onward = distance(w, place, following)
        detour = inward + onward - visits[gap].leg
        best, least = either(detour < least, gap, best), min(detour, least)
        inward = onward if w.shape.symmetric else distance_into(w, place, following)
    lead.gap, lead.detour = best, least
    w.state.work += max(0, lead.end - lead.first) + 6


@inlined
def find_timely_gap(
    w: Workspace, visits: Table[Visit], order: Order, kind: Kind, lead: Lead
) -> None:
    """Also narrows the lead to the gaps that the order's hours leave."""
    lasts, closes = service_time(order, kind, order.least_quantity), order.close + SLACK
    pace = 0.0 if w.shape.has_durations else kind.pace
    gap, count = lead.first, lead.end - lead.first
    while count > 1:  # Latest arrivals rise along a route.
        half = count >> 1
        gap = either(visits[gap + half].latest + NOISE < order.open + lasts, gap + half, gap)
        count -= half
    lead.first, best, least = gap, 0, math.inf
    inward = distance_into(w, order.place, visits[gap].place)
    while (gap < lead.end) & (visits[gap].depart <= closes):
        before, after = visits[gap], visits[gap + 1]
        onward = distance(w, order.place, after.place)
        start = max(order.open, before.depart + inward * pace)
        in_time = (start <= closes) & (start + lasts + onward * pace <= after.latest + NOISE)
        detour = either(in_time, inward + onward - before.leg, math.inf)
        best, least = either(detour < least, gap, best), min(detour, least)
        inward = onward if w.shape.symmetric else distance_into(w, order.place, after.place)
        gap += 1
    lead.end, lead.gap, lead.detour = gap, best, least
    w.state.work += 2 * (gap - lead.first) + 10


@inlined
def follow(w: Workspace, lead: Lead) -> None:
    offer, scan = w.offer, w.scan
    order, kind = w.orders[offer.order], w.kinds[w.routes[lead.route].kind]
    trip = trips_of(w, lead.route)[lead.trip]
    offer.route, offer.way, offer.depot = lead.route, Way.JOIN, trip.depot
    if not offer_portion(w, order, trip.first + 1, trip.end, trip.load):
        return
    base = load_price(w, order, kind, offer.quantity, trip.load, shortfall_of(kind, trip.load))
    price = base + kind.rate * lead.detour
    if price < scan.limit:
        consider(w, lead.gap, price, lead.detour)
    if price >= scan.limit:
        return
    visits = visits_of(w, lead.route)
    w.state.work += 2 * (lead.end - lead.first)
    for gap in range(lead.first, lead.end):
        detour = distance_into(w, order.place, visits[gap].place) - visits[gap].leg
        detour += distance(w, order.place, visits[gap + 1].place)
        if base + kind.rate * detour < scan.limit and gap != lead.gap:
            consider(w, gap, base + kind.rate * detour, detour)
