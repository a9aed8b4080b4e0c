"""A week of deliveries from one hub with few docks, after Xu et al. (2023). Kilograms, minutes."""

import math
from random import Random

from routeyard_core.generate.geography import Centre, Document, settlements

_HUB = Centre(52.4, 16.92)
_WEEK = (1, 2, 3, 4, 5)
_WINDOWS = (("08:00", "17:00"), ("08:00", "12:00"), ("12:00", "17:00"))


def make(orders: int, random: Random) -> Document:
    radius = min(6 + 0.35 * math.sqrt(orders), 24)
    shops = {f"shop{n}": point for n, point in enumerate(settlements(random, orders, radius), 1)}
    docks = [
        {
            "id": f"dock{number}",
            "rate": 150 if number % 2 == 0 else 100,
            "windows": [["06:00", "15:00"]],
            "days": _WEEK,
        }
        for number in range(1, max(2, math.ceil(orders / 600)) + 1)
    ]
    return {
        "travel": {"metric": "haversine", "detour": 1.3},
        "locations": [_HUB.location(*place) for place in ({"hub": (0.0, 0.0)} | shops).items()],
        "depots": [{"id": "hub", "location": "hub", "setup_time": 5, "docks": docks}],
        "vehicles": [
            {
                "id": "van",
                "count": 2 + math.ceil(orders / 80),
                "start": "hub",
                "speed": 35,
                "capacity": 1500,
                "shift": ["06:00", "18:00"],
                "days": _WEEK,
            }
        ],
        "orders": [
            {
                "id": name,
                "location": name,
                "demand": random.randint(20, 300),
                "service_time": 10,
                "days": _days(random),
                "windows": [random.choice(_WINDOWS)],
            }
            for name in shops
        ],
        "objective": ["distance", "vehicles"],
    }


def _days(random: Random) -> tuple[int, ...]:
    """A run of days. The freedom to choose among them is what planning a whole week gains."""
    length = random.choice((1, 1, 2, 3, 5))
    first = random.randrange(len(_WEEK) - length + 1)
    return _WEEK[first : first + length]
