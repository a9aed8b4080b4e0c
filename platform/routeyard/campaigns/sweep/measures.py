"""What a sweep measures of each plan."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from routeyard.reports.wording import level_names
from routeyard_core.model import TERMS, Problem
from routeyard_core.model.objective import level_weights
from routeyard_workers.results import Result

_DERIVED = ("missing", "served_orders", "served_products", "delivered", "profit", "load_factor")
_OTHER_COLUMNS = (
    *("point", "problem", "replicate", "replicates", "feasible_replicates", "seed", "feasible"),
    *("iterations", "error", "plan", "plan_from", "problem_file"),
)


class Measurer(NamedTuple):
    """What the measures need to know of a point's problem."""

    prizes: float = 0.0
    has_capacity: bool = False
    orders: int = 0
    most: Mapping[str, float] = {}
    """The values that some measures cannot pass."""

    @classmethod
    def of(cls, problem: Problem) -> "Measurer":
        orders = problem.orders
        prizes = sum(order.prize for order in orders)
        most = {
            "served_orders": len(orders),
            "missing": sum(order.required for order in orders),
            "unserved": sum(order.weight for order in orders),
            "lost_prize": prizes,
            "vehicles": sum(vehicle.count for vehicle in problem.vehicles),
            "load_factor": 1,
        }
        if not any(order.patterns for order in orders):
            most["delivered"] = sum(order.total_demand for order in orders)
            most["served_products"] = sum(len(order.quantities) for order in orders)
        limited = all(vehicle.capacity is not None for vehicle in problem.vehicles)
        return cls(prizes, limited, len(orders), most)

    def possible(self, measure: str, value: float) -> float:
        """The nearest value that a plan can have."""
        return min(
            value if measure == "profit" else max(value, 0), self.most.get(measure, math.inf)
        )

    def measure(self, result: Result) -> dict[str, float]:
        """Without prizes, each unit delivered earns 1."""
        totals = result.totals
        earned = self.prizes - totals["lost_prize"] if self.prizes else result.delivered
        measures = {
            **{f"objective_{at}": value for at, value in enumerate(result.objective, start=1)},
            **totals,
            "missing": result.missing,
            "served_orders": result.served_orders,
            "served_products": result.served_products,
            "delivered": result.delivered,
            "profit": earned - totals["travel_cost"] - totals["fixed_cost"],
        }
        loaded = result.delivered if result.loaded is None else result.loaded
        if self.has_capacity and (room := loaded + totals["empty_space"]):
            measures["load_factor"] = loaded / room
        return measures


def measure_names(levels: int) -> list[str]:
    return [*(f"objective_{at + 1}" for at in range(levels)), *TERMS, *_DERIVED]


def measures_to_show(problems: Iterable[Problem]) -> list[str]:
    """The objective's levels, each by its term if it has just one, and then every other measure."""
    objectives = [problem.objective for problem in problems]
    levels = [
        next(iter(weights))
        if list((weights := level_weights(level)).values()) == [1]
        and all(objective == objectives[0] for objective in objectives)
        else f"objective_{at}"
        for at, level in enumerate(objectives[0], start=1)
    ]
    return list(dict.fromkeys([*levels, *_DERIVED[1:], "missing", *TERMS]))


def level_titles(problems: Sequence[Problem]) -> dict[str, str]:
    """What to call each `objective_N`: its terms, if the problems agree on them."""
    first, *others = (level_names(problem) for problem in problems)
    agreed = all(names == first for names in others)
    return {
        f"objective_{at}": name if agreed else f"Each problem's own objective, level {at}"
        for at, name in enumerate(first, start=1)
    }


def is_column(name: str) -> bool:
    stem = re.sub(r"_(mean|low|high)$", "", name)
    return stem in (*TERMS, *_DERIVED, *_OTHER_COLUMNS) or bool(
        re.fullmatch(r"objective_\d+", stem)
    )
