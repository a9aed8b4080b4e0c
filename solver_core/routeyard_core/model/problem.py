"""The problem: what is to be delivered, from where, and with what."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from routeyard_core.errors import InputError
from routeyard_core.model.consistency import inconsistencies
from routeyard_core.model.objective import DEFAULT_OBJECTIVE, Level
from routeyard_core.model.parts import Depot, Location, Order, Part, Rules, Travel, Vehicle
from routeyard_core.model.times import DEFAULT_WORKDAY, Time, days_lasting, parse_time


class Problem(Part):
    """A validated, immutable problem. Each part may be given as an object or as a dict."""

    format: Literal["routeyard.problem/1"] = "routeyard.problem/1"
    name: str = ""
    workday: Time = DEFAULT_WORKDAY
    travel: Travel = Field(default_factory=Travel)
    locations: tuple[Location, ...]
    depots: tuple[Depot, ...]
    vehicles: tuple[Vehicle, ...]
    orders: tuple[Order, ...]
    rules: Rules = Field(default_factory=Rules)
    objective: Annotated[tuple[Level, ...], Field(max_length=20)] = DEFAULT_OBJECTIVE

    def to_dict(self) -> dict[str, Any]:
        document = {"format": self.format, "name": self.name} | super().to_dict()
        document["travel"] = {"metric": self.travel.metric} | document.get("travel", {})
        return document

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
        with days_lasting(_stated_workday(given)):
            problem = validate(given)
        if faults := list(inconsistencies(problem)):
            raise InputError.of(faults)
        return problem


def _stated_workday(document: Any) -> float:
    """The length of a day, read ahead of validation, which reports it if it is bad."""
    stated = document.get("workday") if isinstance(document, dict) else None
    try:
        return parse_time(stated) if isinstance(stated, str) else float(stated)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return DEFAULT_WORKDAY
