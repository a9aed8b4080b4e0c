"""Gives the stops that serve no order an order each, so that `check` accepts them."""

from collections.abc import Iterable
from itertools import count
from typing import Literal

from routeyard_core.check.parts import Parts
from routeyard_core.check.tasks import task_at
from routeyard_core.check.travel import Roads
from routeyard_core.model import Location, Order, Origin, Stop, Vehicle
from routeyard_core.model.replan import StandIn

Kind = Literal["returned", "failed", "removed"]


class StandIns:
    """Adds them to `parts` as it goes."""

    def __init__(
        self, parts: Parts, earlier: Iterable[StandIn], places: Iterable[Location]
    ) -> None:
        self._parts = parts
        self.by_id = {one.id: one for one in earlier}
        self.locations = {location.id: location for location in places}

    def is_return(self, stop: Stop) -> bool:
        return stop.order in self.by_id and self.by_id[stop.order].kind == "returned"

    def new_id(self, order: str, label: str) -> str:
        names = (f"{order} ({label}{f' {number}' * (number > 1)})" for number in count(1))
        return next(name for name in names if name not in self._parts.orders)

    def add(
        self,
        kind: Kind,
        name: str,
        vehicle: Vehicle,
        stop: Stop,
        place: str,
        collection: tuple[Stop, str] | None = None,
        *,
        has_goods: bool = True,
    ) -> None:
        """An order `name` that a stop at `place` fulfils, with the goods and times of `stop`.

        `collection` is the stop at which a shipment came aboard, and its place.
        """
        real = self._parts.orders.get(stop.order)
        room = task_at(real, stop).room if real and has_goods else None
        origin = None
        if collection:
            origin = Origin(
                location=collection[1], service_time=_beside_units(vehicle, collection[0])
            )
        order = Order(
            id=name,
            location=place,
            demand=stop.delivered,
            pickup=stop.collected,
            dimensions=dict(room.off) if room else {},
            pickup_dimensions=dict(room.on) if room and kind != "returned" else {},
            origin=origin,
            service_time=_beside_units(vehicle, stop),
            priority=real.priority if real else 1,
            info=real.info if real else {},
        )
        stems_from = self.by_id[stop.order].order if stop.order in self.by_id else stop.order
        terms = {field: value for field, value in order.to_dict().items() if value != {}}
        self.by_id[name] = StandIn(kind=kind, order=stems_from, terms=terms)
        self._parts.orders[name] = order
        self.keep_places(place, *([collection[1]] if collection else []))

    def set_priority(self, name: str, priority: int) -> None:
        self._parts.orders[name] = self._parts.orders[name].model_copy(
            update={"priority": priority}
        )
        terms = self.by_id[name].terms | {"priority": priority}
        self.by_id[name] = self.by_id[name].model_copy(update={"terms": terms})

    def new_place(self, label: str) -> str:
        taken = {location.id for location in self._parts.problem.locations}
        names = (f"{label}{f' {number}' * (number > 1)}" for number in count(1))
        return next(name for name in names if name not in taken)

    def add_place(self, location: Location) -> str:
        parts = self._parts
        locations = (*parts.problem.locations, location)
        parts.problem = parts.problem.model_copy(update={"locations": locations})
        parts.roads, self.locations[location.id] = Roads(parts.problem), location
        return location.id

    def keep_places(self, *names: str) -> None:
        """The next problem may have lost a location together with its order."""
        problem = self._parts.problem
        if problem.travel.metric != "matrix" and (new := set(names) - self.locations.keys()):
            self.locations |= {one.id: one for one in problem.locations if one.id in new}


def handling_time(vehicle: Vehicle, stop: Stop) -> float:
    return vehicle.time_per_unit * (sum(stop.delivered.values()) + sum(stop.collected.values()))


def _beside_units(vehicle: Vehicle, stop: Stop) -> float:
    return max(0.0, round(stop.end - stop.start - handling_time(vehicle, stop), 9))
