"""Relief supplies by urgency, with too small a fleet for everyone, after Doan et al. (2021)."""

from random import Random

from routeyard_core.generate.geography import Document, settlements

# Name, capacity, range, and how many there are for a hundred orders.
_FLEET = (("heavy", 500, 5000, 5), ("medium", 300, 6000, 3), ("light", 200, 7000, 4))
# Within every vehicle's range: one unreachable urgent order would hold back all the others.
_RADIUS = 2000


def make(orders: int, random: Random) -> Document:
    sites = {f"site{n}": point for n, point in enumerate(settlements(random, orders, _RADIUS), 1)}
    return {
        "travel": {"metric": "euclidean", "rounding": "nearest"},
        "locations": [
            {"id": name, "x": round(_RADIUS + x), "y": round(_RADIUS + y)}
            for name, (x, y) in ({"base": (0.0, 0.0)} | sites).items()
        ],
        "depots": [{"id": "base", "location": "base"}],
        "vehicles": [
            {
                "id": name,
                "count": count,
                "start": "base",
                "capacity": capacity,
                "max_distance": reach,
                "max_trips": 1,
            }
            for name, capacity, reach, share in _FLEET
            if (count := max(round(share * orders / 100), int(name == "light")))
        ],
        "orders": [
            {
                "id": name,
                "location": name,
                "demand": random.randint(1, 100),
                "required": False,
                "priority": random.randint(1, 3),
            }
            for name in sites
        ],
        "rules": {"priority_relaxation": 1, "fulfil_by_priority": True},
        "objective": [{"lost_demand": 0.99, "distance": 0.01}],
    }
