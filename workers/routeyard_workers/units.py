"""Units of work. Each is named by its content, so doing one twice does no harm."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from routeyard_core.model import Plan, Problem
from routeyard_core.search.budget import Budget
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.parameters import Parameters
from routeyard_workers.wire import Blob, blob_of, decode, encode, name_of

if TYPE_CHECKING:
    from routeyard_core.search.packing.kernel_problem import KernelProblem
    from routeyard_core.search.team.messages import Task

_KEPT_PROBLEMS, _KEPT_PROBLEM_BYTES = 32, 16 << 20
_problems: OrderedDict[str, tuple[Problem, int]] = OrderedDict()


@dataclass(frozen=True, kw_only=True, eq=False)
class Unit(ABC):
    tag: Any = None
    """For the campaign's own use. It is no part of the name, and never leaves the coordinator."""

    @property
    @abstractmethod
    def blob(self) -> Blob:
        """Its problem, which many units share and which travels apart."""

    @property
    def cores(self) -> int:
        return 1

    @cached_property
    def encoded(self) -> bytes:
        return encode({"problem": self.blob.name, **self._document()})

    @cached_property
    def name(self) -> str:
        return name_of(self.encoded)

    @abstractmethod
    def _document(self) -> dict[str, Any]: ...


@dataclass(frozen=True, kw_only=True, eq=False)
class SearchUnit(Unit):
    """One whole search. Give units the same `problem` object where you can: it is encoded once."""

    problem: Problem
    parameters: Parameters
    seed: int
    budget: Budget
    start: Plan | None = None
    locked_state: LockedState = field(default_factory=LockedState)
    threads: int = 1
    keep_plan: bool = True
    """Without it the result has figures alone."""
    explain: bool = True
    """Whether the plan says why each unserved order is left out."""

    @property
    def blob(self) -> Blob:
        return blob_of(self.problem)

    @property
    def cores(self) -> int:
        return self.threads

    def _document(self) -> dict[str, Any]:
        """As version 0.1.0 wrote it, so that the units that it stored keep their names."""
        locked_state = self.locked_state
        return {
            "type": "search",
            "parameters": blob_of(self.parameters).data,
            "seed": self.seed,
            "budget": [self.budget.seconds, self.budget.iterations],
            "start": blob_of(self.start).data if self.start else None,
            "underway": [
                float(locked_state.not_before),
                sorted(locked_state.paid),
                sorted(locked_state.driving),
            ],
            **({"locked": later} if (later := _later_fields(locked_state)) else {}),
            "keep": [self.keep_plan, self.explain, False, 0],
            **({"threads": self.threads} if self.threads > 1 else {}),
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class TaskUnit(Unit):
    """One search of a team, in one round."""

    arrays: Blob
    """From `arrays_blob`."""
    parameters: Parameters
    task: "Task"

    @property
    def blob(self) -> Blob:
        return self.arrays

    def _document(self) -> dict[str, Any]:
        return {"type": "task", "parameters": blob_of(self.parameters).data, "task": self.task}


@dataclass(frozen=True, kw_only=True, eq=False)
class TargetUnit(Unit):
    """One run of a user's own solver: a program with its `command`, or else a function."""

    target: Blob
    folder: str
    command: list[str]
    values: dict[str, Any]
    problem: int
    seed: int
    timeout: float | None
    timeout_cost: float | None
    retries: int

    @property
    def blob(self) -> Blob:
        return self.target

    def _document(self) -> dict[str, Any]:
        stated = (one.name for one in fields(self) if one.name not in ("tag", "target"))
        return {"type": "target", "run": {name: getattr(self, name) for name in stated}}


def _later_fields(state: LockedState) -> dict[str, Any]:
    """Only those that are set, so that other units keep their names."""
    stated = {
        "driven": sorted(state.driven.items()),
        "kept": sorted(state.kept),
        "promised": sorted(state.promised.items()),
        "change_cost": float(state.change_cost),
    }
    return {name: value for name, value in stated.items() if value}


def arrays_blob(problem: "KernelProblem") -> Blob:
    """Named by the kernel too, since tasks and answers are in its own layout."""
    from routeyard_core.kernel.compiler.fingerprint import source_fingerprint

    data = problem.to_bytes()
    return Blob(name_of(f"{source_fingerprint()} {name_of(data)}".encode()), data)


def decode_unit(data: bytes, buffer: Any) -> SearchUnit | TaskUnit | TargetUnit:
    """The unit whose `encoded` is `data`, and whose `blob` is in `buffer`."""
    document = decode(data)
    if document["type"] == "target":
        return TargetUnit(target=Blob(document["problem"], buffer), **document["run"])
    parameters = Parameters.from_dict(decode(document["parameters"]))
    if document["type"] == "task":
        from routeyard_core.search.team.messages import Task

        arrays, task = Blob(document["problem"], buffer), Task.decoded(document["task"])
        return TaskUnit(arrays=arrays, parameters=parameters, task=task)
    seconds, iterations = document["budget"]
    not_before, paid, driving = document["underway"]
    later = document.get("locked", {})
    keep_plan, explain, *_ = document["keep"]
    return SearchUnit(
        problem=_problem(document["problem"], buffer),
        parameters=parameters,
        seed=document["seed"],
        budget=Budget(seconds=seconds, iterations=iterations),
        start=Plan.from_dict(decode(document["start"])) if document["start"] else None,
        locked_state=LockedState(
            not_before,
            frozenset(paid),
            frozenset(driving),
            driven=dict(later.get("driven", ())),
            kept=frozenset(later.get("kept", ())),
            promised={order: (name, day) for order, (name, day) in later.get("promised", ())},
            change_cost=later.get("change_cost", 0.0),
        ),
        threads=document.get("threads", 1),
        keep_plan=keep_plan,
        explain=explain,
    )


def _problem(name: str, buffer: Any) -> Problem:
    """The same object each time, because the search keeps its packed form by object."""
    if name not in _problems:
        _problems[name] = Problem.from_dict(decode(bytes(buffer))), len(buffer)
    _problems.move_to_end(name)
    while len(_problems) > 1 and (
        len(_problems) > _KEPT_PROBLEMS
        or sum(size for _, size in _problems.values()) > _KEPT_PROBLEM_BYTES
    ):
        _problems.popitem(last=False)
    return _problems[name][0]
