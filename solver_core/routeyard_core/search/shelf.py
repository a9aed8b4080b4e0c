"""Carries routes between a plan and the kernel's shelves."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel.codes import FIRST_DEPOT, NEVER, NONE, TERMINAL, UNKNOWN_LEG
from routeyard_core.model import Route, Stop, Trip
from routeyard_core.search.memory import Array, Memory
from routeyard_core.search.packing.orders import parts_of
from routeyard_core.search.packing.packed import PackedProblem

_DIGITS = 9


class Shelves:
    """One search's routes, as numbered in `kernel/shelves.py`."""

    def __init__(self, memory: Memory, packed: PackedProblem) -> None:
        self._memory, self._packed = memory, packed
        self._routes = memory["routes"]
        self._visits = memory["visits"].reshape(len(self._routes), -1)
        self._trips = memory["trips"].reshape(len(self._routes), -1)
        self.size = len(memory["slots"])
        self.names: dict[int, str] = {}
        """The vehicle that each route of the starting plan had, which it keeps where it can."""

    def store(self, routes: Iterable[Route], with_bookings: bool) -> None:
        """Puts routes on the best plan's shelf, without whatever the problem does not know."""
        packed, kinds = self._packed, self._memory["kinds"]
        fleet_of = {name: at for at, fleet in enumerate(packed.fleets) for name in fleet.names}
        kind_of = {key: at for at, key in enumerate(zip(kinds["fleet"], packed.days, strict=True))}
        unplaced = {order.id: index for index, order in enumerate(packed.orders)}
        taken: dict[int, int] = defaultdict(int)
        for route in routes:
            fleet = fleet_of.get(route.vehicle, NONE)
            by_day = fleet != NONE and packed.fleets[fleet].vehicle.days
            kind = kind_of.get((fleet, route.day if by_day else 1))
            if kind is None or taken[kind] == kinds["count"][kind]:
                continue
            index = int(kinds["first_route"][kind]) + taken[kind]
            taken[kind] += 1
            self.names[index] = route.vehicle
            self._store_visits(2 * self.size + index, route, unplaced)
            if with_bookings:
                self._store_bookings(2 * self.size + index, route)

    def _store_visits(self, shelved: int, route: Route, unplaced: dict[str, int]) -> None:
        memory, packed = self._memory, self._packed
        kind = memory["kinds"][self._routes["kind"][shelved]]
        depots = {depot.id: index for index, depot in enumerate(packed.problem.depots)}
        places = memory["orders"]["place"]
        rows: list[tuple[Any, ...]] = [(TERMINAL, kind["start"], 0, 0.0)]
        for trip in route.trips:
            depot = depots.get(trip.depot, 0)
            rows.append((FIRST_DEPOT - depot, memory["depots"]["place"][depot], 0, 0.0))
            for stop in trip.stops:
                if (order := unplaced.pop(stop.order, None)) is not None:
                    rows.append((order, places[order], *self._portion(order, stop)))
        rows = [*rows[: self._visits.shape[1] - 1], (TERMINAL, kind["end"], 0, 0.0)]
        visits = self._visits[shelved, : len(rows)]
        visits["order"], visits["place"], visits["parts"], visits["quantity"] = zip(
            *rows, strict=True
        )
        visits["leg"], visits["latest"] = UNKNOWN_LEG, NEVER
        self._routes["size"][shelved] = len(rows)

    def _portion(self, index: int, stop: Stop) -> tuple[int, float]:
        order = self._packed.orders[index]
        if not order.partial or not (parts := parts_of(order)):
            return 1, order.total_demand
        bits = {bit for name, bit in parts.items() if stop.delivered.get(name)} or {*parts.values()}
        return sum(bits), sum(
            size for name, size in order.quantities.items() if parts[name] in bits
        )

    def _store_bookings(self, shelved: int, route: Route) -> None:
        depots = {depot.id: (at, depot) for at, depot in enumerate(self._packed.problem.depots)}
        if len(route.trips) > self._trips.shape[1]:
            return
        for trip, row in zip(route.trips, self._trips[shelved], strict=False):
            index, depot = depots[trip.depot]
            row["bay"], row["load_start"], row["load_end"] = NONE, trip.load_start, trip.load_end
            if trip.dock is not None:
                dock = [one.id for one in depot.docks].index(trip.dock)
                row["bay"] = self._memory["depots"]["first_bay"][index] + dock
        record = self._routes[shelved]
        record["trips"] = record["booked"] = len(route.trips)
        record["leave"], record["duration"] = route.start, route.end - route.start

    def plan_routes(self, first: int) -> tuple[Route, ...]:
        """The routes of the plan whose shelf starts at `first`, on as few vehicles as can be."""
        shelf = self._routes[first : first + self.size]
        by_fleet: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index in np.flatnonzero(shelf["trips"]).tolist():
            kind = shelf["kind"][index]
            by_fleet[self._memory["kinds"]["fleet"][kind]][kind].append(index)
        named: dict[int, str] = {}
        for fleet, by_kind in by_fleet.items():
            named |= self._name(self._packed.fleets[fleet].names, list(by_kind.values()))
        names = (name for vehicle in self._packed.problem.vehicles for name in vehicle.names)
        rank = {name: at for at, name in enumerate(names)}
        ordered = sorted(named, key=lambda index: (rank[named[index]], index))
        return tuple(self.route(first + index, named[index]) for index in ordered)

    def _name(self, names: Sequence[str], days: Sequence[Sequence[int]]) -> dict[int, str]:
        kept = [self.names[index] for day in days for index in day if index in self.names]
        in_use = list(dict.fromkeys([*kept, *names]))[: max(map(len, days))]
        named: dict[int, str] = {}
        usable = set(in_use)
        for day in days:
            keepers = {self.names[at]: at for at in day if self.names.get(at) in usable}
            named |= {index: name for name, index in keepers.items()}
            free = (name for name in in_use if name not in keepers)
            named |= {index: next(free) for index in day if index not in named}
        return named

    def archived_routes(self) -> list[Route]:
        """Each under the first name of its fleet."""
        first = len(self._routes) - len(self._memory["archive_keys"])
        cells = first + np.flatnonzero(self._routes["trips"][first:])
        fleets = self._memory["kinds"]["fleet"][self._routes["kind"][cells]]
        return [
            self.route(cell, self._packed.fleets[fleet].names[0])
            for cell, fleet in zip(cells.tolist(), fleets, strict=True)
        ]

    def route(self, shelved: int, vehicle: str) -> Route:
        memory, record = self._memory, self._routes[shelved]
        memory.call("timetable", shelved)
        size = int(record["size"])
        times = [
            memory[name][:size].round(_DIGITS).tolist() for name in ("arrivals", "starts", "ends")
        ]
        trips = self._trips[shelved, : record["trips"]]
        return Route.model_construct(
            vehicle=vehicle,
            day=self._packed.days[record["kind"]],
            start=times[2][0],
            end=times[0][-1],
            trips=tuple(self._trip(shelved, trip, times) for trip in trips),
        )

    def _trip(self, shelved: int, trip: Array, times: Sequence[Sequence[float]]) -> Trip:
        packed, (arrivals, starts, ends) = self._packed, times
        first, depot = int(trip["first"]), packed.problem.depots[trip["depot"]]
        visits = self._visits[shelved, first + 1 : trip["end"]]
        stops = []
        for at, (index, bits) in enumerate(visits[["order", "parts"]].tolist(), first + 1):
            order = packed.orders[index]
            delivered = order.quantities
            if order.partial:
                delivered = {n: delivered[n] for n, bit in parts_of(order).items() if bit & bits}
            times_of_stop = {"arrive": arrivals[at], "start": starts[at], "end": ends[at]}
            stops.append(
                Stop.model_validate({"order": order.id, "delivered": delivered, **times_of_stop})
            )
        dock = None
        if depot.docks and trip["bay"] != NONE:
            dock = depot.docks[trip["bay"] - self._memory["depots"]["first_bay"][trip["depot"]]].id
        cargo = _cargo(stops)
        boxes = packed.boxes[self._memory["kinds"]["fleet"][self._routes["kind"][shelved]]]
        return Trip.model_construct(
            depot=depot.id,
            dock=dock,
            load_start=starts[first],
            load_end=ends[first],
            load=round(float(sum(cargo.values())), 9),
            compartments={name: boxes.holding(size) for name, size in cargo.items()}
            if boxes
            else None,
            stops=tuple(stops),
        )


def _cargo(stops: Iterable[Stop]) -> Mapping[str, float]:
    cargo: dict[str, float] = defaultdict(float)
    for stop in stops:
        for name, quantity in stop.delivered.items():
            cargo[name] += quantity
    return cargo
