"""Routes without times, the hours of their work, and how they are written down with times."""

import itertools
import math
from collections import Counter
from functools import cache
from typing import NamedTuple

from routeyard_core.model import Depot, Route, Stop, Trip

TOLERANCE = 1e-9


class Call(NamedTuple):
    """A stop. `goods` is None for a piece of a split order, and `day` is that of a pattern."""

    order: object
    goods: dict | None
    day: int | None = None
    origin: bool = False

    @property
    def place(self):
        return self.order.origin if self.origin else self.order

    @property
    def off(self):
        return {} if self.origin else self.goods or {}

    @property
    def on(self):
        return self.order.quantities if self.origin else self.order.pickups


class Draft(NamedTuple):
    """A route without times. Each trip is (depot, calls), and the depot may be None."""

    vehicle: object
    name: str
    day: int
    trips: tuple


class Work(NamedTuple):
    """A loading or a service as it is timed."""

    start: float
    length: float
    dock: str | None = None


def windows(problem, part, days):
    offsets = [(day - 1) * problem.workday for day in days or [1]]
    own = part.windows or [(0, problem.workday if days else math.inf)]
    return [(opens + offset, closes + offset) for offset in offsets for opens, closes in own]


def breaks(problem, part, days):
    offsets = [(day - 1) * problem.workday for day in days or [1]]
    own = getattr(part, "breaks", ())
    return [(begins + offset, ends + offset) for offset in offsets for begins, ends in own]


def days_of(call):
    return [call.day] if call.day else call.order.days


def shift(problem, draft):
    vehicle, offset = draft.vehicle, (draft.day - 1) * problem.workday
    begins, ends = vehicle.shift or (0, problem.workday if vehicle.days else math.inf)
    return begins + offset, ends + offset


def source(draft, depot):
    return depot or Depot(id="none", location=draft.vehicle.start)


def is_preloaded(draft, index):
    depot, vehicle = draft.trips[index][0], draft.vehicle
    return not depot or (vehicle.preloaded and index == 0 and depot.location == vehicle.start)


def loading_length(depot, dock, load):
    return depot.setup_time + load * (1 / dock.rate if dock and dock.rate else depot.time_per_unit)


def service_length(vehicle, call, previous, delivered):
    per_unit = call.order.time_per_unit + vehicle.time_per_unit
    setup = 0 if call.place.location == previous else call.place.setup_time
    return setup + call.place.service_time + per_unit * (delivered + sum(call.on.values()))


def release(calls):
    return max((call.order.release for call in calls if not call.order.origin), default=0)


def locations(draft):
    """Of each loading and stop."""
    return [
        location
        for depot, calls in draft.trips
        for location in (source(draft, depot).location, *(call.place.location for call in calls))
    ]


def drives(roads, draft):
    """To each loading and stop, and then home."""
    vehicle, calls = draft.vehicle, locations(draft)
    legs = zip([vehicle.start, *calls], [*calls, vehicle.end], strict=True)
    times = [roads.time(vehicle, *leg) for leg in legs]
    return times if draft.trips[0][0] else [0, *times[1:]]


def aboard(calls, off, on):
    """By product or dimension, as the trip leaves the depot and then each stop."""
    now = {}
    for call, goods in zip(calls, off, strict=True):
        if not call.order.origin:
            now |= {name: now.get(name, 0) + amount for name, amount in goods.items()}
    states = [now]
    for goods, more in zip(off, on, strict=True):
        now = now | {name: now.get(name, 0) - amount for name, amount in goods.items()}
        now = now | {name: now.get(name, 0) + amount for name, amount in more.items()}
        states.append(now)
    return states


@cache
def packs(sizes, load):
    """For each number of boxes that can hold the load, those with the least room."""
    best = {}
    for counts in itertools.product(*(range(math.ceil(load / size) + 1) for size in sizes)):
        pack = list(Counter(dict(zip(sizes, counts, strict=True))).elements())
        if load - 1e-7 <= sum(pack) < sum(best.get(len(pack), [math.inf])):
            best[len(pack)] = pack
    return list(best.values())


def least_boxes(sizes, load):
    return min(packs(sizes, load), key=sum)


def boxes(vehicle, states):
    sizes, most = vehicle.compartments, vehicle.max_compartments
    if not sizes:
        return None
    peaks = {product: max(state.get(product, 0) for state in states) for product in states[-1]}
    least = [least_boxes(sizes, load) for load in peaks.values()]
    if most is not None:
        layouts = itertools.product(*(packs(sizes, load) for load in peaks.values()))
        few = (layout for layout in layouts if sum(map(len, layout)) <= most)
        least = min(few, key=lambda layout: sum(map(sum, layout)), default=least)
    return dict(zip(peaks, least, strict=True))


def route_of(draft, start, works, end, pauses=()):
    """The calls of the draft must have their goods. A stop is said to arrive as it starts."""
    pending, trips = iter(works), []
    for depot, calls in draft.trips:
        loading, stops = next(pending), []
        for call in calls:
            time, length, _ = next(pending)
            goods = {"delivered": call.off, "collected": call.on, "origin": call.origin}
            stops.append(
                Stop(order=call.order.id, arrive=time, start=time, end=time + length, **goods)
            )
        states = aboard(calls, [call.off for call in calls], [call.on for call in calls])
        trip = Trip(
            depot=depot and depot.id,
            dock=loading.dock,
            load_start=loading.start,
            load_end=loading.start + loading.length,
            load=sum(states[0].values()),
            compartments=boxes(draft.vehicle, states),
            stops=stops,
        )
        trips.append(trip)
    times = {"start": start, "end": end, "breaks": pauses}
    return Route(vehicle=draft.name, day=draft.day, trips=trips, **times)
