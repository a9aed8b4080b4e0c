"""Inputs in VROOM's format on a straight road, with places 100 s and 1 km apart."""

import json

from tests.support import run_cli


def matrix(step, size=7):
    return [[step * abs(one - other) for other in range(size)] for one in range(size)]


def van(id=1, **fields):
    return {"id": id, "start_index": 0, "end_index": 0} | fields


def job(id, at=None, **fields):
    return {"id": id, "location_index": id if at is None else at} | fields


def shipment(start, end, **fields):
    return {"pickup": job(start), "delivery": job(end)} | fields


def road(vehicles=(), jobs=None, **fields):
    matrices = {"car": {"durations": matrix(100), "distances": matrix(1000)}}
    tasks = [job(1)] if jobs is None else jobs
    return {"vehicles": [*vehicles] or [van()], "jobs": tasks, "matrices": matrices} | fields


def steps(*named):
    """From such as "job 1"."""
    return [{"type": kind, "id": int(id)} for kind, id in map(str.split, named)]


def answer(document, *flags):
    code, out, _ = run_cli("vroom", json.dumps(document), "--iterations=300", "-t1", *flags)
    assert json.loads(out)["code"] == code
    return json.loads(out)


def visited(solution):
    """By route, such as "job 1"."""
    return [
        [f"{step['type']} {step['id']}" for step in route["steps"][1:-1]]
        for route in solution["routes"]
    ]


def column(solution, name):
    """Of the first route's steps."""
    return [step.get(name) for step in solution["routes"][0]["steps"]]
