"""Lists every plan without its times, and finishes them in the order of their bounds."""

import itertools
import math
from typing import NamedTuple

from routeyard_core.check import check, finish
from routeyard_core.check.travel import Roads
from routeyard_core.model import Plan, Route
from routeyard_core.model.objective import compare, level_values
from tests.brute_force.completion import completed
from tests.brute_force.drafts import Call, Draft
from tests.brute_force.relaxation import relaxed_route

MOST_PIECES = 3
_TIME_CODES = {"window", "break", "release", "shift", "max_duration", "travel_time", "no_road"}
_LEFT_TO_THE_COMPLETION = {"missing_break", "rest", "split", "dock_overlap", "route_overlap"}
_OF_WHOLE_PLANS = {"missing_order", "priority_fulfilment", "pattern"}
_ADDING_UP = ("distance", "travel_cost", "trips", "duration", "time_cost", "driving_time")


class Visit(NamedTuple):
    """What an order gets at one stop: products, or None for a piece, on a day of a pattern."""

    number: int
    products: tuple | None
    day: int | None = None


class Option(NamedTuple):
    """A draft that may keep the rules, its relaxed route, and bounds on that route's totals."""

    draft: Draft
    route: Route
    totals: dict


def brute_force(problem, least_lateness_first=False) -> Plan:
    """The best plan. With `least_lateness_first`, no sequence is timed later to be shorter."""
    return _BruteForce(problem, least_lateness_first).solve()


def is_exhaustive(problem) -> bool:
    """If not, a better plan may split an order over more stops than are tried."""
    return all(
        order.least_split is None
        or order.least_split * (pieces(problem, order) + 1) > order.total_demand
        for order in problem.orders
    )


def longest_sequences(problem) -> int:
    """How many routes serve every order, which is what the brute force's time grows with."""
    ways = [alternatives(problem, number) for number in range(len(problem.orders))]
    visits = [max(map(len, own)) for own in ways]
    shipped = sum(n for n, order in zip(visits, problem.orders, strict=True) if order.origin)
    shifts = sum(vehicle.count * len(vehicle.days or [1]) for vehicle in problem.vehicles)
    depots = len(problem.depots)
    reloads = max(1, depots) * (depots + 1) ** (sum(visits) - 1)
    orders = math.factorial(sum(visits) + shipped) // 2**shipped
    return shifts * orders * math.prod(map(len, ways)) * reloads


def subsets(items):
    sizes = range(1, len(items) + 1)
    return [some for size in sizes for some in itertools.combinations(items, size)]


def pieces(problem, order):
    """Two, or as many as the smallest vehicle needs."""
    smallest = min((v.capacity for v in problem.vehicles if v.capacity), default=math.inf)
    return min(MOST_PIECES, max(2, math.ceil(order.total_demand / smallest)))


def alternatives(problem, number):
    """Each set of visits that serves the order."""
    order = problem.orders[number]
    whole = tuple(order.quantities)
    if order.patterns:
        return [tuple(Visit(number, whole, day) for day in days) for days in order.patterns]
    if order.partial and not order.required and whole:
        return [(Visit(number, some),) for some in subsets(whole)]
    counts = range(2, pieces(problem, order) + 1) if order.least_split is not None else ()
    fitting = [count for count in counts if count * order.least_split <= order.total_demand]
    return [(Visit(number, whole),), *((Visit(number, None),) * count for count in fitting)]


