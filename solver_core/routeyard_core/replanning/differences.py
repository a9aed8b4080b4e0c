"""What differs between a plan and the one before it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, get_args

from routeyard_core.check import check
from routeyard_core.model import Plan, Problem, Stop
from routeyard_core.model.base import Model
from routeyard_core.model.calendar import Clock, clock_of
from routeyard_core.model.replan import Assignment, Change, ChangeKind, Lock, Replan
from routeyard_core.replanning.aftermath import problem_after
from routeyard_core.replanning.events.accepting import in_words

_LEAST_SHIFT = 0.005
"""Of a plain number. On a clock, a stop has moved if it shows another minute."""


class _Visit(NamedTuple):
    """An `Assignment` that is quick to make, for the many that have not changed."""

    start: float
    day: int
    vehicle: str


class Held(Model):
    """The stops of one vehicle that could not change."""

    vehicle: str
    stops: int
    last_order: str
    last_start: float


class Differences(Model):
    """Times are on the problem's timeline."""

    until: float | None = None
    """The time of the lock."""
    lock: Lock = "trips"
    events: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What became of goods aboard, and which limits could not be kept."""
    locked: tuple[Held, ...] = ()
    counts: dict[str, int]
    """Of the changes by kind, and of the served orders that are `unchanged`."""
    changes: tuple[Change, ...]
    objective_before: tuple[float, ...]
    objective_after: tuple[float, ...]
    totals_before: dict[str, float]
    totals_after: dict[str, float]
    change_cost: float = 0.0
    """For each order with another vehicle or day. It steered the search, and is in no total."""

    @property
    def moved(self) -> int:
        return self.counts["vehicle"] + self.counts["day"]


def diff(problem: Problem, before: Plan, after: Plan) -> Differences:
    """Between any two plans. `after` is a plan for `problem`, and `before` may be out of date."""
    after_events = problem_after(problem, after)
    if not before.totals:
        before = _priced(problem_after(problem, before), before)
    record = after.replan or Replan()
    changes = {
        "changes": changes_between(after_events, before, after),
        "objective_before": before.objective,
        "totals_before": before.totals,
    }
    return _described(problem, _priced(after_events, after), record.model_copy(update=changes))


def recorded_differences(problem: Problem, plan: Plan) -> Differences | None:
    """From the plan that it was replanned from, if any."""
    return _described(problem, plan, plan.replan) if plan.replan else None


def changes_between(problem: Problem, before: Plan, after: Plan) -> tuple[Change, ...]:
    """`problem` is the one after the events."""
    clock = clock_of(problem)
    old, new = _assignments(problem, before), _assignments(problem, after)
    stand_ins = {one.id for one in after.replan.stand_ins} if after.replan else set()
    wanted = [order.id for order in problem.orders if order.id not in stand_ins]
    known, left_out = set(wanted), {entry.order for entry in before.unserved}
    changes = []
    kind: ChangeKind | None
    for order in dict.fromkeys([*wanted, *old]):
        was, now = old.get(order, []), new.get(order, [])
        if not now and order not in known:
            kind = "removed" if order not in stand_ins else None
        elif not now:
            kind = "unserved" if was or order not in left_out else None
        else:
            kind = _kind(clock, was, now) if was else "added"
        if kind:
            then, after_it = (tuple(Assignment(**v._asdict()) for v in one) for one in (was, now))
            changes.append(Change(order=order, kind=kind, before=then, after=after_it))
    return tuple(changes)


def moved_count(changes: Sequence[Change]) -> int:
    return sum(change.kind in ("vehicle", "day") for change in changes)


def _priced(problem: Problem, plan: Plan) -> Plan:
    verdict = check(problem, Plan(routes=plan.routes))
    return plan.model_copy(update={"objective": verdict.objective, "totals": verdict.totals})


def _described(problem: Problem, plan: Plan, record: Replan) -> Differences:
    clock, kinds = clock_of(problem), Counter(change.kind for change in record.changes)
    served = _assignments(problem, plan).keys() - {change.order for change in record.changes}
    return Differences(
        until=record.until,
        lock=record.lock,
        events=tuple(in_words(event, clock) for event in record.events),
        notes=record.notes,
        locked=tuple(_held(plan, record.locked)),
        counts={
            **{kind: kinds[kind] for kind in get_args(ChangeKind)},
            "unchanged": len(served),
        },
        changes=record.changes,
        objective_before=record.objective_before,
        objective_after=plan.objective,
        totals_before=record.totals_before,
        totals_after=plan.totals,
        change_cost=record.change_cost,
    )


def _held(plan: Plan, counts: Mapping[str, int]) -> Iterator[Held]:
    stops: dict[str, list[Stop]] = defaultdict(list)
    for route in sorted(plan.routes, key=lambda route: route.start):
        stops[route.vehicle] += (stop for trip in route.trips for stop in trip.stops)
    stand_ins = (
        {one.id for one in plan.replan.stand_ins if one.kind == "returned"} if plan.replan else ()
    )
    for name in sorted(counts, key=lambda name: (name.rstrip("0123456789"), len(name), name)):
        if held := [stop for stop in stops[name][: counts[name]] if stop.order not in stand_ins]:
            last = held[-1]
            yield Held(vehicle=name, stops=len(held), last_order=last.order, last_start=last.start)


def _assignments(problem: Problem, plan: Plan) -> dict[str, list[_Visit]]:
    """By order, in the order of time. A shipment counts where it is delivered."""
    clock, found = clock_of(problem), defaultdict(list)
    by_day = {name for vehicle in problem.vehicles if vehicle.days for name in vehicle.names}
    stand_ins = {one.id for one in plan.replan.stand_ins} if plan.replan else set()
    for route in plan.routes:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            if not stop.origin and stop.order not in stand_ins:
                is_dated = clock.is_clock and clock.has_days and route.vehicle not in by_day
                day = clock.day_of(stop.start) if is_dated else route.day
                found[stop.order].append(_Visit(stop.start, day, route.vehicle))
    return {order: sorted(own) for order, own in found.items()}


def _kind(clock: Clock, was: Sequence[_Visit], now: Sequence[_Visit]) -> ChangeKind | None:
    if not {one.day for one in now} <= {one.day for one in was}:
        return "day"
    if not {(one.vehicle, one.day) for one in now} <= {(one.vehicle, one.day) for one in was}:
        return "vehicle"
    if len(was) != len(now):
        return "time"
    for one, other in zip(was, now, strict=True):
        is_apart = abs(one.start - other.start) > _LEAST_SHIFT
        if is_apart and clock.time_text(one.start) != clock.time_text(other.start):
            return "time"
    return None
