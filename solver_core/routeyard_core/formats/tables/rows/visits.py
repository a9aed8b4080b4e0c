"""How often an order is served, and by whom: split deliveries, visit patterns and skills."""

from itertools import combinations, pairwise

from routeyard_core.formats.tables.cells.texts import folded
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.rows.records import EVERY_SKILL, Record

_WEEK = 7


def settle_visits(
    orders: list[Record], vehicles: list[Record], is_exact: bool, findings: Findings
) -> None:
    working = sorted({day for vehicle in vehicles for day in vehicle.values.get("days", ())})
    for order in orders:
        values = order.values
        if least := values.pop("min_split", None):
            values["splittable"] = values.get("splittable", True) and least
        if (visits := values.pop("visits", None)) is not None:
            _settle_frequency(order, visits, working, findings)
        if "patterns" in values and "days" in values and not is_exact:
            days = set(values.pop("days"))
            values["patterns"] = [one for one in values["patterns"] if days.issuperset(one)]
            if not values["patterns"]:
                findings.fault(order.place("patterns"), "has no pattern within the row's days.")
    _settle_skills(orders, vehicles, is_exact)


def _settle_frequency(order: Record, visits: float, working: list[int], findings: Findings) -> None:
    """Visits in a week become the patterns that spread them most evenly over the order's days."""
    values, place = order.values, order.place("visits")
    days = values.get("days") or working
    if visits < 1 or visits % 1:
        findings.fault(place, f"should be a whole number of visits from 1, but is {visits:g}.")
    elif "patterns" in values:
        if any(len(pattern) != visits for pattern in values["patterns"]):
            findings.fault(place, "differs from the number of days in the row's patterns.")
    elif visits == 1:
        if days and "days" not in values and not _names_days(order):
            values["days"] = days
    elif not days or _names_days(order):
        cause = 'needs the days to choose from: a column "Days" of the orders or of the vehicles,'
        findings.fault(place, f"{cause} and hours that name no day.")
    elif days[-1] - days[0] >= _WEEK:
        findings.fault(place, 'is for one week, but the days span more. Use a column "Patterns".')
    elif visits > len(days):
        findings.fault(place, f"asks for {visits:g} visits, but there are {len(days)} days.")
    else:
        values.pop("days", None)
        values["patterns"] = _spread(days, int(visits))
        column = order.table.column("visits")
        assert column is not None
        say = findings.note if "week" in terms(column.header) else findings.warn
        text = "is the number of visits in a week, each with the whole load, spread most evenly."
        say(order.table.place(column), text)


def _names_days(order: Record) -> bool:
    return any(written.names_a_day for written in order.times)


def _spread(days: list[int], visits: int) -> list[list[int]]:
    def least_gap(pattern: tuple[int, ...]) -> int:
        return min(later - earlier for earlier, later in pairwise([*pattern, pattern[0] + _WEEK]))

    patterns = list(combinations(days, visits))
    widest = max(map(least_gap, patterns))
    return [list(pattern) for pattern in patterns if least_gap(pattern) == widest]


def _settle_skills(orders: list[Record], vehicles: list[Record], is_exact: bool) -> None:
    """ "Any" asks for none and "all" offers every one. A skill is spelt as its first use is."""
    spelt: dict[str, str] = {}
    for row in (*orders, *vehicles):
        if "skills" not in row.values or (is_exact and EVERY_SKILL not in row.values["skills"]):
            spelt |= {folded(name): name for name in row.values.get("skills", ())}
            continue
        skills = row.values["skills"]
        own = [spelt.setdefault(folded(name), name) for name in skills if name != EVERY_SKILL]
        has_all = EVERY_SKILL in skills and row.table.kind == "vehicles"
        row.values["skills"] = list(dict.fromkeys(spelt.values() if has_all else own))
