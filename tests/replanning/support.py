from routeyard_core.check import finish, schedule
from routeyard_core.model import Problem
from routeyard_core.model.replan import ReplanOptions
from routeyard_core.replanning import replan
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search


def search(problem, start=None, locked_state=None, iterations=150, seed=1):
    running = Search(
        problem, Budget(iterations=iterations), seed=seed, start=start, locked_state=locked_state
    )
    while running.advance():
        pass
    return running.best_plan(explain=False)


def replanned(problem, plan, until=None, iterations=150, seed=1, **options):
    rest = replan(problem, plan, until, ReplanOptions(**options))
    return rest.join(search(rest.problem, rest.start, rest.locked_state, iterations, seed))


def moment_in(plan, chance):
    times = [t for r in plan.routes for trip in r.trips for t in (trip.load_start, trip.load_end)]
    times += [stop.end for stop in plan.stops()]
    return max(0, chance.choice(times or [0]) + chance.choice((-7, -0.5, 0, 0, 3, 20)))


def on_a_line(orders, vehicles, depot=None, **more):
    """A depot at 0, and each order at the distance that its `at` gives."""
    places = sorted({0, *(order["at"] for order in orders)})
    return Problem.from_dict(
        {
            "locations": [{"id": str(x), "x": x, "y": 0} for x in places],
            "depots": [{"id": "D", "location": "0"} | (depot or {})],
            "vehicles": [{"start": "0"} | vehicle for vehicle in vehicles],
            "orders": [
                {"location": str(order["at"]), "demand": 1}
                | {name: value for name, value in order.items() if name != "at"}
                for order in orders
            ],
        }
        | more
    )


def planned(problem, *routes):
    """Each route is a vehicle, a day, and a string of one-letter orders for each trip."""
    outlines = [(name, day, [("D", list(trip)) for trip in trips]) for name, day, *trips in routes]
    return finish(problem, schedule(problem, outlines), explain=False)


def calls_of(plan):
    """By vehicle, each stop's order and start."""
    calls = {}
    for route in plan.routes:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            calls.setdefault(route.vehicle, []).append((stop.order, round(stop.start, 3)))
    return calls
