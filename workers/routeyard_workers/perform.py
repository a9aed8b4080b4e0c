"""Does one unit in this process."""

from collections.abc import Callable
from typing import NamedTuple

from routeyard_workers.results import Output
from routeyard_workers.units import SearchUnit, TargetUnit, TaskUnit


class Running(NamedTuple):
    """A unit between two slices of its search."""

    advance: Callable[[], bool]
    checkpoint: Callable[[], bytes]
    output: Callable[[bool], Output]
    """Told whether the search is over."""


def perform(
    unit: SearchUnit | TaskUnit | TargetUnit,
    checkpoint: bytes | None = None,
    after_slice: Callable[[Running | None], None] = lambda running: None,
) -> Output:
    """`after_slice` may save the search, or end it by raising. A target has nothing to save."""
    if isinstance(unit, TargetUnit):
        from routeyard_workers.targets.calls import perform_target

        return perform_target(unit, lambda: after_slice(None))
    running = begin(unit, checkpoint)
    while running.advance():
        after_slice(running)
    return running.output(True)


def begin(unit: SearchUnit | TaskUnit, checkpoint: bytes | None) -> Running:
    return _task(unit, checkpoint) if isinstance(unit, TaskUnit) else _search(unit, checkpoint)


def _search(unit: SearchUnit, checkpoint: bytes | None) -> Running:
    from routeyard_core.search.solution import Inputs
    from routeyard_core.search.team.threads import open_search

    inputs = Inputs(unit.problem, unit.parameters, unit.seed, unit.start, unit.locked_state)
    search = open_search(inputs, unit.budget, unit.threads, checkpoint)

    def output(is_over: bool) -> Output:
        plan = search.best_plan(explain=unit.explain and unit.keep_plan)
        return Output.of(plan, search.progress.seconds, keep_plan=unit.keep_plan or not is_over)

    return Running(search.advance, search.checkpoint, output)


def _task(unit: TaskUnit, checkpoint: bytes | None) -> Running:
    from routeyard_core.search.packing.kernel_problem import KernelProblem
    from routeyard_core.search.team.task_search import TaskSearch
    from routeyard_core.search.workspaces import recycled_for_thread

    problem = KernelProblem.from_bytes(unit.arrays.data)
    search = TaskSearch(problem, unit.parameters, unit.task, checkpoint, recycled_for_thread())

    def output(_: bool) -> Output:
        answer = search.answer()
        return Output.of_answer(answer, search.figures(answer), search.seconds)

    return Running(search.advance, search.checkpoint, output)
