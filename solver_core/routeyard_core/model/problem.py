"""The problem: what is to be delivered, from where, and with what."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from routeyard_core.errors import Fault, InputError
from routeyard_core.model.consistency import Parts, inconsistencies
from routeyard_core.model.objective import DEFAULT_OBJECTIVE, UNTIMED_OBJECTIVE, Level, Term
from routeyard_core.model.parts import Depot, Location, Order, Part, Rules, Travel, Vehicle
from routeyard_core.model.times import (
    DEFAULT_WORKDAY,
    Calendar,
    Date,
    Time,
    following,
    parse_date,
    parse_time,
)


class Problem(Part):
    """A validated, immutable problem. Each part may be given as an object or as a dict."""

    format: Literal["routeyard.problem/1"] = "routeyard.problem/1"
    """The version of the format."""
    name: str = ""
    """For plans and reports."""
    workday: Time = DEFAULT_WORKDAY
    """The length of a day on the timeline."""
    start_date: Date | None = None
    """The date of day 1. Without it, day 1 is a Monday."""
    travel: Travel = Field(default_factory=Travel)
    """How distances and travel times are found."""
    locations: tuple[Location, ...]
    """Every place that another part names."""
    depots: tuple[Depot, ...]
    """Where trips load. With none, each route is one trip from its vehicle's start."""
    vehicles: tuple[Vehicle, ...]
    """The fleet."""
    orders: tuple[Order, ...]
    """What is to be delivered or collected."""
    rules: Rules = Field(default_factory=Rules)
    """Rules that hold for the whole problem."""
    objective: Annotated[tuple[Level, ...], Field(max_length=20)] = DEFAULT_OBJECTIVE
    """Levels that are compared in turn, each a term or `{term: weight}`. Lower is better."""

    def to_dict(self) -> dict[str, Any]:
        document = {"format": self.format, "name": self.name} | super().to_dict()
        document["travel"] = {"metric": self.travel.metric} | document.get("travel", {})
        return document

    def time_prices(self) -> list[Term]:
        """Which of the terms `lateness` and `time_cost` a plan can be charged for."""
        terms: list[Term] = []
        if any(order.max_lateness and order.lateness_cost for order in self.orders):
            terms.append("lateness")
        if any(vehicle.time_cost or vehicle.overtime_cost for vehicle in self.vehicles):
            terms.append("time_cost")
        return terms

    def __repr__(self) -> str:
        vehicles = sum(vehicle.count for vehicle in self.vehicles)
        return (
            f"<Problem {self.name!r}: {len(self.orders)} orders, "
            f"{len(self.depots)} depots, {vehicles} vehicles>"
        )

    __str__ = __repr__

    @model_validator(mode="wrap")
    @classmethod
    def _validate_as_a_whole(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(given, cls):
            return given
        with following(_stated_calendar(given)):
            problem = validate(given)
        if faults := list(problem._faults()):
            raise InputError.of(faults)
        if problem.objective == UNTIMED_OBJECTIVE and not problem.time_prices():
            # It equals the default here, so the problem's document and hash leave it out.
            problem.__dict__["objective"] = DEFAULT_OBJECTIVE
        return problem

    def _faults(self) -> Iterator[Fault]:
        if self.workday <= 0:
            yield Fault("workday", "should be greater than 0.")
        if not self.objective:
            yield Fault("objective", "needs at least one level. Leave it out for the default.")
        yield from inconsistencies(
            Parts(self.travel, self.locations, self.depots, self.vehicles, self.orders)
        )


def _stated_calendar(document: Any) -> Calendar:
    """The length of a day and the first date, read ahead of validation, which reports bad ones."""
    stated = document if isinstance(document, dict) else {}
    workday, start_date = DEFAULT_WORKDAY, None
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        length = stated["workday"]
        workday = parse_time(length) if isinstance(length, str) else float(length)
    with suppress(KeyError, ValueError):
        start_date = parse_date(stated["start_date"])
    return Calendar(workday, start_date)
