"""The axes that have names of their own, and how each changes a problem's document."""

import heapq
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

from routeyard.campaigns.sweep.paths import NO_LIMIT, Document, with_value
from routeyard_core.errors import InputError
from routeyard_core.model.limits import LARGEST_NUMBER, MOST_VEHICLES

_MOST_DOCKS = 1000


@dataclass(frozen=True)
class NamedAxis:
    """`change` takes a document, a value that `accepts` passed, and the campaign's seed."""

    change: Callable[[Document, Any, int], Document]
    accepts: Callable[[Any], bool]
    wanted: str


def _scaled(amount: Any, factor: float) -> Any:
    """Rounded, so that 0.7 of 100 is 70 and not slightly less."""
    if isinstance(amount, dict):
        return {key: _scaled(part, factor) for key, part in amount.items()}
    return float(f"{amount * factor:.12g}")


def _with_scaled(part: Document, fields: Sequence[str], factor: float) -> Document:
    return part | {name: _scaled(part[name], factor) for name in fields if part.get(name)}


def _require_capacity(document: Document, *or_else: str) -> None:
    fields = ("capacity", *or_else)
    if not any(vehicle.get(field) for vehicle in document["vehicles"] for field in fields):
        raise InputError("", "would change nothing, because no vehicle has a capacity.")


def _demand_scale(document: Document, factor: float, seed: int) -> Document:
    fields = ("demand", "dimensions", "pickup", "pickup_dimensions")
    orders = [_with_scaled(one, fields, factor) for one in document["orders"]]
    return document | {"orders": orders}


def _capacity_scale(document: Document, factor: float, seed: int) -> Document:
    _require_capacity(document, "dimensions")
    fleet = [_with_scaled(one, ("capacity", "dimensions"), factor) for one in document["vehicles"]]
    for vehicle in fleet:
        if vehicle.get("capacity") and vehicle.get("min_load"):
            vehicle["min_load"] = min(vehicle["min_load"], vehicle["capacity"])
    return document | {"vehicles": fleet}


def _min_load_ratio(document: Document, ratio: float, seed: int) -> Document:
    _require_capacity(document)
    fleet = [
        one | {"min_load": min(_scaled(one["capacity"], ratio), one["capacity"])}
        if one.get("capacity")
        else one
        for one in document["vehicles"]
    ]
    return document | {"vehicles": fleet}


def _mandatory_share(document: Document, share: float, seed: int) -> Document:
    """One queue serves every share: the problem's own required orders, then the others."""
    orders = document["orders"]
    queue = random.Random(f"mandatory {seed}").sample(range(len(orders)), len(orders))
    queue.sort(key=lambda at: not orders[at].get("required", True))
    required = set(queue[: math.floor(_scaled(len(orders), share) + 0.5)])
    return document | {"orders": [o | {"required": at in required} for at, o in enumerate(orders)]}


def _in_turn(weights: Sequence[int]) -> Iterator[int]:
    """Who gets each next seat by Sainte-Laguë's method, in which more seats never cost one."""
    claims = [(0.5 / weight, -weight, at, 0) for at, weight in enumerate(weights)]
    heapq.heapify(claims)
    while True:
        _, tie, at, seats = claims[0]
        heapq.heapreplace(claims, ((seats + 1.5) / weights[at], tie, at, seats + 1))
        yield at


