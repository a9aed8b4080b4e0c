"""One problem solved in this process: what `routeyard.solve` and `routeyard solve` share."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import Field, InstanceOf, model_validator

from routeyard_core.errors import InputError
from routeyard_core.model import Plan, Problem
from routeyard_core.model.base import Model
from routeyard_core.model.limits import MOST_THREADS
from routeyard_core.model.ordinary import plain, time_as_written
from routeyard_core.model.replan import Event, Lock, ReplanOptions
from routeyard_core.model.values import Amount
from routeyard_core.search.budget import Budget, default_budget
from routeyard_core.search.parameters import resolve_parameters

if TYPE_CHECKING:
    from routeyard_core.search.driver import Progress

_EXACT_SECONDS = 60.0
_SHARE_BEFORE_EXACT = 0.2
_COMPILING = "Compiling the search for this machine. This happens once, and can take a minute."


class Request(Model):
    """How to solve, as `solve` describes it."""

    seconds: Amount | None = None
    iterations: Annotated[int, Field(ge=0, le=10**15)] | None = None
    seed: Annotated[int, Field(ge=-(2**62), le=2**62)] = 1
    threads: Annotated[int, Field(ge=1, le=MOST_THREADS)] | None = None
    preset: str | None = None
    parameters: Mapping[str, Any] | None = None
    start_from: InstanceOf[Plan] | None = None
    lock_until: str | None = None
    lock: Lock = "trips"
    change_cost: Amount = 0.0
    events: tuple[Event, ...] = ()
    exact: bool = False

    @property
    def options(self) -> ReplanOptions:
        return ReplanOptions(lock=self.lock, change_cost=self.change_cost, events=self.events)

    @model_validator(mode="after")
    def _require_a_plan_to_lock(self) -> Self:
        given = {
            "--lock-until": self.lock_until is not None,
            "--lock": self.lock != "trips",
            "--change-cost": self.change_cost,
            "an event": self.events,
        }
        for name in (name for name, is_given in given.items() if is_given):
            if self.start_from is None:
                raise InputError(name, "needs --start-from, the plan that is under way.")
            if self.exact:
                raise InputError(name, "cannot be combined with --exact. Drop one of them.")
        return self


class Watcher(NamedTuple):
    """Takes the messages and the progress of a search."""

    say: Callable[[str], None] = lambda message: None
    show: "Callable[[Progress], Any] | None" = None


def solve(
    problem: Problem,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    preset: str | os.PathLike[str] | None = None,
    parameters: Mapping[str, object] | None = None,
    start_from: Plan | None = None,
    lock_until: float | str | None = None,
    lock: Lock = "trips",
    change_cost: float = 0.0,
    events: Sequence[Mapping[str, object]] = (),
    exact: bool = False,
    progress: "bool | Callable[[Progress], object]" = False,
) -> Plan:
    """The best plan found. Ctrl-C, or a notebook's stop button, returns the best so far.

    seconds, iterations: the budget, whichever ends first; by default 1 to 60 s, by size.
        With `iterations` alone, the same `seed` and `threads` give the same plan.
    threads: how many work together, each for the whole budget; by default one per core.
    preset, parameters: a preset's name or TOML file, and single values on top of it.
    start_from: a plan to improve, which may be for an earlier state of the problem.
    lock_until: a time, such as "10:30". What `start_from` has begun by then is kept.
    lock: "trips" keeps each loaded trip whole, "stops" only the stops that are made.
    change_cost: the price of each order that gets another vehicle or day than in `start_from`.
    events: what has happened, such as `[{"kind": "late", "vehicle": "van#2", "minutes": 30}]`.
        The plan then passes `check` against `problem_after(problem, plan)`.
    exact: go on to prove the optimum of a small problem; see `Plan.proof`.
    progress: whether to show progress on standard error, or a function to call with it. The
        argument has `fraction`, `iterations`, `seconds`, `missing` and `objective`.
    """
    if not isinstance(problem, Problem):
        raise TypeError("solve takes a Problem. Make one with read(path) or Problem(**fields).")
    request = Request(
        seconds=seconds.total_seconds() if isinstance(seconds, timedelta) else seconds,
        iterations=iterations,
        seed=seed,
        threads=threads,
        preset=None if preset is None else os.fspath(preset),
        parameters=parameters,
        start_from=start_from,
        lock_until=None if lock_until is None else str(time_as_written(plain(lock_until))),
        lock=lock,
        change_cost=change_cost,
        events=events,  # type: ignore[arg-type]
        exact=exact,
    )
    if callable(progress):
        return carry_out(problem, request, Watcher(show=progress))[0]
    if not progress:
        return carry_out(problem, request, Watcher())[0]
    from routeyard.cli.display.search_progress import SearchProgress

    display = SearchProgress()
    try:
        return carry_out(problem, request, Watcher(display.say, display.show))[0]
    finally:
        display.clear()


def carry_out(
    problem: Problem, request: Request, watcher: Watcher, signals: Sequence[int] = (signal.SIGINT,)
) -> tuple[Plan, bool]:
    """The plan, and whether one of `signals` cut the work short. Bad input fails before it."""
    parameters = resolve_parameters(request.preset, request.parameters)
    remainder = None
    if request.start_from is not None and not request.exact:
        from routeyard_core.replanning import replan
        from routeyard_core.replanning.options import lock_time

        until = lock_time(problem, request.lock_until, request.options, "--lock-until")
        remainder = replan(problem, request.start_from, until, request.options)
    if request.exact:
        from routeyard_core.exact import require_solvable

        require_solvable(problem)
    from routeyard_core.search.driver import ensure_compiled
    from routeyard_core.search.team.threads import search_on_threads

    ensure_compiled(lambda: print(_COMPILING, file=sys.stderr, flush=True))
    searched = remainder.problem if remainder else problem
    budget, threads = _budget(searched, request), request.threads or usable_cores()
    with _stopping_on(signals) as stop:
        watcher.say(f"Searching {_described(budget)}, {threads} thread{'s' * (threads > 1)}.")
        began = time.monotonic()
        plan = search_on_threads(
            searched,
            budget,
            parameters=parameters,
            seed=request.seed,
            threads=threads,
            start=remainder.start if remainder else request.start_from,
            locked_state=remainder.locked_state if remainder else None,
            on_progress=watcher.show,
            stop=stop,
        )
        if remainder:
            plan = remainder.join(plan)
        if request.exact and not stop.is_set():
            from routeyard_core.exact import solve_exact

            allowed = _EXACT_SECONDS if request.seconds is None else request.seconds
            left = max(0.0, allowed - (time.monotonic() - began))
            watcher.say(f"Solving the exact model for at most {left:.0f} s.")
            plan = solve_exact(problem, plan, left, stop=stop)
    return plan, stop.is_set()


def usable_cores() -> int:
    """The cores that this process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return min(cores, MOST_THREADS)


