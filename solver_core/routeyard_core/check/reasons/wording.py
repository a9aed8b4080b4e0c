"""Puts reasons into sentences. The clause that names a rule comes from that rule's screen."""

from collections.abc import Iterator, Mapping, Sequence

from routeyard_core.check.parts import Parts
from routeyard_core.check.reasons.alone import Obstacle
from routeyard_core.check.reasons.pricing import Quote
from routeyard_core.check.reasons.screening import Screened
from routeyard_core.check.reasons.several import Fitting
from routeyard_core.check.rules.base import Stage
from routeyard_core.check.texts import figure, quoted
from routeyard_core.check.violations import Reason, ReasonCode
from routeyard_core.model import Depot, Order, Route
from routeyard_core.model.objective import compare, level_weights

_MOST_NAMES_SHOWN = 3
_LEAST_CHANGE = 1e-7


def impossible(order: Order, obstacle: Obstacle) -> Reason:
    """For an order that no plan can serve."""
    code, clause = obstacle.reason
    return code, _sentence(
        order, clause + _part(order, obstacle, "no other part of it can be served")
    )


def stated(order: Order, reason: Reason) -> Reason:
    return reason[0], _sentence(order, reason[1])


def no_day(parts: Parts, order: Order, blocked: Mapping[int, Obstacle]) -> Reason:
    """For an order of which each pattern has one of these days."""
    reasons = [obstacle.reason for obstacle in blocked.values()]
    is_sure = all(obstacle.in_every_plan for obstacle in blocked.values())
    if is_sure and reasons[0][0] != "no_time" and len(set(reasons)) == 1:
        return stated(order, reasons[0])
    days = [f"on {parts.clock.day_text(day)}, {blocked[day].reason[1]}" for day in sorted(blocked)]
    listed = "; ".join(days[:_MOST_NAMES_SHOWN]) + ("; and so on" * (len(days) > _MOST_NAMES_SHOWN))
    if is_sure:
        return reasons[0][0], _sentence(order, f"none of its patterns can be kept: {listed}")
    clause = f"each of its patterns has a day on which it cannot have a trip of its own: {listed}"
    joining = "Only routes with other stops might serve it, and it fits on none that was tried."
    return "not_alone", f"{_sentence(order, clause)} {joining}"


def no_pattern(parts: Parts, order: Order, fittings: Sequence[Fitting]) -> Reason:
    clause = "it fits into this plan in no way that was tried"
    if not (first := next((each for each in fittings if each.missed), None)):
        return "no_room", _sentence(order, clause)
    days = " or ".join(map(parts.clock.day_text, sorted({each.day for each in fittings} - {0})))
    return _missed(order, f"{clause}: no place was found for its stop on {days}", first.missed)


def no_split(order: Order, fitting: Fitting) -> Reason:
    clause = "it fits into this plan in no division that was tried"
    if fitting.placed and fitting.missed:
        whole = figure(order.total_demand, 2)
        clause += f": room was found for {figure(fitting.placed, 2)} of its {whole}"
    return _missed(order, clause, fitting.missed)


def not_worth_several(order: Order, several: bool) -> Reason:
    kind = "pattern" if order.patterns else "division"
    return "not_worth_it", (
        f"It is not worth serving{' by itself' * several}: no {kind} of it that was tried would "
        "improve the objective."
    )


def _missed(order: Order, clause: str, found: Screened | None) -> Reason:
    if not (found and found.obstacle):
        return "no_room", _sentence(order, clause)
    miss = f"The nearest miss fails on {found.obstacle.subject}."
    return "no_time" if _is_time(found) else "no_room", f"{_sentence(order, clause)} {miss}"


def _is_time(found: Screened) -> bool:
    return Stage.LOADING_HOURS <= found.stage <= Stage.DURATION


def not_alone(order: Order, obstacle: Obstacle, exhaustive: bool, has_routes: bool) -> Reason:
    """For an order that fits on no trip of the plan, and cannot have one of its own."""
    code, clause = obstacle.reason
    clause += _part(order, obstacle, "no other part that was tried can go alone")
    if code != "below_min_load":
        code, clause = "not_alone", f"it cannot be served on a trip of its own, since {clause}"
    joining = (
        f"it fits on no trip {_where(exhaustive)}" if has_routes else "there is none in this plan"
    )
    return (
        code,
        f"{_sentence(order, clause)} Only a route with other stops might serve it, and {joining}.",
    )


def not_placed(parts: Parts, routes: Sequence[Route]) -> Reason:
    def when(route: Route) -> str:
        return (
            f" on {parts.clock.day_text(route.day)}" if parts.vehicles[route.vehicle].days else ""
        )

    if len(routes) == 1:
        who = f"{routes[0].vehicle} could take it{when(routes[0])}"
    else:
        names = [route.vehicle + when(route) for route in sorted(routes, key=lambda own: own.day)]
        if (more := len(names) - _MOST_NAMES_SHOWN) > 1:
            names[_MOST_NAMES_SHOWN:] = [f"{more} more routes"]
        who = f"{', '.join(names[:-1])} and {names[-1]} could take it together"
    return "not_placed", f"{who}, but the plan does not use that room."


