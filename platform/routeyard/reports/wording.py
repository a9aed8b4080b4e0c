"""Numbers and names as a reader expects them."""

import math
from collections.abc import Sequence

from routeyard.reports.findings import Estimate
from routeyard_core.model import Problem
from routeyard_core.model.objective import level_weights

_MEASURES = {
    "unserved": "Unserved orders",
    "lost_demand": "Demand not delivered",
    "lost_prize": "Prizes lost",
    "missing": "Required orders left out",
}


def number(value: float) -> str:
    """About four significant digits, and never fewer than the whole part has."""
    if not math.isfinite(value):
        return "–"
    if isinstance(value, int):
        return f"{value:,}"
    size = abs(value)
    if size >= 1e15 or 1e-9 < size < 1e-3:
        return f"{value:.3g}"
    decimals = 1 if size >= 100 else 2 if size >= 1 else 4
    text = f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def shown(value: object) -> str:
    """Any value of a table's cell."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    return "–" if value is None else str(value)


def percent(part: float, whole: float) -> str:
    return f"{100 * part / whole:.1f}%" if whole else "–"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def interval(estimate: Estimate) -> str:
    """Such as "12.5 (11 to 14)"."""
    if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
        return number(estimate.mean)
    return f"{number(estimate.mean)} ({number(estimate.low)} to {number(estimate.high)})"


def measure_name(measure: str) -> str:
    words = measure.replace("objective_", "objective level ").replace("_", " ")
    return _MEASURES.get(measure) or words.capitalize()


def level_names(problem: Problem) -> list[str]:
    """Each objective level, such as "Fixed cost + 0.5 × distance"."""
    names = []
    for level in problem.objective:
        parts = [
            ("" if weight == 1 else f"{number(weight)} × ") + measure_name(term).lower()
            for term, weight in level_weights(level).items()
        ]
        names.append(" + ".join(parts).capitalize())
    return names
