"""Problems on a line, small enough to work out by hand."""

from routeyard_core.check import schedule
from routeyard_core.model import Plan, Problem


def on_a_line(orders, *, van=None, depot=None, vehicles=(), depots=(), **fields) -> Problem:
    """Depot `D` and vehicle `van` are at 0. A location's id is its position.

    `orders` maps each id to its position, or to its fields, with `at` for the position. An
    `origin` is given likewise. With `depots=None` there is no depot at all.
    """

    def placed(part, at=0):
        rest = {name: value for name, value in part.items() if name != "at"}
        if isinstance(origin := rest.get("origin"), dict | int):
            rest["origin"] = placed(origin if isinstance(origin, dict) else {"at": origin})
        return {"location": str(part.get("at", at))} | rest

    orders = [
        {"id": name, "demand": 1} | placed(order if isinstance(order, dict) else {"at": order})
        for name, order in orders.items()
    ]
    depots = [] if depots is None else list(map(placed, [{"id": "D"} | (depot or {}), *depots]))
    vehicles = [{"start": "0"} | each for each in ({"id": "van"} | (van or {}), *vehicles)]
    parts = (*orders, *depots, *vehicles, *(order.get("origin") or {} for order in orders))
    places = {part.get(key) for part in parts for key in _PLACE_FIELDS}
    locations = [{"id": x, "x": float(x), "y": 0} for x in sorted(places - {None}, key=float)]
    return Problem(locations=locations, depots=depots, vehicles=vehicles, orders=orders, **fields)


_PLACE_FIELDS = ("location", "start", "end")


def route_of(problem, *trips, vehicle="van", day=1, depot="D"):
    """A timed route. Each trip is a string of one-letter orders, or a list of stops."""
    depot = depot if problem.depots else None
    return schedule(problem, [(vehicle, day, [(depot, list(trip)) for trip in trips])])[0]


def plan_of(problem, *trips, **options) -> Plan:
    return Plan(routes=[route_of(problem, *trips, **options)])


def searched(problem, iterations, seed=1):
    """A search that has spent its budget."""
    from routeyard_core.search.budget import Budget
    from routeyard_core.search.driver import Search

    search = Search(problem, Budget(iterations=iterations), seed=seed)
    while search.advance():
        pass
    return search
