"""Places for one more order, and the arrays in which rules look at all of them at once."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from routeyard_core.check.insertion.legs import Flags, Floats, Rows
from routeyard_core.check.itinerary import Itinerary, Load
from routeyard_core.check.parts import Parts, Usage, is_preloaded
from routeyard_core.check.tasks import Task, loaded, peaks
from routeyard_core.model import Depot, Route, Vehicle

Key = TypeVar("Key", bound=Hashable)


class Shift:
    """One vehicle's day, with the `route` that it drives then, if any."""

    def __init__(self, itinerary: Itinerary, route: Route | None, paid: bool) -> None:
        self.itinerary, self.route, self.paid = itinerary, route, paid
        self.vehicle = itinerary.vehicle
        calls, trips = itinerary.calls, len(itinerary.loads)
        self.legs = itinerary.legs if route else [(0.0, 0.0)]
        distance, driving = map(sum, zip(*self.legs, strict=True))
        self.usage: Usage = Usage(trips, len(calls) - trips, distance, driving)
        self.work = [min(way.length for way in call.ways) for call in calls]
        self.busy: float = driving + sum(self.work)
        """Its duration without any waiting."""
        self.duration = route.end - route.start if route else 0.0


class Place(NamedTuple):
    """Stop number `position` of trip number `trip`; with no position, a new trip of that number.

    The vehicle comes from `origin`, which it can leave at `ready`, and goes on to `onward`, where
    it is `due`. The leg between the two, `skipped`, is then no longer driven. Without
    waiting, it leaves `since_loading` after its loading starts, and `riding` after that ends.
    """

    shift: Shift
    depot: Depot
    trip: int
    position: int | None
    stops_ahead: int
    origin: str
    onward: str | None
    skipped: tuple[float, float]
    ready: float
    due: float
    since_loading: float
    riding: float
    onward_setup: float
    """What the next stop takes for its setup."""

    @property
    def preloaded(self) -> bool:
        return is_preloaded(self.shift.vehicle, self.depot, self.trip)

    @property
    def aboard(self) -> Sequence[Task]:
        return () if self.position is None else self.shift.itinerary.loads[self.trip][1]

    def loads_with(self, tasks: Sequence[Task]) -> list[Load]:
        """The route's sequence once these tasks are done here."""
        loads, stops = list[Load](self.shift.itinerary.loads), list(self.aboard)
        stops[self.position or 0 : self.position or 0] = tasks
        loads[self.trip : self.trip + (self.position is not None)] = [(self.depot, stops)]
        return loads


class Cargo(NamedTuple):
    """What a place's trip carries already. Its fields mean what they do in `TripView`."""

    vehicle: Vehicle
    tasks: Sequence[Task]
    goods: Mapping[str, float]
    load: float
    carried: Mapping[str, float]


class Groups(Generic[Key]):
    """Places in groups with equal keys. `numbers` gives each place's group."""

    def __init__(self, keys: Iterable[Key]) -> None:
        known: dict[Key, int] = {}
        self.numbers: Rows = np.fromiter((known.setdefault(k, len(known)) for k in keys), np.intp)
        self.keys = list(known)

    def values(self, value: Callable[[Key], float]) -> Floats:
        """Each place's value, worked out once for its group."""
        return np.array([value(key) for key in self.keys], dtype=float)[self.numbers]

    def test(self, passes: Callable[[Key], bool], among: Flags) -> Flags:
        """Asks only about the groups with a place `among` these. The others fail."""
        flags = np.zeros(len(self.keys), dtype=bool)
        flags[self.numbers[among]] = True
        asked = np.flatnonzero(flags)
        flags[asked] = [passes(self.keys[number]) for number in asked.tolist()]
        return flags[self.numbers]


class Places:
    """The places `listed` in some `routes`. `available` are the vehicles that may drive at all."""

    def __init__(
        self,
        parts: Parts,
        routes: Sequence[Route],
        listed: Sequence[Place],
        available: Sequence[Vehicle],
    ) -> None:
        self.parts, self.routes, self.listed, self.available = parts, routes, listed, available
        self.new_trip = self.of_place(lambda place: place.position is None) > 0
        self._shifts = Groups(place.shift for place in listed)
        self._depots = Groups(place.depot.id for place in listed)
        self._depot_named = {place.depot.id: place.depot for place in listed}
        self._positions = self.of_place(lambda place: place.position or 0).astype(np.intp)
        self._names = Groups(place.shift.itinerary.name for place in listed)
        self._labelled: dict[str, list[int]] = {}
        for number, name in enumerate(self._names.keys):
            for label in {name, parts.vehicles[name].id}:
                self._labelled.setdefault(label, []).append(number)
        self._trips = Groups(
            place.shift.vehicle.id if place.position is None else (place.shift, place.trip)
            for place in listed
        )
        _, firsts = np.unique(self._trips.numbers, return_index=True)
        self._cargoes = [_cargo_at(listed[row]) for row in firsts]

    def of_place(self, value: Callable[[Place], float]) -> Floats:
        return np.array([value(place) for place in self.listed], dtype=float)

    def of_shift(self, value: Callable[[Shift], float]) -> Floats:
        return self._shifts.values(value)

    def of_vehicle(self, value: Callable[[Vehicle], float]) -> Floats:
        return self._names.values(lambda name: value(self.parts.vehicles[name]))

    def of_depot(self, value: Callable[[Depot], float]) -> Floats:
        return self._depots.values(lambda name: value(self._depot_named[name]))

    def of_cargo(self, value: Callable[[Cargo], float]) -> Floats:
        return np.array([value(cargo) for cargo in self._cargoes], dtype=float)[self._trips.numbers]

    def along_cargo(self, values: Callable[[Cargo], Sequence[float]]) -> Floats:
        """Given a value for each number of a trip's stops that are ahead of a place."""
        rows = [values(cargo) for cargo in self._cargoes]
        firsts = np.cumsum([0, *map(len, rows)])[self._trips.numbers]
        return np.array([value for row in rows for value in row], float)[firsts + self._positions]

    def grouped(self, key: Callable[[Cargo], Key]) -> Groups[Key]:
        """For a test that is too slow to make for each trip and each order."""
        keys = [key(cargo) for cargo in self._cargoes]
        return Groups(keys[number] for number in self._trips.numbers.tolist())

    def on_vehicles(self, labels: Iterable[str]) -> Flags:
        """The places on the vehicles with these ids or names."""
        flags = np.zeros(len(self._names.keys), dtype=bool)
        flags[[number for label in labels for number in self._labelled.get(label, ())]] = True
        return flags[self._names.numbers]

    def name_at(self, row: int) -> str:
        return self.listed[row].shift.itinerary.name

    def depots_at(self, among: Flags) -> list[Depot]:
        numbers = np.unique(self._depots.numbers[among])
        return [self._depot_named[self._depots.keys[number]] for number in numbers]


def _cargo_at(place: Place) -> Cargo:
    moves = [task.move for task in place.aboard]
    goods, carried = ({p: n for p, n in own.items() if n} for own in (loaded(moves), peaks(moves)))
    return Cargo(place.shift.vehicle, place.aboard, goods, sum(goods.values()), carried)
