"""Seeded random problems that mix every rule of the format.

Each problem switches on a random share of the rules, so some are plain and some are crowded.
Numbers are small and mostly whole, which makes limits that are met exactly a common case.
"""

import random

from hypothesis import strategies

from routeyard_core.model import TERMS, Problem
from tests.fleet_rules import ADDERS, PRODUCTS

WORKDAY = 200
_FIRST_TERMS = TERMS[:10]
_FIRST_RULES = (
    *("windows", "breaks", "days", "windows_bound", "release", "service", "depot_hours"),
    *("loading", "docks", "preloaded", "stock", "products", "restrictions", "compartments"),
    *("dimensions", "min_load", "optional", "partial", "allowed_vehicles", "allowed_depots"),
    *("parkings", "ends", "shifts", "limits", "speeds", "costs", "objective", "fractions"),
    *("priority_order", "fulfil_by_priority", "oddities"),
)
# Each of these draws from a random stream of its own, so adding one leaves the rest of a seed's
# problem as it was. `_Maker` has a method of the same name that adds it to the document.
_ADDED_RULES = ("max_stops", "incompatible")
FLEET_RULES = tuple(ADDERS)
RULES = (*_FIRST_RULES, *_ADDED_RULES, *FLEET_RULES)
NOT_EXACT = ("shipments", "patterns", "splittable", "driver_breaks", "rests")
"""The rules that the exact model refuses."""


def random_problem(seed, orders=8, *, vehicles=None, rules=None, without=(), also=()) -> Problem:
    """A problem with this many orders and at most `vehicles` vehicles.

    `rules` names the members of `RULES` to use; by default the seed picks them, from all that are
    not in `without`. Those in `also` are used in any case.
    """
    return Problem.from_dict(_Maker(seed, orders, vehicles, rules, without, also).document())


def problems(min_orders=0, max_orders=12, **options):
    """A Hypothesis strategy. A problem's name gives the call that makes it again."""
    return strategies.builds(
        lambda seed, orders: random_problem(seed, orders, **options),
        strategies.integers(0, 10**6),
        strategies.integers(min_orders, max_orders),
    )


