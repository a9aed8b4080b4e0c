"""The problem after the events: the one that a replanned plan passes `check` against.

It follows from the user's problem and the plan's record. Applying a record twice changes nothing
more, so the next replan may be given either problem.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from routeyard_core.check.parts import by_product
from routeyard_core.errors import InputError
from routeyard_core.model import Order, Origin, Plan, Problem, Route, Rules, Stop, Vehicle
from routeyard_core.model.calendar import clock_of
from routeyard_core.model.replan import Replan
from routeyard_core.replanning.repeats import part_of, pattern_days, rest_of

_Calls = Mapping[str, Sequence[tuple[str, Stop]]]
"""By order: the vehicle and the stop."""


def problem_after(problem: Problem, plan: Plan) -> Problem:
    """`problem` with what has happened to it, if `plan` was replanned after events.

    Cancelled orders are gone, goods that come back have a stop of their own, and a limit that a
    vehicle could not keep has given way. For any other plan it is `problem` itself.
    """
    if plan.replan is None or not plan.replan.amends:
        return problem
    try:
        return concluded(amended(problem, plan.replan, plan.routes), plan.replan, plan.routes)
    except InputError as error:
        raise error.within("the problem after the plan's events") from None


def amended(problem: Problem, record: Replan, routes: Sequence[Route]) -> Problem:
    """With the stand-ins, pins and moved goods, but every order and limit as the user has it."""
    pins = pins_in(problem, record)
    moved = {one.order: one.origin for one in record.waiting if one.origin}
    if not (pins or moved or record.stand_ins or record.locations):
        return problem
    calls, until = _calls(routes), -1.0 if record.until is None else record.until
    stand_ins = {one.id: Order.from_dict(one.terms) for one in record.stand_ins}
    orders = []
    for order in (order for order in problem.orders if order.id not in stand_ins):
        if order.id in pins:
            served_by = (name for name, stop in calls.get(order.id, ()) if stop.start <= until)
            vehicles = tuple(dict.fromkeys([pins[order.id], *served_by]))
            order = order.model_copy(update={"vehicles": vehicles})
        if order.id in moved:
            work = (order.origin or order).service_time
            origin = Origin(location=moved[order.id], service_time=float(work))
            order = order.model_copy(update={"origin": origin})
        orders.append(order)
    known = {location.id for location in problem.locations}
    added = [one for one in record.locations if one.id not in known]
    if problem.travel.metric == "matrix":
        added = []
    known.update(one.id for one in added)
    places = {part.location for one in stand_ins.values() for part in (one, one.origin) if part}
    if lacking := sorted(places.union(moved.values()) - known):
        raise InputError("locations", f'lacks "{lacking[0]}", where the plan has a stop. Keep it.')
    # Validating every order again would take as long as the rest of a replan.
    changes = {"orders": (*orders, *stand_ins.values()), "locations": (*problem.locations, *added)}
    return problem.model_copy(update=changes)


def concluded(problem: Problem, record: Replan, routes: Sequence[Route]) -> Problem:
    """An `amended` problem, less what is cancelled, with the limits that had to give way."""
    calls, cancelled = _calls(routes), cancelled_in(record)
    unfinished, released = set(record.unfinished), set(record.released)
    taken = {order.id for order in problem.orders}
    orders: list[Order] = []
    for order in problem.orders:
        stops = [stop for _, stop in calls.get(order.id, ()) if not stop.origin]
        if order.id in released:
            order = order.model_copy(update={"release": 0.0})
        if stops and order.id in unfinished:
            done, *rest = _divided(problem, order, stops, taken)
            orders += [done] if order.id in cancelled else [done, *rest]
        elif order.id in calls or order.id not in cancelled:
            orders.append(order)
    vehicles, names = _fleet(problem, record, routes)
    if names:
        orders = [_naming(order, names) for order in orders]
    rules = problem.rules.model_copy(
        update={name: getattr(Rules(), name) for name in record.waived}
    )
    changes = {"orders": tuple(orders), "vehicles": tuple(vehicles), "rules": rules}
    after = problem.model_copy(update=changes)
    if after.vehicles != problem.vehicles and clock_of(problem).is_clock > clock_of(after).is_clock:
        # Round hours are what shows some problems' times to be those of a clock.
        return after.model_copy(update={"vehicles": tuple(map(_with_round_shift, vehicles))})
    return after


def cancelled_in(record: Replan) -> set[str]:
    return {event.order or "" for event in record.all_events if event.kind == "cancel"}


def pins_in(problem: Problem, record: Replan) -> dict[str, str]:
    """Vehicles by order. The latest pin counts, unless its vehicle has left the fleet."""
    pins = {e.order or "": e.vehicle or "" for e in record.all_events if e.kind == "pin"}
    names = {name for vehicle in problem.vehicles for name in vehicle.names} if pins else ()
    return {order: name for order, name in pins.items() if name in names}


def closings_in(record: Replan) -> dict[str, float]:
    """From when each vehicle is out of service."""
    closings: dict[str, float] = {}
    for event in (event for event in record.all_events if event.kind == "out_of_service"):
        at = event.at if isinstance(event.at, float | int) else 0.0
        closings[event.vehicle or ""] = min(at, closings.get(event.vehicle or "", at))
    return closings


def rest_id(order: str) -> str:
    """The order that stands for what an unfinished order has not been given."""
    return f"{order} (rest)"


def _calls(routes: Sequence[Route]) -> _Calls:
    calls = defaultdict(list)
    for route in routes:
        for stop in (stop for trip in route.trips for stop in trip.stops):
            calls[stop.order].append((route.vehicle, stop))
    return calls


def _divided(
    problem: Problem, order: Order, stops: Sequence[Stop], taken: set[str]
) -> Iterator[Order]:
    """The order as far as it is served, and then its rest, if there is any."""
    rest: Order | None = None
    if order.patterns and (found := pattern_days(problem, order, stops)):
        served, pattern = found
        if missed := tuple(day for day in pattern if day not in served):
            rest = order.model_copy(update={"patterns": (missed,)})
            order = order.model_copy(update={"patterns": (tuple(sorted(served)),)})
    elif order.least_split is not None:
        delivered = by_product(stop.delivered for stop in stops)
        if rest := rest_of(order, delivered):
            asked = order.quantities
            within = {name: min(size, asked.get(name, 0.0)) for name, size in delivered.items()}
            order = part_of(order, within).model_copy(update={"splittable": True})
    yield order
    if rest and rest_id(order.id) not in taken:
        yield rest.model_copy(update={"id": rest_id(order.id)})


def _fleet(
    problem: Problem, record: Replan, routes: Sequence[Route]
) -> tuple[list[Vehicle], dict[str, list[str]]]:
    """The vehicles, and the names of those of a kind that had to be listed one by one."""
    closings = closings_in(record)
    vehicles, listed = [], {}
    for kind in problem.vehicles:
        if not any(name in closings or name in record.allowances for name in kind.names):
            vehicles.append(kind)
            continue
        if kind.count > 1:
            listed[kind.id] = kind.names
        for name in kind.names:
            vehicle = kind.model_copy(update={"id": name, "count": 1})
            if name in record.allowances:
                vehicle = vehicle.replace(**record.allowances[name] | {"id": name, "count": 1})
            if name in closings:
                own = [route for route in routes if route.vehicle == name]
                vehicle = _closed(problem, vehicle, closings[name], own)
            vehicles.append(vehicle)
    return vehicles, listed


def _closed(problem: Problem, vehicle: Vehicle, at: float, routes: Sequence[Route]) -> Vehicle:
    """As far as the model can say it: one shift serves all of a vehicle's days."""
    opens, closes = vehicle.shift or (0.0, problem.workday if vehicle.days else float("inf"))
    driven = {route.day for route in routes}
    days = tuple(
        day
        for day in vehicle.days or (1,)
        if day in driven or opens + (day - 1) * problem.workday < at
    )
    if not days or (not vehicle.days and not routes and opens >= at):
        return vehicle.model_copy(update={"max_trips": 0})
    changes: dict[str, object] = {"days": vehicle.days and days}
    if len(days) == 1:
        ends = max([at, *(route.end for route in routes)]) - (days[0] - 1) * problem.workday
        changes["shift"] = (float(opens), max(opens, min(closes, ends)))
    return vehicle.model_copy(update=changes)


def _with_round_shift(vehicle: Vehicle) -> Vehicle:
    if vehicle.shift is None:
        return vehicle
    opens, closes = vehicle.shift
    return vehicle.model_copy(update={"shift": (opens // 5 * 5, -(-closes // 5) * 5)})


def _naming(order: Order, names: Mapping[str, Sequence[str]]) -> Order:
    if order.vehicles is None or names.keys().isdisjoint(order.vehicles):
        return order
    listed = (name for asked in order.vehicles for name in names.get(asked, (asked,)))
    return order.model_copy(update={"vehicles": tuple(dict.fromkeys(listed))})
