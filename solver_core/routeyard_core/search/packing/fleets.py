"""Groups the vehicles that differ in name alone, and splits each group by day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from routeyard_core.kernel.constants import NEVER
from routeyard_core.model import Problem, Vehicle
from routeyard_core.search.locked_state import LockedState


@dataclass
class VehicleGroup:
    """What the kernel's `Fleet` is made from."""

    vehicle: Vehicle
    paid: bool
    driving: bool
    driven: float
    depots: list[int]
    shifts: dict[int, tuple[float, float]]
    """By day."""
    names: list[str] = field(default_factory=list)


def promises_of(locked_state: LockedState) -> Mapping[str, tuple[str, int]]:
    return locked_state.promised if locked_state.change_cost > 0 else {}


def group_fleets(problem: Problem, locked_state: LockedState) -> list[VehicleGroup]:
    """Vehicles that could never drive a trip are left out."""
    lists_naming = defaultdict(set)
    for allowed in {order.vehicles for order in problem.orders}:
        for name in allowed or ():
            lists_naming[name].add(allowed or ())
    promised = {name for name, _ in promises_of(locked_state).values()}
    fleets: dict[object, VehicleGroup] = {}
    for vehicle in problem.vehicles:
        depots = [
            index
            for index, depot in enumerate(problem.depots)
            if vehicle.depots is None or depot.id in vehicle.depots
        ]
        paid, driving = vehicle.id in locked_state.paid, vehicle.id in locked_state.driving
        shifts = dict(
            _shifts(vehicle, problem.workday, 0.0 if driving else locked_state.not_before)
        )
        if not depots or not shifts or vehicle.max_trips == 0:
            continue
        traits = repr([value for name, value in vehicle if name not in ("id", "count", "info")])
        driven = locked_state.driven.get(vehicle.id, 0.0)
        by_id = frozenset(lists_naming[vehicle.id])
        for name in vehicle.names:
            lists = by_id | lists_naming[name] if name in lists_naming else by_id
            key = (traits, paid, driving, driven, lists, name if name in promised else None)
            if key not in fleets:
                fleets[key] = VehicleGroup(vehicle, paid, driving, driven, depots, shifts)
            fleets[key].names.append(name)
    return list(fleets.values())


def _shifts(
    vehicle: Vehicle, workday: float, not_before: float
) -> Iterator[tuple[int, tuple[float, float]]]:
    opens, closes = vehicle.shift or (0.0, workday if vehicle.days else NEVER)
    days = vehicle.days or (1,)
    for day, next_day in zip(days, (*days[1:], None), strict=True):
        start, end = max(not_before, opens + (day - 1) * workday), closes + (day - 1) * workday
        if next_day:  # A shift longer than a day must still end before the next begins.
            end = min(end, opens + (next_day - 1) * workday)
        if start <= end:
            yield day, (start, end)
