"""Mends a trip that is under way and can no longer go as planned.

A small search finds which of the goods aboard can still be delivered, and in which order. The
others come back at the trip's end, as stops of their own, so the trip's loading stays as it was.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from routeyard_core.check.parts import by_product
from routeyard_core.check.tasks import task_at
from routeyard_core.model import Depot, Order, Route, Rules, Stop, Vehicle
from routeyard_core.replanning.events.stand_ins import StandIns, handling_time
from routeyard_core.replanning.locks.cargo import (
    Item,
    for_one_stop,
    items_aboard,
    order_for,
    pickups_made,
)
from routeyard_core.replanning.locks.positions import (
    OnTheRoad,
    place_of_stop,
    stops_begun,
    with_stops,
)
from routeyard_core.replanning.locks.progress import Onward, Progress
from routeyard_core.replanning.locks.subproblem import assemble, searched
from routeyard_core.replanning.repeats import MARK

_ITERATIONS = 400
_NOISE = 1e-7


@dataclass(frozen=True)
class Trouble:
    """What a trip has to cope with."""

    is_barred: Callable[[Stop], bool]
    """Whether the vehicle must not make a stop, whatever the time."""
    delay: float = 0.0
    is_broken: bool = False


class Settled(NamedTuple):
    route: Route
    leaves: float
    """When it goes on from its last fixed work."""
    returns: Sequence[Stop]


class Settling:
    """`whole` has the trip under way as the last of its `done`."""

    def __init__(self, whole: Progress, trouble: Trouble, stand_ins: StandIns) -> None:
        self._parts, self._whole, self._trouble = whole.parts, whole, trouble
        self._stand_ins, self._vehicle, self._trip = stand_ins, whole.vehicle, whole.done[-1]
        self._made = made = stops_begun(self._trip, whole.until)
        self._past = self._after(self._trip.stops[:made], whole.route)
        self._items = items_aboard(self._parts, self._trip, made)
        self._road = self._on_the_road()

    def settled(self) -> Settled:
        trip, trouble = self._trip, self._trouble
        wanted = [
            position
            for position in range(self._made, len(trip.stops))
            if not (trouble.is_broken or trouble.is_barred(trip.stops[position]))
        ]
        stops, route, leaves = self._still_possible(wanted)
        returned = [item for position, item in self._items.items() if position not in stops]
        progress = self._after([*trip.stops[: self._made], *stops.values()], route)
        place = self._return_place(progress)
        if not stops:
            leaves = self._leaves_for([place] if returned else self._next_places())
        for number, item in enumerate(returned):
            departs = progress.free_at if stops or number else leaves
            progress = self._with_return(progress, item, place, departs)
        if not progress.done[-1].stops:  # It has loaded nothing, but a trip needs a stop.
            nothing = trip.stops[0].model_copy(update={"delivered": {}})
            leaves = self._leaves_for([place])
            progress = self._with_return(progress, Item(nothing, None, 0.0), place, leaves)
        route = progress.route.model_copy(update={"trips": progress.done + self._whole.ahead})
        if not self._whole.ahead:
            route = progress.homeward(leaves)
        back = progress.done[-1].stops[-len(returned) :] if returned else ()
        return Settled(route, leaves, back)

    def _after(self, stops: Sequence[Stop], route: Route) -> Progress:
        return replace(
            self._whole, route=route, done=(*self._whole.done[:-1], with_stops(self._trip, stops))
        )

    def _on_the_road(self) -> OnTheRoad:
        past, until = self._past, self._whole.until
        upcoming = (stop for stop in self._trip.stops[self._made :] if stop.start < math.inf)
        places = (place_of_stop(self._parts, stop) for stop in upcoming)
        heading = next(places, self._whole.heading or self._vehicle.end)
        began, pauses = max(past.free_at, past.held_until), past.driver.on_this_leg
        paused = sum(max(0.0, min(pause.end, until) - max(pause.start, began)) for pause in pauses)
        now = max([until, began, *(pause.end for pause in pauses)])
        driven = max(0.0, until - began - paused)
        return OnTheRoad(self._parts, self._vehicle, past.place, heading, driven, now)

    def _leaves_for(self, places: Sequence[str | None]) -> float:
        earliest = self._past.free_at + self._past.driver.paused
        return max([earliest, *map(self._road.leaves_for, places)]) + self._trouble.delay

    def _next_places(self) -> list[str | None]:
        depots = self._parts.depots.values() if self._whole.ahead else ()
        return [self._vehicle.end, *(depot.location for depot in depots)]

    def _trip_end(self) -> str | None:
        """Where the vehicle goes after the trip: to load again, or else to its end."""
        whole = self._whole
        loads_again = whole.heading is not None and whole.route.end <= whole.closes + _NOISE
        return whole.heading if loads_again else self._vehicle.end

    def _return_place(self, progress: Progress) -> str:
        """Without a road to the trip's end, or on an open route, the goods stay where it stops."""
        if not self._trouble.is_broken:
            place = self._trip_end()
            return place if place and progress.drive_to(place) < math.inf else progress.place
        spot = self._road.spot(self._stand_ins.new_place(f"{self._whole.route.vehicle} stopped"))
        return spot if isinstance(spot, str) else self._stand_ins.add_place(spot)

    def _still_possible(self, wanted: list[int]) -> tuple[dict[int, Stop], Route, float]:
        """The stops by their old positions, the route with its pauses until then, and `leaves`."""
        trip, iterations, leaves = self._trip, 0, -math.inf
        first = wanted[0] if wanted else 0
        while wanted:
            leaves = max(leaves, self._leaves_for([place_of_stop(self._parts, trip.stops[first])]))
            places = [place_of_stop(self._parts, trip.stops[position]) for position in wanted]
            onward = self._past.onward(leaves, places)
            stops, rest = self._search(wanted, onward, iterations)
            lost = {position for position in wanted if position in self._items} - stops.keys()
            if len(stops) < len(wanted) and not iterations:
                iterations = _ITERATIONS
                if self._vehicle.compartments:  # In another order, pickups may not fit the boxes.
                    wanted = [position for position in wanted if position in self._items]
            elif lost or rest is None:
                wanted = [position for position in stops if position not in lost]
            else:
                first = next(iter(stops))
                if self._leaves_for([place_of_stop(self._parts, stops[first])]) > leaves + _NOISE:
                    continue
                last = max(stop.start for stop in stops.values())
                pauses = onward.real_pauses(p for p in rest.breaks if p.end <= last + _NOISE)
                return stops, self._whole.route.model_copy(update={"breaks": pauses}), leaves
        kept = (*self._past.driver.pauses, *self._past.driver.on_this_leg)
        return {}, self._whole.route.model_copy(update={"breaks": kept}), leaves

    def _search(
        self, wanted: Sequence[int], onward: Onward, iterations: int
    ) -> tuple[dict[int, Stop], Route | None]:
        parts, trip, route = self._parts, self._trip, self._whole.route
        orders = {position: self._order_at(position, onward.leaves) for position in wanted}
        positions = {(orders[at].id, trip.stops[at].origin): at for at in wanted}
        depot = Depot(id="aboard", location=self._past.place)
        stops = [trip.stops[at].model_copy(update={"order": orders[at].id}) for at in wanted]
        begun = trip.model_copy(update={"depot": depot.id, "dock": None, "stops": tuple(stops)})
        rules = Rules(
            windows_bound=parts.problem.rules.windows_bound,
            priority_relaxation=parts.problem.rules.priority_relaxation,
            deliveries_first=parts.problem.rules.deliveries_first
            and not any(parts.orders[stop.order].has_pickup for stop in trip.stops[: self._made]),
        )
        objective = ("unserved", *parts.problem.objective[:19])
        part = assemble(
            parts.problem.model_copy(update={"rules": rules, "objective": objective}),
            offers=[self._past.offered(onward)._replace(terms=self._terms(onward, wanted))],
            depots=[depot.model_copy(update={"windows": ((0.0, onward.leaves + _NOISE),)})],
            orders={order.id: order for order in orders.values()}.values(),
            routes=[route.model_copy(update={"start": onward.leaves, "trips": (begun,)})],
        )
        found = searched(part.problem, part.start, part.locked_state, iterations)
        rest = next(iter(found.routes), None)
        timed = {positions[s.order, s.origin]: s for s in (rest.trips[0].stops if rest else ())}
        return {
            at: trip.stops[at].model_copy(
                update={"arrive": s.arrive, "start": s.start, "end": s.end}
            )
            for at, s in timed.items()
        }, rest

    def _order_at(self, position: int, leaves: float) -> Order:
        """What is not aboard is optional here, since the rest of the fleet can take it."""
        stops, days = self._trip.stops, self._whole.visit_days
        if position in self._items:
            return order_for(self._parts, self._items[position], str(position), leaves, days)
        deliveries = (
            s for s in stops[position:] if s.order == stops[position].order and not s.origin
        )
        order = for_one_stop(self._parts, next(deliveries, stops[position]), days)
        changes = {"required": False, "weight": 1.0, "vehicles": None, "partial": False}
        name = order.id if order.origin else f"{order.id}{MARK}{position}"
        release = order.release if order.origin else 0.0
        return order.model_copy(update=changes | {"id": name, "release": release})

    def _terms(self, onward: Onward, wanted: Sequence[int]) -> Vehicle:
        """For one trip, with the room that is left beside what stays aboard."""
        parts, vehicle = self._parts, self._vehicle
        tasks = {at: task_at(parts.orders[i.stop.order], i.stop) for at, i in self._items.items()}
        back = [task for at, task in tasks.items() if at not in wanted]
        going = [task for at, task in tasks.items() if at in wanted]
        collected, collected_room = pickups_made(parts, self._trip.stops[: self._made])
        returned = sum(sum(task.delivered.values()) for task in back)
        used = by_product([collected_room, *(task.room.off for task in back)])
        needed = by_product(task.room.off for task in going)
        capacity, (opens, closes) = vehicle.capacity, onward.terms.shift or (0.0, math.inf)
        if capacity is not None:
            load = sum(sum(task.delivered.values()) for task in going)
            capacity = max(load + _NOISE, capacity - sum(collected.values()) - returned)
        end = self._trip_end() if back else vehicle.end
        changes: dict[str, object] = {
            "end": end,
            "capacity": capacity,
            "dimensions": {
                name: max(needed.get(name, 0.0), limit - used.get(name, 0.0))
                for name, limit in vehicle.dimensions.items()
            },
            "max_trips": 1,
            "min_load": 0.0,
            "compartments": (),
        }
        changes |= dict.fromkeys(("max_stops", "max_compartments", "products", "depots"))
        if back and onward.terms.shift:
            way_home = (
                parts.roads.time(vehicle, end, vehicle.end) if end != vehicle.end and end else 0
            )
            changes["shift"] = (
                opens,
                max(opens, closes - way_home - vehicle.time_per_unit * returned),
            )
        return onward.terms.model_copy(update=changes)

    def _with_return(self, progress: Progress, item: Item, place: str, leaves: float) -> Progress:
        stand_ins, vehicle, drive = self._stand_ins, self._vehicle, progress.drive_to(place)
        has_goods = any(item is one for one in self._items.values())
        label = "left aboard" if self._trouble.is_broken else "returned"
        label = label if has_goods else "called off"
        is_known = stand_ins.is_return(item.stop)
        name = item.stop.order if is_known else stand_ins.new_id(item.stop.order, label)
        arrival, pauses = progress.driver.arrive(drive, leaves + drive, is_last=False)
        start = max(arrival, self._whole.until + 1e-6)  # Or it would count as made already.
        stop = Stop(
            order=item.stop.order, arrive=arrival, start=start, end=0, delivered=item.stop.delivered
        )
        stop = stop.model_copy(update={"end": start + handling_time(vehicle, stop)})
        collection = (
            (item.collection, place_of_stop(self._parts, item.collection))
            if item.collection
            else None
        )
        stand_ins.add("returned", name, vehicle, stop, place, collection, has_goods=has_goods)
        stand_ins.set_priority(name, max(progress.last_priority, self._parts.orders[name].priority))
        stops = [
            one.model_copy(update={"order": name}) if one is item.collection else one
            for one in progress.done[-1].stops
        ]
        route = progress.route.model_copy(update={"breaks": tuple(pauses)})
        return self._after([*stops, stop.model_copy(update={"order": name})], route)
