"""The checker on the translated problem must agree with the code that writes solutions."""

from random import Random

import pytest

from benchmarks.roads.vroom_problems import vroom_problem
from routeyard import Plan, check
from routeyard_core.check import schedule
from routeyard_core.formats.vroom.instance import Instance
from routeyard_core.formats.vroom.solution import solution
from routeyard_core.formats.vroom.timetable import Sequenced, timetable
from routeyard_core.formats.vroom.translation import Translation
from routeyard_core.formats.vroom.travel import Travel
from routeyard_core.roads.settings import RoadSettings


def varied(seed):
    """With a further field of VROOM's for each seed in turn."""
    document, draw = vroom_problem(seed, 12), Random(seed)
    fleet, matrices = document["vehicles"], document["matrices"]
    fleet.append(fleet[0] | {"id": 9, "costs": dict(fleet[0]["costs"])})
    calls = [
        *document["jobs"],
        *(s[end] for s in document["shipments"] for end in ("pickup", "delivery")),
    ]
    fleet[0] |= {"max_tasks": 8, "skills": [1, 2, 3]}
    match seed % 7:
        case 1:
            fleet[0]["speed_factor"] = 1.5
        case 2:
            fleet[0]["costs"]["per_km"] = 11
            fleet[0]["costs"]["per_hour"] = 900
        case 3:
            fleet[0] |= {"type": "old", "breaks": [], "speed_factor": 0.8}
            fleet[0].pop("max_travel_time", None)
            fleet[0]["costs"]["per_task_hour"] = 1800
            for index, call in enumerate(calls, 2):
                call["location_index"] = min(index, len(matrices["car"]["durations"]) - 1)
                call[draw.choice(["service_per_type", "setup_per_type"])] = {"old": 1500}
            calls[-1] |= {"location_index": 0, "setup_per_type": {}, "service_per_type": {}}
        case 4:
            matrices["car"]["costs"] = [row[::-1] for row in matrices["car"]["distances"]]
            for vehicle in fleet:
                vehicle["costs"].pop("per_hour", None)
        case 5:
            fleet[0] |= {"profile": "bike", "max_distance": 70_000, "costs": fleet[-1]["costs"]}
            turned = {name: zip(*rows, strict=True) for name, rows in matrices["car"].items()}
            matrices["bike"] = {name: [*map(list, rows)] for name, rows in turned.items()}
            for vehicle in fleet:
                vehicle["costs"] = fleet[0]["costs"]
        case 6:
            del matrices["car"]["distances"]
            for vehicle in fleet:
                vehicle["costs"].pop("per_km", None)
    return document


@pytest.mark.parametrize("seed", range(21))
def test_the_problem_admits_the_same_routes_at_the_same_cost(seed):
    instance, draw = Instance(varied(seed)), Random(seed)
    travel = Travel(instance, RoadSettings())
    problem = Translation(instance, travel).problem
    vehicle, verdicts = instance.vehicles[0], set()
    level = next(n for n, level in enumerate(problem.objective) if isinstance(level, dict))
    for size in [1, 1, 2, 3, 5, 8] * 3:
        orders = [order.id for order in draw.sample(problem.orders, size)]
        tasks = [task for order in orders for task in instance.tasks if task.order == order]
        route = Sequenced(vehicle, tasks, travel)
        times = timetable(route, vehicle.breaks)
        summary = times and solution(instance, travel, [(route, times)])["summary"]
        outline = (vehicle.name, 1, [(None, [task.order for task in tasks])])
        verdict = check(problem, Plan(routes=schedule(problem, [outline])))

        assert verdict.valid == bool(summary and not summary["violations"])
        verdicts.add(verdict.valid)
        if verdict.valid:
            assert verdict.objective[level] == pytest.approx(summary["cost"], abs=2)
            assert verdict.totals["unserved"] == summary["unassigned"]
    assert verdicts == {True, False}
