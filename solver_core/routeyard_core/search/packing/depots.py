"""The depots' tables."""

from typing import Any

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER
from routeyard_core.model import Depot, Problem
from routeyard_core.search.memory import table
from routeyard_core.search.packing.hours import Window, overlap, windows_of
from routeyard_core.search.packing.places import Places


def with_depots(problem: Problem) -> Problem:
    """Where there are none, each vehicle gets one at its start, for a single trip."""
    if problem.depots:
        return problem
    starts = dict.fromkeys(vehicle.start for vehicle in problem.vehicles)
    depots = tuple(Depot(id=start, location=start) for start in starts)
    vehicles = tuple(
        one.model_copy(update={"depots": (one.start,), "max_trips": int(one.max_trips != 0)})
        for one in problem.vehicles
    )
    return problem.model_copy(update={"depots": depots, "vehicles": vehicles})


def pack_depots(problem: Problem, places: Places, windows: list[Window]) -> dict[str, Array]:
    """Appends each depot's hours to `windows`, followed by those of its docks."""
    ends_inside = problem.rules.windows_bound == "service"
    bays: list[dict[str, Any]] = []
    depots = []

    def listed(hours: list[Window]) -> dict[str, int]:
        windows.extend(hours)
        return {"first_window": len(windows) - len(hours), "end_window": len(windows)}

    for depot in problem.depots:
        hours = windows_of(depot, problem.workday, ends_inside)
        own = listed(hours)
        own_bays: list[dict[str, Any]] = [
            {
                "per_unit": 1 / dock.rate if dock.rate else depot.time_per_unit,
                **listed(overlap(hours, windows_of(dock, problem.workday, ends_inside=True))),
            }
            for dock in depot.docks
        ] or [{"per_unit": depot.time_per_unit, **own}]
        _link_unlike(own_bays, windows, len(bays))
        depots.append(
            {
                "place": places.index[depot.location],
                "first_bay": len(bays),
                "end_bay": len(bays) + len(own_bays),
                "setup": depot.setup_time,
                "least_per_unit": min(bay["per_unit"] for bay in own_bays),
                "allowance": NEVER,
                **own,
            }
        )
        bays += own_bays
    return {"depots": table("depots", depots), "bays": table("bays", bays)}


def _link_unlike(bays: list[dict[str, Any]], windows: list[Window], first: int) -> None:
    """Chains one bay of each sort, which is all that timing needs while docks count as free."""
    sorts: dict[object, int] = {}
    for index, bay in enumerate(bays):
        sorts.setdefault(
            (bay["per_unit"], *windows[bay["first_window"] : bay["end_window"]]), index
        )
    for index, bay in enumerate(bays):
        bay["next_unlike"] = first + next((at for at in sorts.values() if at > index), len(bays))