def _fleet_size(document: Document, size: int, seed: int) -> Document:
    """Apportions among kinds of vehicle first, since a fleet may list equal vehicles one by one."""
    fleet = [{"count": 1} | vehicle for vehicle in document["vehicles"]]
    by_kind: defaultdict[str, list[Document]] = defaultdict(list)
    for vehicle in fleet:
        if vehicle["count"]:
            anonymous = vehicle | {"id": "", "count": 0, "info": {}}
            by_kind[repr(sorted(anonymous.items()))].append(vehicle)
    if not (kinds := list(by_kind.values())):
        raise InputError("", "needs a problem with at least one vehicle.")
    turns = [_in_turn([vehicle["count"] for vehicle in kind]) for kind in kinds]
    seats = islice(_in_turn([sum(vehicle["count"] for vehicle in kind) for kind in kinds]), size)
    counts = Counter(kinds[kind][next(turns[kind])]["id"] for kind in seats)

    new_names = {id_: id_ for id_ in counts}
    for id_, number in counts.items():
        for at in range(1, number + 1):
            new_names.setdefault(f"{id_}#{at}", f"{id_}#{at}" if number > 1 else id_)
    orders = [
        order | {"vehicles": [new_names[name] for name in order["vehicles"] if name in new_names]}
        if order.get("vehicles")
        else order
        for order in document["orders"]
    ]
    kept = [
        vehicle | {"count": counts[vehicle["id"]]} for vehicle in fleet if counts[vehicle["id"]]
    ]
    return document | {"vehicles": kept, "orders": orders}


def _dock_count(document: Document, number: int, seed: int) -> Document:
    """At each depot that has docks, or at every depot if none has."""
    if not document.get("depots"):
        raise InputError("", "would change nothing, because the problem has no depot.")
    everywhere = not any(depot.get("docks") for depot in document["depots"])
    depots = [
        depot | {"docks": _docks(depot.get("docks", []), number)}
        if everywhere or depot.get("docks")
        else depot
        for depot in document["depots"]
    ]
    return document | {"depots": depots}


def _docks(docks: list[Document], number: int) -> list[Document]:
    taken, models = {dock["id"] for dock in docks}, docks or [{}]
    names = (name for at in count(len(docks) + 1) if (name := f"dock{at}") not in taken)
    copies = [models[at % len(models)] | {"id": next(names)} for at in range(len(docks), number)]
    return docks[:number] + copies


def _compartments(document: Document, sizes: Any, seed: int) -> Document:
    listed = [] if sizes == NO_LIMIT else sizes if isinstance(sizes, list) else [sizes]
    return with_value(document, ["vehicles", "*", "compartments"], listed)


def _priority_relaxation(document: Document, relaxation: Any, seed: int) -> Document:
    return with_value(document, ["rules", "priority_relaxation"], relaxation)


def _is_ratio(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= 1


def _is_positive(value: Any) -> bool:
    return type(value) in (int, float) and 0 < value <= LARGEST_NUMBER


def _is_sizes(value: Any) -> bool:
    return value == NO_LIMIT or all(map(_is_positive, value if type(value) is list else [value]))


def _counting(change: Callable[[Document, int, int], Document], most: int) -> NamedAxis:
    wanted = f"a whole number from 1 to {most:,}"
    return NamedAxis(change, lambda value: type(value) is int and 1 <= value <= most, wanted)


# They apply in this order, after any paths: a minimum load is a share of the scaled capacity.
NAMED_AXES = {
    "fleet_size": _counting(_fleet_size, MOST_VEHICLES),
    "demand_scale": NamedAxis(_demand_scale, _is_positive, "a factor above 0"),
    "capacity_scale": NamedAxis(_capacity_scale, _is_positive, "a factor above 0"),
    "min_load_ratio": NamedAxis(_min_load_ratio, _is_ratio, "a ratio from 0 to 1"),
    "mandatory_share": NamedAxis(_mandatory_share, _is_ratio, "a ratio from 0 to 1"),
    "priority_relaxation": NamedAxis(
        _priority_relaxation,
        lambda value: value == NO_LIMIT or (type(value) is int and value >= 0),
        f'a whole number from 0, or "{NO_LIMIT}"',
    ),
    "compartments": NamedAxis(
        _compartments, _is_sizes, "a list of box sizes above 0, such as [10, 20, 50]"
    ),
    "dock_count": _counting(_dock_count, _MOST_DOCKS),
}
