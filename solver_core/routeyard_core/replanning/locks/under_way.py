"""The rest of a trip that is under way, in a form that a search can change.

The vehicle starts at its last fixed stop, at a depot of its own that is open for that instant. The
goods aboard become products that only such depots hold. A first order of no length stands for the
stops that were made: it keeps the trip in being, with its pickups aboard and its minimum load met.
"""

from collections.abc import Sequence
from dataclasses import replace

from routeyard_core.check.parts import by_product
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.rules.access import may_load
from routeyard_core.model import Depot, Order, Route, Stop, Trip, Vehicle
from routeyard_core.replanning.locks.cargo import (
    as_aboard,
    items_aboard,
    order_for,
    pickups_made,
    traces_of,
)
from routeyard_core.replanning.locks.positions import (
    OnTheRoad,
    place_of_stop,
    stops_begun,
    with_stops,
)
from routeyard_core.replanning.locks.progress import Progress
from routeyard_core.replanning.locks.subproblem import Offer
from routeyard_core.replanning.repeats import MARK

_INSTANT = 1e-6
_ANCHOR_TIME = 1e-4
"""Longer than the depot is open, so that no second trip can load there."""


def opened(
    whole: Progress, collectable: Sequence[str], punctual: frozenset[str]
) -> "UnderWay | None":
    """The last trip of `whole.done`, if any of it can change.

    `collectable` are the places of the stops that need nothing from a depot, and are still free.
    The stops of the `punctual` orders bring goods back for other trips, so they may be no later.
    """
    vehicle, trip, until = whole.vehicle, whole.done[-1], whole.until
    if _has_boxes(vehicle) and (collectable or not all(stop.delivered for stop in trip.stops)):
        return None  # They were laid out for the whole trip.
    alone = whole.continued(None) or whole.route
    if alone.end > whole.closes + _INSTANT or RouteAudit(whole.parts, vehicle, 0, alone).violations:
        return None  # It is past a limit already, so a search could only drop goods.
    made = stops_begun(trip, until)
    free_at = trip.stops[made - 1].end if made else trip.load_end
    # A vehicle that has left for its next stop keeps to it.
    has_left = free_at < until or whole.held_until > free_at + _INSTANT
    if has_left or not (made or items_aboard(whole.parts, trip, 0)):
        made = min(made + 1, len(trip.stops))
    past = replace(whole, done=(*whole.done[:-1], with_stops(trip, trip.stops[:made])))
    leaves = max(past.free_at, whole.held_until)
    if made == len(trip.stops):
        is_home = vehicle.end is not None and whole.route.end <= until
        if not collectable or is_home or (leaves < until and whole.ahead):
            return None
        if leaves < until:
            driven = max(0.0, until - leaves - past.driver.paused)
            road = OnTheRoad(whole.parts, vehicle, past.place, vehicle.end, driven, until)
            leaves = max(leaves, whole.leaves, *map(road.leaves_for, collectable))
    if leaves + past.drive_to(vehicle.end) > whole.closes and made == len(trip.stops):
        return None
    return UnderWay(whole, past, leaves, collectable, punctual)


def _has_boxes(vehicle: Vehicle) -> bool:
    return bool(vehicle.compartments) or vehicle.max_compartments is not None


