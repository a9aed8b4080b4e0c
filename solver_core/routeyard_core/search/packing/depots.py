"""The depots' tables."""

from typing import Any

from routeyard_core.kernel.codes import NEVER
from routeyard_core.model import Problem
from routeyard_core.search.memory import Array, table
from routeyard_core.search.packing.hours import Span, overlap, spans_of
from routeyard_core.search.packing.places import Places


def pack_depots(problem: Problem, places: Places, spans: list[Span]) -> dict[str, Array]:
    """Appends each depot's hours to `spans`, followed by those of its docks."""
    ends_inside = problem.rules.windows_bound == "service"
    bays: list[dict[str, Any]] = []
    depots = []

    def listed(hours: list[Span]) -> dict[str, int]:
        spans.extend(hours)
        return {"first_span": len(spans) - len(hours), "end_span": len(spans)}

    for depot in problem.depots:
        hours = spans_of(depot, problem.workday, ends_inside)
        own = listed(hours)
        own_bays: list[dict[str, Any]] = [
            {
                "per_unit": 1 / dock.rate if dock.rate else depot.time_per_unit,
                **listed(overlap(hours, spans_of(dock, problem.workday, ends_inside=True))),
            }
            for dock in depot.docks
        ] or [{"per_unit": depot.time_per_unit, **own}]
        _link_unlike(own_bays, spans, len(bays))
        depots.append(
            {
                "place": places.index[depot.location],
                "has_docks": bool(depot.docks),
                "first_bay": len(bays),
                "end_bay": len(bays) + len(own_bays),
                "setup": depot.setup_time,
                "least_per_unit": min(bay["per_unit"] for bay in own_bays),
                "stock": NEVER if depot.stock is None else depot.stock,
                **own,
            }
        )
        bays += own_bays
    return {"depots": table("depots", depots), "bays": table("bays", bays)}


def _link_unlike(bays: list[dict[str, Any]], spans: list[Span], first: int) -> None:
    """Chains one bay of each sort, which is all that timing needs while docks count as free."""
    sorts: dict[object, int] = {}
    for index, bay in enumerate(bays):
        sorts.setdefault((bay["per_unit"], *spans[bay["first_span"] : bay["end_span"]]), index)
    for index, bay in enumerate(bays):
        bay["next_unlike"] = first + next((at for at in sorts.values() if at > index), len(bays))
