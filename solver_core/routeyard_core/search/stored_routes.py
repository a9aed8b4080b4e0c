"""Carries routes between a plan and the kernel's route storage."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.kernel.route.records import UNKNOWN_LEG, ActivityKind
from routeyard_core.kernel.route.storage import PROPOSED_ROUTES
from routeyard_core.kernel.rules.boxes import boxes_of
from routeyard_core.model import Route, Stop, Trip
from routeyard_core.search.memory import Memory
from routeyard_core.search.packing.packed import PackedProblem
from routeyard_core.search.packing.visits import parts_of

_DIGITS = 9


class PlanRows:
    """The first row of each plan that a workspace holds, as `kernel/route/storage.py` has them."""

    def __init__(self, memory: Memory) -> None:
        self._count = len(memory["route_status"])
        self.current, self.best = 0, 2 * self._count
        holder = int(memory.record("state")["record_holder"])
        self.record = self.best if holder == NONE else self.member(holder)
        """The best of the whole search, where `best` is that of its run."""

    def member(self, number: int) -> int:
        return (3 + number) * self._count + PROPOSED_ROUTES


class StoredRoutes:
    """One search's routes."""

    def __init__(self, memory: Memory, packed: PackedProblem) -> None:
        self._memory, self._packed = memory, packed
        self._routes = memory["routes"]
        self._activities = memory["activities"].reshape(len(self._routes), -1)
        self._trips = memory["trips"].reshape(len(self._routes), -1)
        self._count = len(memory["route_status"])
        self._boxes = boxes_of(packed.problem, [fleet.vehicle for fleet in packed.fleets])
        self._names: dict[int, str] = {}
        """The vehicle that each route of the starting plan had, which it keeps where it can."""

    def in_workspace(self, memory: Memory) -> "StoredRoutes":
        """The routes of another workspace of the problem, whose vehicles keep the same names."""
        other = StoredRoutes(memory, self._packed)
        other._names = self._names
        return other

    def store(self, routes: Iterable[Route], with_bookings: bool) -> None:
        """Puts routes in the best plan's rows, without whatever the problem does not know."""
        packed, vehicle_types = self._packed, self._memory["vehicle_types"]
        fleet_of = {name: at for at, fleet in enumerate(packed.fleets) for name in fleet.names}
        type_of = {
            key: at for at, key in enumerate(zip(vehicle_types["fleet"], packed.days, strict=True))
        }
        unplaced = defaultdict(list)
        for index, visit in enumerate(packed.visits):
            unplaced[visit.id].append(index)
        taken: dict[int, int] = defaultdict(int)
        for route in routes:
            fleet = fleet_of.get(route.vehicle, NONE)
            by_day = fleet != NONE and packed.fleets[fleet].vehicle.days
            vehicle_type = type_of.get((fleet, route.day if by_day else 1))
            if vehicle_type is None or taken[vehicle_type] == vehicle_types["count"][vehicle_type]:
                continue
            index = int(vehicle_types["first_route"][vehicle_type]) + taken[vehicle_type]
            taken[vehicle_type] += 1
            self._names[index] = route.vehicle
            self._store_activities(2 * self._count + index, route, unplaced)
            if with_bookings:
                self._store_bookings(2 * self._count + index, route)

    def _store_activities(self, row: int, route: Route, unplaced: Mapping[str, list[int]]) -> None:
        memory, packed = self._memory, self._packed
        vehicle = memory["vehicle_types"][self._routes["vehicle_type"][row]]
        depots = {depot.id: index for index, depot in enumerate(packed.problem.depots)}
        places = memory["visits"]["place"]
        listed: list[tuple[Any, ...]] = [(ActivityKind.START, NONE, vehicle["start"], 0, 0.0)]
        for trip in route.trips:
            depot = depots.get(trip.depot or "", 0)
            listed.append((ActivityKind.LOAD, depot, memory["depots"]["place"][depot], 0, 0.0))
            for stop in trip.stops:
                if visits := unplaced.get(stop.order):
                    visit = self._matching(visits, stop)
                    visits.remove(visit)
                    portion = self._portion(visit, stop)
                    listed.append((ActivityKind.DELIVER, visit, places[visit], *portion))
        del listed[self._activities.shape[1] - 1 :]
        listed.append((ActivityKind.END, NONE, vehicle["end"], 0, 0.0))
        activities = self._activities[row, : len(listed)]
        activities[["kind", "subject", "place", "parts", "quantity"]] = listed
        activities["leg"], activities["latest"] = UNKNOWN_LEG, NEVER
        self._routes["size"][row] = len(listed)

    def _matching(self, visits: Sequence[int], stop: Stop) -> int:
        """Of an order's visits, the one that brings what a stop delivered, or else the first."""
        if len(visits) == 1:
            return visits[0]
        return min(visits, key=lambda one: self._packed.visits[one].quantities != stop.delivered)

    def _portion(self, index: int, stop: Stop) -> tuple[int, float]:
        order = self._packed.visits[index]
        if not order.partial or not (parts := parts_of(order)):
            return 1, order.total_demand
        bits = {bit for name, bit in parts.items() if stop.delivered.get(name)} or {*parts.values()}
        return sum(bits), sum(
            size for name, size in order.quantities.items() if parts[name] in bits
        )

    def _store_bookings(self, row: int, route: Route) -> None:
        depots = {depot.id: (at, depot) for at, depot in enumerate(self._packed.problem.depots)}
        if len(route.trips) > self._trips.shape[1]:
            return
        for trip, stored in zip(route.trips, self._trips[row], strict=False):
            index, depot = depots[trip.depot or ""]
            stored["bay"], stored["load_start"], stored["load_end"] = (
                NONE,
                trip.load_start,
                trip.load_end,
            )
            if trip.dock is not None:
                dock = [one.id for one in depot.docks].index(trip.dock)
                stored["bay"] = self._memory["depots"]["first_bay"][index] + dock
        record = self._routes[row]
        record["trips"] = record["booked"] = len(route.trips)
        record["leave"], record["duration"] = route.start, route.end - route.start

    def best_routes(self) -> tuple[Route, ...]:
        return self.plan_routes(PlanRows(self._memory).record)

    def plan_routes(self, first: int) -> tuple[Route, ...]:
        """The routes of the plan whose rows start at `first`, on as few vehicles as can be."""
        records = self._routes[first : first + self._count]
        by_fleet: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index in np.flatnonzero(records["trips"]).tolist():
            vehicle_type = records["vehicle_type"][index]
            by_fleet[self._memory["vehicle_types"]["fleet"][vehicle_type]][vehicle_type].append(
                index
            )
        named: dict[int, str] = {}
        for fleet, by_type in by_fleet.items():
            named |= self._name(self._packed.fleets[fleet].names, list(by_type.values()))
        names = (name for vehicle in self._packed.problem.vehicles for name in vehicle.names)
        rank = {name: at for at, name in enumerate(names)}
        ordered = sorted(named, key=lambda index: (rank[named[index]], index))
        return tuple(self.route(first + index, named[index]) for index in ordered)

    def _name(self, names: Sequence[str], days: Sequence[Sequence[int]]) -> dict[int, str]:
        kept = [self._names[index] for day in days for index in day if index in self._names]
        in_use = list(dict.fromkeys([*kept, *names]))[: max(map(len, days))]
        named: dict[int, str] = {}
        usable = set(in_use)
        for day in days:
            keepers = {self._names[at]: at for at in day if self._names.get(at) in usable}
            named |= {index: name for name, index in keepers.items()}
            free = (name for name in in_use if name not in keepers)
            named |= {index: next(free) for index in day if index not in named}
        return named

    def route(self, row: int, vehicle: str) -> Route:
        memory, record = self._memory, self._routes[row]
        memory.call("timetable", row)
        size = int(record["size"])
        times = [
            memory[name][:size].round(_DIGITS).tolist() for name in ("arrivals", "starts", "ends")
        ]
        trips = self._trips[row, : record["trips"]]
        return Route.model_construct(
            vehicle=vehicle,
            day=self._packed.days[record["vehicle_type"]],
            start=times[2][0],
            end=times[0][-1],
            trips=tuple(self._trip(row, trip, times) for trip in trips),
        )

    def _trip(self, row: int, trip: Array, times: Sequence[Sequence[float]]) -> Trip:
        packed, (arrivals, starts, ends) = self._packed, times
        first, depot = int(trip["first"]), packed.problem.depots[trip["depot"]]
        activities = self._activities[row, first + 1 : trip["end"]]
        stops = []
        for at, (index, bits) in enumerate(activities[["subject", "parts"]].tolist(), first + 1):
            order = packed.visits[index]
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
        boxes = self._boxes[
            self._memory["vehicle_types"]["fleet"][self._routes["vehicle_type"][row]]
        ]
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
