"""Turns an irace scenario into the settings of a tuning."""

import os
import shlex
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from routeyard.campaigns.tuning.settings import Settings
from routeyard.campaigns.tuning.target import ARGUMENTS, Target
from routeyard.racing.expressions import parse_condition
from routeyard.racing.scenario import (
    NOT_APPLIED,
    lines_of,
    parse_configurations,
    parse_scenario,
    words_of,
)
from routeyard_core.errors import InputError
from routeyard_core.formats.files import read_bytes
from routeyard_core.formats.text import decode
from routeyard_core.notes import note
from routeyard_workers.wire import name_of

_SETTINGS = {
    "maxExperiments": "max_experiments",
    "maxTime": "max_time",
    "digits": "digits",
    "confidence": "confidence",
    "firstTest": "first_test",
    "eachTest": "each_test",
    "nbIterations": "races",
    "minNbSurvival": "survivors",
    "parallel": "parallel",
    "targetRunnerRetries": "retries",
    "targetRunnerTimeout": "timeout",
}
"""In irace, 0 leaves each of these unset."""
_TESTS = {"f-test": "friedman", "friedman": "friedman"} | {
    name: name for name in ("t-test", "t-test-holm", "t-test-bonferroni")
}


class Scenario(NamedTuple):
    settings: dict[str, Any]
    parameters: str
    """The text of the parameter file."""
    target: Target
    seed: int | None


def text_in(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def program_named(name: str, folder: Path) -> Path:
    """In the folder, or else on the PATH."""
    program = folder / Path(name).expanduser()
    return program if program.exists() or "/" in name else Path(shutil.which(name) or program)


def require_program(path: Path, place: str) -> None:
    if not path.is_file():
        raise InputError(place, f"there is no program {path}.")
    if not os.access(path, os.X_OK):
        raise InputError(place, f"{path} may not be executed. Run chmod +x on it.")


def read_scenario(path: Path) -> Scenario:
    return _Reader(path).scenario()


class _Reader:
    """Paths are relative to the scenario's folder."""

    def __init__(self, path: Path) -> None:
        self._folder, self._name = path.parent, path.name
        self._stated = parse_scenario(text_in(path), path.name)

    def _get(self, name: str, default: Any = None) -> Any:
        return self._stated[name].value if name in self._stated else default

    def _place(self, name: str) -> str:
        return f"{self._stated[name].place if name in self._stated else self._name}, {name}"

    def _path(self, name: str, default: str = "") -> Path | None:
        written = self._get(name, default)
        return (
            Path(os.path.normpath(self._folder / Path(written).expanduser())) if written else None
        )

    def scenario(self) -> Scenario:
        if skipped := sorted(NOT_APPLIED & self._stated.keys()):
            note(
                f"{self._name}: these concern irace alone, and are not used: {', '.join(skipped)}."
            )
        if self._get("capping"):
            note(f"{self._name}: capping is not adaptive here. Each run is given boundMax.")
        folder = self._path("execDir") or self._folder
        if not folder.is_dir():
            raise InputError(self._place("execDir"), f"there is no folder {folder}.")
        parameters = self._path("parameterFile") or self._folder / "parameters.txt"
        runner = self._path("targetRunner") or self._folder / "target-runner"
        target = Target(
            folder=str(folder),
            command=self._command(runner),
            digest=name_of(read_bytes(runner)),
            training=self._instances("train", "./Instances"),
            tests=self._instances("test", ""),
            bound=self._get("boundMax") or None,
            bound_factor=self._get("boundPar", 1) if self._get("capping") else 1,
            is_scenario=True,
        )
        if not target.training:
            raise InputError(self._place("trainInstancesDir"), "names no instance.")
        settings = self._settings() | {"parameters": parameters.name, "target": runner.name}
        return Scenario(settings, text_in(parameters), target, self._get("seed"))

    def _settings(self) -> dict[str, Any]:
        settings = {"parallel": 1, "look_ahead": 0.0, "test_replicates": 1, "forbidden": []}
        for theirs, ours in _SETTINGS.items():
            if value := self._get(theirs):
                try:
                    settings[ours] = getattr(Settings.from_dict({ours: value}), ours)
                except InputError as error:
                    raise InputError(self._place(theirs), error.faults[0].cause) from None
        if not settings.keys() & {"max_experiments", "max_time"}:
            raise InputError(self._name, "needs a budget: maxExperiments or maxTime.")
        test = self._get("testType") or ("t-test" if self._get("capping") else "F-test")
        if test.lower() not in _TESTS:
            raise InputError(
                self._place("testType"), f'"{test}" is not one of {", ".join(_TESTS)}.'
            )
        if file := self._path("configurationsFile"):
            settings["starting"] = parse_configurations(text_in(file), file.name)
        if file := self._path("forbiddenFile"):
            lines = list(lines_of(text_in(file), file.name))
            for line, place in lines:
                try:
                    parse_condition(line)
                except InputError as error:
                    raise error.within(place) from None
            settings["forbidden"] = [line for line, _ in lines]
        return settings | {
            "test": _TESTS[test.lower()],
            "deterministic": bool(self._get("deterministic")),
            "shuffle": bool(self._get("sampleInstances", 1)),
        }

    def _command(self, runner: Path) -> str:
        """Version 3 of irace has `targetRunnerLauncherArgs`, and version 4 `targetCmdline`."""
        line = self._get("targetCmdline") or ARGUMENTS
        if launcher := self._get("targetRunnerLauncher"):
            program = program_named(launcher, self._folder)
            require_program(program, self._place("targetRunnerLauncher"))
            if "{targetRunner}" not in line:
                around = (
                    self._get("targetRunnerLauncherArgs") or "{targetRunner} {targetRunnerArgs}"
                )
                line = around.replace("{targetRunnerArgs}", line)
        else:
            require_program(program := runner, self._place("targetRunner"))
        words_of(line, self._place("targetCmdline"))
        line = line.replace("{targetRunner}", shlex.quote(str(runner)))
        return f"{shlex.quote(str(program))} {line}"

    def _instances(self, use: str, default: str) -> list[tuple[str, str]]:
        """A line of a list may hold further arguments, and need not name a file."""
        folder, file = self._path(f"{use}InstancesDir", default), self._path(f"{use}InstancesFile")
        if file:
            # Version 4 has no default folder, so the default counts only where it is there.
            stated = f"{use}InstancesDir" in self._stated
            prefix = shlex.quote(f"{folder}/") if folder and (stated or folder.is_dir()) else ""
            lines = lines_of(text_in(file), file.name)
            return [(line, prefix + line) for line, place in lines if words_of(line, place)]
        if folder is None:
            return []
        if not folder.is_dir():
            raise InputError(self._place(f"{use}InstancesDir"), f"there is no folder {folder}.")
        found = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        shown = (path for path in found if not any(part[0] == "." for part in path.parts))
        return [(str(path), shlex.quote(str(folder / path))) for path in shown]
