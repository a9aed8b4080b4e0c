"""`routeyard diff`, and the flags with which `routeyard solve` takes events."""

import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from routeyard.cli.exits import printable
from routeyard.cli.options import (
    Encoding,
    ProblemPath,
    Rounding,
    Settings,
    TableFlags,
    require_distinct,
    with_table_flags,
)
from routeyard_core.errors import InputError

if TYPE_CHECKING:
    from routeyard_core.model import Plan, Problem
    from routeyard_core.model.replan import Event

Names = list[str] | None
Cancel = Annotated[Names, Option(metavar="ORDER", help="An order is cancelled, even if loaded.")]
Failed = Annotated[Names, Option(metavar="ORDER", help="Its delivery failed.")]
Late = Annotated[Names, Option(metavar="VEHICLE=MINUTES", help="A vehicle is late.")]
OutOfService = Annotated[
    Names, Option(metavar="VEHICLE[=TIME]", help="From that time, or from --lock-until.")
]
Goods = Annotated[
    str | None,
    Option(
        metavar="reload|collect", help="A broken vehicle's goods: anew from a depot, or from it."
    ),
]
Pin = Annotated[Names, Option(metavar="ORDER=VEHICLE", help="An order must go on a vehicle.")]
ProblemOut = Annotated[
    Path | None, Option(metavar="FILE", help="Write the problem after the events, as JSON.")
]


@with_table_flags
def diff(
    problem: ProblemPath,
    before: Annotated[Path, typer.Argument(metavar="BEFORE", help="The earlier plan.")],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="The later plan, for PROBLEM.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="An HTML file to write.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the differences as JSON.")] = False,
    rounding: Rounding = None,
    encoding: Encoding = None,
    settings: Settings = None,
    *,
    flags: TableFlags,
) -> None:
    """Show what is locked, which orders changed vehicle, day or time, and what that costs."""
    from routeyard.reports.differences import as_text, difference_sections
    from routeyard.reports.page import render_page
    from routeyard_core.formats import read, read_plan
    from routeyard_core.formats.files import require_writable, write_atomically
    from routeyard_core.replanning.differences import diff

    if out:
        require_distinct(out, problem, before, after, settings)
        require_writable(out)
    loaded = read(problem, rounding=rounding, encoding=encoding, settings=settings, overrides=flags)
    found = diff(loaded, read_plan(before, loaded), read_plan(after, loaded))
    blocks = difference_sections(loaded, found, folded=False)
    print(json.dumps(found.to_dict(), indent=2) if as_json else printable(as_text(blocks)))
    if out:
        write_atomically(out, render_page("Differences", loaded.name or "Delivery plan", blocks))


def events_of(
    problem: "Problem",
    cancel: Names,
    failed: Names,
    late: Names,
    out_of_service: Names,
    goods: str | None,
    pin: Names,
) -> "tuple[Event, ...]":
    from routeyard_core.model.replan import Event

    if goods is not None and (not out_of_service or goods not in ("reload", "collect")):
        raise InputError("--goods", 'should be "reload" or "collect", beside --out-of-service.')
    vehicles = {name for vehicle in problem.vehicles for name in vehicle.names}
    events: list[dict[str, Any]] = [{"kind": "failed", "order": order} for order in failed or ()]
    events += ({"kind": "cancel", "order": order} for order in cancel or ())
    for text in late or ():
        vehicle, minutes = _pair(text, vehicles)
        events.append({"kind": "late", "vehicle": vehicle, "minutes": _minutes(text, minutes)})
    for text in out_of_service or ():
        vehicle, at = _pair(text, vehicles)
        events.append({"kind": "out_of_service", "vehicle": vehicle, "at": at, "goods": goods})
    for text in pin or ():
        order, name = _pair(text, {order.id for order in problem.orders})
        if not name:
            raise InputError("--pin", f'"{text}" should be ORDER=VEHICLE.')
        events.append({"kind": "pin", "order": order, "vehicle": name})
    return tuple(map(Event.from_dict, events))


def require_problem_target(path: Path, *others: Path | None) -> None:
    from routeyard_core.formats.files import require_writable

    if path.suffix.lower() != ".json":
        raise InputError("--problem-out", f'should name a .json file, but is "{path}".')
    if any(other and other.resolve() == path.resolve() for other in others):
        raise InputError(
            str(path), "is also an input or a plan, and would be lost. Choose another."
        )
    require_writable(path)


def save_problem(problem: "Problem", plan: "Plan", path: Path) -> Path:
    from routeyard_core.formats import write
    from routeyard_core.replanning import problem_after

    write(problem_after(problem, plan), path)
    return path


def changes_in_brief(problem: "Problem", plan: "Plan") -> str:
    from routeyard.reports.differences import in_brief
    from routeyard_core.replanning.differences import recorded_differences

    found = recorded_differences(problem, plan)
    return printable("\n".join([*found.notes, in_brief(problem, found)])) if found else ""


def _pair(text: str, known: Collection[str]) -> tuple[str, str | None]:
    """Cut at the = that leaves a known name ahead of it, since a name may have one too."""

    def cuts() -> Iterator[tuple[str, str | None]]:
        yield from ((text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "=")
        yield text, None

    tidy = [(a if a in known else a.strip(), b and b.strip()) for a, b in cuts()]
    return next((pair for pair in reversed(tidy) if pair[0] in known), tidy[0])


def _minutes(text: str, minutes: str | None) -> float:
    try:
        if (number := float(minutes or "")) > 0:
            return number
    except ValueError:
        pass
    raise InputError("--late", f'"{text}" should be VEHICLE=MINUTES, such as "Van 2=30".')
