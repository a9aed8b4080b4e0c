"""Judges a plan, and turns routes into a plan that has been judged."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from routeyard_core import __version__
from routeyard_core.check.across import violations_across
from routeyard_core.check.claims import false_claims
from routeyard_core.check.deliveries import left_out_orders
from routeyard_core.check.parts import Parts
from routeyard_core.check.routes import RouteAudit
from routeyard_core.check.scheduling import schedule_document
from routeyard_core.check.texts import figure
from routeyard_core.check.totals import plan_totals, route_totals
from routeyard_core.check.violations import Violation, place_of
from routeyard_core.errors import RouteyardError
from routeyard_core.model import Plan, Problem, Route, Unserved
from routeyard_core.model.base import suggest
from routeyard_core.model.objective import level_values
from routeyard_core.model.sequences import has_no_times

_MOST_VIOLATIONS_SHOWN = 10
_MOST_NAMES_SEARCHED = 200


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` found. `totals` and `objective` come from the routes, not from the claims.

    It is true when there is no violation at all.
    """

    violations: tuple[Violation, ...]
    totals: dict[str, float]
    objective: tuple[float, ...]

    @property
    def valid(self) -> bool:
        """Whether the plan keeps every rule. It may still lack required orders."""
        return all(violation.code == "missing_order" for violation in self.violations)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule and serves every required order."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible

    def __repr__(self) -> str:
        levels = ", ".join(figure(value, 2) for value in self.objective)
        head = f"<Verdict: objective [{levels}], violations: {len(self.violations)}"
        return head + _listed(self.violations) + ">"


def check(problem: Problem, plan: Plan | dict[str, Any]) -> Verdict:
    """Applies every rule to the plan's routes, and verifies what the plan says about itself.

    The plan may be a document. One that gives only sequences, such as
    `{"routes": {"van#1": ["A", "B"]}}`, is timed first.
    """
    if has_no_times(plan):
        return _judge(Parts(problem), schedule_document(problem, plan))
    plan = plan if isinstance(plan, Plan) else Plan.from_dict(plan)
    verdict = _judge(Parts(problem), plan.routes)
    claims = false_claims(
        plan, verdict.totals, verdict.objective, left_out_orders(problem, plan.routes)
    )
    return replace(verdict, violations=(*verdict.violations, *claims))


def timed_plan(problem: Problem, document: object) -> Plan:
    """The priced plan of a document that gives only sequences. It may break rules."""
    return priced_plan(problem, schedule_document(problem, document))


def priced_plan(problem: Problem, routes: tuple[Route, ...]) -> Plan:
    """Like `finish`, for routes that may break rules."""
    verdict, left_out = _judge(Parts(problem), routes), left_out_orders(problem, routes)
    return _priced(problem, routes, verdict, [Unserved(order=order.id) for order in left_out])


def finish(problem: Problem, routes: Iterable[Route], *, explain: bool = True) -> Plan:
    """The priced plan of these routes. Raises `RouteyardError` if they break a rule.

    They may lack required orders. `explain` gives each order that is left out its reason.
    """
    parts, routes = Parts(problem), tuple(routes)
    verdict = _judge(parts, routes)
    if broken := [found for found in verdict.violations if found.code != "missing_order"]:
        raise RouteyardError(f"The plan breaks the problem's rules:{_listed(broken)}")
    left_out = left_out_orders(problem, routes)
    if explain and left_out:
        from routeyard_core.check.reasons import explain_all

        unserved = explain_all(parts, routes, left_out)
    else:
        unserved = [Unserved(order=order.id) for order in left_out]
    return _priced(problem, routes, verdict, unserved)


def _priced(
    problem: Problem, routes: tuple[Route, ...], verdict: Verdict, unserved: Sequence[Unserved]
) -> Plan:
    missing = sum(violation.code == "missing_order" for violation in verdict.violations)
    return Plan(
        problem=problem.name,
        feasible=not missing,
        missing=missing,
        objective=verdict.objective,
        totals=verdict.totals,
        routes=routes,
        unserved=tuple(unserved),
        version=__version__,
    )


def _judge(parts: Parts, routes: Sequence[Route]) -> Verdict:
    violations: list[Violation] = []
    per_route = []
    for index, route in enumerate(routes):
        if (vehicle := parts.vehicles.get(route.vehicle)) is None:
            few = len(parts.vehicles) < _MOST_NAMES_SEARCHED
            hint = suggest(route.vehicle, parts.vehicles) if few else ""
            detail = f'The problem has no vehicle "{route.vehicle}".{hint}'
            violations.append(Violation("unknown_vehicle", place_of(index, route), detail))
            continue
        audit = RouteAudit(parts, vehicle, index, route)
        violations += audit.violations
        per_route.append(route_totals(vehicle, route, audit.usage))
    violations += violations_across(parts, routes)
    totals = plan_totals(parts, routes, per_route)
    return Verdict(tuple(violations), totals, level_values(parts.problem.objective, totals))


def _listed(violations: Sequence[Violation]) -> str:
    lines = [f"\n  {violation}" for violation in violations[:_MOST_VIOLATIONS_SHOWN]]
    if (hidden := len(violations) - len(lines)) > 0:
        lines.append(f"\n  ... and {hidden} more.")
    return "".join(lines)
