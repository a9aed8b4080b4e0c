"""A problem's plan while the kernel holds it, and the checked plans that are made of it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from routeyard_core.check import finish
from routeyard_core.errors import RouteyardError
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import COLUMNS
from routeyard_core.model import Plan, Problem, Route
from routeyard_core.model.objective import compare
from routeyard_core.model.plan import Milestone, OperatorRecord
from routeyard_core.search.given_routes import GivenRoutes
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.memory import Memory
from routeyard_core.search.packed_plans import PackedPlan
from routeyard_core.search.packing.packed import PackedProblem
from routeyard_core.search.parameters import Parameters
from routeyard_core.search.sequences import lay_out_sequence
from routeyard_core.search.stored_routes import PlanRows, StoredRoutes
from routeyard_core.search.workspaces import (
    OPERATORS,
    Heats,
    construction_for,
    make_workspace,
    seed_bits,
)


class Figures(NamedTuple):
    missing: int
    objective: tuple[float, ...]

    @property
    def rank(self) -> tuple[float, ...]:
        return (self.missing, *self.objective)


def figures_of(levels: Array, totals: Array | Sequence[float]) -> Figures:
    missing, *values = (levels.reshape(-1, COLUMNS) * totals).sum(1).tolist()
    return Figures(round(missing), tuple(round(value, 6) + 0.0 for value in values))


def milestones_of(memory: Memory) -> list[tuple[int, list[float]]]:
    """The iterations at which the search had a new best plan, with its totals."""
    iterations = memory["milestones"][: memory.record("state")["milestones"]].tolist()
    rows = memory["milestone_totals"].reshape(-1, COLUMNS)[: len(iterations)].tolist()
    return list(zip(iterations, rows, strict=True))


class Inputs(NamedTuple):
    """What a search is given, apart from its budget. `start` may be any plan."""

    problem: Problem
    parameters: Parameters
    seed: int
    start: Plan | None
    locked_state: LockedState

    @property
    def is_warm(self) -> bool:
        return self.start is not None and bool(self.start.routes)

    def empty_plan(self, explain: bool) -> Plan:
        """The answer where there is no order, or no usable vehicle."""
        record = {"seed": self.seed, "parameters": self.parameters.to_dict()}
        return finish(self.problem, (), explain=explain).model_copy(update=record)


class Solution:
    """Leaves what fits of the starting plan in the workspace, for `construct`."""

    def __init__(self, inputs: Inputs, packed: PackedProblem, memory: Memory) -> None:
        self._inputs, self._packed, self._memory = inputs, packed, memory
        names = {}
        if inputs.start:
            is_booked = bool(packed.features["has_bookings"]) and self._valid_start is not None
            names = GivenRoutes(memory, packed).store(inputs.start.routes, is_booked)
        self.routes = StoredRoutes(memory, packed, names)

    def construct(self) -> None:
        """Makes the first plan."""
        method = construction_for(self._packed, self._inputs.parameters)
        lay_out_sequence(self._memory, self._packed, method, seed_bits(self._inputs.seed))
        self._memory.call("make_first_plan")

    @cached_property
    def _valid_start(self) -> Plan | None:
        """The starting plan, priced for this problem, if it keeps every rule as it stands."""
        problem, _, _, start, locked_state = self._inputs
        routes = start.routes if start else ()
        free = (route for route in routes if route.vehicle not in locked_state.driving)
        if not routes or any(route.start < locked_state.not_before - 1e-6 for route in free):
            return None
        try:
            return finish(problem, routes, explain=False)
        except RouteyardError:
            return None

    @property
    def figures(self) -> Figures:
        """Of the best plan."""
        return figures_of(self._memory["levels"], self._memory["record_totals"])

    def best_routes(self, for_user: bool) -> tuple[Route, ...]:
        """For a user, no vehicle loads needlessly early."""
        retimes = for_user and self._packed.features["has_bookings"]
        routes, start = (
            self._late_routes() if retimes else self.routes.best_routes(),
            self._inputs.start,
        )
        # The kernel reads a few rules more strictly than `check`, and may have cut a valid start.
        if start and self._inputs.locked_state == LockedState():
            rank = self.figures.rank[: len(start.rank)]
            claims_more = len(start.rank) == len(rank) and compare(start.rank, rank) < 0
            if claims_more and (valid := self._valid_start):
                ours = finish(self._inputs.problem, routes, explain=False)
                return valid.routes if valid.better_than(ours) else routes
        return routes

    def _late_routes(self) -> tuple[Route, ...]:
        """In a workspace of its own, since the search may go on."""
        parameters = self._inputs.parameters
        memory = make_workspace(self._packed, parameters, 0, Heats.of(parameters, True), 0, parts=1)
        memory.call("prepare_task")
        if not PackedPlan.at_row(self._memory, PlanRows(self._memory).record).join(memory, 0):
            return self.routes.best_routes()
        memory.call("spare_waits")
        return self.routes.in_workspace(memory).plan_routes(PlanRows(memory).current)

    def best_plan(self, explain: bool) -> Plan:
        """It has passed `check`. `explain` is for a user, and gives the unserved their reasons."""
        plan = finish(self._inputs.problem, self.best_routes(explain), explain=explain)
        return plan.model_copy(update=self.provenance())

    def provenance(self) -> dict[str, Any]:
        """The fields of a plan that say how it was found."""
        return {
            "seed": self._inputs.seed,
            "parameters": self._inputs.parameters.to_dict(),
            "iterations": int(self._memory.record("state")["iteration"]),
            "convergence": self._milestones(),
            "operators": self._operator_records(),
        }

    def _milestones(self) -> tuple[Milestone, ...]:
        levels = self._memory["levels"]
        return tuple(
            Milestone(iteration=iteration, **figures_of(levels, totals)._asdict())
            for iteration, totals in milestones_of(self._memory)
        )

    def _operator_records(self) -> tuple[OperatorRecord, ...]:
        fields = [name for name in OperatorRecord.model_fields if name != "name"]
        rows = self._memory["operators"][fields].tolist()
        records = (
            OperatorRecord(name=name, **dict(zip(fields, row, strict=True)))
            for name, row in zip(OPERATORS, rows, strict=True)
        )
        return tuple(record for record in records if record.calls)