def untried() -> Reason:
    """For a plan with no routes, in which the places that were tried were the wrong ones."""
    return "no_room", "It fits in no place that was tried, though a trip of its own could serve it."


def not_worth_it(parts: Parts, best: Quote, exhaustive: bool, several: bool) -> Reason:
    """`several` says that other orders are left out too, with which it might pay."""
    detail = (
        f"It is not worth serving{' by itself' * several}: no place {_where(exhaustive)} would "
        "improve the objective."
    )
    if costs := list(_costs(parts, best)):
        prize = -best.terms["lost_prize"]
        gain = (
            f", for a prize of {figure(prize, 2)}" if prize and _counts_prizes(parts, best) else ""
        )
        detail += f" The cheapest place adds {' and '.join(costs)}{gain}."
    return "not_worth_it", detail


def no_place(order: Order, found: Screened, exhaustive: bool) -> Reason:
    """For an order that could be served alone, but not in this plan without moving others."""
    if found.stage == Stage.STOCK and exhaustive:
        return "no_stock", "Wherever there is room for it, the depot has too little stock left."
    subject = found.obstacle.subject if found.obstacle else None
    if found.stage == Stage.LOADING_HOURS:
        depots = found.insertion.gaps.places.depots_at(found.nearest)[:_MOST_NAMES_SHOWN]
        subject = f"{subject} at {quoted(depot.id for depot in depots)}"
    return _taken("no_time" if _is_time(found) else "no_room", order, subject, exhaustive)


def no_dock(order: Order, depot: Depot, exhaustive: bool) -> Reason:
    return _taken("no_room", order, f'a free dock at depot "{depot.id}"', exhaustive)


def _taken(code: ReasonCode, order: Order, nearest_miss: str | None, exhaustive: bool) -> Reason:
    room = "room in the schedule" if code == "no_time" else "room"
    clause = (
        f"no {room} is left: it fits in no place {_where(exhaustive)}, unless other orders move"
    )
    miss = f" The nearest miss fails on {nearest_miss}." if nearest_miss else ""
    return code, _sentence(order, clause) + miss


def _deciding_terms(parts: Parts, quote: Quote) -> set[str]:
    """Those of the first level that changes."""
    for change, level in zip(quote.levels, parts.problem.objective, strict=True):
        if compare([change], [0.0]):
            return {term for term, weight in level_weights(level).items() if weight}
    levels = map(level_weights, parts.problem.objective)
    return {term for weights in levels for term, weight in weights.items() if weight}


def _counts_prizes(parts: Parts, quote: Quote) -> bool:
    return "lost_prize" in _deciding_terms(parts, quote)


def _costs(parts: Parts, quote: Quote) -> Iterator[str]:
    """Every term that makes the place too dear."""
    deciding = _deciding_terms(parts, quote)
    added = {
        t: value for t, value in quote.terms.items() if t in deciding and value > _LEAST_CHANGE
    }
    name = quote.place.shift.itinerary.name
    if "distance" in added or "travel_cost" in added:
        distance = figure(quote.terms["distance"], 2)
        cost = figure(added.get("travel_cost", quote.terms["distance"]), 2)
        priced = "" if cost == distance else f" (a travel cost of {cost})"
        yield f"at least {distance} to the distance{priced}"
    if "fixed_cost" in added:
        yield f"the fixed cost of {figure(added['fixed_cost'], 2)} for {name}"
    if "vehicles" in added:
        yield "one more vehicle"
    if "trips" in added:
        yield "one more trip"
    if "duration" in added:
        yield f"at least {parts.clock.duration_text(added['duration'])} to the duration"
    if "driving_time" in added:
        yield f"{parts.clock.duration_text(added['driving_time'])} to the driving time"
    if "longest_route" in added:
        yield f"at least {parts.clock.duration_text(added['longest_route'])} to the longest route"
    if "time_cost" in added:
        yield f"a pay of at least {figure(added['time_cost'], 2)}"
    if "lateness" in added:
        yield f"a lateness cost of {figure(added['lateness'], 2)}"
    if "empty_space" in added:
        yield f"{figure(added['empty_space'], 2)} to the empty space"


def _where(exhaustive: bool) -> str:
    return "in this plan" if exhaustive else "that was tried"


def _part(order: Order, obstacle: Obstacle, others: str) -> str:
    if order.least_split is not None:
        if len(order.quantities) > 1:
            return f" (counting only a little of {quoted(obstacle.goods)})"
        piece = sum(obstacle.goods.values())
        shown = order.least_split and piece < order.total_demand
        return f" (however it is split, some stop brings at least {figure(piece)})" if shown else ""
    if len(obstacle.goods) == len(order.quantities):
        return ""
    return f" (counting only {quoted(obstacle.goods)}; {others} either)"


def _sentence(order: Order, clause: str) -> str:
    if order.vehicles and len(order.vehicles) <= _MOST_NAMES_SHOWN:
        return f"Only {' or '.join(order.vehicles)} may serve it, and {clause}."
    return f"{clause[0].upper()}{clause[1:]}."
