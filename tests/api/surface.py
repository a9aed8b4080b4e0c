"""Lists all that a user's program can rely on, one fact a line.

`python tests/api/surface.py` prints the list. Add its new lines to `released.txt` at each release.
"""

import dataclasses
import inspect
import threading
from typing import get_args, get_type_hints

import typer
from pydantic import BaseModel

import routeyard
from routeyard.cli.app import build_app
from routeyard.web.app import create_app
from routeyard_core.search.parameters import PRESETS, Parameters

REQUIRES = " requires "
"""Marks the facts that bind the user, of which a released name may gain none."""
_SPECIAL_METHODS = ("__bool__", "__iter__", "__len__")


def surface():
    return sorted({*_python(), *_command("routeyard", _cli()), *_routes(), *_search()})


def _python():
    if hasattr(routeyard, "__version__"):
        yield "python __version__"
    named = {name: getattr(routeyard, name) for name in routeyard.__all__}
    # Users also hold the records that public classes give them, under whatever name these have.
    named["Client.status()"] = _returned(routeyard.Client.status)
    named["Client.add_schedule()"] = _returned(routeyard.Client.add_schedule)
    named["InputError.faults[]"] = type(routeyard.InputError("", "").faults[0])
    for field in ("proof", "convergence", "operators"):
        named[f"Plan.{field}[]"] = get_args(routeyard.Plan.model_fields[field].annotation)[0]
    for name, value in named.items():
        yield from (_class if inspect.isclass(value) else _function)(f"python {name}", value)


def _returned(function):
    return get_type_hints(function)["return"]


def _function(label, function):
    yield label
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{label} takes any {parameter.kind.description} arguments"
            continue
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{label} takes {parameter.name}"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{label} takes {parameter.name} at position {position}"
        if parameter.default is parameter.empty:
            yield f"{label}{REQUIRES}{parameter.name}"


def _class(label, cls):
    yield label
    own = [base for base in cls.__mro__ if base.__module__.startswith("routeyard")]
    if issubclass(cls, BaseModel):
        for name, field in cls.model_fields.items():
            yield f"{label} has {name}"
            yield from _choices(f"{label} has {name}", field.annotation)
            if field.is_required():
                yield f"{label}{REQUIRES}{name}"
    elif dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
        yield from (f"{label} has {name}" for name in inspect.signature(cls).parameters)
        yield from _function(label, cls)
    elif any("__init__" in vars(base) for base in own):
        yield from _function(label, cls)
    if issubclass(cls, Exception):
        yield from (f"{label} is a {base.__name__}" for base in cls.__mro__[1:-2])
    for name in {name for base in own for name in vars(base)}:
        if name.startswith(("_", "model_")) and name not in _SPECIAL_METHODS:
            continue
        if inspect.isroutine(member := getattr(cls, name)) and callable(member):
            yield from _function(f"{label}.{name}", member)
        else:
            yield f"{label} has {name}"


def _choices(label, annotation):
    return (f"{label} = {choice}" for choice in get_args(annotation) if isinstance(choice, str))


def _cli():
    return typer.main.get_command(build_app())


def _command(label, command):
    yield f"command {label}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for position, argument in enumerate(arguments):
        yield f"command {label} takes argument {position}"
        if argument.required:
            yield f"command {label}{REQUIRES}argument {position}"
    for option in (each for each in command.params if each not in arguments):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"command {label} takes {flag}{'' if option.is_flag else ' VALUE'}"
        if option.required:
            yield f"command {label}{REQUIRES}{option.opts[0]}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{label} {name}", inner)


def _routes():
    app = create_app(None, "token", threading.Event())
    # The schema leaves out the pages for browsers.
    pages = {getattr(route, "path", None) for route in app.routes}
    yield from (f"page {path}" for path in ("/", "/docs", "/openapi.json") if path in pages)
    for path, operations in app.openapi()["paths"].items():
        for method, operation in operations.items():
            yield (label := f"route {method.upper()} {path}")
            for parameter in operation.get("parameters", ()):
                yield f"{label} takes {parameter['in']} {parameter['name']}"
                if parameter.get("required"):
                    yield f"{label}{REQUIRES}{parameter['name']}"
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                yield f"{label} takes {kind}"
                for field in body.get("schema", {}).get("properties", ()):
                    yield f"{label} takes {kind} with {field}"


def _search():
    yield from (f"preset {name}" for name in PRESETS)
    for name, field in Parameters.model_fields.items():
        yield f"parameter {name}"
        yield from _choices(f"parameter {name}", field.annotation)


if __name__ == "__main__":
    print(*surface(), sep="\n")
