"""VROOM's plan mode: the vehicles' `steps` are the routes, and only their times are chosen."""

from collections.abc import Sequence
from typing import Any

import highspy

from routeyard_core.errors import InputError
from routeyard_core.formats.vroom.fields import LATEST, Break, Step
from routeyard_core.formats.vroom.instance import Instance, Task
from routeyard_core.formats.vroom.steps import Listed, listed_steps
from routeyard_core.formats.vroom.timetable import SECOND, Sequenced, Timetable, Visit
from routeyard_core.formats.vroom.travel import Travel

_SECONDS_A_GOAL = 10.0


def listed_routes(instance: Instance, travel: Travel) -> list[tuple[Sequenced, Timetable]]:
    timed = []
    for vehicle, listed in listed_steps(instance).items():
        route = Sequenced(vehicle, [what for what, _ in listed if isinstance(what, Task)], travel)
        timed.append((route, _Times(route, listed).chosen()))
    return timed


class _Times:
    """An integer program, in seconds from `_zero`, for when each step begins."""

    def __init__(self, route: Sequenced, listed: Sequence[Listed]) -> None:
        self._route, self._listed = route, listed
        given, work = route.vehicle.given, iter(route.work)
        ends = {step.type: step for step in given.steps}
        steps = [ends.get("start"), *(step for _, step in listed), ends.get("end")]
        windows = [
            [(given.time_window[0], LATEST)],
            *((w if isinstance(w, Break) else w.given).time_windows for w, _ in listed),
            [(0, given.time_window[1])],
        ]
        self._work = [
            0,
            *(SECOND * w.service if isinstance(w, Break) else next(work) for w, _ in listed),
        ]
        # No step needs to lie further from a stated time than the whole route takes.
        stated = [time for spans in windows for span in spans for time in span]
        stated += [time for step in steps for time in _forced(step)]
        stated = [time for time in stated if 0 < time < LATEST] + [given.time_window[0]]
        length = (sum(self._work) + sum(leg.hundredths for leg in route.legs)) // SECOND + 1
        self._zero = max(0, min(stated) - length)
        self._horizon = max(stated) + length - self._zero
        self._model = highspy.Highs()
        self._model.silent()
        for option, value in (("time_limit", _SECONDS_A_GOAL), ("mip_rel_gap", 0.0)):
            self._model.setOptionValue(option, value)
        self._begins = [self._begin(step) for step in steps]
        self._misses = [*map(self._miss, self._begins, windows)]
        self._link()

    def chosen(self) -> Timetable:
        """The least time outside windows; then the shortest route; then the earliest steps."""
        model, begins = self._model, self._begins
        for goal in (model.qsum(self._misses), begins[-1] - begins[0], model.qsum(begins)):
            model.minimize(goal)
            if model.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
                cause = "service_at, service_after and service_before leave no time for the route."
                raise InputError(f"{self._route.vehicle.source}.steps", cause)
            times = [round(SECOND * (time + self._zero)) for time in model.vals(begins)]
            model.addConstr(goal <= model.getObjectiveValue() + 1e-4)
        legs = iter(self._route.legs)
        visits, now, drive = [], times[0], next(legs).hundredths
        for (what, _), begin, work in zip(self._listed, times[1:], self._work[1:], strict=False):
            driven = min(drive, max(0, begin - now)) if isinstance(what, Break) else drive
            visits.append(Visit(what, now + driven, max(begin, now + driven)))
            drive = drive - driven if isinstance(what, Break) else next(legs).hundredths
            now = visits[-1].start + work
        return Timetable(times[0], visits, now + drive)

    def _begin(self, step: Step | None) -> Any:
        begin, (earliest, latest) = self._model.addVariable(0, self._horizon), _forced(step)
        self._model.addConstr(begin >= earliest - self._zero)
        self._model.addConstr(begin <= min(latest - self._zero, self._horizon))
        return begin

    def _miss(self, begin: Any, windows: Sequence[Sequence[int]]) -> Any:
        """How far a step begins from the window that it chooses."""
        model = self._model
        spans = [[min(time - self._zero, self._horizon) for time in span] for span in windows]
        opens, closes = max(0, spans[0][0]), spans[0][1]
        if len(spans) > 1:
            picks = [model.addBinary() for _ in spans]
            model.addConstr(model.qsum(picks) == 1)
            opens, closes = (
                model.qsum(
                    max(0, span[side]) * pick for span, pick in zip(spans, picks, strict=True)
                )
                for side in (0, 1)
            )
        miss = model.addVariable(0)
        model.addConstr(miss + begin >= opens)
        model.addConstr(begin - miss <= closes)
        return miss

    def _link(self) -> None:
        """Each step follows the work of the last. A leg is driven around the breaks within it."""
        begins, legs, left = self._begins, iter(self._route.legs), 0
        for number, what in enumerate([*(what for what, _ in self._listed), None], 1):
            self._model.addConstr(
                begins[number] - begins[number - 1] >= self._work[number - 1] / SECOND
            )
            if not isinstance(what, Break):
                busy = sum(self._work[left:number]) + next(legs).hundredths
                self._model.addConstr(begins[number] - begins[left] >= busy / SECOND)
                left = number


def _forced(step: Step | None) -> tuple[int, int]:
    if step is None:
        return 0, LATEST
    earliest = [step.service_at or 0, step.service_after or 0]
    latest = [time for time in (step.service_at, step.service_before) if time is not None]
    return max(earliest), min(latest, default=LATEST)
