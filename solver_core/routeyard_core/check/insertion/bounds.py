"""Lower bounds on the driving and the times of one order at every place, with all docks free.

How long work lasts and when it may start come from `itinerary`; here they are applied to arrays.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.legs import DirectLegs, Floats, ShortestLegs
from routeyard_core.check.insertion.places import Groups, Places
from routeyard_core.check.labelling.calls import Way
from routeyard_core.check.labelling.ways import loading_ways, service_ways
from routeyard_core.check.tasks import delivery_of
from routeyard_core.check.violations import BOUND_TOLERANCE
from routeyard_core.model import Order


class Gaps:
    """What the places' driving and times are before an order is inserted."""

    def __init__(self, places: Places, legs: DirectLegs | ShortestLegs) -> None:
        self.places, self.row = places, legs.row
        listed, of_place, new_trip = places.listed, places.of_place, places.new_trip
        origins, depots, onwards = (
            np.array([legs.row[location] for location in locations], dtype=np.intp)
            for locations in (
                (place.origin for place in listed),
                (place.depot.location for place in listed),
                (place.onward or place.depot.location for place in listed),
            )
        )
        self.detours = legs.by_way_of(np.where(new_trip, depots, origins), onwards)
        self.has_onward = of_place(lambda place: place.onward is not None)
        self.pace = places.of_vehicle(lambda vehicle: places.parts.roads.at_speed(vehicle, 1.0))
        distance, length = (new_trip * values for values in legs.between(origins, depots))
        self.distance = distance - of_place(lambda place: place.skipped[0])
        self.driving = self.pace * length - of_place(lambda place: place.skipped[1])
        self.ready = of_place(lambda place: place.ready) + self.pace * length
        self.due = of_place(lambda place: place.due)
        self.since_loading = of_place(lambda place: place.since_loading)
        loadings = Groups((p.depot.id, p.preloaded) if p.position is None else None for p in listed)
        self.loadings = [
            (places.parts.depots[key[0]], key[1], np.flatnonzero(loadings.numbers == number))
            for number, key in enumerate(loadings.keys)
            if key
        ]
        # Vehicles that unload at one rate take the same time over an order.
        vehicles = {place.shift.vehicle.time_per_unit: place.shift.vehicle for place in listed}
        rates = places.of_vehicle(lambda vehicle: vehicle.time_per_unit)
        self.services = [(one, np.flatnonzero(rates == rate)) for rate, one in vehicles.items()]


class _Drives(NamedTuple):
    distance: Floats
    inward: Floats
    onward: Floats


class _Work(NamedTuple):
    end: Floats
    length: Floats


class Insertion:
    """An order with these of its products at each place. A time is infinite where there is none.

    Each array is worked out when a screen first asks for it.
    """

    def __init__(self, gaps: Gaps, order: Order, goods: Mapping[str, float]) -> None:
        self.gaps, self.order, self.goods = gaps, order, goods
        self.quantity = sum(goods.values())
        self._problem = gaps.places.parts.problem

    @property
    def distance(self) -> Floats:
        """What it adds to the route's distance."""
        return self._drives.distance

    @cached_property
    def driving(self) -> Floats:
        """What it adds to the route's driving time."""
        return self.gaps.driving + self._drives.inward + self._drives.onward

    @cached_property
    def busy(self) -> Floats:
        """What it adds to the time that the route spends driving and working."""
        return self.driving + self._service.length + self._loading.length

    @cached_property
    def arrival(self) -> Floats:
        return self._loading.end + self._drives.inward

    @property
    def served(self) -> Floats:
        """When its service ends."""
        return self._service.end

    @property
    def onward_arrival(self) -> Floats:
        """When the vehicle gets to its next call, or to its end."""
        return self._service.end + self._drives.onward

    @cached_property
    def _drives(self) -> _Drives:
        gaps = self.gaps
        inward, onward = gaps.detours(gaps.row[self.order.location])
        return _Drives(
            gaps.distance + inward.distance + onward.distance * gaps.has_onward,
            gaps.pace * inward.length,
            gaps.pace * onward.length * gaps.has_onward,
        )

    @cached_property
    def _loading(self) -> _Work:
        """Only a new trip has a loading of its own."""
        gaps = self.gaps
        end = np.maximum(gaps.ready, self.order.release + gaps.since_loading)
        length = np.zeros(len(end))
        for depot, preloaded, rows in gaps.loadings:
            ways = loading_ways(self._problem, depot, self.quantity, {}, preloaded=preloaded)
            end[rows], length[rows] = soonest_ends(ways, end[rows]), min(w.length for w in ways)
        return _Work(end, length)

    @cached_property
    def _service(self) -> _Work:
        end, length = np.empty((2, len(self.arrival)))
        for vehicle, rows in self.gaps.services:
            task = delivery_of(self.order, self.goods)
            ways = service_ways(self._problem, task, task.length(vehicle, task.location))
            end[rows], length[rows] = soonest_ends(ways, self.arrival[rows]), ways[0].length
        return _Work(end, length)


def soonest_ends(ways: Sequence[Way], arrivals: Floats) -> Floats:
    """When work that can be done in these ways ends, for each arrival."""
    return reduce(np.minimum, (_soonest_starts(way, arrivals) + way.length for way in ways))


def _soonest_starts(way: Way, arrivals: Floats) -> Floats:
    opens = np.array([*(opens for opens, _ in way.starts), np.inf])
    closes = np.array([closes + BOUND_TOLERANCE for _, closes in way.starts])
    starts: Floats = np.maximum(arrivals, opens[closes.searchsorted(arrivals)])
    return starts
