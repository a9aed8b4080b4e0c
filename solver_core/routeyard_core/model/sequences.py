"""A plan that gives only each vehicle's sequence of stops. `check` times it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from routeyard_core.model.base import Model
from routeyard_core.model.parts import Day
from routeyard_core.model.values import Demand, Id


class Entry(Model):
    """A stop for an `order`, or a loading at a `depot`, which begins a trip."""

    order: Id | None = None
    """The id of the order."""
    origin: bool | None = None
    """Whether a shipment is collected here. By default, the first of its two stops collects."""
    delivered: Demand | None = None
    """What a split or partial order gets here. By default, all that its other stops leave."""
    day: Day | None = None
    """The day of a pattern that the stop stands for. By default it follows from the route."""
    depot: Id | None = None
    """The id of the depot."""

    @model_validator(mode="after")
    def _require_one_kind(self) -> Self:
        if self.order is None and self.depot is None:
            raise ValueError('needs "order" or "depot".')
        if self.depot and (self.order, self.origin, self.delivered, self.day) != (None,) * 4:
            raise ValueError('names a "depot" to load at, so it can have no other field.')
        return self


def _from_id(entry: Any) -> Any:
    is_id = isinstance(entry, str | int) and not isinstance(entry, bool)
    return {"order": entry} if is_id else entry


Entries = tuple[
    Annotated[Entry, BeforeValidator(_from_id, json_schema_input_type=Entry | str)], ...
]


class TripSequence(Model):
    """One loading and its stops."""

    depot: Id | None = None
    """Where it loads. By default, the vehicle's own depot."""
    stops: Entries
    """Orders' ids or entries, in turn."""


class RouteSequence(Model):
    """One vehicle's day, as `stops` or as `trips`."""

    vehicle: Id
    """Its name, such as "van#2". An id such as "van" takes the next of them that is free."""
    day: Day | None = None
    """By default, the first day on which the vehicle has no other route."""
    stops: Entries | None = None
    """Orders' ids or entries, in turn."""
    trips: tuple[TripSequence, ...] | None = None
    """The same, trip by trip."""

    @model_validator(mode="after")
    def _require_one_form(self) -> Self:
        if (self.stops is None) == (self.trips is None):
            raise ValueError('needs either "stops" or "trips".')
        return self


def _from_names(routes: Any) -> Any:
    if not isinstance(routes, dict):
        return routes
    return [{"vehicle": name, "stops": stops} for name, stops in routes.items()]


class Sequences(Model):
    """A plan without times."""

    format: Literal["routeyard.plan/1"] = "routeyard.plan/1"
    """The kind of document, and its version."""
    problem: str = ""
    """The name of the problem, for readers."""
    routes: Annotated[
        tuple[RouteSequence, ...],
        BeforeValidator(
            _from_names, json_schema_input_type=tuple[RouteSequence, ...] | dict[str, Entries]
        ),
    ]
    """A list of routes, or an object that gives each vehicle's name its stops."""


def has_no_times(document: object) -> bool:
    """Whether a plan's document is meant as `Sequences`."""
    routes = document.get("routes") if isinstance(document, dict) else None
    if not isinstance(routes, list | tuple):
        return isinstance(routes, dict)
    given = [route for route in routes if isinstance(route, dict)]
    trips = [trip for own in given if isinstance(own.get("trips"), list) for trip in own["trips"]]
    times = {"start", "end", "load_start", "load_end"}
    return bool(given) and not any(isinstance(p, dict) and p.keys() & times for p in given + trips)
