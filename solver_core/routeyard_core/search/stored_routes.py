"""Makes a plan's routes of those in the kernel's storage."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.route.storage import PROPOSED_ROUTES
from routeyard_core.kernel.rules.cargo.boxes import boxes_of, counted_boxes, lay_out
from routeyard_core.model import Break, Route, Stop, Trip
from routeyard_core.search.goods import Lots, cargo_of, goods_at
from routeyard_core.search.memory import Memory
from routeyard_core.search.packing.packed import PackedProblem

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

    def __init__(self, memory: Memory, packed: PackedProblem, names: Mapping[int, str]) -> None:
        """`names` are the vehicles that the starting plan's routes had, and keep where they can."""
        self._memory, self._packed, self._names = memory, packed, names
        self._routes = memory["routes"]
        self._activities = memory["activities"].reshape(len(self._routes), -1)
        self._trips = memory["trips"].reshape(len(self._routes), -1)
        self._count = len(memory["route_status"])
        vehicles = [fleet.vehicle for fleet in packed.fleets]
        self._boxes = boxes_of(packed.problem, vehicles)
        self._counted_boxes = [counted_boxes(packed.problem, vehicle) for vehicle in vehicles]

    def in_workspace(self, memory: Memory) -> "StoredRoutes":
        """The routes of another workspace of the problem, whose vehicles keep the same names."""
        return StoredRoutes(memory, self._packed, self._names)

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
        lots = Lots(self._packed.problem)
        return tuple(self._route(first + index, named[index], lots) for index in ordered)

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

    def _route(self, row: int, vehicle: str, lots: Lots) -> Route:
        memory, record = self._memory, self._routes[row]
        memory.call("timetable", row)
        size, vehicle_type = int(record["size"]), memory["vehicle_types"][record["vehicle_type"]]
        times = [
            memory[name][:size].round(_DIGITS).tolist() for name in ("arrivals", "starts", "ends")
        ]
        pauses = memory["pauses"][: memory.record("labelling")["pauses"]].tolist()
        trips = self._trips[row, : record["trips"]]
        return Route.model_construct(
            vehicle=vehicle,
            day=int(vehicle_type["day"]),
            start=times[2][0],
            end=times[0][-1],
            trips=tuple(self._trip(row, trip, times, lots) for trip in trips),
            breaks=tuple(
                Break(
                    start=round(start, _DIGITS),
                    end=round(end, _DIGITS),
                    index=None if number == NONE else number,
                )
                for start, end, number in reversed(pauses)
            ),
        )

    def _trip(self, row: int, trip: Array, times: Sequence[Sequence[float]], lots: Lots) -> Trip:
        packed, (arrivals, starts, ends) = self._packed, times
        first, depot = int(trip["first"]), packed.problem.depots[trip["depot"]]
        activities = self._activities[row, first + 1 : trip["end"]][
            ["subject", "parts", "quantity"]
        ]
        stops = []
        for at, (index, parts, quantity) in enumerate(activities.tolist(), first + 1):
            visit = packed.visits[index]
            stop = {
                "order": visit.order.id,
                "arrive": arrivals[at],
                "start": starts[at],
                "end": ends[at],
            }
            stops.append(Stop.model_validate(stop | goods_at(visit, parts, quantity, lots)))
        dock = None
        if depot.docks and trip["bay"] != NONE:
            dock = depot.docks[trip["bay"] - self._memory["depots"]["first_bay"][trip["depot"]]].id
        fleet = self._memory["vehicle_types"]["fleet"][self._routes["vehicle_type"][row]]
        loaded, peaks = cargo_of(stops)
        compartments = None
        if counted := self._counted_boxes[fleet]:
            compartments = lay_out(counted, peaks)
        elif boxes := self._boxes[fleet]:
            compartments = {name: boxes.holding(size) for name, size in peaks.items()}
        return Trip.model_construct(
            depot=depot.id if packed.given.depots else None,
            dock=dock,
            load_start=starts[first],
            load_end=ends[first],
            load=round(float(loaded), _DIGITS),
            compartments=compartments,
            stops=tuple(stops),
        )
