"""What one point changes: in the problem, in the search's parameters and in the budget."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from routeyard.campaigns.sweep.named_axes import NAMED_AXES
from routeyard.campaigns.sweep.paths import Document, document_of, steps_of, with_value
from routeyard_core.errors import InputError
from routeyard_core.model import Order, Problem, Rules, Vehicle
from routeyard_core.model.base import suggest
from routeyard_core.search.budget import Budget
from routeyard_core.search.parameters import PRESETS, Parameters, resolve_parameters

_SEARCH_NAMES = ("preset", *Parameters.model_fields)
_WHOLE_NUMBERS = {
    *("fleet_size", "dock_count", "priority_relaxation", "count", "max_trips", "priority"),
    *("max_stops", "max_compartments", "iterations"),
    *(name for name, one in Parameters.model_fields.items() if one.annotation is int),
}


def takes_whole_numbers(axis: str) -> bool:
    return axis.rpartition(".")[2] in _WHOLE_NUMBERS


def destination(axis: str) -> tuple[str, str]:
    """The field of `Changes` that an axis goes to, and its name there."""
    head, _, tail = axis.partition(".")
    if axis in NAMED_AXES:
        return "named", axis
    if head == "budget" and tail in Budget.model_fields:
        return "budget", tail
    if (name := tail if head == "search" else axis) in _SEARCH_NAMES:
        return "search", name
    if steps_of(path := axis.removeprefix("problem."))[0] in Problem.model_fields:
        return "paths", path
    raise InputError("", f"unknown axis.{_hint(axis)}")


def _hint(axis: str) -> str:
    for section, model in (("vehicles", Vehicle), ("orders", Order), ("rules", Rules)):
        if axis in model.model_fields:
            return f' Did you mean "{section}.{axis}"?'
    known = [*NAMED_AXES, *(f"search.{name}" for name in _SEARCH_NAMES), "budget.seconds"]
    return suggest(axis, known) or (
        f" The named axes are {', '.join(NAMED_AXES)}. "
        'Others are paths, such as "vehicles.capacity" or "search.blink_rate".'
    )


def require_acceptable(axis: str, value: object) -> None:
    """What can be told of a value without a problem."""
    part, name = destination(axis)
    if part == "named" and not NAMED_AXES[name].accepts(value):
        cause = f"each value should be {NAMED_AXES[name].wanted}, but one is {json.dumps(value)}."
        raise InputError("", cause)
    if (part, name) == ("search", "preset") and value not in list(PRESETS):
        raise InputError("", f"{json.dumps(value)} is not one of {', '.join(PRESETS)}.")


@dataclass(frozen=True)
class Changes:
    paths: dict[str, Any] = field(default_factory=dict)
    named: dict[str, Any] = field(default_factory=dict)
    search: dict[str, Any] = field(default_factory=dict)
    budget: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Iterable[tuple[str, object]]) -> "Changes":
        changes = cls()
        for axis, value in settings:
            part, name = destination(axis)
            if name in (values := getattr(changes, part)):
                raise InputError(axis, "is set by two axes. Keep one of them.")
            values[name] = value
        return changes

    @property
    def problem_key(self) -> str:
        return json.dumps([self.paths, self.named])

    @property
    def method_key(self) -> str:
        """Equal for points that are searched in the same way."""
        return json.dumps([self.search, self.budget], sort_keys=True)

    def problem(self, document: Document, seed: int) -> Problem:
        for path, value in self.paths.items():
            try:
                document = with_value(document, steps_of(path), value)
            except InputError as error:
                raise error.within(path) from None
        if self.paths and self.named:
            document = document_of(Problem.from_dict(document))  # Named axes need a valid one.
        for name, axis in NAMED_AXES.items():
            if name in self.named:
                try:
                    document = axis.change(document, self.named[name], seed)
                except InputError as error:
                    raise error.within(name) from None
        return Problem.from_dict(document)

    def parameters(self, base: Parameters, preset: str) -> Parameters:
        """Another preset replaces the campaign's, and keeps what [search] sets beyond that."""
        if not self.search:
            return base
        values, kept = dict(self.search), base.model_dump(exclude_unset=True)
        if "preset" in values:
            own = resolve_parameters(preset if preset in PRESETS else None).to_dict()
            kept = {name: value for name, value in kept.items() if value != own[name]}
        return resolve_parameters(values.pop("preset", None), kept | values)

    def budget_from(self, base: Budget | None, default: Budget) -> Budget:
        if not self.budget:
            return base or default
        return Budget.from_dict((base.to_dict() if base else {}) | self.budget)
