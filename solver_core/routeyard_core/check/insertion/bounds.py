"""Lower bounds on the driving and the times of one order at every place, with all docks free.

How long work lasts and when it may start come from `labelling.ways`; here they are applied to
arrays. Drivers' pauses are left out. A shipment's two stops follow one another directly.
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.legs import DirectLegs, Flags, Floats, Rows, ShortestLegs
from routeyard_core.check.insertion.places import Groups, Places
from routeyard_core.check.labelling.calls import Way
from routeyard_core.check.labelling.ways import loading_ways, service_ways
from routeyard_core.check.tasks import Goods, Task, loaded, peaks, tasks_for
from routeyard_core.check.violations import BOUND_TOLERANCE
from routeyard_core.model import Order


class Gaps:
    """What the places' driving and times are before an order is inserted."""

    def __init__(self, places: Places, legs: DirectLegs | ShortestLegs) -> None:
        self.places, self.legs, self.row = places, legs, legs.row
        listed, of_place, new_trip = places.listed, places.of_place, places.new_trip
        origins, depots, self.onwards = (
            np.array([legs.row[location] for location in locations], dtype=np.intp)
            for locations in (
                (place.origin for place in listed),
                (place.depot.location for place in listed),
                (place.onward or place.depot.location for place in listed),
            )
        )
        self.layers = places.of_vehicle(lambda one: legs.layer[one.profile]).astype(np.intp)
        self.coming_from = np.where(new_trip, depots, origins)
        self.detours = legs.by_way_of(self.coming_from, self.onwards, self.layers)
        self.has_onward = of_place(lambda place: place.onward is not None) > 0
        self.onward_setup = of_place(lambda place: place.onward_setup)
        self.pace = places.of_vehicle(lambda vehicle: places.parts.roads.at_speed(vehicle, 1.0))
        to_depot = legs.between(origins, depots, self.layers)
        drives_to_load = new_trip & bool(places.parts.depots)
        distance, length = (np.where(drives_to_load, values, 0.0) for values in to_depot)
        self.distance = distance - of_place(lambda place: place.skipped[0])
        self.driving = self.pace * length - of_place(lambda place: place.skipped[1])
        self.ready = of_place(lambda place: place.ready) + self.pace * length
        self.due = of_place(lambda place: place.due)
        self.since_loading = of_place(lambda place: place.since_loading)
        self.riding = of_place(lambda place: place.riding)
        loadings = Groups((p.depot.id, p.preloaded) if p.position is None else None for p in listed)
        self.loadings = [
            (listed[rows[0]].depot, key[1], rows)
            for number, key in enumerate(loadings.keys)
            if key
            for rows in [np.flatnonzero(loadings.numbers == number)]
        ]
        # Vehicles that unload at one rate take the same time over an order.
        vehicles = {place.shift.vehicle.time_per_unit: place.shift.vehicle for place in listed}
        rates = places.of_vehicle(lambda vehicle: vehicle.time_per_unit)
        self.services = [(one, np.flatnonzero(rates == rate)) for rate, one in vehicles.items()]


class _Drives(NamedTuple):
    distance: Floats
    inward: Floats
    across: Floats | float
    onward: Floats


class Work(NamedTuple):
    """A loading or a stop at each place."""

    arrival: Floats
    end: Floats
    length: Floats


