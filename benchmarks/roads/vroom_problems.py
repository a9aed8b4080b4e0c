"""Seeded problems in VROOM's format: a day of jobs and shipments, with skills and breaks."""

import math
from random import Random
from typing import Any

Json = dict[str, Any]
_HOUR = 3600
_SIDE_METRES = 30_000


def vroom_problem(seed: int, tasks: int | None = None) -> Json:
    """By default of 20 to 100 tasks. Some fleets are too small for all of them."""
    draw = Random(seed)
    tasks = tasks or draw.randint(20, 100)
    shipments = max(1, round(tasks * draw.uniform(0.05, 0.25)))
    places, dimensions = max(3, round(0.9 * tasks) + 2), draw.choice([1, 1, 2, 3])
    has_priorities, has_windows = draw.random() < 0.4, draw.random() < 0.8

    def amount(most: int) -> list[int]:
        return [draw.randint(0 if number else 1, most) for number in range(dimensions)]

    def call(number: int, hours: tuple[int, int] = (8, 15)) -> Json:
        fields: Json = {"id": number, "location_index": draw.randrange(2, places)}
        fields["service"] = 60 * draw.randint(2, 12)
        if draw.random() < 0.3:
            fields["setup"] = 60 * draw.randint(1, 5)
        if has_windows and draw.random() < 0.6:
            opens = draw.randint(*hours) * _HOUR
            fields["time_windows"] = [[opens, opens + draw.randint(1, 3) * _HOUR]]
            if draw.random() < 0.2:
                fields["time_windows"].append([opens + 4 * _HOUR, opens + 5 * _HOUR])
        return fields

    def needs() -> Json:
        skills = {"skills": [draw.randint(1, 3)]} if draw.random() < 0.25 else {}
        priority = draw.choice([0, 0, 0, 10, 50, 100]) if has_priorities else 0
        return skills | ({"priority": priority} if priority else {})

    jobs = []
    for number in range(1, tasks - 2 * shipments + 1):
        sides = draw.choices([["delivery"], ["pickup"], ["delivery", "pickup"]], [6, 2, 1])[0]
        jobs.append(call(number) | needs() | {side: amount(10) for side in sides})
    pairs = [
        {"pickup": call(n, (8, 12)), "delivery": call(n, (11, 15)), "amount": amount(10)} | needs()
        for n in range(1001, 1001 + shipments)
    ]
    fleet = math.ceil(tasks / draw.choice([10, 18, 45]))
    return {
        "vehicles": _vehicles(draw, fleet, dimensions),
        "jobs": jobs,
        "shipments": pairs,
        "matrices": {"car": _matrices(draw, places)},
    }


def _vehicles(draw: Random, count: int, dimensions: int) -> list[Json]:
    pricing, vehicles = draw.choice(["time", "time", "fixed", "km", "mixed"]), []
    for number in range(1, count + 1):
        opens, depot = draw.choice([7, 8, 8, 9]) * _HOUR, draw.randrange(2)
        lunch = [opens + 7 * _HOUR // 2, opens + 5 * _HOUR]
        breaks = [{"id": 1, "time_windows": [lunch], "service": 60 * draw.choice([30, 45])}]
        if draw.random() < 0.25:
            breaks.append(
                {"id": 2, "time_windows": [[opens + _HOUR, opens + 2 * _HOUR]], "service": 900}
            )
        sides = draw.choices([["start", "end"], ["start"], ["end"]], [8, 1, 1])[0]
        vehicle: Json = {"id": number, **{f"{side}_index": depot for side in sides}}
        vehicle["time_window"] = [opens, opens + 9 * _HOUR]
        vehicle["capacity"] = [draw.choice([60, 90, 140])] * dimensions
        vehicle["skills"] = sorted({number % 3 + 1, draw.randint(1, 3)})
        vehicle["breaks"] = breaks if draw.random() < 0.85 or number == 1 else []
        vehicle["costs"] = {
            "time": {},
            "fixed": {"fixed": 5000},
            "km": {"fixed": 2000, "per_hour": 2400, "per_km": 30},
            "mixed": {"fixed": 1500 * (number % 3), "per_hour": 3600 - 600 * (number % 3)},
        }[pricing]
        if draw.random() < 0.15:
            vehicle["max_tasks"] = draw.randint(10, 25)
        if draw.random() < 0.1:
            vehicle["max_travel_time"] = 3 * _HOUR
        vehicles.append(vehicle)
    return vehicles


def _matrices(draw: Random, size: int) -> Json:
    """Towns in a square. Long legs are faster, and each way has a detour of its own."""
    towns = [(draw.uniform(0, _SIDE_METRES), draw.uniform(0, _SIDE_METRES)) for _ in range(6)]
    spread = draw.choice([1500, 3000, 8000])
    points = [[draw.gauss(axis, spread) for axis in draw.choice(towns)] for _ in range(size)]
    metres = [[round(math.dist(a, b) * draw.uniform(1.25, 1.35)) for b in points] for a in points]
    seconds = [[round(m / 14 + 180 * (1 - math.exp(-m / 1500))) for m in row] for row in metres]
    return {"durations": seconds, "distances": metres}
