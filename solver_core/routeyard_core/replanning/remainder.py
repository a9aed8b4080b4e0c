"""A replan from end to end: what there is to search, and the plan that its answer makes."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from routeyard_core.check import check, finish
from routeyard_core.check.deliveries import left_out_orders
from routeyard_core.check.parts import Parts
from routeyard_core.check.violations import later, place_of
from routeyard_core.errors import Fault, InputError, RouteyardError
from routeyard_core.model import Order, Plan, Problem, Route, Unserved
from routeyard_core.model.calendar import clock_of, time_text
from routeyard_core.model.objective import compare
from routeyard_core.model.replan import Replan, ReplanOptions
from routeyard_core.replanning.aftermath import amended, closings_in, concluded, pins_in, rest_id
from routeyard_core.replanning.differences import changes_between, moved_count
from routeyard_core.replanning.events import allowances
from routeyard_core.replanning.events.accepting import accepted
from routeyard_core.replanning.events.past import PLACE, WAY_OUT, Past
from routeyard_core.replanning.locks.locking import Lock
from routeyard_core.replanning.locks.positions import loaded_trips
from routeyard_core.replanning.locks.roster import FOREVER
from routeyard_core.replanning.locks.subproblem import searched
from routeyard_core.replanning.matching import matched
from routeyard_core.replanning.options import priced_level
from routeyard_core.replanning.repeats import MARK, real_id
from routeyard_core.search.locked_state import LockedState

_DECIDED_LATER = {"missing_order", "priority_fulfilment"}
_RETRIED = 5000
"""Iterations."""
_OF_THE_SEARCH = ("seed", "parameters", "iterations", "operators")


def replan(
    problem: Problem, plan: Plan, until: float | None = None, options: ReplanOptions | None = None
) -> "Remainder":
    """Keeps what `plan` has begun by `until`, answers the events, and frees all else.

    `problem` may have changed since. Raises `InputError` where it contradicts what has happened.
    """
    options, earlier = options or ReplanOptions(), plan.replan or Replan()
    if until is not None and not (math.isfinite(until) and 0 <= until <= FOREVER):
        raise InputError("lock_until", f"should be a time from 0 to {FOREVER:g}, but is {until}.")
    if earlier.stand_ins and earlier.until is not None and (until is None or until < earlier.until):
        raise InputError(
            "lock_until",
            f"should be {time_text(problem, earlier.until)} or later, since the plan holds what "
            "had happened by then. To undo that, start from the plan before.",
        )
    events = []
    if options.events:
        parts = Parts(amended(problem, earlier, plan.routes))
        events = accepted(parts, plan, options.events, until)
    lasting = ("stand_ins", "waiting", "locations", "delayed") if until is not None else ()
    record = Replan(
        until=until,
        lock=options.lock,
        change_cost=options.change_cost,
        events=tuple(events),
        earlier_events=earlier.all_events,
        objective_before=plan.objective,
        totals_before=plan.totals,
        **{field: getattr(earlier, field) for field in lasting},
    )
    return Remainder(problem, plan, record)


class Remainder:
    """What is still to plan. Search `problem` from `start` with `locked_state`, then `join`."""

    def __init__(self, problem: Problem, plan: Plan, record: Replan) -> None:
        self._given, self._asked, self._before, self._routes = problem, record, plan, plan.routes
        self._lock: Lock | None = None
        self._granted: allowances.Allowances = {}
        if record.until is None and not closings_in(record):
            self._whole, self._record = amended(problem, record, ()), record
            self.problem = concluded(self._whole, record, ()) if record.amends else problem
            self.start, locked_state = plan, LockedState()
        else:
            past = Past(problem, plan.routes, record)
            self._routes, self._record = tuple(past.routes), past.record
            self._whole = amended(problem, past.record, past.routes)
            is_plain = not self._record.amends and self._keeps_the_rules
            # An urgent order that cannot be served would hold back those that are aboard.
            may_open = not problem.rules.fulfil_by_priority or (is_plain and not plan.unserved)
            self._lock = Lock(self._whole, self._routes, self._record, may_open=may_open)
            if not is_plain:
                self._grant_allowances(self._lock)
            part = self._lock.part
            self.problem, self.start, locked_state = part.problem, part.start, part.locked_state
        self._level = priced_level(problem)
        if record.change_cost and self._level + 1 < len(problem.objective):
            # A search prices changes on its last level.
            levels = problem.objective[: self._level + 1]
            self.problem = self.problem.model_copy(update={"objective": levels})
        self.locked_state = _with_promises(locked_state, self.problem, self.start, record)

    @property
    def is_whole(self) -> bool:
        """Whether a plan for `problem` has the figures of the joined plan."""
        return self._lock is None and not self._record.change_cost

    def rank(self, plan: Plan) -> tuple[float, ...]:
        """Of a joined plan, with the price of its changes."""
        moved = moved_count(plan.replan.changes) if plan.replan else 0
        levels = list(plan.objective)
        levels[self._level] += self._record.change_cost * moved
        return (plan.missing, *levels)

    def join(self, answer: Plan, *, explain: bool = True) -> Plan:
        """The checked plan. One that still keeps every rule stays, unless this one is better."""
        routes = matched(self.problem, answer.routes, self.start.routes, self.locked_state)
        whole = self._lock.whole_routes(routes) if self._lock else routes
        plan = self._plan_of(whole) if whole is not None else None
        if (old := self._old_plan) and (not plan or compare(old.rank, self.rank(plan)) <= 0):
            plan, routes = old, list(self.start.routes)
        if plan is None and self._lock and self._lock.has_open_trips:
            plan = self._with_whole_trips(explain)
        if plan is None:
            raise InputError.of(self._cannot_mend(whole or ()))
        if explain and not all(entry.reason for entry in plan.unserved):
            known = answer.unserved if tuple(routes) == answer.routes else ()
            plan = plan.model_copy(update={"unserved": self._explained(plan, routes, known)})
        fields = (*_OF_THE_SEARCH, "convergence") if self.is_whole else _OF_THE_SEARCH
        return plan.model_copy(update={name: getattr(answer, name) for name in fields})

    def _with_whole_trips(self, explain: bool) -> Plan:
        """The last resort, where a search has dropped goods that are aboard."""
        rest = Remainder(
            self._given, self._before, self._asked.model_copy(update={"lock": "trips"})
        )
        return rest.join(
            searched(rest.problem, rest.start, rest.locked_state, _RETRIED), explain=explain
        )

    @cached_property
    def _keeps_the_rules(self) -> bool:
        return check(self._whole, Plan(routes=self._routes)).valid

    @cached_property
    def _old_plan(self) -> Plan | None:
        """Unless something has happened that `check` cannot see, such as a delay."""
        earlier = self._before.replan or Replan()
        unseen = (event for event in self._record.events if event.kind not in ("cancel", "pin"))
        if any(unseen) or self._granted not in ({}, earlier.allowances):
            return None
        cancelled = {event.order for event in self._record.events if event.kind == "cancel"}
        # Whoever has served a pinned order before is still allowed it in the problem.
        pins, until = pins_in(self._whole, self._record), self._record.until or 0.0
        for route in self._routes:
            for stop in (stop for trip in route.trips for stop in trip.stops):
                is_barred = pins.get(stop.order, route.vehicle) != route.vehicle
                if stop.order in cancelled or (is_barred and stop.start > until):
                    return None
        return self._plan_of(self._routes)

    def _grant_allowances(self, lock: Lock) -> None:
        """For what has happened and the way home. Any other broken rule is a contradiction."""
        numbers = {(route.vehicle, route.day): n for n, route in enumerate(self._routes)}
        past, unfinished = list[Route](), set()
        for progress in lock.begun.values():
            if kept := progress.continued(None):
                if progress.ahead:  # Its way home is no part of the plan yet.
                    unfinished.add(place_of(len(past), kept))
                past.append(kept)
        returns = frozenset(one.id for one in self._record.stand_ins if one.kind == "returned")
        self._granted = allowances.allowances_for(Parts(self._whole), past, returns)
        record = self._concluding(past).model_copy(update={"allowances": self._granted})
        record = self._with_waivers(record, past)
        faults, fixed = [], f"It is fixed by {time_text(self._whole, record.until or 0.0)}."
        for found in check(
            concluded(self._whole, record, past), Plan(routes=tuple(past))
        ).violations:
            if found.code not in _DECIDED_LATER and found.place not in unfinished:
                place = re.sub(
                    r"^routes\[(\d+)]",
                    lambda m: f"routes[{numbers[past[int(m[1])].vehicle, past[int(m[1])].day]}]",
                    found.place,
                )
                faults.append(Fault(f"{PLACE}, {place}", f"{found.detail} {fixed} {WAY_OUT}"))
        if faults:
            raise InputError.of(faults)

    def _concluding(self, routes: Sequence[Route]) -> Replan:
        """The record, with what these routes leave unfinished, and the releases they pass over."""
        if (until := self._record.until) is None:
            return self._record
        orders = {order.id: order for order in self._whole.orders}
        begun, released = dict[str, None](), []
        for trip in (trip for route in routes for trip in loaded_trips(route, until)):
            for stop in (stop for stop in trip.stops if stop.order in orders):
                order = orders[stop.order]
                if order.patterns or order.least_split is not None:
                    begun[order.id] = None
                needs_nothing = not (order.loads_at_depot or order.origin)
                is_early = later(order.release, trip.load_start)
                if needs_nothing and is_early and not later(order.release, stop.start):
                    released.append(order.id)
        record = self._record.model_copy(update={"released": tuple(released)})
        if not begun:
            return record
        trial = concluded(
            self._whole, record.model_copy(update={"unfinished": tuple(begun)}), routes
        )
        cut = (o.id for o in trial.orders if o.id in begun and _is_cut(o, orders[o.id]))
        return record.model_copy(update={"unfinished": tuple(cut)})

    def _judged(self, routes: Sequence[Route]) -> tuple[Problem, Replan]:
        """The problem after the events, for these routes, and the record that gives it."""
        record = self._concluding(routes)
        if self._granted:
            parts = Parts(self._whole)
            returns = frozenset(one.id for one in record.stand_ins if one.kind == "returned")
            own = [route for route in routes if route.vehicle in self._granted]
            needed = allowances.within(
                self._granted, allowances.allowances_for(parts, own, returns)
            )
            notes = (*record.notes, *allowances.in_words(needed))
            record = record.model_copy(update={"allowances": needed, "notes": notes})
        if self._lock and (record := self._with_waivers(record, routes)).waived:
            said = (f"The rule {name} could not be kept." for name in record.waived)
            record = record.model_copy(update={"notes": (*record.notes, *said)})
        return concluded(self._whole, record, routes) if record.amends else self._whole, record

    def _with_waivers(self, record: Replan, routes: Sequence[Route]) -> Replan:
        rules = self._whole.rules
        has_rules = rules.deliveries_first or rules.fulfil_by_priority
        if not record.amends or not (has_rules or rules.priority_relaxation is not None):
            return record
        verdict = check(concluded(self._whole, record, routes), Plan(routes=tuple(routes)))
        return record.model_copy(update={"waived": allowances.waivers(verdict.violations, record)})

    def _plan_of(self, routes: Sequence[Route]) -> Plan | None:
        after, record = self._judged(routes)
        try:
            plan = finish(after, routes, explain=False).model_copy(update={"replan": record})
        except RouteyardError:
            return None
        changes = {
            "changes": changes_between(after, self._before, plan),
            "locked": self._lock.fixed_counts() if self._lock else {},
        }
        return plan.model_copy(update={"replan": record.model_copy(update=changes)})

    def _cannot_mend(self, routes: Sequence[Route]) -> Iterator[Fault]:
        when = time_text(self._whole, self._record.until or 0.0)
        way_out = (
            f"No way was found to mend that after {when}. Lock an earlier time, or loosen the rule."
        )
        for found in check(self._judged(routes)[0], Plan(routes=tuple(routes))).violations:
            if found.code != "missing_order":
                yield Fault(f"{PLACE}, {found.place}", f"{found.detail} {way_out}")

    def _explained(
        self, plan: Plan, routes: Sequence[Route], known: Sequence[Unserved]
    ) -> tuple[Unserved, ...]:
        """Reasons come from the remainder, since those for the whole problem ignore the lock."""
        from routeyard_core.check.reasons import explain_all

        clock, problem = clock_of(self._whole), self.problem
        if self._lock and not check(problem, Plan(routes=tuple(routes))).valid:
            routes, problem, known = plan.routes, self._judged(plan.routes)[0], ()
        # The remainder has fewer orders and other shifts, so it may word its times differently.
        if not known or not all(entry.reason for entry in known) or clock_of(problem) != clock:
            known = explain_all(Parts(problem, clock), routes, left_out_orders(problem, routes))
        if self._lock is None:
            return tuple(known)
        names = {vehicle.id: vehicle.id.rpartition("/")[0] for vehicle in self.problem.vehicles}
        names |= self._lock.part.real_names
        labels = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
        entries = {
            name: entry
            for entry in reversed(known)
            for name in (rest_id(real_id(entry.order)), real_id(entry.order))
        }
        until, back = self._record.until, {one.order: one.release for one in self._record.waiting}
        lead = "" if until is None else f"With the plan locked until {clock.time_text(until)}: "
        explained = []
        for name in (left_out.order for left_out in plan.unserved):
            entry = entries.get(name) or Unserved(order=name, reason="not_placed")
            detail = re.sub(labels, lambda m: names[m[0]], re.sub(f'{MARK}[^"]*', "", entry.detail))
            if name in back and back[name] > (until or 0.0):
                detail += f" Its goods are back at {clock.time_text(back[name])}."
            explained.append(entry.model_copy(update={"order": name, "detail": lead + detail}))
        return tuple(explained)


def _is_cut(order: Order, whole: Order) -> bool:
    return order.patterns != whole.patterns or order.demand != whole.demand


def _with_promises(
    state: LockedState, problem: Problem, start: Plan, record: Replan
) -> LockedState:
    if not record.change_cost:
        return state
    names = {name for vehicle in problem.vehicles for name in vehicle.names}
    free = {order.id for order in problem.orders} - state.kept
    promised = {
        stop.order: (route.vehicle, route.day)
        for route in reversed(start.routes)
        if route.vehicle in names
        for trip in route.trips
        for stop in trip.stops
        if stop.order in free
    }
    return replace(state, promised=promised, change_cost=record.change_cost)