class UnderWay:
    """`past` ends with the stops that are fixed, and `whole` with the trip as it was planned."""

    def __init__(
        self,
        whole: Progress,
        past: Progress,
        leaves: float,
        collectable: Sequence[str],
        punctual: frozenset[str],
    ) -> None:
        self.whole, self.past = whole, past
        parts, vehicle, route = whole.parts, whole.vehicle, whole.route
        self._trip, self._made = trip, made = whole.done[-1], len(past.done[-1].stops)
        places = [place_of_stop(parts, stop) for stop in trip.stops[made:]]
        places += [*collectable, *(depot.location for depot in parts.depots.values())]
        self._onward = past.onward(leaves, places)
        self._label = f"{MARK}{route.vehicle}{MARK}{route.day}"
        items = items_aboard(parts, trip, made)
        load = sum(sum(item.stop.delivered.values()) for item in items.values())
        self._anchor = anchor = self._anchor_order(max(0.0, vehicle.min_load - load))
        handling = vehicle.time_per_unit * (anchor.total_demand + anchor.total_pickup)
        dawn = (route.day - 1) * parts.problem.workday
        self._begins = begins = max(dawn, self._onward.leaves - handling - _ANCHOR_TIME)
        self._anchor_ends = begins + handling + _ANCHOR_TIME
        closes = self._anchor_ends if parts.problem.rules.windows_bound == "service" else begins
        window = (max(0.0, begins - _INSTANT), closes + _INSTANT)
        self._anchor = anchor.model_copy(update={"windows": (window,)})
        self.aboard = {
            position: order_for(parts, item, f"{position}{self._label}", begins, whole.visit_days)
            for position, item in items.items()
        }
        for position, order in self.aboard.items():
            if (stop := trip.stops[position]).order in punctual:
                closes = stop.end if parts.problem.rules.windows_bound == "service" else stop.start
                windows = ((0.0, closes + _INSTANT),)
                self.aboard[position] = order.model_copy(update={"windows": windows})
        self._stops = {order.id: trip.stops[at] for at, order in self.aboard.items()}

    @property
    def begins(self) -> float:
        return self._begins

    @property
    def fixed_stops(self) -> list[Stop]:
        """Those that are made, or that only this trip can make."""
        return [*self._trip.stops[: self._made], *self._stops.values()]

    @property
    def orders(self) -> list[Order]:
        return [self._anchor, *self.aboard.values()]

    @property
    def depot(self) -> Depot | None:
        if not self.whole.parts.depots:
            return None
        return Depot(id=self._label, location=self.past.place).model_copy(
            update={
                "windows": ((max(0.0, self._begins - _INSTANT), self._begins + _INSTANT),),
                "products": tuple(by_product(order.quantities for order in self.orders)),
            }
        )

    def offer(self) -> Offer:
        terms, vehicle, depot = self._onward.terms, self.whole.vehicle, self.depot
        dawn = (self.whole.route.day - 1) * self.whole.parts.problem.workday
        closes = max(self.whole.closes, self._anchor_ends)
        changes: dict[str, object] = {"shift": (self._begins - dawn, closes - dawn)}
        for limit in ("max_trips", "max_stops"):
            if (left := getattr(terms, limit)) is not None:
                changes[limit] = left + 1
        if vehicle.products is not None:
            aboard = by_product(order.quantities for order in self.orders)
            changes["products"] = (*vehicle.products, *aboard)
        if depot:
            real = (one.id for one in self.whole.parts.depots.values() if may_load(vehicle, one))
            changes["depots"] = (depot.id, *real)
        return self.past.offered(self._onward)._replace(
            terms=terms.model_copy(update=changes),
            aboard=frozenset(order.id for order in self.orders),
        )

    def start(self) -> Route:
        """The route as it was planned from here on. Stops that are free keep their real ids."""
        anchor, trip, route = self._anchor, self._trip, self.whole.route
        stops = [
            Stop(
                order=anchor.id,
                delivered=anchor.quantities,
                collected=anchor.pickups,
                arrive=self._begins,
                start=self._begins,
                end=self._anchor_ends,
            )
        ]
        for position, stop in enumerate(trip.stops[self._made :], self._made):
            if order := self.aboard.get(position):
                stop = stop.model_copy(update={"order": order.id, "delivered": order.quantities})
            stops.append(stop)
        depot, boxes = self.depot, trip.compartments
        first = Trip(
            depot=depot.id if depot else None,
            load_start=self._begins,
            load_end=self._begins,
            load=sum(order.total_demand for order in self.orders),
            compartments=boxes
            and {next(iter(as_aboard({p: 1}))): sizes for p, sizes in boxes.items()},
            stops=tuple(stops),
        )
        pauses = self._onward.own_pauses(route)
        changes = {"start": self._begins, "trips": (first, *self.whole.ahead), "breaks": pauses}
        return route.model_copy(update=changes)

    def continued(self, rest: Route | None) -> Route | None:
        """The whole route, or `None` if `rest` does not go on with all that is aboard."""
        if rest is None or not {o.id for o in self.orders} <= {
            s.order for s in rest.trips[0].stops
        }:
            return None
        stops = [self._real(stop) for stop in rest.trips[0].stops if stop.order != self._anchor.id]
        if not stops and len(rest.trips) == 1 and self._made == len(self._trip.stops):
            return self.whole.continued(None)
        trip = with_stops(self._trip, [*self._trip.stops[: self._made], *stops])
        changes = {
            "trips": (*self.past.done[:-1], trip, *rest.trips[1:]),
            "end": rest.end,
            "breaks": self._onward.real_pauses(rest.breaks),
        }
        return self.whole.route.model_copy(update=changes)

    def _real(self, stop: Stop) -> Stop:
        if stop.start < self._begins + 2 * _INSTANT:  # Of no length, and so ahead of the anchor.
            stop = stop.model_copy(
                update=dict.fromkeys(("arrive", "start", "end"), self._anchor_ends)
            )
        if (planned := self._stops.get(stop.order)) is None:
            return stop
        return stop.model_copy(update={"order": planned.order, "delivered": planned.delivered})

    def _anchor_order(self, filling: float) -> Order:
        parts, made = self.whole.parts, self._trip.stops[: self._made]
        listed = {product for group in parts.problem.rules.incompatible for product in group}
        carried = by_product(goods for s in made for goods in (s.delivered, s.collected))
        collected, room = pickups_made(parts, made)
        demand = traces_of(sorted(listed & carried.keys()), filling)
        if _has_boxes(self.whole.vehicle):  # Any other product would need a box.
            demand = as_aboard(carried) if carried else {}
        return Order(
            id=self._label,
            location=self.past.place,
            demand=demand,
            pickup=collected or 0.0,
            pickup_dimensions=room,
            service_time=_ANCHOR_TIME,
            priority=self.past.last_priority or min(o.priority for o in parts.problem.orders),
        )
