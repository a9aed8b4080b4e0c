"""A laundry's week: each hotel gets linen on the days of one pattern. Kilograms, minutes."""

import math
from random import Random

from routeyard_core.generate.geography import Centre, Document, settlements

_LAUNDRY = Centre(47.8, 13.04)
_WEEK = (1, 2, 3, 4, 5)
_ONCE = tuple((day,) for day in _WEEK)
_TWICE = ((1, 4), (2, 5))
_PATTERNS = (_ONCE, _ONCE, _ONCE, _TWICE, _TWICE, _TWICE, ((1, 3, 5),), (_WEEK,))
_WINDOWS = (("07:00", "16:00"), ("07:00", "16:00"), ("07:00", "12:00"), ("10:00", "16:00"))


def make(orders: int, random: Random) -> Document:
    radius = min(8 + 0.5 * math.sqrt(orders), 25)
    hotels = {f"hotel{n}": point for n, point in enumerate(settlements(random, orders, radius), 1)}
    places = {"laundry": (0.0, 0.0)} | hotels
    return {
        "travel": {"metric": "haversine", "detour": 1.3},
        "locations": [_LAUNDRY.location(*place) for place in places.items()],
        "depots": [{"id": "laundry", "location": "laundry", "setup_time": 20}],
        "vehicles": [
            {
                "id": "van",
                "count": 1 + math.ceil(orders / 30),
                "start": "laundry",
                "speed": 40,
                "capacity": 1400,
                "shift": ["06:30", "17:00"],
                "days": _WEEK,
                "fixed_cost": 200,
            }
        ],
        "orders": [
            {
                "id": name,
                "location": name,
                "demand": random.randint(30, 160),
                "service_time": 12,
                "windows": [random.choice(_WINDOWS)],
                "patterns": random.choice(_PATTERNS),
            }
            for name in hotels
        ],
    }
