"""Pairs of a narrower and a wider problem, under the rules of real fleets."""

import math
from collections.abc import Callable
from random import Random

from benchmarks.traps.ordinary import SIDE, Document, ordinary, total_demand, with_each
from benchmarks.traps.widenings import Pair

_DAY = 16 * SIDE
_WEEK = (1, 2, 3, 4)


def _with_orders(document: Document, change: Callable[[Document], Document]) -> Document:
    return document | {"orders": [order | change(order) for order in document["orders"]]}


def _timed(random: Random, count: int) -> Document:
    """With windows that every order can be reached in, and vehicles to spare."""

    def window(_: Document) -> Document:
        opens = random.uniform(0.25, 0.55) * _DAY
        return {"service_time": 10, "windows": [[opens, opens + random.uniform(0.1, 0.3) * _DAY]]}

    base = with_each(ordinary(random, count), "vehicles", count=count // 2, shift=[0, 1.3 * _DAY])
    return _with_orders(base, window)


def backhauls_in_any_sequence(random: Random, count: int) -> Pair:
    share = random.uniform(0.2, 0.5)
    wide = _with_orders(
        ordinary(random, count),
        lambda order: {"demand": 0, "pickup": order["demand"]} if random.random() < share else {},
    )
    return wide | {"rules": {"deliveries_first": True}}, wide


def longer_rides(random: Random, count: int) -> Pair:
    base = _timed(random, count // 2)
    places = [order["location"] for order in base["orders"]]
    base = _with_orders(base, lambda _: {"origin": {"location": random.choice(places)}})
    ride = random.uniform(1.5, 4) * SIDE
    wide = with_each(base, "orders", max_ride_time=random.choice((None, 1.3 * ride)))
    return with_each(base, "orders", max_ride_time=ride), wide


def split_orders(random: Random, count: int) -> Pair:
    """Each fills a good part of a vehicle."""
    narrow = with_each(ordinary(random, count), "vehicles", capacity=100, count=count)
    least, most = random.choice(((10, 30), (10, 90), (30, 70), (55, 70)))
    narrow = _with_orders(narrow, lambda _: {"demand": random.randint(least, most)})
    return narrow, with_each(narrow, "orders", splittable=random.choice((True, 5)))


def more_patterns(random: Random, count: int) -> Pair:
    choices = ([[1], [2], [3], [4]], [[1, 3], [2, 4]], [list(_WEEK)])
    base = ordinary(random, count) | {"workday": 100 * _DAY}
    fewest = math.ceil(total_demand(base) / base["vehicles"][0]["capacity"])
    base = with_each(base, "vehicles", days=_WEEK, count=fewest + 2, shift=[1, 50 * _DAY])
    wide = _with_orders(base, lambda _: {"patterns": random.choices(choices, (3, 2, 1))[0]})

    def some(order: Document) -> Document:
        return {"patterns": random.sample(order["patterns"], min(2, len(order["patterns"])))}

    return _with_orders(wide, some), wide


def freer_breaks(random: Random, count: int) -> Pair:
    """A wider window for lunch, or rests that are due later, with the driver paid or not."""
    base = with_each(_timed(random, count), "vehicles", time_cost=random.choice((0, 0.5)))
    if random.random() < 0.3:
        narrow, wide = (
            with_each(base, "vehicles", rest={"after_driving": driving, "duration": 45})
            for driving in (2 * SIDE, 3 * SIDE)
        )
        return narrow, wide
    narrow, wide = (
        with_each(base, "vehicles", breaks=[{"windows": [[_DAY / 2, close]], "duration": 60}])
        for close in (_DAY / 2 + 60, _DAY / 2 + 200)
    )
    return narrow, wide


def soft_windows(random: Random, count: int) -> Pair:
    narrow = with_each(_timed(random, count), "orders", setup_time=random.choice((0, 5)))
    price = random.choice((0.2, 1, 5))
    return narrow, with_each(narrow, "orders", max_lateness=_DAY / 8, lateness_cost=price)


def more_skills(random: Random, count: int) -> Pair:
    base = _with_orders(
        ordinary(random, count), lambda _: {"skills": ["crane"] * (random.random() < 0.3)}
    )
    van = base["vehicles"][0]
    crane = van | {"id": "crane", "skills": ["crane"], "count": van["count"] // 2 + 1}
    narrow = base | {"vehicles": [van, crane]}
    return narrow, with_each(narrow, "vehicles", skills=["crane"])


FLEET_WIDENINGS: dict[str, Callable[[Random, int], Pair]] = {
    "backhauls": backhauls_in_any_sequence,
    "shipments": longer_rides,
    "split-orders": split_orders,
    "patterns": more_patterns,
    "breaks": freer_breaks,
    "soft-windows": soft_windows,
    "skills": more_skills,
}
