"""A courier's day: shipments across town, parcels from the hub, and returns. Kilograms, minutes."""

import math
from random import Random

from routeyard_core.generate.geography import Centre, Document, settlements

_HUB = Centre(53.8, -1.55)
_RADIUS = 7
_HOUR = 60


def make(orders: int, random: Random) -> Document:
    points = iter(settlements(random, 2 * orders, _RADIUS))
    jobs = [_job(number, random) for number in range(1, orders + 1)]
    names = (end["location"] for job in jobs for end in (job.get("origin"), job) if end)
    places = {"hub": (0.0, 0.0)} | {name: next(points) for name in names}
    shared = {
        "start": "hub",
        "shift": ["07:30", "18:30"],
        "breaks": [{"windows": [["11:30", "13:30"]], "duration": 30}],
        "overtime_after": 8 * _HOUR,
    }
    return {
        "travel": {"metric": "haversine", "detour": 1.3},
        "locations": [_HUB.location(*place) for place in places.items()],
        "depots": [{"id": "hub", "location": "hub", "setup_time": 10}],
        "vehicles": [
            {
                "id": "van",
                "count": 2 + math.ceil(orders / 14),
                "speed": 25,
                "capacity": 400,
                "skills": ["chilled"],
                "fixed_cost": 40,
                "distance_cost": 0.4,
                "time_cost": 0.3,
                "overtime_cost": 0.15,
                **shared,
            },
            {
                "id": "bike",
                "count": math.ceil((orders + 1) / 30),
                "speed": 16,
                "capacity": 80,
                "fixed_cost": 10,
                "distance_cost": 0.05,
                "time_cost": 0.25,
                "overtime_cost": 0.125,
                **shared,
            },
        ],
        "orders": jobs,
    }


def _job(number: int, random: Random) -> Document:
    """Of every five, three are shipments, one is a parcel and one a return."""
    kind = ("shipment", "parcel", "shipment", "return", "shipment")[(number - 1) % 5]
    name, opens = f"{kind}{number}", _HOUR * random.randint(8, 14)
    weight = random.choice((random.randint(1, 15), random.randint(10, 120)))
    job: Document = {"id": name, "location": name, "setup_time": 3, "service_time": 4}
    job["pickup" if kind == "return" else "demand"] = weight
    if kind != "shipment":
        return job | {"windows": [[opens, opens + 3 * _HOUR]]}
    origin = {"location": f"sender{number}", "setup_time": 3, "service_time": 4}
    job |= {"origin": origin | {"windows": [[opens, opens + 2 * _HOUR]]}}
    job |= {"windows": [[opens, opens + 3 * _HOUR]], "max_lateness": 20, "lateness_cost": 0.5}
    return job | ({"skills": ["chilled"], "max_ride_time": 90} if random.random() < 0.2 else {})
