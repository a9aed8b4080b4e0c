"""A user's program or function as the solver of a tuning."""

import base64
import json
import math
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import Any, Self

import tomli_w

from routeyard.campaigns.submission import Submission
from routeyard.campaigns.tuning.definitions import definitions, space_of
from routeyard.campaigns.tuning.settings import Settings
from routeyard.campaigns.tuning.solver import Run
from routeyard.racing.expressions import Value
from routeyard.racing.scenario import words_of
from routeyard.racing.space import Values
from routeyard_core.errors import InputError
from routeyard_core.model.base import suggest
from routeyard_workers.units import TargetUnit
from routeyard_workers.wire import Blob, encode, name_of

ARGUMENTS = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
"""What a target runner is given, in irace's words."""


@dataclass(frozen=True)
class Target:
    """As a submission stores it. Pickles are in base 64, and only a permitted worker loads them."""

    folder: str
    training: list[tuple[str, str]]
    """Each problem's name, and its words on a command line or else its pickle."""
    tests: list[tuple[str, str]]
    command: str = ""
    """A command line with the placeholders of `ARGUMENTS`."""
    digest: str = ""
    """Of the program, so that an edited one does not go on from the old one's results."""
    bound: float | None = None
    bound_factor: float = 1
    """A cost that reaches the bound counts as this many times the bound."""
    function: str = ""
    path: list[str] = field(default_factory=list)
    is_scenario: bool = False

    def to_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def of(cls, submission: Submission) -> Self:
        return cls(**json.loads(submission.side_texts["target"]))


class OtherSolver:
    """Its defaults are its first starting configuration."""

    def __init__(self, submission: Submission, settings: Settings) -> None:
        self.target = target = Target.of(submission)
        self._settings = settings
        if settings.parameters is None:
            raise InputError("[tuning], parameters", "is missing. Give the solver's parameters.")
        found = definitions(settings.parameters, submission.side_texts.get("parameters"))
        self.space = space_of(found, settings)
        self._switches = {
            one.name: f"--{one.name} " if one.switch is None else one.switch
            for one in found.parameters
        }
        self.training = [name for name, _ in target.training]
        self.tests = [name for name, _ in target.tests]
        self.starting = [self._starting(at, given) for at, given in enumerate(settings.starting)]
        self.default_configuration = next(iter(self.starting), None)
        self.has_defaults = bool(self.starting)
        self.defaults: Mapping[str, Value | None] = {
            name: (self.default_configuration or {}).get(name) for name in self._switches
        }
        for one in found.parameters if target.command else ():
            for value in one.choices or (1,):
                words_of(f"{self._switches[one.name]}{_written(value)}", one.place)
        self._blob = self._shared()

    def _starting(self, at: int, given: dict[str, Value]) -> Values:
        fixed = {one.name: one.choices[0] for one in self.space.parameters if len(one.choices) == 1}
        try:
            for name in (name for name in given if name not in self._switches):
                raise InputError(name, f"is not a parameter.{suggest(name, self._switches)}")
            return self.space.configuration(fixed | given)
        except InputError as error:
            place = "configurationsFile, configuration" if self.target.is_scenario else None
            raise error.within(
                f"{place} {at + 1}" if place else f"[tuning], starting[{at}]"
            ) from None

    def _shared(self) -> Blob:
        target, document = self.target, {"digest": self.target.digest}
        if target.function:
            problems = [base64.b64decode(one) for _, one in (*target.training, *target.tests)]
            function = base64.b64decode(target.function)
            document |= {"function": function, "problems": problems, "path": target.path}  # type: ignore[dict-item]
        data = encode(document)
        return Blob(name_of(data), data)

    def unit(self, run: Run, tag: object) -> TargetUnit:
        values = (self.default_configuration or {}) if run.values is None else run.values
        return TargetUnit(
            target=self._blob,
            folder=self.target.folder,
            command=self._command(run, values),
            values=values,
            problem=run.problem + run.is_test * len(self.training),
            seed=run.seed,
            timeout=self._settings.timeout,
            timeout_cost=self._settings.timeout_cost,
            retries=self._settings.retries,
            tag=tag,
        )

    def _command(self, run: Run, values: Values) -> list[str]:
        target = self.target
        parts = {
            "configurationID": str(run.number + 1),
            "instanceID": f"{run.problem + 1}{'t' * run.is_test}",
            "seed": str(run.seed),
            "instance": (target.tests if run.is_test else target.training)[run.problem][1],
            "bound": "" if target.bound is None else _written(target.bound),
            "targetRunnerArgs": self._arguments(values),
        }
        return shlex.split(re.sub(r"\{(\w+)\}", lambda m: parts.get(m[1], m[0]), target.command))

    def _arguments(self, values: Values) -> str:
        switches = self._switches.items()
        return " ".join(f"{switch}{_written(values[n])}" for n, switch in switches if n in values)

    def penalised(self, cost: float) -> float:
        bound, factor = self.target.bound, self.target.bound_factor
        return bound * factor if bound and factor != 1 and bound <= cost < math.inf else cost

    def is_default(self, values: Values) -> bool:
        return values == self.default_configuration

    def described(self, values: Values) -> dict[str, Any]:
        return {name: values[name] for name in self._switches if name in values}

    def winner_files(self, values: Values, verdict: str) -> Iterator[tuple[str, str]]:
        arguments = f"# As arguments: {self._arguments(values)}\n" * bool(self.target.command)
        yield "best.toml", f"# {verdict}\n{arguments}{tomli_w.dumps(self.described(values))}"


def _written(value: Value) -> str:
    """Numbers have no exponent and no needless decimals, as irace writes them."""
    if isinstance(value, bool):
        return str(value).lower()
    return format(Decimal(f"{value:.15g}"), "f") if isinstance(value, float) else str(value)
