"""Timed routes as VROOM's solution."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from routeyard_core.formats.vroom.fields import SECONDS_AN_HOUR, Amounts, Break
from routeyard_core.formats.vroom.instance import Instance, Place, Task
from routeyard_core.formats.vroom.steps import aboard
from routeyard_core.formats.vroom.timetable import SECOND, Sequenced, Timetable
from routeyard_core.formats.vroom.travel import Travel

Json = dict[str, Any]
_SUMMED = ("setup", "service", "duration", "waiting_time", "priority")
_TIMED = ("lead_time", "delay")


def solution(
    instance: Instance, travel: Travel, timed: Sequence[tuple[Sequenced, Timetable]]
) -> Json:
    """Violations are found from the routes themselves, so they show if a search was wrong."""
    routes = [_route(route, times, travel) for route, times in timed]
    served = [task for route, _ in timed for task in route.tasks]
    assigned = set(served)
    unassigned = [
        {"id": task.given.id, **_located(task.place), "type": task.kind, **_described(task.given)}
        for task in instance.tasks
        if task not in assigned
    ]
    summed = (*_SUMMED, "distance") if travel.reports_distances else _SUMMED
    summary = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
        **_loads(served, instance.no_load),
        **{name: sum(route[name] for route in routes) for name in summed},
        "violations": _gathered(routes),
    }
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _route(route: Sequenced, times: Timetable, travel: Travel) -> Json:
    vehicle, steps = route.vehicle.given, list(_steps(route, times))
    totals = {name: sum(step[name] for step in steps) for name in ("setup", "service")}
    totals["duration"] = steps[-1]["duration"]
    totals["waiting_time"] = sum(step["waiting_time"] for step in steps)
    totals["priority"] = sum(task.priority for task in route.tasks)
    costs, metres = vehicle.costs, steps[-1]["distance"]
    if travel.profiles[vehicle.profile].costs is None:
        hours = totals["duration"] * costs.per_hour / SECONDS_AN_HOUR
        driving = int(hours + metres * costs.per_km / 1000 + 0.5)
    else:
        driving = sum(leg.cost for leg in route.legs)
    working = costs.per_task_hour * (totals["setup"] + totals["service"]) // SECONDS_AN_HOUR
    if travel.reports_distances:
        totals["distance"] = metres
    else:
        for step in steps:
            del step["distance"]
    taken = sum(step["type"] == "break" for step in steps)
    missing = [{"cause": "missing_break"}] * (taken < len(vehicle.breaks))
    return {
        "vehicle": vehicle.id,
        "cost": costs.fixed + driving + working,
        **_described(vehicle),
        **_loads(route.tasks, (0,) * len(vehicle.capacity)),
        **totals,
        "steps": steps,
        "violations": _gathered(steps) + missing,
    }


def _steps(route: Sequenced, times: Timetable) -> Iterator[Json]:
    """Times are cut to seconds, and the travel follows from them, so that all figures add up."""
    vehicle, loads = route.vehicle, aboard(route, [visit.what for visit in times.visits])
    opens, closes = vehicle.given.time_window
    left, driven, metres, rank = times.start // SECOND, 0, 0, 0
    driven_on_leg = 0

    def step(named: Json, arrival: int, start: int, setup: int = 0, service: int = 0) -> Json:
        nonlocal left, driven, driven_on_leg
        arrival, start, (load, causes) = arrival // SECOND, start // SECOND, next(loads)
        driven, driven_on_leg = driven + arrival - left, driven_on_leg + arrival - left
        left = start + setup + service
        found = named | {"setup": setup, "service": service, "waiting_time": start - arrival}
        if named["type"] in ("job", "pickup", "delivery"):
            found["job"] = named["id"]
        found |= {"load": list(load)} if load else {}
        violations = [{"cause": cause} for cause in causes]
        return found | {"arrival": arrival, "duration": driven, "violations": violations}

    first = vehicle.start or (route.tasks[0].place if route.tasks else vehicle.end)
    found = step({"type": "start", **_located(first)}, times.start, times.start)
    found["violations"] += _mistimed([(opens, max(opens, left))], left)
    yield found | {"distance": 0}
    for what, arrival, start in times.visits:
        leg = route.legs[rank]
        if isinstance(what, Break):
            named = {"type": "break", **_described(what), "id": what.id}
            found = step(named, arrival, start, 0, what.service)
            share = min(1.0, SECOND * driven_on_leg / leg.hundredths) if leg.hundredths else 0
            found["violations"] += _mistimed(what.time_windows, start // SECOND)
            yield found | {"distance": metres + int(share * leg.metres + 0.5)}
        else:
            given = what.given
            named = {"type": what.kind, **_described(given), **_located(what.place), "id": given.id}
            found = step(named, arrival, start, route.setups[rank], what.service(vehicle))
            found["violations"] += _mistimed(given.time_windows, start // SECOND)
            metres, rank, driven_on_leg = metres + leg.metres, rank + 1, 0
            yield found | {"distance": metres}
    last = vehicle.end or (route.tasks[-1].place if route.tasks else vehicle.start)
    found = step({"type": "end", **_located(last)}, times.end, times.end)
    found["violations"] += _mistimed([(min(closes, left), closes)], left)
    yield found | {"distance": metres + route.legs[-1].metres}


def _mistimed(windows: Sequence[Sequence[int]], time: int) -> list[Json]:
    """By the nearest window."""
    misses = (
        (opens - time, "lead_time") if time < opens else (max(0, time - closes), "delay")
        for opens, closes in windows
    )
    seconds, cause = min(misses)
    return [{"duration": seconds, "cause": cause}] if seconds else []


def _gathered(parts: Iterable[Json]) -> list[Json]:
    """Each cause once, with its durations added up."""
    durations: dict[str, int] = {}
    for found in (found for part in parts for found in part["violations"]):
        durations[found["cause"]] = durations.get(found["cause"], 0) + found.get("duration", 0)
    return [
        {"duration": seconds, "cause": cause} if cause in _TIMED else {"cause": cause}
        for cause, seconds in durations.items()
    ]


def _loads(tasks: Sequence[Task], no_load: Amounts) -> Json:
    delivery = [sum(row) for row in zip(no_load, *(task.delivery for task in tasks), strict=True)]
    pickup = [sum(row) for row in zip(no_load, *(task.pickup for task in tasks), strict=True)]
    return {"delivery": delivery, "amount": delivery, "pickup": pickup} if no_load else {}


def _located(place: Place | None) -> Json:
    assert place
    found: Json = {} if place.position is None else {"location": list(place.position)}
    return found if place.matrix_index is None else found | {"location_index": place.matrix_index}


def _described(part: Any) -> Json:
    return {"description": part.description} if part.description else {}
