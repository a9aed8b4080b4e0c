"""The plan that a team works on: cutting it, joining its parts, and its population."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cmp_to_key

import numpy as np

from routeyard_core.kernel import constants
from routeyard_core.kernel.compiler.language import Array
from routeyard_core.model.objective import compare
from routeyard_core.search.memory import Memory
from routeyard_core.search.packed_plans import PackedPlan, rows_of
from routeyard_core.search.packing.packed import PackedProblem
from routeyard_core.search.solution import Figures, Inputs, Solution, figures_of
from routeyard_core.search.stored_routes import PlanRows
from routeyard_core.search.team.messages import Answer, Experience, Share
from routeyard_core.search.workspaces import Heats, make_workspace

_COUNTS = ("calls", "accepted", "improved", "new_best")


class TeamPlan:
    """Its workspace never iterates. Every change to it is a join, which keeps every rule."""

    def __init__(self, inputs: Inputs, packed: PackedProblem, parts: int, members: int) -> None:
        """`parts` and `members` are the most that it will hold."""
        self._packed = packed
        heats = Heats.of(inputs.parameters, inputs.is_warm)
        self.memory: Memory = make_workspace(
            packed, inputs.parameters, inputs.seed, heats, members, parts=parts
        )
        self.state = self.memory.record("state")
        self.solution = Solution(inputs, packed, self.memory)

    @property
    def can_split_routes(self) -> bool:
        features = self._packed.features
        counts_duration = self._packed.arrays["levels"][:, constants.DURATION].any()
        is_whole = ("judges_routes", "has_shortcuts", "has_further_costs")
        return features["multi_trip"] and not (counts_duration or any(map(features.get, is_whole)))

    @property
    def unservable(self) -> bytes:
        return np.flatnonzero(self.memory["visit_status"]["unservable"]).astype(np.int32).tobytes()

    @property
    def current_figures(self) -> Figures:
        return self.figures_of(self.memory["totals"])

    def figures_of(self, totals: Array | Sequence[float]) -> Figures:
        return figures_of(self.memory["levels"], totals)

    def whole(self) -> PackedPlan:
        """The current plan, with the workspace readied to join whole plans."""
        self._cut(1, False)
        return PackedPlan.at_row(self.memory, PlanRows(self.memory).current)

    def members(self) -> list[PackedPlan]:
        rows, count = PlanRows(self.memory), self.memory.record("course")["members"]
        return [PackedPlan.at_row(self.memory, rows.member(member)) for member in range(count)]

    def _cut(self, count: int, splits_routes: bool) -> None:
        if count > len(self.memory["parts"]):
            raise ValueError(f"The workspace has no room for {count} parts.")
        self.memory.record("cut")["parts"] = count
        self.memory.call("cut_plan", splits_routes)

    def cut(self, count: int, splits_routes: bool) -> Iterator[tuple[int, Share, PackedPlan]]:
        """The number, the share and the routes of each part that has anything to search."""
        memory = self.memory
        self._cut(count, splits_routes)
        claims = memory["dealt_claims"][: memory.record("cut")["claims"]]
        claims = claims.take(np.argsort(claims["part"], kind="stable"))
        borders = np.searchsorted(claims["part"], np.arange(count + 1)).tolist()
        allowances = memory["allowances"].reshape(-1, len(memory["depots"]))
        ranges = memory["parts"][["first_slot", "end_slot", "first_visit", "end_visit"]][:count]
        for part, (first_slot, end_slot, first_visit, end_visit) in enumerate(ranges.tolist()):
            if first_slot < end_slot and first_visit < end_visit:
                visits = memory["part_visits"][first_visit:end_visit]
                share = Share(
                    memory["slots"].take(memory["part_slots"][first_slot:end_slot]).tobytes(),
                    visits.tobytes(),
                    claims[borders[part] : borders[part + 1]].tobytes(),
                    allowances[part].tolist(),
                    memory["portions"][visits].tobytes() if len(memory["portions"]) else b"",
                )
                memory.call("pack_part", part)
                yield part, share, PackedPlan.read(memory)

    def ranked(self, answers: Iterable[Answer]) -> list[Answer]:
        """Those that have a plan, the best first."""
        usable = [answer for answer in answers if answer.plans]
        if len(usable) > 1:
            by_rank = cmp_to_key(compare)
            usable.sort(key=lambda answer: by_rank(self.figures_of(answer.totals).rank))
        return usable

    def join(self, part: int, answers: Iterable[Answer]) -> bool:
        """Takes the first answer that fits. Without one, the part stays as it was."""
        return any(answer.plans[0].join(self.memory, part) for answer in answers)

    def note(self) -> bool:
        """Keeps the current plan if it is the best. Returns whether large moves could help it."""
        return bool(self.memory.call("note_plan"))

    def settle(self) -> None:
        self.memory.call("settle_plan")

    def admit(self, plan: PackedPlan, least_spread: float) -> None:
        """If it fits. With a spread below 0, no member is too like it."""
        if plan.join(self.memory, 0):
            self.note()
            self.memory.call("admit_plan", int(least_spread))

    def mean_spread(self) -> int:
        return self.memory.call("measure_spread")

    def record_experience(self, experiences: Sequence[Experience]) -> None:
        """Adds up how the operators fared, for the plan's record."""
        operators = self.memory["operators"]
        if tables := [rows_of("operators", one.tables[0]) for one in experiences]:
            for name in _COUNTS:
                operators[name] = sum(table[name] for table in tables)
            operators["weight"] = sum(table["weight"] for table in tables) / len(tables)
