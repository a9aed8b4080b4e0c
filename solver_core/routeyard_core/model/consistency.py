"""What must hold between the parts of a problem: unique ids, known references, usable travel."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from routeyard_core.errors import Fault
from routeyard_core.model import limits
from routeyard_core.model.base import suggest
from routeyard_core.model.parts import Depot, Hours, Location, Matrix, Order, Travel, Vehicle

_Named = Location | Hours | Vehicle
_MOST_NAMES_SEARCHED = 200  # A suggestion for each of many faults among many names takes minutes.


class Parts(NamedTuple):
    """The parts of a problem that refer to each other."""

    travel: Travel
    locations: Sequence[Location]
    depots: Sequence[Depot]
    vehicles: Sequence[Vehicle]
    orders: Sequence[Order]


def inconsistencies(problem: Parts) -> Iterator[Fault]:
    """Every fault that no single part can see on its own."""
    if too_large := list(_sizes(problem)):
        yield from too_large
        return
    yield from _duplicates("locations", problem.locations)
    yield from _duplicates("depots", problem.depots)
    yield from _duplicates("vehicles", problem.vehicles)
    yield from _duplicates("orders", problem.orders)
    for index, depot in enumerate(problem.depots):
        yield from _duplicates(f"{_place('depots', index, depot)}.docks", depot.docks)
    yield from _references(problem)
    yield from _travel(problem)


def _place(section: str, index: int, part: _Named) -> str:
    return f'{section}[{index}] ("{part.id}")'


def _sizes(problem: Parts) -> Iterator[Fault]:
    for section, count, most in (
        ("locations", len(problem.locations), limits.MOST_LOCATIONS),
        ("depots", len(problem.depots), limits.MOST_DEPOTS),
        ("vehicles", sum(vehicle.count for vehicle in problem.vehicles), limits.MOST_VEHICLES),
        ("orders", len(problem.orders), limits.MOST_ORDERS),
    ):
        if count > most:
            yield Fault(section, f"there are {count:,}, and the limit is {most:,}.")


def _duplicates(section: str, parts: Sequence[_Named]) -> Iterator[Fault]:
    first_use: dict[str, int] = {}
    for index, part in enumerate(parts):
        names = [part.id, *part.names] if isinstance(part, Vehicle) else [part.id]
        for name in names:
            if (first := first_use.setdefault(name, index)) != index:
                cause = f'duplicate id "{name}": {section}[{first}] has it already.'
                yield Fault(_place(section, index, part), cause)
                break


def _references(problem: Parts) -> Iterator[Fault]:
    known: dict[str, Collection[str]] = {
        "location": {location.id for location in problem.locations},
        "depot": {depot.id for depot in problem.depots},
        "vehicle": {name for vehicle in problem.vehicles for name in (vehicle.id, *vehicle.names)},
        "profile": problem.travel.profiles,
    }
    for section, field, kind in (
        ("depots", "location", "location"),
        ("vehicles", "start", "location"),
        ("vehicles", "end", "location"),
        ("vehicles", "depots", "depot"),
        ("vehicles", "profile", "profile"),
        ("orders", "location", "location"),
        ("orders", "origin.location", "location"),
        ("orders", "vehicles", "vehicle"),
    ):
        names = known[kind]
        for index, part in enumerate(getattr(problem, section)):
            if field == "origin.location":
                value = part.origin.location if part.origin else ()
            else:
                value = getattr(part, field) or ()
            if field == "end" and value == part.start:
                continue
            for name in (value,) if isinstance(value, str) else value:
                if name not in names:
                    hint = suggest(name, sorted(names)) if len(names) < _MOST_NAMES_SEARCHED else ""
                    place = f"{_place(section, index, part)}.{field}"
                    yield Fault(place, f'unknown {kind} "{name}".{hint}')


def _travel(problem: Parts) -> Iterator[Fault]:
    travel = problem.travel
    if travel.metric == "matrix":
        yield from _matrices(problem)
        return
    if travel.distance is not None or travel.duration is not None or travel.profiles:
        yield Fault("travel.metric", f'is "{travel.metric}", but a matrix is given. Use "matrix".')
    first, second = ("x", "y") if travel.metric == "euclidean" else ("lat", "lon")
    for index, location in enumerate(problem.locations):
        if getattr(location, first) is None or getattr(location, second) is None:
            cause = f'needs "{first}" and "{second}", because the metric is "{travel.metric}".'
            yield Fault(_place("locations", index, location), cause)
    if travel.metric == "haversine":
        for index, vehicle in enumerate(problem.vehicles):
            if vehicle.speed is None:
                place = f"{_place('vehicles', index, vehicle)}.speed"
                yield Fault(place, 'is missing. The metric "haversine" needs it, in km/h.')


def _matrices(problem: Parts) -> Iterator[Fault]:
    travel, size = problem.travel, len(problem.locations)
    if travel.distance is None:
        plain = next((vehicle for vehicle in problem.vehicles if vehicle.profile is None), None)
        if not travel.profiles or travel.duration is not None:
            yield Fault("travel.distance", 'is missing. The metric "matrix" needs it.')
        elif plain:
            cause = f'is missing. Vehicle "{plain.id}" needs it, because it has no "profile".'
            yield Fault("travel.distance", cause)
    profiles = {f"travel.profiles.{name}": profile for name, profile in travel.profiles.items()}
    for place, owner in {"travel": travel, **profiles}.items():
        for name in ("distance", "duration"):
            if (matrix := getattr(owner, name)) is not None:
                yield from _matrix(f"{place}.{name}", matrix, size)


def _matrix(place: str, matrix: Matrix, size: int) -> Iterator[Fault]:
    if len(matrix) != size:
        yield Fault(place, f"the matrix has {len(matrix)} rows, but there are {size} locations.")
        return
    for index, row in enumerate(matrix):
        if len(row) != size:
            cause = f"the matrix row has {len(row)} values, but there are {size} locations."
            yield Fault(f"{place}[{index}]", cause)
        elif row[index] is None:
            cause = "is null, but a location needs no road to itself. Write 0."
            yield Fault(f"{place}[{index}][{index}]", cause)
