"""Gives times, docks and boxes to routes of which only the sequence is known."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from routeyard_core.check.itinerary import Load
from routeyard_core.check.parts import Parts
from routeyard_core.check.timetable import Timetable
from routeyard_core.errors import InputError
from routeyard_core.model import Problem, Route

_Part = TypeVar("_Part")


class Outline(NamedTuple):
    """A route without times: for each trip, its depot's id and its orders' ids."""

    vehicle: str
    day: int
    trips: Sequence[tuple[str, Sequence[str]]]


def schedule(
    problem: Problem, outlines: Iterable[tuple[str, int, Sequence[tuple[str, Sequence[str]]]]]
) -> tuple[Route, ...]:
    """Times each outline for its least duration, with every order delivered in full.

    Docks go to the routes in the order given. A sequence that cannot keep the rules is still
    timed, so that `check` can say what it breaks. An unknown id raises `InputError`.
    """
    parts = Parts(problem)
    timetable = Timetable(parts)
    routes = []
    for index, (name, day, sequences) in enumerate(outlines):
        _find(parts.vehicles, "vehicle", name, index)
        loads: list[Load] = []
        for depot, ids in sequences:
            orders = [_find(parts.orders, "order", order, index) for order in ids]
            deliveries = [(order, order.quantities) for order in orders]
            loads.append((_find(parts.depots, "depot", depot, index), deliveries))
        routes.append(timetable.itinerary(name, day, loads).best_effort())
        timetable.add(routes[-1])
    return tuple(routes)


def _find(known: Mapping[str, _Part], kind: str, name: str, index: int) -> _Part:
    if name not in known:
        raise InputError(f"route {index + 1}", f'the problem has no {kind} "{name}".')
    return known[name]
