"""What a trip may carry: products, further dimensions, compartments and stock."""

import math

import numpy as np

from routeyard_core.kernel.codes import NOISE, SLACK
from routeyard_core.kernel.data import Kind, Order
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.shelves import kind_of, trips_of, visits_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def carriable_parts(w: Workspace, order: Order, kind: Kind) -> int:
    if not w.shape.restricted:
        return order.parts
    return w.carriable[order.access * len(w.fleets) + kind.fleet]


@inlined
def may_serve(w: Workspace, order: Order, kind: Kind) -> bool:
    return (order.shifts & kind.shift != 0) & (carriable_parts(w, order, kind) != 0)


@inlined
def stocked_parts(w: Workspace, order: Order, depot: int) -> int:
    if not w.shape.restricted:
        return order.parts
    return w.stocked[order.access * len(w.depots) + depot]


@kernel
def stow(w: Workspace, order: Order, parts: int, sign: float) -> float:
    """Adds some parts of an order to `w.cargo`, or takes them off, and returns their quantity."""
    quantity = 0.0
    for index in range(order.first_line, order.end_line):
        line = w.lines[index]
        if line.part & parts:
            w.cargo[line.product] += sign * line.quantity
            quantity += line.quantity
    return quantity


@kernel
def add_bulk(w: Workspace, order: int) -> None:
    for dimension in range(w.shape.dimensions):
        w.bulk[dimension] += w.bulks[order * w.shape.dimensions + dimension]


@kernel
def weigh(w: Workspace, route: int, first: int, end: int) -> None:
    """Fills `w.cargo` and `w.bulk` with what the stops from `first` to `end` get."""
    visits, kind = visits_of(w, route), kind_of(w, route)
    w.state.work += 4 * (end - first) + 10
    for dimension in range(w.shape.dimensions):
        w.bulk[dimension] = 0.0
    boxed = kind.first_box < kind.end_box
    if boxed:
        for product in range(len(w.cargo)):
            w.cargo[product] = 0.0
    for position in range(first, end):
        visit = visits[position]
        add_bulk(w, visit.order)
        if boxed:
            stow(w, w.orders[visit.order], visit.parts, 1.0)


@kernel
def bulk_fits(w: Workspace, kind: Kind) -> bool:
    for dimension in range(w.shape.dimensions):
        if w.bulk[dimension] > w.holds[kind.fleet * w.shape.dimensions + dimension] + NOISE:
            return False
    return True


@kernel
def boxes_fit(w: Workspace, kind: Kind) -> bool:
    if kind.first_box == kind.end_box:
        return True
    space = 0.0
    for product in range(len(w.cargo)):
        if w.cargo[product] > NOISE:
            space += box_space(w, kind, w.cargo[product])
    return space <= kind.capacity + NOISE


@inlined
def box_space(w: Workspace, kind: Kind, quantity: float) -> float:
    """The least total of boxes that holds a quantity."""
    if kind.box_step > 0.0:
        return float(np.ceil((quantity - NOISE) / kind.box_step)) * kind.box_step
    low, count, needed = kind.first_box, kind.end_box - kind.first_box, quantity - NOISE
    while count > 1:
        half = count >> 1
        low += half if w.box_sums[low + half - 1] < needed else 0
        count -= half
    return w.box_sums[low] if w.box_sums[low] >= needed else math.inf


@kernel
def fit_portion(w: Workspace, first: int, end: int, load: float) -> bool:
    """Offers as much of the order as can join the stops from `first` to `end`, if any can."""
    offer = w.offer
    order, kind = w.orders[offer.order], kind_of(w, offer.route)
    wanted = w.move.offered_parts & carriable_parts(w, order, kind)
    wanted &= stocked_parts(w, order, offer.depot)
    room = min(kind.capacity - load, w.depots[offer.depot].stock - w.drawn[offer.depot]) + NOISE
    if wanted == 0 or order.least_quantity > room:
        return False
    if w.shape.has_cargo_rules:
        weigh(w, offer.route, first, end)
        add_bulk(w, offer.order)
        if not bulk_fits(w, kind):
            return False
    if order.parts == 1:
        offer.parts, offer.quantity = 1, order.quantity
        if kind.first_box < kind.end_box:
            stow(w, order, 1, 1.0)
        return boxes_fit(w, kind)
    offer.parts, offer.quantity = 0, 0.0
    lines = order.end_line - order.first_line
    line = w.move.number % lines  # Each move gives another product the first claim.
    for _ in range(lines):
        line = line + 1 if line + 1 < lines else 0
        part = w.lines[order.first_line + line].part & wanted
        wanted &= ~part
        if part == 0:
            continue
        quantity = offer.quantity + stow(w, order, part, 1.0)
        if quantity <= room and boxes_fit(w, kind):
            offer.parts, offer.quantity = offer.parts | part, quantity
        else:
            stow(w, order, part, -1.0)
    return offer.parts != 0


@kernel
def may_load_at(w: Workspace, route: int, first: int, depot: int) -> bool:
    """Whether a depot holds all that the stops after the loading at `first` get."""
    visits = visits_of(w, route)
    position = first + 1
    while w.shape.restricted and visits[position].order >= 0:
        visit = visits[position]
        if visit.parts & ~stocked_parts(w, w.orders[visit.order], depot):
            return False
        position += 1
    return True


@kernel
def cargo_allowed(w: Workspace, route: int) -> bool:
    """Whether the vehicle may carry what each trip holds."""
    visits, kind = visits_of(w, route), kind_of(w, route)
    for number in range(w.routes[route].trips):
        trip = trips_of(w, route)[number]
        if w.shape.restricted:
            for position in range(trip.first + 1, trip.end):
                visit = visits[position]
                if visit.parts & ~carriable_parts(w, w.orders[visit.order], kind):
                    return False
        if w.shape.has_cargo_rules:
            weigh(w, route, trip.first + 1, trip.end)
            if not (bulk_fits(w, kind) and boxes_fit(w, kind)):
                return False
    return True


@inlined
def draw_stock(w: Workspace, route: int, sign: float) -> None:
    if w.shape.has_stock:
        for number in range(w.routes[route].trips):
            trip = trips_of(w, route)[number]
            w.drawn[trip.depot] += sign * trip.load


@kernel
def within_stock(w: Workspace) -> bool:
    if w.shape.has_stock:
        for depot in range(len(w.depots)):
            if w.drawn[depot] > w.depots[depot].stock + SLACK:
                return False
    return True
