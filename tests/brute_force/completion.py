"""The best times, docks, pauses and split quantities for routes whose sequences are fixed."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from routeyard_core.model import Break
from routeyard_core.model.objective import level_weights
from tests.brute_force import drafts
from tests.brute_force.drafts import Work
from tests.brute_force.program import Program, Sum

LEAST_PIECE = 1e-3


class Event(NamedTuple):
    start: Sum
    length: Sum
    docks: tuple = ()


def completed(problem, roads, chosen, levels=None):
    """The best routes by `levels`, or by the objective, or None if the rules leave none."""
    return _Completion(problem, roads, chosen).solve(levels or problem.objective)


def _horizon(problem, roads, chosen):
    """A time by which some best plan is over."""
    parts = [*problem.orders, *problem.depots, *(d for one in problem.depots for d in one.docks)]
    spans = [span for part in parts for span in (*part.windows, *part.breaks)]
    spans += [span for o in problem.orders if o.origin for span in o.origin.windows]
    spans += [span for v in problem.vehicles for own in v.breaks for span in own.windows]
    spans += [vehicle.shift for vehicle in problem.vehicles if vehicle.shift]
    days = [day for part in (*parts, *problem.vehicles) for day in part.days or ()]
    days += [day for order in problem.orders for pattern in order.patterns for day in pattern]
    time = max([*(closes for _, closes in spans), *(order.release for order in problem.orders), 0])
    time += max(days, default=0) * problem.workday
    for draft in chosen:
        vehicle, drives = draft.vehicle, drafts.drives(roads, draft)
        time += sum(drives) + sum(own.duration for own in vehicle.breaks)
        if vehicle.rest:
            time += vehicle.rest.duration * (len(drives) + sum(drives) / vehicle.rest.after_driving)
        for depot, calls in draft.trips:
            load, depot = sum(c.order.total_demand for c in calls), drafts.source(draft, depot)
            time += max(drafts.loading_length(depot, dock, load) for dock in depot.docks or [None])
            time += sum(
                drafts.service_length(vehicle, c, None, c.order.total_demand) for c in calls
            )
    return time + 1


class _Completion:
    def __init__(self, problem, roads, chosen):
        self.problem, self.chosen = problem, chosen
        self.program = program = Program(2 * _horizon(problem, roads, chosen))
        self.terms = defaultdict(int, longest_route=program.variable())
        self.shares, self.drawn, self.bookings = (
            defaultdict(list),
            defaultdict(int),
            defaultdict(list),
        )
        self.routes = [self.route(draft, drafts.drives(roads, draft)) for draft in chosen]
        for order in problem.orders:
            for product, quantity in order.quantities.items() if self.shares[order.id] else ():
                program.equal(sum(share[product] for share in self.shares[order.id]), quantity)
        for depot in problem.depots:
            if depot.stock is not None:
                program.at_most(self.drawn[depot.id], depot.stock)
        for uses in self.bookings.values():
            for (one, first), (other, second) in itertools.combinations(uses, 2):
                ahead, behind = program.flag(), program.flag()
                program.at_most(first + second - 1, ahead + behind)
                program.at_most(one.start + one.length, other.start, ahead)
                program.at_most(other.start + other.length, one.start, behind)

    def solve(self, levels):
        program = self.program
        costs = [sum(n * self.terms[t] for t, n in level_weights(lv).items() if n) for lv in levels]
        for cost in [cost for cost in costs if isinstance(cost, Sum)] or [0]:
            if not program.minimise(cost):
                return None
            program.at_most(cost, program.value(cost) + 1e-9)
        return [self.read(draft, *own) for draft, own in zip(self.chosen, self.routes, strict=True)]

    def read(self, draft, start, events, end, pauses, goods):
        value, trips, pending = self.program.value, [], iter(goods)
        for depot, calls in draft.trips:
            given = [{p: value(q) for p, q in next(pending).items()} for _ in calls]
            given = [{p: q for p, q in each.items() if q > 1e-9} for each in given]
            trips.append((depot, [c._replace(goods=g) for c, g in zip(calls, given, strict=True)]))
        works = [
            Work(value(e.start), value(e.length), next((n for n, at in e.docks if value(at)), None))
            for e in events
        ]
        taken = [
            Break(start=value(time), end=value(time) + duration, index=index)
            for time, index, duration, flag in pauses
            if value(flag) > 0.5
        ]
        return drafts.route_of(draft._replace(trips=trips), value(start), works, value(end), taken)

    def route(self, draft, drives):
        program, vehicle = self.program, draft.vehicle
        start, end, overtime = (program.variable() for _ in range(3))
        begins, ends = drafts.shift(self.problem, draft)
        program.at_most(begins, start)
        program.at_most(end, ends)
        if vehicle.max_duration is not None:
            program.at_most(end - start, vehicle.max_duration)
        if vehicle.overtime_after is not None:
            program.at_most(end - start - vehicle.overtime_after, overtime)
        program.at_most(end - start, self.terms["longest_route"])
        self.terms["duration"] += end - start
        self.terms["time_cost"] += (
            vehicle.time_cost * (end - start) + vehicle.overtime_cost * overtime
        )
        self.bookings[draft.name].append((Event(start, end - start), 1))
        events, goods = [], []
        for index, (_, calls) in enumerate(draft.trips):
            off = [self.share(call.order) if call.goods is None else call.off for call in calls]
            events += self.trip(draft, index, off)
            goods += off
        leaves = [start, *(event.start + event.length for event in events)]
        gaps = list(zip(leaves, drives, [*(event.start for event in events), end], strict=True))
        return start, events, end, self.pauses(draft, gaps), goods

    def share(self, order):
        share = {p: self.program.variable(quantity) for p, quantity in order.quantities.items()}
        self.program.at_most(max(LEAST_PIECE, order.least_split), sum(share.values()))
        self.shares[order.id].append(share)
        return share

    def trip(self, draft, index, off):
        program, vehicle, (depot, calls) = self.program, draft.vehicle, draft.trips[index]
        depot = drafts.source(draft, depot)
        states = drafts.aboard(calls, off, [call.on for call in calls])
        load = sum(states[0].values())
        self.drawn[depot.id] += load
        if any(call.goods is None for call in calls):
            self.cargo(vehicle, depot, calls, off, states)
        events, previous = [self.loading(draft, index, depot, load)], depot.location
        for call, goods in zip(calls, off, strict=True):
            length = drafts.service_length(vehicle, call, previous, sum(goods.values()))
            event, previous = Event(program.variable(), length), call.place.location
            self.hours(event, call.place, drafts.days_of(call))
            if call.origin:
                program.at_most(call.order.release, event.start)
            elif call.order.max_ride_time is not None:
                since = events[
                    (call.order.origin and 1 + calls.index(call._replace(origin=True))) or 0
                ]
                program.at_most(event.start - since.start - since.length, call.order.max_ride_time)
            events.append(event)
        return events

    def loading(self, draft, index, depot, load):
        program, preloaded = self.program, drafts.is_preloaded(draft, index)
        docks = [None] if preloaded else depot.docks or [None]
        event, flags = Event(program.variable(), program.variable()), program.one_of(len(docks))
        program.at_most(drafts.release(draft.trips[index][1]), event.start)
        self.hours(event, depot, depot.days)
        for dock, flag in zip(docks, flags, strict=True):
            length = 0 if preloaded else drafts.loading_length(depot, dock, load)
            program.equal(event.length, length, flag)
            if dock:
                self.hours(event, dock, dock.days, flag, wholly=True)
                self.bookings[depot.id, dock.id].append((event, flag))
        return event._replace(docks=[(d.id, f) for d, f in zip(docks, flags, strict=True) if d])

    def hours(self, event, part, days, when=1, wholly=False):
        program, end = self.program, event.start + event.length
        bound = end if wholly or self.problem.rules.windows_bound == "service" else event.start
        if most := getattr(part, "max_lateness", 0):
            late = program.variable(most)
            self.terms["lateness"] += part.lateness_cost * late
            bound = bound - late
        spans = drafts.windows(self.problem, part, days)
        for (opens, closes), flag in zip(spans, program.one_of(len(spans), when), strict=True):
            program.at_most(opens, event.start, flag)
            program.at_most(bound, closes, flag)
        for begins, ends in drafts.breaks(self.problem, part, days):
            before, after = program.one_of(2, when)
            program.at_most(end, begins, before)
            program.at_most(ends, event.start, after)

    def cargo(self, vehicle, depot, calls, off, states):
        """The rules of loads, for a trip whose quantities are open."""
        program, load = self.program, sum(states[0].values())
        program.at_most(vehicle.min_load, load)
        if vehicle.capacity is not None:
            self.terms["empty_space"] -= load
            for state in states:
                program.at_most(sum(state.values()), vehicle.capacity)
        for state in drafts.aboard(calls, *zip(*map(_room, calls, off), strict=True)):
            for name, limit in vehicle.dimensions.items():
                program.at_most(state.get(name, 0), limit)
        most = sum(call.order.total_demand + call.order.total_pickup for call in calls)
        present, room, count = {product: program.flag() for product in states[-1]}, 0, 0
        for product, flag in present.items():
            boxes = {size: program.variable(most / size + 1, True) for size in vehicle.compartments}
            holds = sum(size * number for size, number in boxes.items())
            room, count = room + holds, count + (sum(boxes.values()) if boxes else flag)
            for state in states:
                program.at_most(state.get(product, 0), most * flag)
                program.at_most(state.get(product, 0), holds if boxes else math.inf)
            if vehicle.products is not None and product not in vehicle.products:
                program.at_most(flag, 0)
            if depot.products is not None and product not in depot.products:
                program.at_most(states[0].get(product, 0), 0)
        for used, limit in ((room, vehicle.capacity), (count, vehicle.max_compartments)):
            program.at_most(used, math.inf if limit is None else limit)
        for group in self.problem.rules.incompatible:
            program.at_most(sum(present.get(product, 0) for product in group), 1)

    def pauses(self, draft, gaps):
        """Each gap has a row of slots, each of which may hold a break or a rest."""
        program, vehicle = self.program, draft.vehicle
        rest, offset = vehicle.rest, (draft.day - 1) * self.problem.workday
        if rest and sum(drive for _, drive, _ in gaps) <= rest.after_driving:
            rest = None
        kinds = [
            (index, own.duration, opens + offset, closes + offset)
            for index, own in enumerate(vehicle.breaks)
            for opens, closes in own.windows
        ] + [(None, rest.duration, 0, math.inf) for _ in [rest] if rest]
        pauses, stint = [], 0
        for leaves, drive, until in gaps:
            rests = 1 + math.ceil(drive / rest.after_driving) if rest else 0
            free, paused, driven, filled = leaves, 0, 0, 1
            for _ in range(len(vehicle.breaks) + rests):
                time, flags = program.variable(), [program.flag() for _ in kinds]
                program.at_most(sum(flags), filled)
                program.at_most(free, time)
                length = resets = 0
                for (index, duration, opens, closes), flag in zip(kinds, flags, strict=True):
                    program.at_most(opens, time, flag)
                    program.at_most(time, closes, flag)
                    pauses.append((time, index, duration, flag))
                    length += duration * flag
                    resets += flag * bool(rest and duration >= rest.duration)
                if rest:
                    position = self.position(time - leaves - paused, drive)
                    program.at_most(before := stint + position - driven, rest.after_driving)
                    stint, driven = program.variable(rest.after_driving), position
                    program.at_most(before, stint, 1 - resets)
                free, paused, filled = time + length, paused + length, sum(flags)
            program.at_most(free, until)
            program.at_most(leaves + drive + paused, until)
            if rest:
                program.at_most(stint := stint + drive - driven, rest.after_driving)
        self.owe_breaks(vehicle, offset, pauses, start=gaps[0][0], end=gaps[-1][2])
        return pauses

    def position(self, unpaused, drive):
        """The lesser of the two: the vehicle drives whenever it can."""
        position, arrived = self.program.variable(drive), self.program.flag()
        self.program.at_most(position, unpaused)
        self.program.at_most(unpaused, position, 1 - arrived)
        self.program.at_most(drive, position, arrived)
        return position

    def owe_breaks(self, vehicle, offset, pauses, start, end):
        program = self.program
        for number, own in enumerate(vehicle.breaks):
            taken = sum(flag for _, index, _, flag in pauses if index == number)
            before, after = (0, 0) if own.always else (program.flag(), program.flag())
            program.equal(taken + before + after, 1)
            if not own.always:
                first, last = min(own.windows)[0] + offset, max(b for _, b in own.windows) + offset
                program.at_most(min(first + own.duration, last), start, before)
                program.at_most(end, last, after)


def _room(call, goods):
    """What goes off and on in the further dimensions."""
    order = call.order
    if call.origin:
        return {}, order.delivery_dimensions
    share = sum(goods.values()) * (1 / order.total_demand) if call.goods is None else 1
    off = {name: share * size for name, size in order.delivery_dimensions.items()}
    return off, order.collected_dimensions
