"""What a unit gives: a few figures, and plans that are fetched only when someone asks."""

import math
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from routeyard_core.errors import RouteyardError
from routeyard_core.model import Plan
from routeyard_core.model.objective import compare
from routeyard_workers.wire import decode, encode

if TYPE_CHECKING:
    from routeyard_core.search.team.messages import Answer


class Output(NamedTuple):
    """A result as it is stored."""

    figures: bytes
    plans: bytes = b""

    @classmethod
    def of(cls, plan: Plan, seconds: float, *, keep_plan: bool = True) -> Self:
        stops = list(plan.stops())
        delivered = sum(sum(stop.delivered.values()) for stop in stops)
        figures = {
            "missing": plan.missing,
            "objective": plan.objective,
            "totals": plan.totals,
            "served_orders": len({stop.order for stop in stops}),
            "served_products": len({(stop.order, one) for stop in stops for one in stop.delivered}),
            "delivered": delivered,
            "iterations": plan.iterations,
            "seconds": seconds,
        }
        loaded = sum(trip.load for route in plan.routes for trip in route.trips)
        if not math.isclose(loaded, delivered, abs_tol=1e-6):  # Released versions lack the field.
            figures["loaded"] = loaded
        plans = zlib.compress(encode({"best": plan.to_dict()}), 1) if keep_plan else b""
        return cls(encode(figures), plans)

    @classmethod
    def of_answer(cls, answer: "Answer", figures: Mapping[str, Any], seconds: float) -> Self:
        more = {"iterations": answer.iterations, "seconds": seconds, "is_answer": True}
        return cls(encode({**figures, **more}), zlib.compress(encode({"answer": answer}), 1))

    @classmethod
    def of_failure(cls, error: str) -> Self:
        return cls(encode({"error": error}))

    def result(self) -> "Result":
        """One that holds its plans in memory."""
        return Result.decode(self.figures, lambda: self.plans)


@dataclass(frozen=True, slots=True)
class Result:
    """Cheap to keep by the thousand. Each call for a plan fetches it anew."""

    load: Callable[[], bytes] = field(repr=False, compare=False)
    error: str = ""
    """Why the unit was given up. It then has no figures, and a plan only if it had saved one."""
    missing: int = 0
    objective: tuple[float, ...] = ()
    totals: Mapping[str, float] = field(default_factory=dict)
    served_orders: int = 0
    served_products: int = 0
    delivered: float = 0.0
    loaded: float | None = None
    """At depots, if shipments make that less than what was delivered."""
    iterations: int = 0
    is_answer: bool = False
    """To a team's task, in place of a plan."""
    seconds: float = field(default=0.0, compare=False)
    """Time spent searching. It differs from run to run, so only `timing.csv` has it."""

    @classmethod
    def decode(cls, figures: bytes, load: Callable[[], bytes]) -> Self:
        """From an `Output`'s figures, and a way to get its plans."""
        fields = decode(figures)
        return cls(load, **fields | {"objective": tuple(fields.get("objective", ()))})

    @property
    def failed(self) -> bool:
        return bool(self.error)

    @property
    def is_measurement(self) -> bool:
        """A target rejects a configuration by giving it an infinite cost."""
        return not self.error and math.inf not in self.objective

    @property
    def feasible(self) -> bool:
        return not self.error and not self.missing

    @property
    def rank(self) -> tuple[float, ...]:
        return (self.missing, *self.objective)

    def better_than(self, other: "Result | Plan") -> bool:
        return compare(self.rank, other.rank) < 0

    def plan(self) -> Plan:
        if (plan := self._stored().get("best")) is None:
            raise RouteyardError("the result of a unit has no plan.")
        return Plan.from_dict(plan)

    def plans(self) -> list[Plan]:
        """All that it has. Version 0.1.0 could also store where an annealing stood."""
        stored = self._stored()
        return [Plan.from_dict(stored[name]) for name in ("best", "current") if stored.get(name)]

    def answer(self) -> "Answer | None":
        """Of a team's task. One that was given up has the last that it saved, if any."""
        from routeyard_core.search.team.messages import Answer

        fields = self._stored().get("answer")
        return Answer.decoded(fields) if fields else None

    def _stored(self) -> dict[str, Any]:
        data = self.load()
        return dict(decode(zlib.decompress(data))) if data else {}
