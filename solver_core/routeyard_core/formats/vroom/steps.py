"""The routes that vehicles' `steps` describe, and the rules other than time that a route breaks."""

from collections.abc import Iterator, Sequence
from operator import add, gt, sub
from typing import NamedTuple

from routeyard_core.errors import InputError
from routeyard_core.formats.vroom.fields import Amounts, Break, Step
from routeyard_core.formats.vroom.instance import Instance, Task, Vehicle
from routeyard_core.formats.vroom.timetable import SECOND, Sequenced, timetable
from routeyard_core.formats.vroom.travel import Travel

_IN_WORDS = {
    "skills": "the vehicle lacks a skill for",
    "load": "the vehicle is over capacity at",
    "max_tasks": "max_tasks is passed at",
    "max_travel_time": "max_travel_time is passed at",
    "max_distance": "max_distance is passed at",
    "precedence": "a shipment's pickup must precede its delivery on the same vehicle, unlike",
}


class Listed(NamedTuple):
    what: Task | Break
    step: Step


class Aboard(NamedTuple):
    """The load after a step, and VROOM's names for the rules that are broken there."""

    load: Amounts
    causes: list[str]


def listed_steps(instance: Instance) -> dict[Vehicle, list[Listed]]:
    """The tasks and breaks of each vehicle that lists any."""
    listed: dict[Vehicle, list[Listed]] = {}
    seen: dict[int, str] = {}
    for vehicle in instance.vehicles:
        breaks, steps = {pause.id: pause for pause in vehicle.breaks}, vehicle.given.steps
        for number, step in enumerate(steps):
            source = f"{vehicle.source}.steps[{number}]"
            if step.type in ("start", "end"):
                if number != (0 if step.type == "start" else len(steps) - 1):
                    raise InputError(source, f'"{step.type}" cannot come between other steps.')
                continue
            if step.id is None:
                raise InputError(f"{source}.id", "is missing.")
            is_break = step.type == "break"
            what = breaks.get(step.id) if is_break else instance.task_of.get((step.type, step.id))
            if what is None:
                raise InputError(f"{source}.id", f"there is no {step.type} {step.id}.")
            if seen.setdefault(id(what), source) != source:
                raise InputError(source, f"{step.type} {step.id} is at {seen[id(what)]} already.")
            listed.setdefault(vehicle, []).append(Listed(what, step))
    return listed


def require_room_for_breaks(instance: Instance, travel: Travel) -> None:
    for vehicle in instance.vehicles:
        if not timetable(Sequenced(vehicle, [], travel), vehicle.breaks):
            cause = "do not fit their windows and the vehicle's, even with no task."
            raise InputError(f"{vehicle.source}.breaks", cause)


def warm_start(instance: Instance, travel: Travel) -> list[Sequenced]:
    """The listed routes. As in VROOM, one that breaks a rule is an error."""
    routes = []
    for vehicle, listed in listed_steps(instance).items():
        if tasks := [what for what, _ in listed if isinstance(what, Task)]:
            routes.append(route := Sequenced(vehicle, tasks, travel))
            names = ["the start", *map(str, tasks), "the end"]
            for name, (_, causes) in zip(names, aboard(route, tasks), strict=True):
                if causes:
                    raise InputError(f"{vehicle.source}.steps", f"{_IN_WORDS[causes[0]]} {name}.")
            if not timetable(route, vehicle.breaks):
                raise InputError(f"{vehicle.source}.steps", "cannot keep their time windows.")
    return routes


def aboard(route: Sequenced, visits: Sequence[Task | Break]) -> Iterator[Aboard]:
    """At the start, at each of the route's tasks and breaks, and at the end."""
    vehicle, limits = route.vehicle, route.vehicle.given
    load = (0,) * len(limits.capacity)
    for task in route.tasks:
        if task.kind == "job":
            load = tuple(map(add, load, task.delivery))
    ranks = {(task.order, task.kind): rank for rank, task in enumerate(route.tasks)}
    rank = driven = metres = 0
    yield Aboard(load, ["load"] * _exceeds(load, limits.capacity))
    for what in (*visits, None):
        broken = {}
        if isinstance(what, Break):
            broken["max_load"] = _exceeds(load, what.max_load or ())
        else:
            driven, metres = driven + route.legs[rank].hundredths, metres + route.legs[rank].metres
            broken["max_travel_time"] = _is_past(driven / SECOND, limits.max_travel_time)
            broken["max_distance"] = _is_past(metres, limits.max_distance)
        if isinstance(what, Task):
            load, rank = tuple(map(sub, map(add, load, what.pickup), what.delivery)), rank + 1
            first, second = (ranks.get((what.order, kind)) for kind in ("pickup", "delivery"))
            is_in_order = first is not None and second is not None and first < second
            broken["precedence"] = what.kind != "job" and not is_in_order
            broken["skills"] = not vehicle.may_serve(what)
            broken["max_tasks"] = _is_past(rank, limits.max_tasks)
        broken["load"] = _exceeds(load, limits.capacity)
        yield Aboard(load, [cause for cause, is_broken in broken.items() if is_broken])


def _exceeds(load: Amounts, limits: Amounts) -> bool:
    return any(map(gt, load, limits))


def _is_past(value: float, limit: int | None) -> bool:
    return limit is not None and value > limit
