"""Looks up an outline's ids, and works out what it leaves unsaid."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from routeyard_core.check import hours
from routeyard_core.check.parts import Parts, by_product
from routeyard_core.check.rules.access import handles, may_load
from routeyard_core.check.scheduling.outlines import Call, Stops
from routeyard_core.check.tasks import Goods, Task, delivery_of, loaded, origins_of
from routeyard_core.errors import InputError
from routeyard_core.model import Depot, Order, Vehicle
from routeyard_core.model.base import suggest
from routeyard_core.model.parts import PLAIN_PRODUCT

_Part = TypeVar("_Part")
_MOST_NAMES_SEARCHED = 200
_OUT_OF_SHIFT = 10_000
"""More than the misfit of any pattern whose days all lie within the shifts."""


class Draft(NamedTuple):
    name: str
    day: int
    loads: list[tuple[Depot, list[Task]]]


class _Spot(NamedTuple):
    """Where a task stands, so that it can be completed once all of its order's are known."""

    tasks: list[Task]
    position: int
    route: int
    call: Call


def drafts_of(
    parts: Parts, outlines: Sequence[tuple[str, int, Sequence[tuple[str | None, Stops]]]]
) -> list[Draft]:
    drafts = []
    deliveries: defaultdict[str, list[_Spot]] = defaultdict(list)
    for index, (name, day, trips) in enumerate(outlines):
        vehicle = _find(parts.vehicles, "vehicle", name, index)
        drafts.append(Draft(name, day, []))
        here = None
        for depot, stops in trips:
            calls = [Call(stop) if isinstance(stop, str) else stop for stop in stops]
            tasks = _tasks(parts, calls, index)
            for position, task in enumerate(tasks):
                if not task.origin and (task.order.patterns or task.order.splittable):
                    deliveries[task.order.id].append(_Spot(tasks, position, index, calls[position]))
            if depot is None:
                drafts[-1].loads.append((_own_depot(parts, vehicle, here, tasks), tasks))
            else:
                drafts[-1].loads.append((_find(parts.depots, "depot", depot, index), tasks))
            here = tasks[-1].location if tasks else here
    for name, spots in deliveries.items():
        if (order := parts.orders[name]).patterns:
            _give_days(parts, order, spots, drafts)
        elif order.least_split is not None:
            _give_the_rest(order, spots)
    return drafts


def _find(known: Mapping[str, _Part], kind: str, name: str, index: int) -> _Part:
    if name not in known:
        hint = suggest(name, known) if len(known) < _MOST_NAMES_SEARCHED else ""
        raise InputError(f"route {index + 1}", f'the problem has no {kind} "{name}".{hint}')
    return known[name]


def _tasks(parts: Parts, calls: Sequence[Call], index: int) -> list[Task]:
    tasks = []
    aboard: Counter[str] = Counter()
    for call in calls:
        order = _find(parts.orders, "order", call.order, index)
        if call.day is not None and call.day not in {
            day for days in order.patterns for day in days
        }:
            cause = f'day {call.day} is in no pattern of the order "{order.id}".'
            raise InputError(f"route {index + 1}", cause)
        days = None if call.day is None else (call.day,)
        collects = order.origin and not aboard[order.id] if call.origin is None else call.origin
        if collects:
            stated = {} if call.delivered is None else _goods(order, call.delivered)
            tasks.append(Task(order, stated, order.quantities, True, days))
        else:
            tasks.append(delivery_of(order, _goods(order, call.delivered), days))
        aboard[order.id] = max(0, aboard[order.id] + (1 if collects else -1))
    return tasks


def _goods(order: Order, stated: Goods | float | None) -> Goods:
    """One number is shared among the products as the demand is."""
    if stated is None or isinstance(stated, Mapping):
        return order.quantities if stated is None else stated
    if len(asked := order.quantities) <= 1:
        return {next(iter(asked), PLAIN_PRODUCT): stated} if stated else {}
    return {product: stated * quantity / order.total_demand for product, quantity in asked.items()}


def _own_depot(parts: Parts, vehicle: Vehicle, here: str | None, tasks: Sequence[Task]) -> Depot:
    """Of those that can supply the trip: on a first trip the one at the start, or the nearest."""
    if len(sources := parts.sources(vehicle)) == 1:
        return sources[0]
    goods = loaded(task.move for task in tasks)

    def unfitness(depot: Depot) -> tuple[bool, bool, bool, float]:
        legs = (here or vehicle.start, depot.location), (depot.location, first)
        return (
            not may_load(vehicle, depot),
            not all(handles(depot, product) for product in goods),
            here is None and depot.location != vehicle.start,
            sum(parts.roads.leg(vehicle, *leg)[0] for leg in legs),
        )

    first = tasks[0].location if tasks else None
    return min(sources, key=unfitness)


def _give_the_rest(order: Order, spots: Sequence[_Spot]) -> None:
    unstated = [spot for spot in spots if spot.call.delivered is None]
    if len(unstated) > 1:
        cause = f'"{order.id}" is split over {len(spots)} stops, so all but one need "delivered".'
        raise InputError(f"route {unstated[1].route + 1}", cause)
    for spot in unstated:
        given = by_product(s.tasks[s.position].delivered for s in spots if s is not spot)
        left = {p: round(asked - given.get(p, 0.0), 9) for p, asked in order.quantities.items()}
        spot.tasks[spot.position] = delivery_of(order, {p: q for p, q in left.items() if q > 0})


def _give_days(parts: Parts, order: Order, spots: Sequence[_Spot], drafts: list[Draft]) -> None:
    """Takes the pattern that the routes' shifts and days fit best."""
    spots = sorted(spots, key=lambda spot: spot.call.day or drafts[spot.route].day)
    misfits = [_misfits(parts, order, spot, drafts[spot.route]) for spot in spots]
    scores = {
        days: sum(own[day] for own, day in zip(misfits, days, strict=True))
        for days in order.patterns
        if len(days) == len(spots)
    }
    best = [days for days, score in scores.items() if score == min(scores.values()) < _OUT_OF_SHIFT]
    for number, (spot, own) in enumerate(zip(spots, misfits, strict=True)):
        if best and (len(spots) > 1 or order.origin):
            days: tuple[int, ...] = (best[0][number],)
        else:  # The timing picks one of them.
            days = tuple(day for (day,) in best) or tuple(
                day for day, misfit in own.items() if misfit == min(own.values())
            )
        origins = origins_of((task.order.id, task.origin) for task in spot.tasks)
        for position in {spot.position, origins.get(spot.position, spot.position)}:
            spot.tasks[position] = spot.tasks[position]._replace(days=days)


def _misfits(parts: Parts, order: Order, spot: _Spot, draft: Draft) -> dict[int, int]:
    """For each day of the patterns: 0 if the stop may well stand for it, 1 if it can, or more."""
    problem, vehicle = parts.problem, parts.vehicles[draft.name]
    shift = [hours.shift(problem, vehicle, draft.day)]
    misfits = {}
    for day in hours.days_of(order) or ():
        if spot.call.day:
            misfits[day] = _OUT_OF_SHIFT * (day != spot.call.day)
        elif hours.common(hours.starts(problem, hours.of_call(order, (day,)), 0.0), shift):
            misfits[day] = int(bool(vehicle.days) and day != draft.day)
        else:
            misfits[day] = _OUT_OF_SHIFT + (day != draft.day)
    return misfits
