"""Small inputs for every kind of report, with names that would do harm as markup."""

import re
from html import unescape
from itertools import product

from routeyard.reports.findings import (
    Attempt,
    Estimate,
    HeldOut,
    Horizon,
    Race,
    Racer,
    Restarts,
    Solved,
    Sweep,
    SweepPoint,
    TunedParameter,
    Tuning,
)
from routeyard_core.check import Outline, finish, schedule
from routeyard_core.model import Problem, Unserved
from routeyard_core.model.plan import Milestone, OperatorRecord

SCRIPT = "</script><script>alert(1)</script>"
LINK = '<a href="x">a</a><b>&amp;'
PATH = "../x"


def week():
    """Two days. The hub is at the origin, and the orders are 30, 40 and 50 away from it."""
    places = {"hub": (0, 0), "east": (30, 0), "north": (0, 40), "corner": (30, 40)}
    dock = {"id": PATH, "rate": 1, "windows": [["06:00", "15:00"]], "days": [1, 2]}
    van = {"start": "hub", "capacity": 40, "shift": ["06:00", "18:00"], "days": [1, 2]}
    order = {"service_time": 20, "demand": 10}
    return Problem(
        name=SCRIPT,
        locations=[{"id": name, "x": x, "y": y} for name, (x, y) in places.items()],
        depots=[{"id": LINK, "location": "hub", "docks": [dock]}],
        vehicles=[
            {"id": LINK, "min_load": 5, **van},
            {"id": "van", "dimensions": {"m3": 4}, **van},
        ],
        orders=[
            {"id": SCRIPT, "location": "east", "days": [1], **order},
            {"id": "=1+1", "location": "corner", "dimensions": {"m3": 3}, **order},
            {"id": "N", "location": "north", "days": [2], **order},
            {"id": PATH, "location": "north", "demand": 99, "required": False},
        ],
        objective=["distance", "vehicles"],
    )


def plan_of(problem, *routes):
    """Each route is a vehicle, a day and its orders."""
    depot = problem.depots[0].id
    outlines = [Outline(vehicle, day, [(depot, orders)]) for vehicle, day, orders in routes]
    return finish(problem, schedule(problem, outlines), explain=False)


def week_plan():
    """60 on day 1, and 50 + 30 + 40 on day 2."""
    plan = plan_of(week(), (LINK, 1, [SCRIPT]), ("van", 2, ["=1+1", "N"]))
    return plan.replace(
        unserved=[Unserved(order=PATH, reason="too_heavy", detail=f"99 is too much for {LINK}.")],
        seed=1,
        iterations=100,
        convergence=[
            Milestone(iteration=0, missing=1, objective=(240, 2)),
            Milestone(iteration=40, missing=0, objective=(180, 2)),
        ],
        operators=[
            OperatorRecord(name="strings", calls=80, accepted=20, improved=8, new_best=2, weight=1)
        ],
    )


def restarts():
    attempts = [Attempt(0, (180, 2), seed=1), Attempt(0, (200, 2), seed=2)]
    return Restarts([Solved(LINK, week(), week_plan(), attempts), Solved(PATH, week(), None)])


def horizon():
    """Day by day drives 30 + 40 + 50 on day 1 and 80 on day 2."""
    daily = plan_of(week(), ("van", 1, [SCRIPT, "=1+1"]), ("van", 2, ["N"]))
    attempts = [Attempt(0, (200, 1), round=1), Attempt(0, (180, 2), round=2)]
    return Horizon([Solved("week", week(), week_plan(), attempts, daily)])


def sweep(grid=True):
    points = []
    for fleet, share in product((4, 5, 6), (0.1, 0.4, 1.0)):
        mean = 100 * fleet + 200 * share**2
        samples = {"distance": [mean + 9, mean, mean + 3], "profit": [fleet]}
        values = {"fleet_size": fleet, LINK: share}
        feasible = (fleet, share) != (4, 1.0)
        points.append(
            SweepPoint(PATH, values, feasible, {"distance": mean - 5, "profit": fleet}, samples)
        )
    return Sweep(["fleet_size", LINK], ["distance", "profit"], points, grid)


def tuning(difference=(-1.0, -1.5, -0.5)):
    parameters = [
        TunedParameter("heat", 0.6, log=True),
        TunedParameter(LINK, SCRIPT, choices=[SCRIPT, "b"]),
        TunedParameter("noise", True),
    ]
    configurations = {
        n: {"heat": 1 / n, LINK: [SCRIPT, "b"][n % 2], "noise": n > 3 if n % 3 else None}
        for n in range(1, 9)
    }
    races = [
        Race([Racer(n, 5 + min(n, 4), dropped=n < 4) for n in range(1, 7)], elites=[5, 4]),
        Race([Racer(n, 10 if n == 8 else 12, dropped=n == 8) for n in (4, 5, 7, 8)], [7, 5]),
    ]
    held_out = HeldOut("% of distance", Estimate(*difference), 20, {LINK: Estimate(-2, -3, 1)})
    return Tuning(parameters, configurations, races, 7, 90, held_out)


def text_of(page):
    """What a reader sees of a report before any script has run."""
    body = page[page.index("<body>") : page.index("<footer>")]
    body = re.sub(r"<script.*?</script>|<[^>]*>", " ", body, flags=re.S)
    return unescape(" ".join(body.split()))
