"""Seeded days on which something happens, twice, at any time."""

import math
import random

import pytest

from routeyard_core.check import check
from routeyard_core.formats import parse_plan, parse_problem
from routeyard_core.formats.native import to_json
from routeyard_core.replanning import problem_after
from tests.replanning.support import moment_in, replanned, search
from tests.strategies import FLEET_RULES, RULES, random_problem

KINDS = ("cancel", "failed", "late", "out_of_service", "pin", "new orders", "removed order")


def calls(plan):
    """Each stop with its route and trip, and the real order that it stems from."""
    stems = {one.id: one.order for one in plan.replan.stand_ins} if plan.replan else {}
    for route in plan.routes:
        for trip in route.trips:
            for stop in trip.stops:
                yield route, trip, stop, stems.get(stop.order, stop.order)


def real_calls(plan):
    return [call for call in calls(plan) if call[2].order == call[3]]


def draw_event(kind, problem, plan, until, chance):
    names = [name for vehicle in problem.vehicles for name in vehicle.names]
    driving = [route.vehicle for route in plan.routes if route.end > until]
    vehicle = chance.choice(driving or names)
    made = [s.order for _, _, s, _ in real_calls(plan) if s.start <= until]
    open_ = [s.order for _, _, s, _ in real_calls(plan) if s.start > until and not s.origin]
    if kind == "failed" and made:
        return {"kind": kind, "order": chance.choice(made[-4:])}
    if kind in ("cancel", "pin") and open_:
        pinned = {"vehicle": chance.choice(names)} if kind == "pin" else {}
        return {"kind": kind, "order": chance.choice(open_)} | pinned
    if kind == "out_of_service":
        at = until + chance.choice((0, 0, 0, 15, 60))
        return {"kind": kind, "vehicle": vehicle, "at": at, "goods": chance.choice(GOODS)}
    return {"kind": "late", "vehicle": vehicle, "minutes": chance.choice((1, 10, 40, 300))}


GOODS = ("reload", "reload", "collect")


def happened(plan, until):
    """Loadings, stops and pauses that had begun, with what a dispatcher knows of each."""
    facts = set()
    for route in plan.routes:
        for trip in (trip for trip in route.trips if trip.load_start < until):
            times = (trip.load_start, trip.load_end, round(trip.load, 6))
            facts.add((route.vehicle, route.day, route.start, trip.depot, trip.dock, *times))
    for route, _, stop, order in calls(plan):
        if stop.start < until:
            facts.add((route.vehicle, route.day, order, stop.arrive, stop.start, stop.end))
    return facts


def assert_answered(event, old, new, until):
    order, vehicle = event.get("order"), event.get("vehicle")
    to_come = [(r, t, s) for r, t, s, _ in real_calls(new) if s.start > until]
    if event["kind"] == "cancel":
        assert order not in {s.order for _, _, s in to_come} | {one.order for one in new.unserved}
    elif event["kind"] == "pin":
        assert {r.vehicle for r, _, s in to_come if s.order == order} <= {vehicle}
    elif event["kind"] == "out_of_service":
        late = [s for r, _, s in to_come if r.vehicle == vehicle and s.end > event["at"] + 1e-4]
        assert not late
    elif event["kind"] == "failed":
        assert any(one.kind == "failed" and one.order == order for one in new.replan.stand_ins)
    else:
        before, after = (
            min(
                (
                    (s.arrive, s.order, s.origin)
                    for r, t, s, _ in real_calls(plan)
                    if r.vehicle == vehicle and t.load_start <= until < s.arrive
                ),
                default=(math.inf,),
            )
            for plan in (old, new)
        )
        has_pauses = any(route.breaks for route in old.routes)
        if before[1:] == after[1:] and not has_pauses:
            assert after[0] >= before[0] + event["minutes"] - 1e-3


def assert_goods_stay(problem, old, new, until):
    """What is loaded is delivered by that vehicle on that trip, or comes back on it."""

    def loaded(plan):
        goods = {}
        for route, trip, stop, order in calls(plan):
            is_shipped = any(one.origin and one.order == stop.order for one in trip.stops)
            if (
                trip.load_start < until
                and not is_shipped
                and (size := sum(stop.delivered.values()))
            ):
                key = (route.vehicle, trip.load_start, order)
                goods[key] = round(goods.get(key, 0) + size, 6)
        return goods

    assert loaded(new) == loaded(old)


def single_visits(problem, plan, until):
    """The orders on loaded trips that have no other stops."""
    plain = {o.id for o in problem.orders if not (o.patterns or o.splittable)}
    return [
        s.order for _, t, s, _ in real_calls(plan) if t.load_start <= until and s.order in plain
    ]


def a_day(seed):
    chance = random.Random(seed)
    # With every rule in play few orders can be served, so every other day has long trips.
    few = [*chance.sample(FLEET_RULES, 4), *chance.sample(RULES, 3), "service"]
    rules = few if seed // len(KINDS) % 2 else None
    whole = random_problem(seed, chance.randint(6, 16), rules=rules, without=())
    problem = whole.replace(orders=whole.orders[:-3])
    plan, until = search(problem, iterations=30), 0.0
    for turn in range(2):
        kind = chance.choice(KINDS) if turn else KINDS[seed % len(KINDS)]
        until = max(until, moment_in(plan, chance))
        events = []
        if kind == "new orders" and not whole.rules.fulfil_by_priority:
            problem = whole
        elif kind == "removed order" and (loaded := single_visits(problem, plan, until)):
            gone = chance.choice(loaded)
            problem = whole = problem.replace(orders=[o for o in problem.orders if o.id != gone])
        else:
            events = [draw_event(kind, problem, plan, until, chance)]
        options = {"lock": chance.choice(("trips", "stops")), "change_cost": chance.choice((0, 5))}
        new = replanned(problem, plan, until, events=events, iterations=60, **options)

        assert new.replan.lock == options["lock"]  # It did not fall back on whole trips.
        yield problem, plan, new, until, events
        plan = parse_plan(to_json(new).encode(), "plan.json")


@pytest.mark.parametrize("seed", range(84))
def test_after_any_event_the_past_is_unchanged_and_the_plan_passes_check(seed):
    for problem, old, new, until, events in a_day(seed):
        after = parse_problem(to_json(problem_after(problem, new)).encode(), "after.json")
        assert check(after, new).valid, check(after, new)
        assert check(problem_after(after, new), new).valid
        assert happened(new, until - 1e-6) == happened(old, until - 1e-6)
        assert_goods_stay(problem, old, new, until - 1e-6)
        assert all(entry.detail and "\x1f" not in entry.detail for entry in new.unserved)
        for event in events:
            assert_answered(event, old, new, until)
