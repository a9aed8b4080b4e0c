"""Campaigns whose answer is one plan for each problem."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from routeyard.campaigns.protocol import Campaign
from routeyard.reports.findings import Solved
from routeyard_core.formats.native import to_json
from routeyard_core.model import Plan
from routeyard_core.replanning import problem_after

_MOST_PROBLEMS_IN_HEADLINE = 20


class Answering(Campaign):
    """Makes the plan files, the summary and the headline from `solved`."""

    replans = True

    @abstractmethod
    def solved(self) -> Sequence[Solved]:
        """What has been found so far, in the order of the submission's cases."""

    def feasible(self) -> bool:
        return all(found.best is None or found.best.feasible for found in self.solved())

    def files(self) -> Iterator[tuple[str, bytes | str]]:
        for found in self.solved():
            for stem, plan in (("plan", found.best), ("daily-plan", found.daily)):
                if plan is not None:
                    yield self._path(stem, found.name), to_json(plan)
            if found.best and found.best.replan and found.best.replan.amends:
                after = problem_after(found.problem, found.best)
                yield self._path("problem", found.name), to_json(after)

    def summary(self) -> Mapping[str, Any]:
        problems = [
            {"problem": found.name} | self._figures(found.best, self._path("plan", found.name))
            for found in self.solved()
        ]
        for entry, case in zip(problems, self.submission.cases, strict=True):
            entry |= {"replaces": case.replaces} if case.replaces else {}
        feasible = all(problem["feasible"] for problem in problems)
        return {"feasible": feasible, "problems": problems}

    def headline(self) -> str:
        solved = self.solved()
        lines = [
            f"{found.name}: {_in_words(found.best)}"
            for found in solved[:_MOST_PROBLEMS_IN_HEADLINE]
        ]
        hidden = len(solved) - len(lines)
        return "\n".join([*lines, f"... and {hidden} more."] if hidden else lines)

    def _path(self, stem: str, name: str) -> str:
        return f"{stem}.json" if len(self.submission.cases) == 1 else f"{stem}s/{name}.json"

    @staticmethod
    def _figures(plan: Plan | None, path: str) -> dict[str, Any]:
        if plan is None:
            return {"plan": None, "feasible": False}
        fields = ("feasible", "missing", "objective", "totals", "seed")
        return {"plan": path} | {name: getattr(plan, name) for name in fields}


def _in_words(plan: Plan | None) -> str:
    if plan is None:
        return "no plan"
    levels = ", ".join(f"{round(level, 2):.12g}" for level in plan.objective)
    totals = (
        f"{term} {round(plan.totals[term], 2):.12g}" for term in ("distance", "vehicles", "trips")
    )
    left_out = f"unserved {len(plan.unserved)}"
    required = f" ({plan.missing} required)" if plan.missing else ""
    return f"objective [{levels}], {', '.join(totals)}, {left_out}{required}"
