"""Bulk goods from several warehouses, with reloads, after Zhang et al. (2015). Tonnes, minutes."""

import math
from collections import Counter
from itertools import cycle
from random import Random

from routeyard_core.generate.geography import Centre, Document, settlements, spread_evenly

_REGION = Centre(30.0, 117.0)
_RANGES = (("a", "b", "c"), ("b", "c"), ("a", "b"))
# Name, capacity, km/h, and minutes to unload a tonne.
_TRUCKS = (("large", 32, 50, 2.0), ("small", 25, 60, 1.7))
_OPENING_HOURS = (("08:00", "17:00"), ("08:00", "17:00"), ("07:00", "17:00"), ("06:00", "20:00"))
_ORDERS_PER_TRUCK = 5


def make(orders: int, random: Random) -> Document:
    count = min(3 + orders // 100, 60)
    radius = 35 * math.sqrt(count)
    sites = {f"W{n}": p for n, p in enumerate(spread_evenly(random, count, 0.85 * radius), 1)}
    holds = dict(zip(sites, cycle(_RANGES)))
    customers = {f"C{n}": point for n, point in enumerate(settlements(random, orders, radius), 1)}
    # Stock and trucks go where the demand is, so that nearly every order can be served.
    tonnes: Counter[str] = Counter()
    visits: Counter[str] = Counter()
    documents = []
    for name, point in customers.items():
        product, quantity = random.choice("abbc"), random.choice((4, 6, 8, 10, 10, 10, 15, 20, 25))
        _, nearest = min((math.dist(point, sites[s]), s) for s in sites if product in holds[s])
        tonnes[nearest] += quantity
        visits[nearest] += 1
        documents.append(_order(name, {product: quantity}, nearest, random))
    return {
        "travel": {"metric": "haversine", "detour": 1.2},
        "locations": [_REGION.location(*place) for place in (sites | customers).items()],
        "depots": [
            {
                "id": name,
                "location": name,
                "products": holds[name],
                "stock": 10 * math.ceil(0.12 * tonnes[name] + 3),
                "windows": [["05:00", "20:00"]],
                "setup_time": 20,
                "time_per_unit": random.choice((2.5, 3.3)),
            }
            for name in sites
        ],
        "vehicles": [truck for name in sites for truck in _trucks(name, visits[name])],
        "orders": documents,
        "rules": {"windows_bound": "service"},
        "objective": ["unserved", "vehicles", "distance", "empty_space", "trips"],
    }


def _trucks(warehouse: str, visits: int) -> list[Document]:
    return [
        {
            "id": f"{warehouse}-{name}",
            "count": max(1, math.ceil(visits / _ORDERS_PER_TRUCK / len(_TRUCKS))),
            "start": warehouse,
            "capacity": capacity,
            "speed": speed,
            "time_per_unit": unloading,
            "shift": ["05:00", "21:00"],
            "max_distance": 600,
            "max_duration": 900,
            "preloaded": True,
        }
        for name, capacity, speed, unloading in _TRUCKS
    ]


def _order(name: str, demand: dict[str, int], warehouse: str, random: Random) -> Document:
    return {
        "id": name,
        "location": name,
        "demand": demand,
        "required": False,
        "windows": [random.choice(_OPENING_HOURS)],
        "breaks": [["11:30", "13:00"]] if random.random() < 0.4 else [],
        "service_time": 20,
        "vehicles": [f"{warehouse}-{random.choice(_TRUCKS)[0]}"]
        if random.random() < 0.15
        else None,
    }
