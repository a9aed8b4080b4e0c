"""Does one task of a team. It needs the problem's arrays, and never builds a plan."""

import time
from typing import Any

from routeyard_core.kernel import constants
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.model import TERMS
from routeyard_core.search import checkpoints
from routeyard_core.search.driver import ensure_compiled
from routeyard_core.search.pacing import Pacer
from routeyard_core.search.packed_plans import PackedPlan, rows_of
from routeyard_core.search.packing.kernel_problem import KernelProblem
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.solution import figures_of, milestones_of
from routeyard_core.search.stored_routes import PlanRows
from routeyard_core.search.team.messages import Answer, Experience, Job, Task
from routeyard_core.search.team.parts import part_problem
from routeyard_core.search.workspaces import Recycled, make_workspace, room_for_members

_SLICE_SECONDS = 0.01
_SHRINKING_SHARE = 0.85
_ALWAYS_COUNTED = (constants.DISTANCE, constants.TRAVEL_COST, constants.TRIPS)


class TaskSearch:
    """With an iteration budget, its answer depends on its arguments alone."""

    def __init__(
        self,
        whole: KernelProblem,
        parameters: Parameters,
        task: Task,
        checkpoint: bytes | None = None,
        recycled: Recycled | None = None,
    ) -> None:
        ensure_compiled()
        began = time.perf_counter()
        problem = part_problem(whole, task.share) if task.share else whole
        self._task, members = task, 0
        if task.job == Job.ANNEAL:
            parameters = parameters.model_copy(update={"quench_share": float(task.quenches)})
        elif task.job == Job.SHRINK:
            parameters = parameters.model_copy(update={"squeeze_share": _SHRINKING_SHARE})
        else:
            members = room_for_members(problem, parameters, task.population)
        self._memory = memory = make_workspace(
            problem, parameters, task.seed, task.heats, members, parts=1, recycled=recycled
        )
        self._pacer = Pacer(memory, task.limits)
        self._has_begun = self._begin(problem)
        if checkpoint and (seconds := checkpoints.restore(memory, checkpoint)) is not None:
            self._pacer.seconds = seconds
        else:
            self._pacer.seconds = time.perf_counter() - began

    def _begin(self, problem: KernelProblem) -> bool:
        memory, task, course = self._memory, self._task, self._memory.record("course")
        unservable = rows_of("part_visits", task.unservable)
        if task.share:
            unservable = memory["own_number"][unservable]
        memory["visit_status"]["unservable"][unservable[unservable >= 0]] = True
        if task.experience:
            task.experience.write(memory)
        memory.call("prepare_task")
        for number, plan in enumerate(task.plans):
            if not plan.join(memory, 0):
                return False
            memory.call("note_plan", number == 0)
            if task.job == Job.BREED:
                memory.call("admit_plan", -1)
        if task.job == Job.ANNEAL:
            has_penalties = problem.features["has_penalties"] or problem.features["has_shortcuts"]
            course["keeps_latest"] = has_penalties and not task.quenches
            course["given_arc"] = task.mean_arc
            memory.call("begin_stretch")
        elif task.job == Job.BREED:
            course["spread"], course["last_spread"] = task.spreads
            course["member_share"] = 1.0
            memory.call("begin_breeding")
        else:
            if task.job == Job.FOUND:
                course["members_share"] = 1.0
            memory.call("begin_search")
        return True

    def advance(self, seconds: float = 0.05) -> bool:
        """False once the budget is spent."""
        end = self._pacer.seconds + seconds
        while self._has_begun and self._pacer.advance(_SLICE_SECONDS):
            if self._pacer.seconds >= end:
                return True
        return False

    @property
    def seconds(self) -> float:
        return self._pacer.seconds

    @property
    def fraction(self) -> float:
        return self._pacer.fraction if self._has_begun else 1.0

    @property
    def iterations(self) -> int:
        return self._pacer.iterations

    @property
    def record_totals(self) -> Array:
        return self._memory["record_totals"]

    def answer(self) -> Answer:
        """As the search stands, which this does not disturb."""
        memory, task, rows = self._memory, self._task, PlanRows(self._memory)
        if task.job != Job.ANNEAL:
            firsts, totals = [rows.record], memory["record_totals"]
            if task.job == Job.FOUND or (task.job == Job.BREED and task.population > 1):
                firsts += [rows.best, *map(rows.member, range(memory.record("course")["members"]))]
        elif task.quenches or memory.record("state")["penalised_routes"]:
            firsts, totals = [rows.best], memory["best_totals"]
        else:
            firsts, totals = [rows.current], memory["totals"]
        plans = [PackedPlan.at_row(memory, first) for first in firsts if self._has_begun]
        return Answer(
            plans=list(dict.fromkeys(plans)),
            totals=totals.tolist(),
            iterations=self.iterations,
            rate=self._pacer.rate if task.limits.iterations is None else 0.0,
            experience=Experience.read(memory),
            milestones=[] if task.share else milestones_of(memory),
        )

    def figures(self, answer: Answer) -> dict[str, Any]:
        """With the totals that the kernel keeps true: a few, and those that the objective names."""
        levels = self._memory["levels"]
        named = (levels.reshape(-1, constants.COLUMNS) != 0).sum(0)
        totals = {
            term: round(answer.totals[column], 6)
            for column, term in enumerate(TERMS)
            if named[column] or column in _ALWAYS_COUNTED
        }
        return figures_of(levels, answer.totals)._asdict() | {"totals": totals}

    def checkpoint(self) -> bytes:
        return checkpoints.save(self._memory, self._pacer.seconds)
