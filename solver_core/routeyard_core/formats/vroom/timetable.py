"""When a route does what, by VROOM's rule: it ends as early as it can, and then starts as late.

Times are in hundredths of a second.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from routeyard_core.formats.vroom.fields import Break
from routeyard_core.formats.vroom.instance import Task, Vehicle
from routeyard_core.formats.vroom.travel import Leg, Travel

SECOND = 100


class Visit(NamedTuple):
    """A break has no place: the vehicle arrives at it when it stops driving."""

    what: Task | Break
    arrival: int
    start: int


class Timetable(NamedTuple):
    start: int
    visits: list[Visit]
    end: int


class Sequenced:
    """A vehicle's tasks in their order. `legs` has one more entry, for the way to the end."""

    def __init__(self, vehicle: Vehicle, tasks: Sequence[Task], travel: Travel) -> None:
        self.vehicle, self.tasks = vehicle, tasks
        places = [vehicle.start, *(task.place for task in tasks), vehicle.end]
        self.legs = [travel.leg(vehicle, *leg) for leg in pairwise(places)] if tasks else [Leg()]
        self.setups = [
            0 if before and before.row == task.place.row else task.setup(vehicle)
            for before, task in zip(places, tasks, strict=False)
        ]
        self.work = [
            SECOND * (setup + task.service(vehicle))
            for setup, task in zip(self.setups, tasks, strict=True)
        ]


class _State(NamedTuple):
    """When the vehicle is ready to go on, and how it got there."""

    ready: int
    visits: tuple[Visit, ...] = ()
    before: "_State | None" = None


def timetable(route: Sequenced, breaks: Sequence[Break]) -> Timetable | None:
    """Takes the breaks in the given order, each where it costs least. None if no times fit."""
    opens, closes = (SECOND * time for time in route.vehicle.given.time_window)
    best = _earliest_end(route, breaks, opens)
    if best is None or best.ready > closes:
        return None
    busy = sum(leg.hundredths for leg in route.legs) + sum(route.work)
    end, early = best.ready, opens
    late = tried = end - busy - SECOND * sum(pause.service for pause in breaks)
    while early < late:
        found = _earliest_end(route, breaks, tried)
        if found and found.ready <= end:
            early, best = tried, found
        else:
            late = tried - 1
        tried = (early + late + 1) // 2
    visits: list[Visit] = []
    state: _State | None = best
    while state:
        visits[:0], state = state.visits, state.before
    return Timetable(early, visits, end)


def _earliest_end(route: Sequenced, breaks: Sequence[Break], start: int) -> _State | None:
    states = {0: _State(start)}  # By the number of breaks taken.
    for position, leg in enumerate(route.legs):
        reached: dict[int, _State] = {}
        for taken, state in sorted(states.items()):
            ways = _ways(state.ready, leg.hundredths, breaks[taken:])
            for count, (ready, visits) in enumerate(ways, taken):
                if position < len(route.tasks):
                    task = route.tasks[position]
                    if (begins := _admitted(task.given.time_windows, ready)) is None:
                        break
                    visits += (Visit(task, ready, begins),)
                    ready = begins + route.work[position]
                if count not in reached or ready < reached[count].ready:
                    reached[count] = _State(ready, visits, state)
        states = reached
    return states.get(len(breaks))


def _ways(now: int, drive: int, breaks: Sequence[Break]) -> Iterator[tuple[int, tuple[Visit, ...]]]:
    """The arrival after a drive with none of the breaks, with the first, with two, and so on."""
    visits: tuple[Visit, ...] = ()
    yield now + drive, visits
    for pause in breaks:
        if (begins := _admitted(pause.time_windows, now)) is None:
            return
        driven = min(drive, begins - now)
        visits += (Visit(pause, now + driven, begins),)
        now, drive = begins + SECOND * pause.service, drive - driven
        yield now + drive, visits


def _admitted(windows: Sequence[Sequence[int]], time: int) -> int | None:
    for opens, closes in windows:
        if time <= SECOND * closes:
            return max(time, SECOND * opens)
    return None
