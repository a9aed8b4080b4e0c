"""The plan: which vehicle serves which orders, and when."""

from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from operator import not_
from typing import Any, Literal

from pydantic import Field

from routeyard_core.model.base import Model
from routeyard_core.model.frames import Rows, plan_frame
from routeyard_core.model.objective import compare
from routeyard_core.model.problem import Problem
from routeyard_core.model.replan import Replan


class Stop(Model):
    """One call for an order: at its location, or with `origin` where its shipment is collected."""

    order: str
    arrive: float
    start: float
    end: float
    delivered: dict[str, float]
    collected: dict[str, float] = Field(default={}, exclude_if=not_)
    origin: bool = Field(default=False, exclude_if=not_)


class Trip(Model):
    """One loading, and the stops that it supplies. `depot` is None in a problem without depots."""

    depot: str | None = None
    dock: str | None = None
    load_start: float
    load_end: float
    load: float
    compartments: dict[str, tuple[float, ...]] | None = None
    stops: tuple[Stop, ...]


class Break(Model):
    """A pause of the driver. `index` is its position in the vehicle's `breaks`; None is a rest."""

    start: float
    end: float
    index: int | None = None


class Route(Model):
    """One vehicle's trips in one shift. `day` is 1 for a vehicle without `days`."""

    vehicle: str
    day: int = 1
    start: float
    end: float
    trips: tuple[Trip, ...]
    breaks: tuple[Break, ...] = Field(default=(), exclude_if=not_)


class Unserved(Model):
    """An order that is left out: `reason` is a stable code, `detail` says it in plain words."""

    order: str
    reason: str = ""
    detail: str = ""


class OperatorRecord(Model):
    """How one operator fared in a search."""

    name: str
    calls: int
    accepted: int
    improved: int
    new_best: int
    weight: float


class Milestone(Model):
    """The best plan's objective after some iterations. `missing` counts required orders."""

    iteration: int
    missing: int
    objective: tuple[float, ...]


class Proof(Model):
    """What the exact model established: for each level that it reached, a lower bound."""

    status: Literal["optimal", "time_limit"]
    bounds: tuple[float, ...] = ()


class Plan(Model):
    """An answer to a problem. It holds no wall-clock time, so equal searches give equal plans."""

    format: Literal["routeyard.plan/1"] = "routeyard.plan/1"
    problem: str = ""
    feasible: bool = True
    missing: int = 0
    """How many required orders are left out."""
    objective: tuple[float, ...] = ()
    totals: dict[str, float] = {}
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    seed: int | None = None
    parameters: dict[str, bool | int | float | str] = {}
    iterations: int = 0
    version: str = ""
    proof: Proof | None = None
    convergence: tuple[Milestone, ...] = ()
    operators: tuple[OperatorRecord, ...] = ()
    replan: Replan | None = Field(default=None, exclude_if=not_)
    """If it was made from another plan: the lock, the events and the changes."""

    @property
    def rank(self) -> tuple[float, ...]:
        """What plans for one problem are compared by: missing orders, then each level."""
        return (self.missing, *self.objective)

    def better_than(self, other: "Plan") -> bool:
        return compare(self.rank, other.rank) < 0

    def stops(self) -> Iterator[Stop]:
        """Every stop, route by route."""
        return (stop for route in self.routes for trip in route.trips for stop in trip.stops)

    def to_dict(self) -> dict[str, Any]:
        document = self.model_dump(mode="json", exclude_none=True, exclude={"replan"})
        return document | {"replan": self.replan.to_dict()} if self.replan else document

    def to_frame(self, problem: Problem | None = None, *, rows: Rows = "stops") -> Any:
        """A pandas data frame with a row for each stop, under its vehicle, day and trip.

        problem: adds each stop's location and its order's `info`, and times by the clock.
        rows: "stops", "trips" or "unserved". An order may have several stops.
        """
        return plan_frame(self.to_dict(), problem, rows)

    def __repr__(self) -> str:
        levels = ", ".join(f"{round(value, 2):.12g}" for value in self.objective)
        state = "feasible" if self.feasible else f"{self.missing} required orders missing"
        return (
            f"<Plan for {self.problem!r}: objective [{levels}], {len(self.routes)} routes, "
            f"{len(self.unserved)} unserved, {state}>"
        )

    __str__ = __repr__


def best_plan(plans: Iterable[Plan]) -> Plan:
    """The best of some plans for one problem; of equals, the first."""
    by_rank = cmp_to_key(compare)
    return min(plans, key=lambda plan: by_rank(plan.rank))
