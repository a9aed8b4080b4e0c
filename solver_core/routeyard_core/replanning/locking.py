"""Keeps the past of a plan as it was, and makes a problem of the rest."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from routeyard_core.check import check, finish
from routeyard_core.check.deliveries import left_out_orders
from routeyard_core.check.parts import Parts
from routeyard_core.check.violations import place_of
from routeyard_core.errors import Fault, InputError
from routeyard_core.model import Plan, Problem, Route, Unserved
from routeyard_core.model.calendar import clock_of, time_text
from routeyard_core.replanning import dock_time
from routeyard_core.replanning.progress import Progress, loaded_trips
from routeyard_core.replanning.roster import FOREVER, Roster, Slot, slot_of
from routeyard_core.replanning.subproblem import (
    Offer,
    SubProblem,
    assemble,
    drawn_stock,
    in_order,
    served_orders,
    with_record_of,
)
from routeyard_core.search.locked_state import LockedState

_PLACE = "the plan to lock"
_WAY_OUT = "Restore that in the problem, or lock an earlier time."
_DECIDED_LATER = {"missing_order", "priority_fulfilment"}
_ROUTE_LIMITS = {"shift", "max_distance", "max_driving_time", "max_duration"}


@dataclass(frozen=True)
class Remainder:
    """What is still to plan. Search `problem` from `start` with `locked_state`, then `join`."""

    whole: Problem
    until: float
    _part: SubProblem
    _begun: Mapping[Slot, Progress]
    _old_plan: Plan | None
    """The plan that was locked, if it still keeps every rule."""

    @property
    def problem(self) -> Problem:
        return self._part.problem

    @property
    def start(self) -> Plan:
        return self._part.start

    @property
    def locked_state(self) -> LockedState:
        return self._part.locked_state

    def join(self, answer: Plan, *, explain: bool = True) -> Plan:
        """The checked plan of the whole problem, no worse than a valid plan that was locked."""
        routes = _continued(self._begun, self._part.real_routes(answer))
        verdict = check(self.whole, Plan(routes=tuple(routes)))
        if not verdict.valid and self._old_plan is None:
            raise InputError.of(
                Fault(f"{_PLACE}, {found.place}", self._cannot_mend(found.detail))
                for found in verdict.violations
                if found.code != "missing_order"
            )
        plan = finish(self.whole, routes, explain=False) if verdict.valid else None
        if self._old_plan and (plan is None or self._old_plan.better_than(plan)):
            return with_record_of(
                answer, finish(self.whole, self._old_plan.routes, explain=explain)
            )
        assert plan is not None
        if explain and plan.unserved:
            plan = plan.model_copy(update={"unserved": self._explained(plan, answer)})
        return with_record_of(answer, plan)

    def _cannot_mend(self, detail: str) -> str:
        return (
            f"{detail} No way was found to mend that after {time_text(self.whole, self.until)}. "
            "Lock an earlier time, or loosen the rule."
        )

    def _explained(self, plan: Plan, answer: Plan) -> tuple[Unserved, ...]:
        """Reasons come from the remainder, since those for the whole problem ignore the lock."""
        from routeyard_core.check.reasons import explain_all

        entries: Sequence[Unserved] = answer.unserved
        clock = clock_of(self.whole)
        # The remainder has fewer orders and other shifts, so it may word its times differently.
        if not entries or not all(e.reason for e in entries) or clock_of(self.problem) != clock:
            left_out = left_out_orders(self.problem, answer.routes)
            entries = explain_all(Parts(self.problem, clock), answer.routes, left_out)
        names = {vehicle.id: vehicle.id.rpartition("/")[0] for vehicle in self.problem.vehicles}
        names |= self._part.real_names
        labels = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
        known = {entry.order: entry for entry in entries}
        lead = f"With the plan locked until {time_text(self.whole, self.until)}: "
        return tuple(
            entry.model_copy(
                update={"detail": lead + re.sub(labels, lambda m: names[m[0]], entry.detail)}
            )
            for entry in (known[left_out.order] for left_out in plan.unserved)
        )


def lock(problem: Problem, plan: Plan, until: float) -> Remainder:
    """Keeps every trip of `plan` whose loading has begun by `until`, and frees all else.

    `problem` may have changed since. Raises `InputError` where it contradicts a kept trip.
    """
    if not (math.isfinite(until) and 0 <= until <= FOREVER):
        raise InputError("lock_until", f"should be a time from 0 to {FOREVER:g}, but is {until}.")
    parts, roster = Parts(problem), Roster(problem)
    routes = [_on_its_day(route, parts) for route in plan.routes]
    if faults := list(_unknown_names(parts, routes, until)):
        raise InputError.of(faults)
    known = {slot_of(route): route for route in routes if route.vehicle in parts.vehicles}
    shifts = {name: roster.separate_shifts(name, known) for name in roster.types}
    begun = {}
    for slot, route in known.items():
        done, shift = loaded_trips(route, until), shifts[slot.vehicle].get(slot.day)
        progress = Progress(parts, route, done, until, shift or (route.start, route.end))
        if done or (shift and route.trips and progress.leaves < until):
            begun[slot] = progress
    is_valid = check(problem, Plan(routes=tuple(routes))).valid
    if not is_valid and (faults := list(_contradictions(problem, routes, begun, until))):
        raise InputError.of(faults)
    offers = list(_offers(roster, begun, shifts, until))
    part = _rest(problem, roster, offers, known, begun, until)
    old_plan = finish(problem, routes, explain=False) if is_valid else None
    return Remainder(problem, until, part, begun, old_plan)


def _on_its_day(route: Route, parts: Parts) -> Route:
    vehicle = parts.vehicles.get(route.vehicle)
    is_mislabelled = vehicle is not None and vehicle.days is None and route.day != 1
    return route.model_copy(update={"day": 1}) if is_mislabelled else route


def _unknown_names(parts: Parts, routes: Sequence[Route], until: float) -> Iterator[Fault]:
    """Faults that make it impossible to follow a kept trip."""
    seen: set[Slot] = set()
    for index, route in enumerate(routes):
        done = loaded_trips(route, until)
        place = f"{_PLACE}, {place_of(index, route)}"
        if slot_of(route) in seen:
            day = parts.clock.day_text(route.day)
            yield Fault(place, f"is the vehicle's second route on {day}.")
        seen.add(slot_of(route))
        if not all(trip.stops for trip in done):
            yield Fault(place, "has a trip with no stops.")
        gone = [("vehicle", route.vehicle)] if done and route.vehicle not in parts.vehicles else []
        gone += [("depot", trip.depot or "") for trip in done if trip.depot not in parts.depots]
        gone += [("order", s.order) for t in done for s in t.stops if s.order not in parts.orders]
        for kind, name in gone:
            locked = parts.clock.time_text(until)
            cause = f'{kind} "{name}" is on a trip loaded by {locked}, but not in the problem.'
            yield Fault(place, f"{cause} {_WAY_OUT}")


def _contradictions(
    problem: Problem, routes: Sequence[Route], begun: Mapping[Slot, Progress], until: float
) -> Iterator[Fault]:
    past: list[Route] = []
    numbers, unfinished = [], set()
    for index, route in enumerate(routes):
        progress = begun.get(slot_of(route))
        if progress and (kept := progress.continued(None)):
            if progress.ahead:
                unfinished.add(place_of(len(past), kept))
            past.append(kept)
            numbers.append(index)
    for code, place, detail in check(problem, Plan(routes=tuple(past))).violations:
        # Straight to the end can be longer than by way of more stops, so those limits can wait.
        if code in _DECIDED_LATER or (code in _ROUTE_LIMITS and place in unfinished):
            continue
        place = re.sub(r"^routes\[(\d+)]", lambda m: f"routes[{numbers[int(m[1])]}]", place)
        fixed = f"It is fixed by {time_text(problem, until)}."
        yield Fault(f"{_PLACE}, {place}", f"{detail} {fixed} {_WAY_OUT}")


def _offers(
    roster: Roster,
    begun: Mapping[Slot, Progress],
    shifts: Mapping[str, Mapping[int, tuple[float, float]]],
    until: float,
) -> Iterator[Offer]:
    in_use = {slot.vehicle for slot in begun}
    for name, vehicle in roster.types.items():
        if name not in in_use:
            days = tuple(d for d in vehicle.days or (1,) if roster.shift(vehicle, d)[1] > until)
            if days:
                yield Offer(name, vehicle.model_copy(update={"days": vehicle.days and days}))
            continue
        for day, shift in shifts[name].items():
            if progress := begun.get(Slot(name, day)):
                if offer := progress.offer(roster):
                    yield offer
            elif shift[1] > until:
                yield Offer(name, roster.on_day(vehicle, day, shift), paid=True)


def _rest(
    problem: Problem,
    roster: Roster,
    offers: Sequence[Offer],
    routes: Mapping[Slot, Route],
    begun: Mapping[Slot, Progress],
    until: float,
) -> SubProblem:
    past = [
        progress.route.model_copy(update={"trips": progress.done}) for progress in begun.values()
    ]
    served, drawn = served_orders(past), drawn_stock(past)
    running = dock_time.bookings_after(past, until)
    depots = []
    for depot in problem.depots:
        if depot.stock is not None:
            depot = depot.model_copy(update={"stock": max(0.0, depot.stock - drawn[depot.id])})
        depots.append(dock_time.with_breaks(problem, depot, running))
    priorities = [order.priority for order in problem.orders if order.id in served]
    return assemble(
        problem,
        roster,
        offers=offers,
        depots=depots,
        orders=(
            order.model_copy(update={"release": max(order.release, until)})
            for order in problem.orders
            if order.id not in served
        ),
        routes=(
            ahead
            for slot, route in routes.items()
            if (ahead := _ahead(route, begun.get(slot), until))
        ),
        owed_below=max(priorities, default=0) if problem.rules.fulfil_by_priority else 0,
        not_before=until,
    )


def _ahead(route: Route, progress: Progress | None, until: float) -> Route | None:
    trips = progress.ahead if progress else route.trips
    start = progress.leaves if progress else max(route.start, until)
    return route.model_copy(update={"start": start, "trips": trips}) if trips else None


def _continued(begun: Mapping[Slot, Progress], new_routes: Sequence[Route]) -> list[Route]:
    routes: dict[Slot, Route | None] = {slot_of(route): route for route in new_routes}
    routes |= {slot: progress.continued(routes.get(slot)) for slot, progress in begun.items()}
    return in_order(route for route in routes.values() if route is not None)