class Insertion:
    """An order with these `goods` at each place. A time is infinite where there is none.

    It takes `loaded`, `drawn` in all, from the depot, and `carried` is the most of each product
    that it puts aboard. Each array is worked out when a screen first asks for it.
    """

    def __init__(self, gaps: Gaps, order: Order, goods: Goods) -> None:
        self.gaps, self.order, self.goods = gaps, order, goods
        self.tasks = tasks_for(order, goods)
        moves = [task.move for task in self.tasks]
        self.loaded, self.carried = loaded(moves), peaks(moves)
        self.drawn = sum(self.loaded.values())
        self._problem = gaps.places.parts.problem

    @property
    def distance(self) -> Floats:
        """What it adds to the route's distance."""
        return self._drives.distance

    @cached_property
    def driving(self) -> Floats:
        """What it adds to the route's driving time."""
        _, inward, across, onward = self._drives
        return self.gaps.driving + inward + across + onward

    @cached_property
    def busy(self) -> Floats:
        """What it adds to the time that the route spends driving and working."""
        gaps = self.gaps
        saved = gaps.onward_setup * (gaps.onwards == gaps.row[self.order.location])
        work = sum((stop.length for stop in self.stops), self.loading.length)
        busy: Floats = self.driving + work - saved
        return busy

    @property
    def ride(self) -> Floats:
        """How long its goods ride, if the vehicle never waits."""
        if self.order.origin:
            return self._drives.across + np.zeros(len(self.distance))
        return self.gaps.riding + self._drives.inward

    @property
    def onward_arrival(self) -> Floats:
        """When the vehicle gets to its next call, or to its end."""
        return self.stops[-1].end + self._drives.onward

    @cached_property
    def loading(self) -> Work:
        """Only a new trip has a loading of its own."""
        gaps, release = self.gaps, 0.0 if self.order.origin else self.order.release
        end = np.maximum(gaps.ready, release + gaps.since_loading)
        length = np.zeros(len(end))
        for depot, preloaded, rows in gaps.loadings:
            ways = loading_ways(self._problem, depot, self.drawn, {}, preloaded=preloaded)
            end[rows], length[rows] = soonest_ends(ways, end[rows]), min(w.length for w in ways)
        return Work(gaps.ready, end, length)

    @cached_property
    def stops(self) -> list[Work]:
        """The work of each of its `tasks`."""
        first, gaps = self.tasks[0], self.gaps
        is_there = gaps.coming_from == gaps.row[first.location]
        stops = [self._work(first, self.loading.end + self._drives.inward, is_there)]
        for task in self.tasks[1:]:
            is_there = np.full(len(is_there), task.location == first.location)
            stops.append(self._work(task, stops[-1].end + self._drives.across, is_there))
        return stops

    @cached_property
    def _drives(self) -> _Drives:
        gaps = self.gaps
        first, last = (gaps.row[task.location] for task in (self.tasks[0], self.tasks[-1]))
        inward, onward = gaps.detours(first)
        distance: Floats | float = 0.0
        across = distance
        if self.order.origin:
            onward = gaps.detours(last)[1]
            distance, length = gaps.legs.across(first, last, gaps.layers)
            across = gaps.pace * length
        home, time = (np.where(gaps.has_onward, values, 0.0) for values in onward)
        distance = gaps.distance + inward.distance + distance + home
        return _Drives(distance, gaps.pace * inward.length, across, gaps.pace * time)

    def _work(self, task: Task, arrival: Floats, is_there: Flags) -> Work:
        end, length = np.empty((2, len(arrival)))
        for vehicle, rows in self.gaps.services:
            groups: list[tuple[Rows, str | None]] = [(rows, None)]
            if task.setup_time:
                groups.append((rows[is_there[rows]], task.location))
            for some, coming_from in groups:
                ways = service_ways(self._problem, task, task.length(vehicle, coming_from))
                end[some], length[some] = soonest_ends(ways, arrival[some]), ways[0].length
        return Work(arrival, end, length)


def soonest_ends(ways: Sequence[Way], arrivals: Floats) -> Floats:
    """When work that can be done in these ways ends, for each arrival."""
    return reduce(np.minimum, (_soonest_starts(way, arrivals) + way.length for way in ways))


def _soonest_starts(way: Way, arrivals: Floats) -> Floats:
    opens = np.array([*(opens for opens, _ in way.starts), np.inf])
    closes = np.array([closes + BOUND_TOLERANCE for _, closes in way.starts])
    starts: Floats = np.maximum(arrivals, opens[closes.searchsorted(arrivals)])
    return starts
