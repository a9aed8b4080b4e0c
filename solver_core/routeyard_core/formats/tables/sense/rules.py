"""Columns that cannot have the effect that their author expects, and hours that do not meet."""

import math
from collections.abc import Iterable, Mapping, Sequence

from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.findings import Choice, Findings
from routeyard_core.formats.tables.grid import some
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.model import Problem
from routeyard_core.model.base import suggest
from routeyard_core.model.calendar import clock_of
from routeyard_core.model.limits import MOST_DAYS
from routeyard_core.model.objective import level_weights

PRIORITY_RULES = (
    Choice("priority_relaxation = 0", "each route visits the lower numbers first"),
    Choice("fulfil_by_priority = true", "if orders are left out, the higher numbers are"),
)
UNUSED_PRIORITY = "no rule uses the priorities, so they change nothing."


def check_rules(problem: Problem, parts: Mapping[str, list[Record]], findings: Findings) -> None:
    """`parts` are the rows behind the problem's lists."""
    if not problem.orders:
        return
    _check_idle_columns(problem, parts["orders"][0], findings)
    _check_loads(problem, parts["orders"][0].table.grid.place, findings)
    _check_skills(problem, parts["orders"], findings)
    _check_days(problem, parts, findings)
    if clock_of(problem).is_clock:
        _check_windows(problem, parts["orders"], findings)


def _check_idle_columns(problem: Problem, row: Record, findings: Findings) -> None:
    orders, rules, table = problem.orders, problem.rules, row.table
    sizes = [item for order in orders for item in order.dimensions.items()]
    for name in sorted({name for name, _ in sizes} - {name for name, size in sizes if size}):
        findings.note(table.grid.place, f'"{name}" is 0 throughout, so it limits nothing.')
    is_ruled = rules.priority_relaxation is not None or rules.fulfil_by_priority
    if (column := table.column("priority")) and table.cells(column) and not is_ruled:
        findings.warn(table.place(column), UNUSED_PRIORITY, *PRIORITY_RULES)
    counted = {term for level in problem.objective for term in level_weights(level)}
    if (column := table.column("weight")) and "unserved" not in counted:
        text = 'is no load, but what an order counts for in "unserved", which the objective lacks.'
        findings.warn(
            table.place(column), text, table.choice(column, "demand", "if it is the load")
        )
    products = {product for order in orders for product in order.quantities | order.pickups}
    for name in sorted({name for group in rules.incompatible for name in group} - products):
        text = f"no order has the product {shown(name)}.{suggest(name, sorted(products)[:200])}"
        findings.warn("settings, incompatible", text)
    column = table.column("lateness_cost")
    if column and table.cells(column) and not any(order.max_lateness for order in orders):
        text = 'changes nothing, since no order may be late. Add a column "Max lateness".'
        findings.warn(table.place(column), text)


def _check_skills(problem: Problem, rows: Sequence[Record], findings: Findings) -> None:
    offered = {skill for vehicle in problem.vehicles for skill in vehicle.skills}
    asked = {
        skill: row
        for order, row in zip(problem.orders, rows, strict=True)
        for skill in order.skills
    }
    for skill in sorted(asked.keys() - offered)[:10]:
        text = f"no vehicle has the skill {shown(skill)}.{suggest(skill, sorted(offered)[:200])}"
        findings.warn(asked[skill].place("skills"), text)


def _check_loads(problem: Problem, place: str, findings: Findings) -> None:
    limits = [vehicle.capacity for vehicle in problem.vehicles]
    loads = [max(order.total_demand, order.total_pickup) for order in problem.orders]
    has_sizes = any(order.dimensions or order.pickup_dimensions for order in problem.orders)
    if not any(loads) and any(limits) and not has_sizes:
        findings.warn(place, "the orders have no load, so the capacity limits nothing.")
    elif any(loads) and all(limit is None for limit in limits):
        findings.warn(place, "the vehicles have no capacity, so the loads limit nothing.")
    largest = max((math.inf if limit is None else limit for limit in limits), default=math.inf)
    whole = (
        load for load, order in zip(loads, problem.orders, strict=True) if not order.splittable
    )
    if 2 * (heavy := sum(load > largest for load in whole)) > len(loads):
        text = f"{heavy:,} of {len(loads):,} orders are above the largest capacity, {largest:g}."
        findings.warn(place, f"{text} Are both in the same unit?")


def _open_days(
    days: Sequence[int] | None, spans: Iterable[tuple[float, float]], workday: float
) -> set[int] | None:
    """None stands for every day."""
    found = {
        day + extra
        for opens, closes in spans
        for extra in range(
            int(min(opens // workday, MOST_DAYS)),
            int(min(max(opens // workday + 1, math.ceil(closes / workday)), MOST_DAYS + 1)),
        )
        for day in days or (1,)
    }
    return found or (set(days) if days else None)


def _check_days(problem: Problem, parts: Mapping[str, list[Record]], findings: Findings) -> None:
    """Days that have orders which no other day can take, but no open depot or no vehicle."""
    workday, clock = problem.workday, clock_of(problem)
    if not clock.has_days:
        return
    distinct = {(order.days, order.windows) for order in problem.orders if not order.patterns}
    for order in (order for order in problem.orders if order.patterns):
        needed = set.intersection(*map(set, order.patterns))
        distinct |= {((day,), order.windows) for day in needed}
    wanted = [days for hours in distinct if (days := _open_days(*hours, workday))]
    depots = [_open_days(depot.days, depot.windows, workday) for depot in problem.depots]
    shifts = [_open_days(v.days, [v.shift] if v.shift else [], workday) for v in problem.vehicles]
    for kind, opened, what in (
        ("depots", depots, "is closed" if len(depots) == 1 else "all depots are closed"),
        ("vehicles", shifts, "no vehicle works"),
    ):
        if not opened or None in opened:
            continue
        working = set().union(*filter(None, opened))
        if closed := sorted({min(days) for days in wanted if not days & working}):
            row = parts[kind][0]
            name = f"the depot {shown(row.values['id'])} " * (what == "is closed")
            text = f"{name}{what} on {some([clock.day_text(day) for day in closed])}"
            findings.warn(row.table.grid.place, f'{text}, when orders are due. Check "days".')


def _check_windows(problem: Problem, rows: Sequence[Record], findings: Findings) -> None:
    """Windows that close before any vehicle starts were probably read in the wrong unit."""
    clock = clock_of(problem)
    first = min((v.shift[0] if v.shift else 0 for v in problem.vehicles), default=0)
    first = max(first % problem.workday, 24.01)
    early = [
        (row, closes)
        for order, row in zip(problem.orders, rows, strict=True)
        if order.windows and (closes := max(closes for _, closes in order.windows)) < first
    ]
    if early:
        (row, closes), *others = early
        also = f" So do the windows in row {some([other.row for other, _ in others])}." * bool(
            others
        )
        text = f"the window closes at {clock.time_text(closes, 1)}, before vehicles can get there."
        findings.warn(row.place("windows"), text + also)
