"""A campaign with everything that it needs, so that running it reads no file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Self, TypeVar

from routeyard_core.errors import InputError
from routeyard_core.model import Plan, Problem
from routeyard_core.model.base import Model
from routeyard_core.model.replan import ReplanOptions
from routeyard_core.search.budget import Budget, default_budget
from routeyard_core.search.parameters import Parameters, resolve_parameters
from routeyard_workers.wire import blob_of, decode, encode

if TYPE_CHECKING:
    from routeyard_core.replanning import Remainder

M = TypeVar("M", bound=Model)

REVISION = "revision"
"""Its key among a head's `side_texts`, where the versions that lack it overlook it."""
_REVISED_KINDS = ("sweep", "tuning")
_LARGEST_KEPT_PROBLEM = 2 << 20
"""In bytes, as it is stored."""


@dataclass(frozen=True)
class Case:
    """One of a campaign's problems."""

    name: str
    """Unique in its list, and safe as the name of a file."""
    problem: Problem
    start: Plan | None = None
    lock_until: float | None = None
    """What `start` has loaded or served by then stays as it is."""
    replanning: ReplanOptions = field(default_factory=ReplanOptions)
    replaces: str = ""
    """The campaign whose plan `start` is, if known."""

    @property
    def later_fields(self) -> dict[str, Any]:
        """Those that the first release does not know, where they are set."""
        return self.replanning.to_dict() | ({"replaces": self.replaces} if self.replaces else {})

    def remainder(self) -> "Remainder | None":
        """What there is to search, if it begins from a plan."""
        from routeyard_core.replanning import replan

        if self.start is None:
            return None
        return replan(self.problem, self.start, self.lock_until, self.replanning)


@dataclass(frozen=True, kw_only=True)
class Submission:
    kind: str
    cases: tuple[Case, ...]
    name: str = "campaign"
    seed: int = 1
    budget: Budget | None = None
    preset: str = "default"
    """For display: `parameters` has the values."""
    parameters: Parameters = field(default_factory=resolve_parameters)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The table that is named after the kind, as written."""
    side_cases: Mapping[str, tuple[Case, ...]] = field(default_factory=dict)
    """The problems that the kind's `problem_settings` name, by setting."""
    side_texts: Mapping[str, str] = field(default_factory=dict)
    """The content of the files that the kind's `text_settings` name, by setting."""
    revision: int = 2
    """A stored campaign goes on by the methods that it began with, or its results would be lost.

    Revision 1 has neither adaptive sweeps nor ablations.
    """

    @property
    def runs_own_code(self) -> bool:
        """Whether it races another solver. It then has no `cases`."""
        return "target" in self.side_texts

    def budget_for(self, problem: Problem) -> Budget:
        return self.budget or default_budget(problem)

    def validated_settings(self, model: type[M]) -> M:
        try:
            return model.from_dict(dict(self.settings))
        except InputError as error:
            raise error.within(f"[{self.kind}]") from None

    def split(self) -> tuple[bytes, dict[str, bytes]]:
        """A short head, and by name the problems and plans that it refers to."""
        blobs: dict[str, bytes] = {}

        def refer(model: Model) -> str:
            name, blobs[name] = blob_of(model)
            return name

        def rows(cases: tuple[Case, ...]) -> list[list[object]]:
            return [
                [case.name, refer(case.problem), case.start and refer(case.start), case.lock_until]
                + ([more] if (more := case.later_fields) else [])
                for case in cases
            ]

        is_revised = self.kind in _REVISED_KINDS and self.revision > 1
        head = {
            "kind": self.kind,
            "cases": rows(self.cases),
            "name": self.name,
            "seed": self.seed,
            "budget": self.budget and self.budget.to_dict(),
            "preset": self.preset,
            # Only those that were set, so that a worker of another version knows them all.
            "parameters": self.parameters.model_dump(mode="json", exclude_unset=True),
            "settings": dict(self.settings),
            "side_cases": {setting: rows(cases) for setting, cases in self.side_cases.items()},
            "side_texts": dict(self.side_texts)
            | ({REVISION: str(self.revision)} if is_revised else {}),
        }
        return encode(head), blobs

    @classmethod
    def join(cls, head: bytes, blob: Callable[[str], bytes]) -> Self:
        """The reverse of `split`."""

        def cases(rows: list[list[Any]]) -> tuple[Case, ...]:
            return tuple(
                Case(
                    name,
                    _problem_in(blob(problem)),
                    Plan.from_dict(decode(blob(start))) if start else None,
                    lock_until,
                    replaces=more.pop("replaces", ""),
                    replanning=ReplanOptions.from_dict(more),
                )
                for name, problem, start, lock_until, *later in rows
                for more in [dict(*later)]
            )

        fields = decode(head)
        fields["cases"] = cases(fields["cases"])
        fields["budget"] = fields["budget"] and Budget.from_dict(fields["budget"])
        fields["parameters"] = Parameters.from_dict(fields["parameters"])
        fields["side_cases"] = {name: cases(rows) for name, rows in fields["side_cases"].items()}
        if fields["kind"] in _REVISED_KINDS:
            fields["revision"] = int(fields["side_texts"].pop(REVISION, 1))
        return cls(**fields)


def _problem_in(data: bytes) -> Problem:
    """The latest are kept, since a plan's form, its replan and the next replan read the same."""
    return (_kept_problem if len(data) <= _LARGEST_KEPT_PROBLEM else _read_problem)(data)


def _read_problem(data: bytes) -> Problem:
    return Problem.from_dict(decode(data))


_kept_problem = lru_cache(maxsize=2)(_read_problem)