class _Maker:
    def __init__(self, seed, orders, vehicles, rules, without, also):
        self.random = random.Random(f"{seed}/{orders}")
        self.name = f"random_problem({seed}, {orders}, vehicles={vehicles})"
        self.order_count = orders
        self.most_vehicles = vehicles or 3 + orders // 4
        share = self.random.choice((0.15, 0.35, 0.5, 0.8))
        self.streams = {rule: random.Random(f"{seed}/{orders}/{rule}") for rule in _ADDED_RULES}
        drawn = {rule for rule in _FIRST_RULES if self.random.random() < share}
        drawn |= {rule for rule, stream in self.streams.items() if stream.random() < share}
        self.fleet_streams = {r: random.Random(f"{seed}/{orders}/{r}") for r in FLEET_RULES}
        share = random.Random(f"{seed}/{orders}/fleet").choice((0, 0.1, 0.2, 0.4))
        drawn |= {rule for rule, stream in self.fleet_streams.items() if stream.random() < share}
        self.rules = {*(drawn - set(without) if rules is None else rules), *also}
        if "deliveries_first" in self.rules:
            self.rules.add("pickups")
        if added := sorted(self.rules.intersection(FLEET_RULES)):
            self.name += f" with {', '.join(added)}"
        assert self.rules <= set(RULES)
        self.places = [f"p{number}" for number in range(orders + 3)]
        self.metric = self.random.choice(
            ("euclidean", "euclidean", "matrix", "matrix", "haversine")
        )

    def uses(self, rule, chance=0.6):
        return rule in self.rules and self.random.random() < chance

    def number(self, low, high):
        whole = self.random.randint(low, high)
        return whole + self.random.choice((0.1, 0.25, 0.7)) if self.uses("fractions") else whole

    def some(self, choices):
        if self.uses("oddities", 0.05):
            return []
        return self.random.sample(choices, self.random.randint(1, len(choices)))

    def days(self):
        return self.random.sample((1, 2, 3), self.random.randint(1, 2))

    def span(self, latest, shortest, longest):
        opens = self.number(0, latest)
        return [
            opens,
            opens + (0 if self.uses("oddities", 0.1) else self.number(shortest, longest)),
        ]

    def document(self):
        depots = [self.depot(number) for number in range(self.random.choice((1, 1, 2, 2, 3)))]
        fleet = self.fleet(depots)
        names = [vehicle["id"] for vehicle in fleet]
        names += [f"{v['id']}#{n + 1}" for v in fleet if v["count"] > 1 for n in range(v["count"])]
        document = {
            "name": self.name,
            "workday": WORKDAY,
            "travel": self.travel(),
            "locations": [self.location(place) for place in self.places],
            "depots": depots,
            "vehicles": fleet,
            "orders": [self.order(number, names) for number in range(self.order_count)],
            "rules": {
                "windows_bound": "service" if self.uses("windows_bound", 1) else "start",
                "fulfil_by_priority": self.uses("fulfil_by_priority", 0.7),
            },
        }
        if self.uses("priority_order", 1):
            document["rules"]["priority_relaxation"] = self.random.choice((0, 0, 1))
        if self.uses("objective", 1):
            document["objective"] = [self.level() for _ in range(self.random.randint(1, 3))]
        for rule, stream in self.streams.items():
            if rule in self.rules:
                getattr(self, rule)(document, stream)
        for rule, stream in self.fleet_streams.items():
            if rule in self.rules:
                ADDERS[rule](document, stream)
        return document

    def max_stops(self, document, chance):
        least = 0 if "oddities" in self.rules else 1
        for vehicle in document["vehicles"]:
            if chance.random() < 0.7:
                vehicle["max_stops"] = chance.randint(least, 1 + self.order_count // 2)

    def incompatible(self, document, chance):
        for order in document["orders"]:
            if not isinstance(order["demand"], dict) and chance.random() < 0.6:
                order["demand"] = {chance.choice(PRODUCTS): order["demand"]}
        document["rules"]["incompatible"] = [
            chance.sample([*PRODUCTS, "load"], chance.choice((2, 2, 3)))
            for _ in range(chance.choice((1, 1, 2)))
        ]

    def level(self):
        if self.random.random() < 0.6:
            return self.random.choice(_FIRST_TERMS)
        terms = self.random.sample(_FIRST_TERMS, self.random.randint(1, 4))
        return {term: self.random.choice((0, 0.5, 1, 1, 2, 10)) for term in terms}

    def travel(self):
        if self.metric != "matrix":
            rounding = self.random.choice(("none", "nearest", "dimacs"))
            detour = self.random.choice((1, 1, 1.3))
            return {"metric": self.metric, "rounding": rounding, "detour": detour}
        travel = {"metric": "matrix", "distance": self.matrix()}
        if self.random.random() < 0.5:
            travel["duration"] = self.matrix()
        return travel

    def matrix(self):
        """Asymmetric, and far from keeping the triangle inequality."""
        diagonal = 3 if self.uses("oddities") else 0
        return [
            [
                self.random.randint(0, diagonal)
                if origin == destination
                else self.number(0, self.random.choice((10, 25, 25, 90)))
                for destination in self.places
            ]
            for origin in self.places
        ]

    def location(self, place):
        x, y = self.number(0, 25), self.number(0, 25)
        if self.metric == "haversine":
            return {"id": place, "lat": 48 + x / 110, "lon": 16 + y / 75}
        return {"id": place, "x": x, "y": y}

    def hours(self, windows, latest, shortest, longest):
        hours = {}
        if windows:
            count = self.random.choice((1, 1, 2, 3))
            hours["windows"] = [self.span(latest, shortest, longest) for _ in range(count)]
        if self.uses("breaks", 0.5):
            hours["breaks"] = [self.span(100, 5, 30) for _ in range(self.random.randint(1, 2))]
        if self.uses("days", 0.35):
            hours["days"] = self.days()
        return hours

    def depot(self, number):
        location = self.random.choice(self.places[:3]) if number else self.places[0]
        depot = {"id": f"D{number}", "location": location}
        if self.uses("depot_hours"):
            depot |= self.hours(True, 40, 30, 160)
        if self.uses("loading", 0.8):
            depot["setup_time"] = self.number(0, 10)
            depot["time_per_unit"] = self.random.choice((0, 0.5, 1))
        if self.uses("restrictions", 0.5) and "products" in self.rules:
            depot["products"] = self.some([*PRODUCTS, "load"])
        if self.uses("stock"):
            depot["stock"] = self.number(0, 5 + 8 * self.order_count)
        if self.uses("docks", 0.8):
            depot["docks"] = [self.dock(n) for n in range(self.random.choice((1, 1, 2)))]
        return depot

    def dock(self, number):
        rate = self.random.choice((None, 0.5, 1, 2, 3))
        return {"id": f"M{number}", "rate": rate} | self.hours(self.uses("docks"), 50, 15, 120)

    def fleet(self, depots):
        fleet, room = [], self.most_vehicles
        for number in range(self.random.randint(1, 3)):
            count = min(room, self.random.randint(1, max(2, self.most_vehicles // 2)))
            count = 0 if number and self.uses("oddities", 0.3) else count
            room -= count
            start = self.random.choice(depots)["location"]
            vehicle = {"id": ("van", "truck", "bike")[number], "count": count, "start": start}
            fleet.append(vehicle | self.driving(depots) | self.carrying())
        return fleet

    def driving(self, depots):
        vehicle = {}
        if self.uses("parkings"):
            vehicle["start"] = self.random.choice(self.places)
        if self.uses("ends", 0.8):
            vehicle["end"] = self.random.choice((None, self.random.choice(self.places)))
        if self.uses("shifts", 0.8):
            vehicle["shift"] = self.span(40, 70, 260)  # Some run into the next day's shift.
        if self.uses("days"):
            vehicle["days"] = self.days()
        if self.uses("allowed_depots"):
            vehicle["depots"] = self.some([depot["id"] for depot in depots])
        if self.uses("limits", 0.5):
            vehicle["max_trips"] = self.random.randint(0 if self.uses("oddities", 0.3) else 1, 3)
        for limit, most in (
            ("max_distance", 120),
            ("max_driving_time", 120),
            ("max_duration", 180),
        ):
            if self.uses("limits", 0.4):
                vehicle[limit] = self.number(30, most)
        if self.metric == "haversine":
            vehicle["speed"] = self.random.choice((40, 60, 90)) if self.uses("speeds") else 60
        elif self.uses("speeds"):
            vehicle["speed"] = self.random.choice((0.7, 1.5, 2))
        if self.uses("costs", 0.8):
            vehicle["fixed_cost"] = self.number(0, 40)
            vehicle["distance_cost"] = self.random.choice((0, 0.5, 1, 1, 2.5))
        return vehicle | {"preloaded": self.uses("preloaded", 0.7)}

    def carrying(self):
        vehicle = {} if self.uses("oddities", 0.3) else {"capacity": self.number(10, 35)}
        if self.uses("min_load", 0.7):
            vehicle["min_load"] = self.random.randint(1, int(0.8 * vehicle.get("capacity", 20)))
        if self.uses("dimensions", 0.7):
            vehicle["dimensions"] = {name: self.number(4, 12) for name in self.some(["m3", "bags"])}
        if self.uses("compartments", 0.8):
            vehicle["compartments"] = self.random.choice(([5], [3, 7], [4, 6, 9], [2.5, 10], [1]))
        if self.uses("restrictions", 0.4) and "products" in self.rules:
            vehicle["products"] = self.some([*PRODUCTS, "load"])
        if self.uses("service", 0.4):
            vehicle["time_per_unit"] = self.random.choice((0.25, 1))
        return vehicle

    def order(self, number, vehicle_names):
        shares_a_place = self.uses("oddities", 0.3)
        location = self.random.choice(self.places) if shares_a_place else self.places[number + 3]
        order = {"id": f"o{number}", "location": location, "demand": self.demand()}
        order |= self.hours(self.uses("windows", 0.7), 140, 5, 70)
        if self.uses("service", 0.8):
            order["service_time"] = self.number(0, 12)
            order["time_per_unit"] = self.random.choice((0, 0, 0.5))
        if self.uses("optional") or self.uses("partial", 0.5):
            order["required"] = False
        if self.rules & {"optional", "partial"}:
            order["prize"] = self.random.choice((0, self.number(1, 30), self.number(30, 150)))
            order["weight"] = self.random.choice((0, 1, 1, 1, 2.5))
        if self.uses("dimensions", 0.7):
            order["dimensions"] = {name: self.number(0, 6) for name in self.some(["m3", "bags"])}
        if self.rules & {"priority_order", "fulfil_by_priority"}:
            order["priority"] = self.random.choice((1, 1, 2, 3, 5))
        if self.uses("allowed_vehicles", 0.4):
            order["vehicles"] = self.some(vehicle_names)[:2]
        if self.uses("release", 0.5):
            order["release"] = self.number(0, 70)
        return order | {"partial": self.uses("partial", 0.7)}

    def demand(self):
        least = 0 if "oddities" in self.rules else 1
        if self.uses("oddities", 0.15):
            return 0
        if self.uses("products", 0.9) or self.uses("partial", 0.8):
            return {product: self.number(least, 7) for product in self.some(PRODUCTS)}
        return self.number(least, 14)
