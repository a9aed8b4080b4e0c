"""A team whose searches are the threads of one process."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cmp_to_key

import msgpack

from routeyard_core.model import Plan, Problem
from routeyard_core.model.objective import compare
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Progress, Search, ensure_compiled
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.pacing import Limits
from routeyard_core.search.packing.packed import PackedProblem, pack
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.solution import Inputs
from routeyard_core.search.team.course import Shape
from routeyard_core.search.team.messages import Answer
from routeyard_core.search.team.task_search import TaskSearch
from routeyard_core.search.team.team import Team
from routeyard_core.search.workspaces import Recycled

_SLICE_SECONDS = 0.25
_REPORT_SECONDS = 0.1
_MOST_ROUNDS = 2000


def _shape(threads: int, visits: int) -> Shape:
    """Python sets each thread's task up in turn, which should take a thirtieth of a round."""
    seconds = 0.02 + 0.03 * threads + 2e-5 * visits
    return Shape(threads, seconds, _MOST_ROUNDS, counts_per_search=True)


class ThreadedSearch:
    """As `Search`. Each thread has the whole budget."""

    def __init__(
        self,
        inputs: Inputs,
        packed: PackedProblem,
        budget: Budget,
        threads: int,
        checkpoint: bytes | None = None,
    ) -> None:
        began = time.perf_counter()
        self._inputs, self._packed = inputs, packed
        self._team = Team(inputs, packed, Limits.of(budget), _shape(threads, packed.visit_count))
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="search")
        self._recycled = [Recycled() for _ in range(threads)]
        self._searches: dict[int, TaskSearch] = {}
        if not (checkpoint and self._restore(checkpoint)):
            self._team.begin()
            self._seconds = time.perf_counter() - began

    def advance(self) -> bool:
        """Searches for at most a quarter of a second. False once the budget is spent."""
        team, began = self._team, time.perf_counter()
        if team.course.is_over:
            return False
        lanes = range(len(team.course.assignments or team.next_round(self._seconds)))
        answers = list(self._pool.map(self._advance, lanes))
        if all(answers):
            team.take(answers)
            self._searches.clear()
        self._seconds += time.perf_counter() - began
        return not team.course.is_over

    def _advance(self, lane: int) -> Answer | None:
        search = self._searches.get(lane) or self._open(lane)
        return None if search.advance(_SLICE_SECONDS) else search.answer()

    def _open(self, lane: int, checkpoint: bytes | None = None) -> TaskSearch:
        task, parameters = self._team.course.assignments[lane].task, self._inputs.parameters
        search = TaskSearch(self._packed, parameters, task, checkpoint, self._recycled[lane])
        return self._searches.setdefault(lane, search)

    @property
    def progress(self) -> Progress:
        course, plan, searches = self._team.course, self._team.plan, self._searches
        found = [plan.solution.figures]
        whole = (one for lane, one in searches.items() if not course.assignments[lane].part)
        found += (plan.figures_of(search.record_totals) for search in whole)
        by_rank = cmp_to_key(compare)
        within = min((search.fraction for search in searches.values()), default=0.0)
        iterations = min((search.iterations for search in searches.values()), default=0)
        return Progress(
            1.0 if course.is_over else course.passed + within * (course.round_end - course.passed),
            self._team.iterations + iterations,
            self._seconds,
            *min(found, key=lambda figures: by_rank(figures.rank)),
        )

    def best_plan(self, *, explain: bool = True) -> Plan:
        """It has passed `check`, and holds what the threads have found so far."""
        team = self._team
        if self._searches:
            team = team.after([search.answer() for _, search in sorted(self._searches.items())])
        return team.plan.solution.best_plan(explain).model_copy(update=team.provenance())

    def checkpoint(self) -> bytes:
        searches = [search.checkpoint() for _, search in sorted(self._searches.items())]
        return bytes(msgpack.packb([self._team.checkpoint(), searches, self._seconds]))

    def _restore(self, checkpoint: bytes) -> bool:
        try:
            team, searches, self._seconds = msgpack.unpackb(checkpoint)
        except (ValueError, TypeError):
            return False
        if not (isinstance(team, bytes) and self._team.restore(team)):
            return False
        for lane, saved in enumerate(searches):
            self._open(lane, saved)
        return True


def open_search(
    inputs: Inputs, budget: Budget, threads: int, checkpoint: bytes | None = None
) -> Search | ThreadedSearch:
    problem, parameters, seed, start, locked_state = inputs
    if threads > 1 and (packed := pack(problem, locked_state)):
        return ThreadedSearch(inputs, packed, budget, threads, checkpoint)
    return Search(
        problem,
        budget,
        parameters=parameters,
        seed=seed,
        start=start,
        locked_state=locked_state,
        checkpoint=checkpoint,
    )


def search_on_threads(
    problem: Problem,
    budget: Budget,
    *,
    parameters: Parameters | None = None,
    seed: int = 1,
    threads: int = 1,
    start: Plan | None = None,
    locked_state: LockedState | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The best plan within the budget; so far, once stopped."""
    ensure_compiled()
    inputs = Inputs(problem, parameters or Parameters(), seed, start, locked_state or LockedState())
    search, going, report_due = open_search(inputs, budget, threads), True, 0.0
    while going and not (stop and stop.is_set()):
        going = search.advance()
        if on_progress and (time.monotonic() >= report_due or not going):
            on_progress(search.progress)
            report_due = time.monotonic() + _REPORT_SECONDS
    return search.best_plan()