def _budget(problem: Problem, request: Request) -> Budget:
    if request.exact and request.seconds is not None:
        usual = default_budget(problem).seconds or 0.0
        seconds = min(usual, _SHARE_BEFORE_EXACT * request.seconds)
        return Budget(seconds=seconds, iterations=request.iterations)
    if request.seconds is None and request.iterations is None:
        from routeyard_core.replanning.options import budget_after_events

        return budget_after_events(problem) if request.events else default_budget(problem)
    return Budget(seconds=request.seconds, iterations=request.iterations)


def _described(budget: Budget) -> str:
    limits = [] if budget.seconds is None else [f"{budget.seconds:g} s"]
    if budget.iterations is not None:
        limits.append(f"{budget.iterations:,} iterations")
    return "for " + " or ".join(limits)


@contextmanager
def _stopping_on(signals: Sequence[int]) -> Iterator[threading.Event]:
    """A signal sets the event. One that comes a second or more later gives up at once."""
    stop = threading.Event()
    first_at = math.inf

    def on_signal(number: int, frame: object) -> None:
        nonlocal first_at
        # Wrappers such as `timeout` and `make` deliver one Ctrl-C twice.
        if time.monotonic() - first_at >= 1:
            raise KeyboardInterrupt
        if first_at == math.inf:
            first_at = time.monotonic()
            stop.set()

    handled = signals if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, on_signal) for number in handled}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