class _BruteForce:
    def __init__(self, problem, least_lateness_first):
        self.problem, self.roads = problem, Roads(problem)
        self.levels = ["lateness", *problem.objective] if least_lateness_first else None
        self.shifts = [
            (vehicle, name, day)
            for vehicle in problem.vehicles
            for name in vehicle.names
            for day in vehicle.days or [1]
        ]
        self.known, self.workable = {}, {}

    def solve(self):
        problem = self.problem
        best = finish(problem, [], explain=False)
        ways = [[(), *alternatives(problem, number)] for number in range(len(problem.orders))]
        hopefuls = [
            (self.bound(lost, choice), choice)
            for served in itertools.product(*ways)
            if (lost := self.losses(served))
            for choice in self.choices(0, sum(served, ()))
        ]
        for bound, choice in sorted(hopefuls, key=lambda hopeful: hopeful[0]):
            if compare(bound, best.rank) < 0 and (routes := self.routes(bound, choice)):
                plan = finish(problem, routes, explain=False)
                assert compare([round(n, 5) for n in plan.rank], [n - 1e-4 for n in bound]) >= 0
                best = plan if plan.better_than(best) else best
        return best

    def routes(self, bound, choice):
        """The relaxed routes if they keep the rules at the bound, or else completed ones."""
        routes = [option.route for option in choice]
        verdict = check(self.problem, Plan(routes=routes))
        if "stock" in {found.code for found in verdict.violations} or not self.has_room(choice):
            return None
        if verdict.valid and compare(verdict.objective, bound[1:]) <= 0 and not self.levels:
            return routes
        if len(choice) > 1 and not all(map(self.can_be_timed, choice)):
            return None
        return completed(self.problem, self.roads, [option.draft for option in choice], self.levels)

    def can_be_timed(self, option):
        """Spares the plans that share a route which the driver's pauses rule out."""
        draft = option.draft
        if _has_pieces(draft) or not (draft.vehicle.breaks or draft.vehicle.rest):
            return True
        if id(option) not in self.workable:
            self.workable[id(option)] = completed(self.problem, self.roads, [draft], ["trips"])
        return self.workable[id(option)]

    def has_room(self, choice):
        """Whether the trips of each split order have the capacity for it."""
        room = {}
        for option in choice:
            capacity = option.draft.vehicle.capacity
            for (_, calls), trip in zip(option.draft.trips, option.route.trips, strict=True):
                spare = math.inf if capacity is None else capacity - trip.load
                for name, order in {c.order.id: c.order for c in calls if c.goods is None}.items():
                    room[name] = room.get(name, -order.total_demand) + spare
        return all(spare >= -1e-9 for spare in room.values())

    def losses(self, served):
        """The terms of the orders, or None if the priorities forbid serving just these."""
        lost = {"missing": 0, "unserved": 0, "lost_demand": 0, "lost_prize": 0}
        priorities = {True: [0], False: [math.inf]}
        for order, visits in zip(self.problem.orders, served, strict=True):
            priorities[bool(visits)].append(order.priority)
            if not visits:
                days = min(map(len, order.patterns), default=1)
                lost["missing"] += order.required
                lost["unserved"] += order.weight
                lost["lost_demand"] += (order.total_demand + order.total_pickup) * days
                lost["lost_prize"] += order.prize
            elif products := visits[0].products:
                lacking = sum(n for p, n in order.quantities.items() if p not in products)
                lost["lost_demand"] += lacking
                lost["lost_prize"] += order.prize * lacking / order.total_demand
        in_turn = max(priorities[True]) <= min(priorities[False])
        return lost if in_turn or not self.problem.rules.fulfil_by_priority else None

    def bound(self, lost, choice):
        totals = {term: sum(option.totals[term] for option in choice) for term in _ADDING_UP}
        used = {option.draft.name: option.draft.vehicle.fixed_cost for option in choice}
        calls = (call for option in choice for _, own in option.draft.trips for call in own)
        split = {call.order.id: call.order.total_demand for call in calls if call.goods is None}
        totals |= lost | {
            "vehicles": len(used),
            "fixed_cost": sum(used.values()),
            "empty_space": sum(o.totals["empty_space"] for o in choice) - sum(split.values()),
            "longest_route": max((option.totals["duration"] for option in choice), default=0),
            "lateness": 0,
        }
        return (lost["missing"], *level_values(self.problem.objective, totals))

    def choices(self, shift, visits):
        """Each way to share the visits among the shifts from this one on."""
        if not visits:
            yield ()
        if not visits or shift == len(self.shifts):
            return
        yield from self.choices(shift + 1, visits)
        for taken in dict.fromkeys(subsets(visits)):
            rest = list(visits)
            for visit in taken:
                rest.remove(visit)
            if (others := list(self.choices(shift + 1, tuple(rest)))) and (
                options := self.options(shift, taken)
            ):
                yield from ((option, *other) for other in others for option in options)

    def options(self, shift, visits):
        if (shift, visits) not in self.known:
            drafts = (Draft(*self.shifts[shift], trips) for trips in self.sequences(visits))
            self.known[shift, visits] = list(filter(None, map(self.option, drafts)))
        return self.known[shift, visits]

    def option(self, draft):
        if (route := relaxed_route(self.problem, self.roads, draft)) is None:
            return None
        verdict = check(self.problem, Plan(routes=[route]))
        codes = {found.code for found in verdict.violations} - _LEFT_TO_THE_COMPLETION
        assert not codes & _TIME_CODES, "check refuses times that keep the rules"
        if _has_pieces(draft):
            codes -= {"min_load", "max_ride_time"}
        return Option(draft, route, verdict.totals) if codes <= _OF_WHOLE_PLANS else None

    def sequences(self, visits):
        stops = [(visit, False) for visit in visits]
        stops += [(visit, True) for visit in visits if self.problem.orders[visit.number].origin]
        depots = self.problem.depots
        for sequence in dict.fromkeys(itertools.permutations(stops)):
            later = [[None, *depots]] * (len(stops) - 1)
            for reloads in itertools.product(depots or [None], *later):
                trips = []
                for depot, stop in zip(reloads, sequence, strict=True):
                    if depot or not trips:
                        trips.append((depot, []))
                    trips[-1][1].append(stop)
                if all(self.is_a_trip(own) for _, own in trips):
                    yield tuple((depot, [self.call(*s) for s in own]) for depot, own in trips)

    def is_a_trip(self, stops):
        """An order's collections and deliveries pair off in turn, as `check` reads them.

        Like the search, it gives a split order one stop on a trip: a second could only serve as
        a way round.
        """
        if len(split := [stop for stop in stops if stop[0].products is None]) > len(set(split)):
            return False
        aboard = []
        for visit, origin in stops:
            if origin:
                aboard.append(visit)
            elif self.problem.orders[visit.number].origin:
                if visit != next((own for own in aboard if own.number == visit.number), None):
                    return False
                aboard.remove(visit)
        return not aboard

    def call(self, visit, origin):
        order = self.problem.orders[visit.number]
        goods = None if visit.products is None else {p: order.quantities[p] for p in visit.products}
        return Call(order, goods, visit.day, origin)


def _has_pieces(draft):
    return any(call.goods is None for _, calls in draft.trips for call in calls)
