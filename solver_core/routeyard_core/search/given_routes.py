"""Puts the routes of a starting plan into the kernel's storage, where its first plan finds them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.kernel.route.records import UNKNOWN_LEG, ActivityKind
from routeyard_core.kernel.rules.source import Call
from routeyard_core.model import Route, Stop
from routeyard_core.search.memory import Memory
from routeyard_core.search.packing.packed import PackedProblem
from routeyard_core.search.packing.visits import parts_of
from routeyard_core.search.stored_routes import PlanRows


class GivenRoutes:
    """Whatever the problem does not know is left out."""

    def __init__(self, memory: Memory, packed: PackedProblem) -> None:
        self._memory, self._packed = memory, packed
        self._routes = memory["routes"]
        self._activities = memory["activities"].reshape(len(self._routes), -1)
        self._trips = memory["trips"].reshape(len(self._routes), -1)
        self._depots = {depot.id: index for index, depot in enumerate(packed.problem.depots)}
        self._bays: dict[tuple[str | None, str | None], int] = {
            (depot.id, dock.id): first + number
            for depot, first in zip(
                packed.problem.depots, memory["depots"]["first_bay"].tolist(), strict=False
            )
            for number, dock in enumerate(depot.docks)
        }
        self._unplaced: dict[tuple[str, bool], list[int]] = defaultdict(list)
        """By order, and by whether they are at its origin."""
        self._on_day: dict[int, int] = {}
        for index, visit in enumerate(packed.visits):
            if not visit.followers:
                self._unplaced[visit.order.id, visit.partner > 0].append(index)

    def store(self, routes: Sequence[Route], is_booked: bool) -> dict[int, str]:
        """Returns the vehicle that each of the kernel's routes had.

        Unless `is_booked` vouches for their bookings, the kernel tests each and keeps what it can.
        """
        packed, vehicle_types = self._packed, self._memory["vehicle_types"]
        fleet_of = {name: at for at, fleet in enumerate(packed.fleets) for name in fleet.names}
        type_of = {key: at for at, key in enumerate(vehicle_types[["fleet", "day"]].tolist())}
        taken: dict[int, int] = defaultdict(int)
        self._on_day = self._match_days(routes)
        names, first = {}, PlanRows(self._memory).best
        for route in routes:
            fleet = fleet_of.get(route.vehicle, NONE)
            by_day = fleet != NONE and packed.fleets[fleet].vehicle.days
            vehicle_type = type_of.get((fleet, route.day if by_day else 1))
            if vehicle_type is None or taken[vehicle_type] == vehicle_types["count"][vehicle_type]:
                continue
            index = int(vehicle_types["first_route"][vehicle_type]) + taken[vehicle_type]
            taken[vehicle_type] += 1
            names[index] = route.vehicle
            self._store_activities(first + index, route)
            if packed.features["has_bookings"]:
                self._store_bookings(first + index, route, is_booked)
        return names

    def _match_days(self, routes: Sequence[Route]) -> dict[int, int]:
        """By the identity of a stop of an order with patterns: the visit of its day."""
        calls, rows = self._packed.visits, self._memory["visits"]
        by_order = defaultdict(list)
        for stop in (stop for route in routes for trip in route.trips for stop in trip.stops):
            visits = self._unplaced.get((stop.order, stop.origin))
            if visits and calls[visits[0]].day is not None:
                by_order[stop.order, stop.origin].append(stop)
        matched: dict[int, int] = {}
        for key, stops in by_order.items():
            stops.sort(key=lambda stop: stop.start)
            by_day = {calls[visit].day: visit for visit in self._unplaced[key]}
            # The days' hours may touch or overlap, so all stops are matched to a pattern at once.
            options = [
                list(zip(stops, map(by_day.__getitem__, pattern), strict=False))
                for pattern in calls[self._unplaced[key][0]].order.patterns
            ]
            best = min(options, key=lambda pairs: _misfit(rows, pairs))
            matched |= {id(stop): visit for stop, visit in best}
        return matched

    def _store_activities(self, row: int, route: Route) -> None:
        memory = self._memory
        vehicle = memory["vehicle_types"][self._routes["vehicle_type"][row]]
        listed: list[tuple[Any, ...]] = [(ActivityKind.START, NONE, vehicle["start"], 0, 0.0)]
        for trip in route.trips:
            depot = self._depots.get(trip.depot or "", 0)
            listed.append((ActivityKind.LOAD, depot, memory["depots"]["place"][depot], 0, 0.0))
            for stop in trip.stops:
                kind = ActivityKind.COLLECT if stop.origin else ActivityKind.DELIVER
                for visit, parts, quantity in self._visits_at(stop):
                    self._unplaced[stop.order, stop.origin].remove(visit)
                    listed.append((kind, visit, memory["visits"]["place"][visit], parts, quantity))
        del listed[self._activities.shape[1] - 1 :]
        listed.append((ActivityKind.END, NONE, vehicle["end"], 0, 0.0))
        activities = self._activities[row, : len(listed)]
        activities[["kind", "subject", "place", "parts", "quantity"]] = listed
        activities["leg"], activities["latest"] = UNKNOWN_LEG, NEVER
        self._routes["size"][row] = len(listed)

    def _visits_at(self, stop: Stop) -> Iterator[tuple[int, int, float]]:
        """With their parts and quantities. A stop of a split order has a portion of each lot."""
        calls, rows = self._packed.visits, self._memory["visits"]
        unplaced = self._unplaced.get((stop.order, stop.origin))
        if not unplaced:
            return
        if calls[unplaced[0]].lot is None:
            visit = self._on_day.get(id(stop), unplaced[0])
            if calls[visit].day is None or (id(stop) in self._on_day and visit in unplaced):
                yield visit, *_parts_at(calls[visit], stop)
            return
        for visit in {calls[one].lot: one for one in reversed(unplaced)}.values():
            quantity = sum(stop.delivered.get(name, 0.0) for name in calls[visit].loaded)
            if quantity >= rows["least_quantity"][visit]:
                yield visit, 1, quantity

    def _store_bookings(self, row: int, route: Route, is_booked: bool) -> None:
        if len(route.trips) > self._trips.shape[1]:
            return
        for trip, stored in zip(route.trips, self._trips[row], strict=False):
            stored["bay"] = self._bays.get((trip.depot, trip.dock), NONE)
            stored["load_start"], stored["load_end"] = trip.load_start, trip.load_end
        record = self._routes[row]
        record["trips"], record["booked"] = len(route.trips), len(route.trips) * is_booked
        record["leave"], record["duration"] = route.start, route.end - route.start


def _misfit(visits: Array, pairs: Sequence[tuple[Stop, int]]) -> tuple[int, float, float]:
    """The most stops, then the least time outside their visits' hours, then the least into them."""
    starts = np.array([stop.start for stop, _ in pairs])
    hours = visits[[visit for _, visit in pairs]]
    outside = np.maximum(0.0, np.maximum(hours["open"] - starts, starts - hours["close"]))
    return -len(pairs), round(float(outside.sum()), 4), float((starts - hours["open"]).sum())


def _parts_at(visit: Call, stop: Stop) -> tuple[int, float]:
    if not visit.order.partial or not (parts := parts_of(visit)):
        return 1, sum(visit.loaded.values())
    bits = {bit for name, bit in parts.items() if stop.delivered.get(name)} or {*parts.values()}
    return sum(bits), sum(size for name, size in visit.loaded.items() if parts[name] in bits)
