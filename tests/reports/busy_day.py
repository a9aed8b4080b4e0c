"""A plan with the rules of real fleets, which can be worked out by hand.

All places lie on a line, and a unit of distance takes a minute. The van leaves the hub at 08:00:

| | At | From | To | Off | On | Aboard |
|---|---|---|---|---|---|---|
| bulk, part 1 | 10 | 08:10 | 08:20 | 30 | | 5 |
| parcel, its origin | 20 | 08:30 | 08:40 | | 20 | 25 |
| break, on the road | | 08:45 | 09:15 | | | |
| swap, 10 min late | 30 | 09:20 | 09:30 | 5 | 18 | 38 |
| parcel | 40 | 09:40 | 09:50 | 20 | | 18 |
| hub | 0 | 10:30 | 10:30 | 18 | 20 | 20 |
| bulk, part 2 | 10 | 10:40 | 10:50 | 20 | | 0 |

It is back at 11:00, which costs 180 x 0.5 + 60 x 0.25 = 105 in pay.
"""

from routeyard_core.check import Call, finish, schedule
from routeyard_core.model import Problem

_PLACES = {"hub": 0, "a": 10, "b": 20, "c": 30, "d": 40}
_VAN = {"id": "van", "start": "hub", "capacity": 40, "shift": ["08:00", "17:00"]}
_ENDS = {"Pickup address": "1 Mill Lane", "Delivery address": "2 High St", "Note": "Fragile"}

PROBLEM = Problem(
    name="busy",
    locations=[{"id": name, "x": x, "y": 0} for name, x in _PLACES.items()],
    depots=[{"id": "hub", "location": "hub"}],
    vehicles=[
        _VAN
        | {"breaks": [{"windows": [["08:45", "08:45"]], "duration": 30}]}
        | {"time_cost": 0.5, "overtime_after": 120, "overtime_cost": 0.25}
    ],
    orders=[
        {"id": "bulk", "location": "a", "demand": 50, "splittable": True, "service_time": 10}
        | {"windows": [["08:00", "08:10"], ["10:00", "11:00"]]},
        {"id": "parcel", "location": "d", "demand": 20, "service_time": 10, "info": _ENDS}
        | {"origin": {"location": "b", "service_time": 10, "windows": [["08:15", "09:00"]]}},
        {"id": "swap", "location": "c", "demand": 5, "pickup": {"crates": 18}, "service_time": 10}
        | {"windows": [["09:00", "09:10"]], "max_lateness": 30},
    ],
)
_TRIPS = [
    ("hub", [Call("bulk", delivered=30), "parcel", "swap", "parcel"]),
    ("hub", [Call("bulk", delivered=20)]),
]
PLAN = finish(PROBLEM, schedule(PROBLEM, [("van", 1, _TRIPS)]))

# With no depot, and by a profile in which the way out is 7 long.
ROVING = Problem(
    travel={"metric": "matrix", "profiles": {"bike": {"distance": [[99, 7], [None, 0]]}}},
    locations=[{"id": "hub"}, {"id": "a"}],
    depots=[],
    vehicles=[_VAN | {"profile": "bike", "end": None}],
    orders=[{"id": "A", "location": "a", "demand": {"post": 3}}],
)
ROVING_PLAN = finish(ROVING, schedule(ROVING, [("van", 1, [(None, ["A"])])]))
