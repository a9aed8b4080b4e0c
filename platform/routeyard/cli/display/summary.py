"""A plan in a few lines of plain text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from routeyard.cli.exits import printable

if TYPE_CHECKING:
    from routeyard_core.formats.exports.visits import Visits
    from routeyard_core.model import Plan, Problem, Route
    from routeyard_core.model.calendar import Clock

_MOST_UNSERVED_SHOWN = 10
_OFTEN_EQUAL = {"travel_cost": "distance", "driving_time": "distance", "longest_route": "duration"}


def number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.14g}"


def levels(objective: Sequence[float]) -> str:
    return ", ".join(map(number, objective))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def figures(objective: Sequence[float], totals: Mapping[str, float]) -> Iterator[str]:
    """The objective, and each total that says something."""
    yield f"{'objective':<13}{levels(objective)}"
    for term, total in totals.items():
        repeated = total == totals.get(_OFTEN_EQUAL.get(term, ""))
        if term == "distance" or (total and not repeated):
            yield f"{term:<12} {number(total)}"


def summary(plan: "Plan", problem: "Problem | None" = None, *, routes: bool = False) -> str:
    """With `routes`, each route too, at the dates and times of `problem`."""
    stand_ins = {one.id for one in plan.replan.stand_ins} if plan.replan else set()
    served = len({stop.order for stop in plan.stops()} - stand_ins)
    state = "feasible" if plan.feasible else f"{counted(plan.missing, 'required order')} left out"
    orders = counted(served + len(plan.unserved), "order")
    lines = [f"{plan.problem or 'Plan'}: {state}, {served} of {orders} served"]
    lines += figures(plan.objective, plan.totals)
    if plan.proof and plan.proof.status == "optimal":
        lines.append("The plan is optimal.")
    elif plan.proof:
        bounds = levels(plan.proof.bounds) or "none yet"
        lines.append(f"The exact model stopped without a proof. Lower bound: {bounds}.")
    if routes and problem and plan.routes:
        lines += _routes(plan, problem)
    if plan.unserved:
        lines.append("Unserved:")
        shown = plan.unserved if routes else plan.unserved[:_MOST_UNSERVED_SHOWN]
        lines += (f"  {left.order}: {left.detail} [{left.reason}]" for left in shown)
        if hidden := len(plan.unserved) - len(shown):
            lines.append(f"  ... and {hidden} more, in the plan.")
    return printable("\n".join(lines))


def _routes(plan: "Plan", problem: "Problem") -> Iterator[str]:
    from routeyard_core.check.parts import Parts
    from routeyard_core.formats.exports.visits import Visits

    parts = Parts(problem)
    visits, clock = Visits(parts, plan.routes), parts.clock
    marks = ["depots in brackets"] * bool(problem.depots)
    marks += ["+ where a shipment is collected"] * any(stop.origin for stop in plan.stops())
    yield f"Routes, with {' and '.join(marks)}:" if marks else "Routes:"
    by_day = any(route.day != 1 for route in plan.routes)
    for route in plan.routes:
        day = clock.day_of(route.start) if clock.is_clock else route.day
        when = [clock.day_text(day)] * bool(by_day or day != 1 or problem.start_date)
        when += [clock.span_text(route.start, route.end, day)] * clock.is_clock
        calls = " ".join(_calls(route, visits, clock, day))
        yield f"  {', '.join([route.vehicle, *when])}: {calls}"


def _calls(route: "Route", visits: "Visits", clock: "Clock", day: int) -> Iterator[str]:
    """Such as `[hub] +A B(40) (break 12:00) A(5 min late)`. A split order shows its share."""
    from routeyard_core.formats.exports.visits import pause_name

    pauses = list(route.breaks)

    def pauses_by(time: float) -> Iterator[str]:
        while pauses and pauses[0].end <= time + 1e-3:
            pause = pauses.pop(0)
            yield f"({pause_name(pause)} {clock.time_text(pause.start, day)})"

    for trip in route.trips:
        yield from pauses_by(trip.load_start)
        yield from [f"[{trip.depot}]"] * (trip.depot is not None)
        known = {id(visit.stop): visit for visit in visits.of(trip)}
        for stop in trip.stops:
            yield from pauses_by(stop.start)
            remarks = []
            if visit := known.get(id(stop)):
                is_part = bool(visit.turn and visit.order.splittable)
                remarks += [number(sum(stop.delivered.values()))] * is_part
                remarks += [f"{clock.duration_text(visit.late)} late"] * bool(visit.late)
            yield "+" * stop.origin + stop.order + f"({', '.join(remarks)})" * bool(remarks)
    yield from pauses_by(route.end)
