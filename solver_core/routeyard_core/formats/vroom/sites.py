"""The locations of the problem, and the times that tasks take there.

The model has one service time for an order. What a type of vehicle takes beyond the least is added
to its drive from that task, which is exact unless that vehicle has breaks or a limit on driving.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from routeyard_core.errors import InputError
from routeyard_core.formats.vroom.instance import Instance, Task, Vehicle


class Site(NamedTuple):
    """A place may be several sites. With no `row`, it is a missing start or end."""

    row: int | None
    extras: tuple[tuple[str, int], ...] = ()
    """Seconds of work beyond the order's own, by type of vehicle."""
    is_end: bool = False


class Work(NamedTuple):
    site: Site
    setup: int
    service: int


class Sites:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._kinds = list({(v.given.type, v.given.skills): v for v in instance.vehicles}.values())
        self._tasks_at: defaultdict[int, list[Task]] = defaultdict(list)
        for task in instance.tasks:
            self._tasks_at[task.place.row].append(task)
        self._starts = {vehicle.start.row for vehicle in instance.vehicles if vehicle.start}
        self.work = {task: self._work(task) for task in instance.tasks}
        self.slow_types = {kind for work in self.work.values() for kind, _ in work.site.extras}
        self._require_exactness()

    def start(self, vehicle: Vehicle) -> Site:
        return Site(vehicle.start.row if vehicle.start else None)

    def end(self, vehicle: Vehicle) -> Site | None:
        """Apart from the tasks' sites where a matrix has their work in it."""
        if vehicle.end is None:
            return Site(None) if vehicle.given.type in self.slow_types else None
        is_shared = vehicle.end.row in self._tasks_at
        return Site(vehicle.end.row, is_end=is_shared and bool(vehicle.given.costs.per_task_hour))

    def __iter__(self) -> Iterator[Site]:
        ends = (side(one) for one in self._instance.vehicles for side in (self.start, self.end))
        return iter(dict.fromkeys([*filter(None, ends), *(one.site for one in self.work.values())]))

    def _work(self, task: Task) -> Work:
        row, given = task.place.row, task.given
        able = [one for one in self._kinds if one.may_serve(task)]
        if not (able and (given.setup_per_type or given.service_per_type)):
            return Work(Site(row), given.setup, given.service)
        times = {one.given.type: task.service(one) for one in able}
        setup, *others = {task.setup(one) for one in able}
        if others:
            if len(self._tasks_at[row]) > 1 or row in self._starts:
                cause = "is not supported where another task or a start has the same location."
                raise InputError(f"{task.source}.setup_per_type", cause)
            setup = 0  # It is never skipped, so it is just more service.
            times = {one.given.type: task.setup(one) + task.service(one) for one in able}
        least = min(times.values())
        extras = tuple(sorted((kind, time - least) for kind, time in times.items() if time > least))
        return Work(Site(row, extras), setup, least)

    def _require_exactness(self) -> None:
        for task, work in self.work.items():
            if not work.site.extras:
                continue
            field = "service_per_type" if task.given.service_per_type else "setup_per_type"
            for vehicle in self._instance.vehicles:
                given = vehicle.given
                is_slower = given.type in dict(work.site.extras) and vehicle.may_serve(task)
                if is_slower and (given.breaks or given.max_travel_time is not None):
                    limit = f"{vehicle.source}.{'breaks' if given.breaks else 'max_travel_time'}"
                    cause = f"is not supported together with {limit}, unless that type is fastest."
                    raise InputError(f"{task.source}.{field}", cause)
            here = [self.work[other] for other in self._tasks_at[task.place.row]]
            is_split = task.place.row in self._starts or any(w.site != work.site for w in here)
            if is_split and any(one.setup for one in here):
                cause = "is not supported at a shared location where a task has a setup."
                raise InputError(f"{task.source}.{field}", cause)
