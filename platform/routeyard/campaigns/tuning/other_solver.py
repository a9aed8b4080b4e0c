"""Gathers all that it takes to run a user's own solver, when its campaign is submitted."""

import base64
import os
import re
import shlex
import sys
import sysconfig
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from routeyard.campaigns.sources import FolderFiles
from routeyard.campaigns.tuning.scenarios import (
    program_named,
    read_scenario,
    require_program,
    text_in,
)
from routeyard.campaigns.tuning.target import ARGUMENTS, Target
from routeyard_core.errors import InputError
from routeyard_core.formats.files import read_bytes
from routeyard_core.model import Problem
from routeyard_core.model.ordinary import plain
from routeyard_core.notes import note
from routeyard_workers.wire import name_of

_MOST_PICKLED_BYTES = 64 << 20
_Named = list[tuple[str, Any]]


def names_a_target(document: Mapping[str, Any]) -> bool:
    table = document.get("tuning")
    return isinstance(table, Mapping) and ("target" in table or "scenario" in table)


def never_over_http() -> InputError:
    cause = "races a solver of your own, and code is never taken over HTTP. Use `routeyard run`."
    return InputError("[tuning]", cause)


def other_solver(
    document: Mapping[str, Any], folder: Path
) -> tuple[dict[str, Any], dict[str, str]]:
    """The campaign's fields without the solver and its problems, and the texts that hold those."""
    fields, table = dict(document), dict(document["tuning"])
    if fields.get("kind") != "tuning":
        raise InputError("kind", 'should be "tuning", which alone takes a [tuning] table.')
    problems, tests = fields.pop("problems", None), table.pop("test_problems", None)
    if "scenario" in table:
        stated = {"problems": problems, "test_problems": tests} | table
        for name in ("problems", "test_problems", "target", "parameters"):
            if stated.get(name) is not None:
                raise InputError(name, "does not go with a scenario, which has its own.")
        scenario = read_scenario(folder / _path(table.pop("scenario"), "scenario"))
        seed = {} if scenario.seed is None else {"seed": scenario.seed}
        texts = {"target": scenario.target.to_text(), "parameters": scenario.parameters}
        return seed | fields | {"tuning": scenario.settings | table}, texts
    given = table["target"]
    training, tests = _named(problems, "problems", folder), _named(tests, "test_problems", folder)
    if callable(given):
        target = _function(given, training, tests, folder)
        table["target"] = getattr(given, "__name__", "function")
    else:
        target = _program(plain(given), training, tests, folder)
    texts = {"target": _without_tests_in_training(target).to_text()}
    if isinstance(table.get("parameters"), str | os.PathLike):
        texts["parameters"] = text_in(folder / _path(table["parameters"], "parameters"))
    return fields | {"tuning": table}, texts


def _path(given: object, name: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"[tuning], {name}", "should be the name of a file.")
    return Path(given).expanduser()


def _named(given: Any, place: str, folder: Path) -> _Named:
    """A text that names files stands for their full paths. Any other value stands for itself."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [(str(name), problem) for name, problem in given.items()]
    is_one = isinstance(given, str | Problem) or not isinstance(given, Iterable)
    named: _Named = []
    for one in [given] if is_one else given:
        if isinstance(one, str | os.PathLike) and (text := os.fspath(one)):
            matches = FolderFiles(folder).match(text)
            if not matches and (not isinstance(one, str) or re.search(r"[*/]", text)):
                raise InputError(place, f'no file matches "{text}".')
            paths = [(match, str(folder / Path(match).expanduser())) for match in matches]
            named += paths or [(text, text)]
        elif isinstance(number := plain(one), int | float):
            named.append((str(number), number))
        else:
            name = one.name if isinstance(one, Problem) else ""
            named.append((name or f"problem {len(named) + 1}", one))
    return named


def _without_tests_in_training(target: Target) -> Target:
    tested = {problem for _, problem in target.tests}
    for name, problem in list(target.training):
        if problem in tested:
            note(f"{name} is a test problem, so the races leave it out.")
            target.training.remove((name, problem))
    if not target.training:
        raise InputError("problems", "lists no problem, apart from any test problems.")
    return target


def _program(given: Any, training: _Named, tests: _Named, folder: Path) -> Target:
    words = [given] if isinstance(given, str) else given
    if not isinstance(words, list) or not words or not all(isinstance(w, str) for w in words):
        cause = 'should be a function, a program, or a list such as ["python3", "runner.py"].'
        raise InputError("[tuning], target", cause)
    program = program_named(words[0], folder)
    require_program(program, "[tuning], target")
    files = [program, *(folder / word for word in words[1:] if os.access(folder / word, os.R_OK))]

    def as_words(named: _Named) -> list[tuple[str, str]]:
        for name, problem in named:
            if not isinstance(problem, str | os.PathLike | int | float):
                raise InputError(name, "is in memory, but a program needs a file. Write it to one.")
        return [(name, shlex.quote(str(problem))) for name, problem in named]

    return Target(
        folder=str(folder),
        training=as_words(training),
        tests=as_words(tests),
        command=f"{shlex.join([str(program), *words[1:]])} {ARGUMENTS}",
        digest=name_of(b"".join(read_bytes(file) for file in files if file.is_file())),
    )


def _function(
    function: Callable[..., object], training: _Named, tests: _Named, folder: Path
) -> Target:
    import cloudpickle

    # By value, the user's module need not be on a node, and an edit makes it a new campaign.
    inner = function.func if isinstance(function, partial) else function
    module = sys.modules.get(getattr(inner, "__module__", ""))
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    is_users = not (getattr(module, "__file__", None) or libraries[0]).startswith(libraries)
    if is_users:
        cloudpickle.register_pickle_by_value(module)

    def pickled(value: object, place: str) -> str:
        try:
            return base64.b64encode(cloudpickle.dumps(value)).decode()
        except Exception as error:
            raise InputError(place, f"cannot be sent to another process: {error}.") from None

    try:
        target = Target(
            folder=str(folder),
            training=[(name, pickled(problem, name)) for name, problem in training],
            tests=[(name, pickled(problem, name)) for name, problem in tests],
            function=pickled(function, "[tuning], target"),
            path=[str(Path(entry).absolute()) for entry in sys.path],
        )
    finally:
        if is_users:
            cloudpickle.unregister_pickle_by_value(module)
    if len(target.to_text()) > _MOST_PICKLED_BYTES:
        cause = f"with its problems, is past the limit of {_MOST_PICKLED_BYTES >> 20} MB."
        raise InputError("[tuning], target", f"{cause} Give it files to read.")
    return target
