"""Reads irace's scenario, instance and configuration files. They are parsed, never run as R."""

import re
import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

from routeyard.racing.expressions import Value, parse_expression
from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import suggest

_QUOTED = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
_TELLING = re.compile(
    r"^[ \t]*(maxExperiments|maxTime|targetRunner|parameterFile|trainInstances(Dir|File))\s*(=|<-)",
    re.MULTILINE,
)

TEXTS = {
    *("execDir", "parameterFile", "forbiddenFile", "configurationsFile", "testType"),
    *("trainInstancesDir", "trainInstancesFile", "testInstancesDir", "testInstancesFile"),
    *("targetRunner", "targetRunnerLauncher", "targetRunnerLauncherArgs", "targetCmdline"),
}
NUMBERS = {
    *("maxExperiments", "maxTime", "seed", "digits", "parallel", "deterministic", "confidence"),
    *("firstTest", "eachTest", "nbIterations", "minNbSurvival", "sampleInstances"),
    *("targetRunnerRetries", "targetRunnerTimeout", "capping", "boundMax", "boundPar"),
}
NOT_APPLIED = {
    *(
        "elitist",
        "elitistNewInstances",
        "elitistLimit",
        "softRestart",
        "softRestartThreshold",
        "mu",
    ),
    *("nbConfigurations", "nbExperimentsPerIteration", "minExperiments", "budgetEstimation"),
    *("minMeasurableTime", "cappingType", "cappingAfterFirstTest", "boundType", "boundDigits"),
    *("boundAsTimeout", "postselection", "testNbElites", "testIterationElites", "blockSize"),
    *("logFile", "debugLevel", "quiet", "loadBalancing", "mpi"),
}
"""They steer irace's own method or output, and change nothing for the target."""
_REFUSED = {
    *("targetEvaluator", "targetRunnerParallel", "targetRunnerData", "repairConfiguration"),
    *("batchmode", "aclib", "recoveryFile"),
}


class Stated(NamedTuple):
    value: Any
    place: str


def is_scenario(text: str) -> bool:
    return bool(_TELLING.search(text))


def lines_of(text: str, source: str) -> Iterator[tuple[str, str]]:
    """Each line that has more than a comment, with its place."""
    for number, whole in enumerate(text.splitlines(), start=1):
        if line := re.sub(rf"({_QUOTED})|#.*", lambda found: found[1] or "", whole).strip():
            yield line, f"{source}, line {number}"


def parse_scenario(text: str, source: str) -> dict[str, Stated]:
    """The settings by irace's names. One that is NA or NULL is left out."""
    found: dict[str, Stated] = {}
    faults: list[Fault] = []
    for line, place in lines_of(text, source):
        try:
            name, value = _assignment(line.removesuffix(";"))
        except InputError as error:
            faults += error.within(place).faults
            continue
        found.pop(name, None)
        if value is not None:
            found[name] = Stated(value, place)
    if faults:
        raise InputError.of(faults)
    return found


def _assignment(line: str) -> tuple[str, Value | None]:
    if not (match := re.fullmatch(r"([\w.]+)\s*(?:=|<-)\s*(.+)", line)):
        raise InputError(
            "", f"expected `name = value`, but found `{line[:60]}`. R code is not run."
        )
    name, written = match[1], match[2].strip()
    known = TEXTS | NUMBERS | NOT_APPLIED | _REFUSED
    if name not in known:
        lower = {one.lower(): one for one in known}
        hint = re.sub(r'"(\w+)"', lambda near: f'"{lower[near[1]]}"', suggest(name, lower))
        raise InputError("", f'unknown setting "{name}".{hint}')
    value = _value(name, written)
    if name in _REFUSED and value:
        raise InputError("", f"{name} is not supported. The target runner must print the cost.")
    if name in TEXTS and not isinstance(value, str | None):
        raise InputError("", f"{name} should be a text in quotes.")
    if name in NUMBERS and isinstance(value, str):
        value = _value(name, value) if value.strip() else None
    return name, value


def _value(name: str, written: str) -> Value | None:
    if written in ("NA", "NULL"):
        return None
    if re.fullmatch(_QUOTED, written):
        return re.sub(r"\\(.)", r"\1", written[1:-1])
    try:
        expression = parse_expression({"T": "TRUE", "F": "FALSE"}.get(written, written))
    except InputError:
        expression = None
    if expression is None or (value := expression.value({})) is None:
        cause = f"{name} should be a number or a text in plain quotes, but is `{written[:60]}`."
        raise InputError("", f"{cause} R code is not run.")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def words_of(line: str, place: str) -> list[str]:
    """As a shell would split it, with nothing expanded."""
    try:
        return shlex.split(line.replace("\N{NO-BREAK SPACE}", " "))
    except ValueError:
        raise InputError(place, f"a quote is not closed in `{line[:60]}`.") from None


def parse_configurations(text: str, source: str) -> list[dict[str, Value]]:
    """A header of parameters' names, and a row for each configuration. NA is an inactive one."""
    rows = [(words_of(line, place), place) for line, place in lines_of(text, source)]
    if len(rows) < 2:
        raise InputError(source, "should have a line of names, and a line for each configuration.")
    names, found = rows[0][0], []
    for cells, place in rows[1:]:
        if len(cells) not in (len(names), len(names) + 1):  # R may write a row's name first.
            raise InputError(place, f"has {len(cells)} values for {len(names)} parameters.")
        pairs = zip(names, cells[-len(names) :], strict=True)
        found.append(dict[str, Value]((name, cell) for name, cell in pairs if cell != "NA"))
    return found
