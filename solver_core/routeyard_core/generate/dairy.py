"""A day of milk deliveries with minimum loads, after Nguyen et al. (2022). Kilograms, minutes."""

import math
from collections import Counter
from itertools import cycle, islice
from random import Random

from routeyard_core.generate.geography import Centre, Document, settlements, spread_evenly

_CITY = Centre(10.78, 106.68)
# Rated loads, in the order in which a growing fleet gains them. A trip carries 75% to 110%.
_FLEET = (400, 1000, 1250, 1850, 2300, 1450, 1850, 3350, 1250, 2300, 1850, 6000, 2300)
_HEAVIEST_IN_HOUSE = 1250
_HEAVIEST_IN_NARROW_STREETS = 2500


def make(orders: int, random: Random) -> Document:
    radius = 7.0 * max(1.0, orders / 1250) ** 0.4
    parkings = _named("parking", spread_evenly(random, min(2 + orders // 4000, 6), 0.7 * radius))
    centre_count = min(2 + orders // 100, 4) + orders // 2000
    centres = _named("centre", spread_evenly(random, centre_count, 0.8 * radius))
    shops = _named("shop", settlements(random, orders, radius))
    size = 3 + orders // 5
    fleet = Counter(zip(islice(cycle(parkings), size), cycle(_FLEET)))
    small = [
        f"{parking}-{rated}"
        for parking, rated in sorted(fleet)
        if rated <= _HEAVIEST_IN_NARROW_STREETS
    ]
    largest_order = min(2400, max(rated for _, rated in fleet))
    return {
        "travel": {"metric": "haversine", "detour": 1.3},
        "locations": [_CITY.location(*place) for place in (parkings | centres | shops).items()],
        "depots": [
            {
                "id": name,
                "location": name,
                "windows": [["08:00", "16:00"]],
                "setup_time": 30,
                "time_per_unit": 0.03,
            }
            for name in centres
        ],
        "vehicles": [_vehicle(*kind, count) for kind, count in sorted(fleet.items())],
        "orders": [
            _order(name, random, largest_order, small if len(small) < len(fleet) else None)
            for name in shops
        ],
        "objective": ["unserved", "fixed_cost", "distance"],
    }


def _named(kind: str, points: list[tuple[float, float]]) -> dict[str, tuple[float, float]]:
    return {f"{kind}{number}": point for number, point in enumerate(points, 1)}


def _vehicle(parking: str, rated: int, count: int) -> Document:
    return {
        "id": f"{parking}-{rated}",
        "count": count,
        "start": parking,
        "shift": ["07:00", "17:00"],
        "speed": 30,
        "capacity": round(1.1 * rated),
        "min_load": round(0.75 * rated),
        "max_trips": 5,
        "fixed_cost": 1 if rated <= _HEAVIEST_IN_HOUSE else 1.1,
    }


def _order(name: str, random: Random, largest: float, small: list[str] | None) -> Document:
    # Most shops take a crate or two, and a few supermarkets take most of the weight.
    demand = min(max(1.0, random.lognormvariate(math.log(40), 1.55)), largest)
    opens = 60 * random.choice((9, 10, 11, 13, 14))
    return {
        "id": name,
        "location": name,
        "demand": round(demand, 1),
        "required": False,
        "windows": [[opens, opens + 120] if random.random() < 0.25 else ["09:00", "16:00"]],
        "service_time": 15,
        "time_per_unit": 0.07,
        "vehicles": small if random.random() < 0.5 else None,
    }
