"""Prices one way of serving an order in full, and chooses it if it is the best so far."""

import math

from routeyard_core.kernel.cargo import fit_portion
from routeyard_core.kernel.chance import happens, uniform
from routeyard_core.kernel.codes import NOISE, NONE, Insertion
from routeyard_core.kernel.data import Kind, Order
from routeyard_core.kernel.feasibility import surcharge
from routeyard_core.kernel.language import inlined, kernel
from routeyard_core.kernel.routes import shortfall_of
from routeyard_core.kernel.shelves import kind_of
from routeyard_core.kernel.workspace import Workspace


@inlined
def begin_scan(w: Workspace, order: int, ceiling: float) -> None:
    """Starts looking for a position that costs less than `ceiling`."""
    scan = w.scan
    scan.number += 1
    scan.limit, scan.ceiling, scan.key = ceiling, ceiling, math.inf
    scan.routes = scan.joined = 0
    w.offer.order, w.choice.route = order, NONE


@inlined
def offer_portion(w: Workspace, order: Order, first: int, end: int, load: float) -> bool:
    shape = w.shape
    if shape.restricted | shape.has_cargo_rules | shape.has_stock | (order.parts != 1):
        return fit_portion(w, first, end, load)
    w.offer.parts, w.offer.quantity = 1, order.quantity
    return load + order.quantity <= kind_of(w, w.offer.route).capacity + NOISE


@inlined
def load_price(
    w: Workspace, order: Order, kind: Kind, quantity: float, load: float, short: float
) -> float:
    """What a quantity of an order costs on a trip that has `load` and lacks `short`."""
    if not w.shape.load_has_price:
        return 0.0
    price = order.unit_value * (order.quantity - quantity) - kind.space_cost * quantity
    still_short = shortfall_of(kind, load + quantity)
    if w.move.strict and still_short > 0.0:
        return math.inf
    return price + w.state.shortfall_price * (still_short - short)


@kernel
def consider(w: Workspace, gap: int, quick_price: float, detour: float) -> None:
    """Chooses the offer, if it is feasible and the insertion in use prefers it."""
    scan = w.scan
    w.offer.gap = gap
    w.state.work += 6
    price = quick_price + surcharge(w, detour)
    if price >= scan.limit or happens(w, w.move.blink_rate):
        return
    key = price
    if w.move.insertion == Insertion.GREEDY:
        scan.limit = price
    else:
        key = preference(w, price)
    if key < scan.key:
        scan.key = key
        choice, offer = w.choice, w.offer
        choice.order, choice.route, choice.gap = offer.order, offer.route, gap
        choice.way, choice.depot, choice.price = offer.way, offer.depot, price
        choice.parts, choice.quantity = offer.parts, offer.quantity


@kernel
def preference(w: Workspace, price: float) -> float:
    """How the other insertions rank a feasible position, lowest first."""
    scan, insertion = w.scan, w.move.insertion
    scan.trip_price = min(scan.trip_price, price)
    if insertion == Insertion.GREEDY_NOISE:
        amplitude = w.settings.noise * w.state.arc
        scan.limit = min(scan.limit, price + amplitude)
        return price + amplitude * uniform(w)
    if insertion < Insertion.FIRST:
        scan.limit = price
        return price
    # These three ignore the price, so they would open a vehicle for every other order.
    last_resort = 1e15 if w.routes[w.offer.route].trips == 0 else 0.0
    if insertion == Insertion.RANDOM:
        return last_resort + 1e6 * uniform(w)
    place = w.offer.route * w.shape.visit_stride + w.offer.gap
    return last_resort + (place if insertion == Insertion.FIRST else -place)


@inlined
def end_alternative(w: Workspace) -> None:
    """For regret, keeps the prices of the cheapest trips, ascending."""
    if w.move.insertion == Insertion.REGRET or w.move.insertion == Insertion.REGRET_NOISE:
        price = w.scan.trip_price
        for rank in range(len(w.regrets)):
            if price < w.regrets[rank]:
                price, w.regrets[rank] = w.regrets[rank], price
        w.scan.limit = min(w.scan.ceiling, w.regrets[len(w.regrets) - 1])
    w.scan.trip_price = math.inf
