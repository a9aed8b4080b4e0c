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
    """The order's id."""
    arrive: float
    """When the vehicle gets there."""
    start: float
    """When the work starts, after any wait."""
    end: float
    """When the work ends."""
    delivered: dict[str, float]
    """What is unloaded, by product."""
    collected: dict[str, float] = Field(default={}, exclude_if=not_)
    """What is taken aboard, by product."""
    origin: bool = Field(default=False, exclude_if=not_)
    """Whether this is where a shipment is collected."""


class Trip(Model):
    """One loading, and the stops that it supplies. `depot` is None in a problem without depots."""

    depot: str | None = None
    """The id of the depot at which it loads."""
    dock: str | None = None
    """The id of the dock, if the depot has docks."""
    load_start: float
    """When the loading starts."""
    load_end: float
    """When the loading ends."""
    load: float
    """The quantity that is loaded."""
    compartments: dict[str, tuple[float, ...]] | None = None
    """The sizes of each product's boxes, if the vehicle has compartments."""
    stops: tuple[Stop, ...]
    """In the order in which they are made."""


class Break(Model):
    """A pause of the driver. `index` is its position in the vehicle's `breaks`; None is a rest."""

    start: float
    """When it starts."""
    end: float
    """When it ends."""
    index: int | None = None
    """Its position in the vehicle's `breaks`, from 0. A rest has none."""


class Route(Model):
    """One vehicle's trips in one shift. `day` is 1 for a vehicle without `days`."""

    vehicle: str
    """The vehicle's name, such as `van#2`."""
    day: int = 1
    """The day of the shift, from 1."""
    start: float
    """When the vehicle sets out."""
    end: float
    """When it is back, or has finished an open route."""
    trips: tuple[Trip, ...]
    """In the order in which they are driven."""
    breaks: tuple[Break, ...] = Field(default=(), exclude_if=not_)
    """The driver's breaks and rests, in time order."""


class Unserved(Model):
    """An order that is left out: `reason` is a stable code, `detail` says it in plain words."""

    order: str
    """The order's id."""
    reason: str = ""
    """A stable code for why it is left out."""
    detail: str = ""
    """The same in plain words."""


class OperatorRecord(Model):
    """How one operator fared in a search."""

    name: str
    """The name of the operator's search parameter."""
    calls: int
    """How often it was used."""
    accepted: int
    """How many of its moves were accepted."""
    improved: int
    """How many improved the current plan."""
    new_best: int
    """How many gave a new best plan."""
    weight: float
    """Its weight at the end."""


class Milestone(Model):
    """The best plan's objective after some iterations. `missing` counts required orders."""

    iteration: int
    """The iteration at which the plan was found."""
    missing: int
    """How many required orders it leaves out."""
    objective: tuple[float, ...]
    """The value of each level."""


class Proof(Model):
    """What the exact model established: for each level that it reached, a lower bound."""

    status: Literal["optimal", "time_limit"]
    """Whether the plan is proven optimal, or the time ran out first."""
    bounds: tuple[float, ...] = ()
    """For each level that was reached, a value that no plan can beat."""


class Plan(Model):
    """An answer to a problem. It holds no wall-clock time, so equal searches give equal plans."""

    format: Literal["routeyard.plan/1"] = "routeyard.plan/1"
    """The version of the format."""
    problem: str = ""
    """The name of its problem."""
    feasible: bool = True
    """Whether it serves every required order."""
    missing: int = 0
    """How many required orders are left out."""
    objective: tuple[float, ...] = ()
    """The value of each level of the problem's objective."""
    totals: dict[str, float] = {}
    """The value of every term."""
    routes: tuple[Route, ...]
    """Those of the vehicles that are used."""
    unserved: tuple[Unserved, ...] = ()
    """The orders that are left out, with the reasons."""
    seed: int | None = None
    """The seed of its search."""
    parameters: dict[str, bool | int | float | str] = {}
    """The parameters of its search."""
    iterations: int = 0
    """How many iterations its search made."""
    version: str = ""
    """The version of Routeyard that made it."""
    proof: Proof | None = None
    """What the exact model established, if it was run."""
    convergence: tuple[Milestone, ...] = ()
    """The best objective along the search."""
    operators: tuple[OperatorRecord, ...] = ()
    """How each operator fared in the search."""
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
