"""What a replan is asked for, and the record of it that its plan keeps."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import suggest
from routeyard_core.model.parts import Location, Part
from routeyard_core.model.values import Amount, Id, Positive

Lock = Literal["trips", "stops"]
ChangeKind = Literal["vehicle", "day", "time", "added", "unserved", "removed"]
_FIELDS = {
    "cancel": (("order",), ()),
    "failed": (("order",), ()),
    "late": (("vehicle", "minutes"), ()),
    "out_of_service": (("vehicle",), ("at", "goods")),
    "pin": (("order", "vehicle"), ()),
}
"""For each kind of event, the fields that it needs and those that it may have."""


def _require_known_kind(kind: Any) -> Any:
    if not isinstance(kind, str) or kind not in _FIELDS:
        hint = suggest(str(kind), _FIELDS) or f" The kinds are {', '.join(_FIELDS)}."
        raise ValueError(f'"{kind}" is no kind of event.{hint}')
    return kind


def _read_moment(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int | float | None):
        raise ValueError(f'should be a time such as "10:30", but is {value!r}.')
    return value


class Event(Part):
    """Something that has happened since a plan was made."""

    kind: Annotated[
        Literal["cancel", "failed", "late", "out_of_service", "pin"],
        BeforeValidator(_require_known_kind),
    ]
    """What happened."""
    order: Id | None = None
    """The order that is cancelled, failed or pinned."""
    vehicle: Id | None = None
    """The vehicle, as plans call it."""
    minutes: Positive | None = None
    """How late it is. Where times are plain numbers, in their unit."""
    at: Annotated[float | str | None, BeforeValidator(_read_moment)] = None
    """From when it is out of service. By default the time of the lock."""
    goods: Literal["reload", "collect"] | None = None
    """Whether its orders are loaded anew at a depot (the default), or collected from it."""

    @model_validator(mode="after")
    def _require_the_fields_of_its_kind(self) -> Self:
        needed, optional = _FIELDS[self.kind]
        given = {name for name, value in self if value is not None} - {"kind"}
        faults = [
            Fault(n, f'is missing. "{self.kind}" needs it.') for n in needed if n not in given
        ]
        extra = sorted(given - {*needed, *optional})
        faults += [Fault(name, f'does not apply to "{self.kind}". Remove it.') for name in extra]
        if faults:
            raise InputError.of(faults)
        return self


class ReplanOptions(Part):
    """How to plan again from a plan, apart from the time of the lock."""

    lock: Lock = "trips"
    change_cost: Amount = 0.0
    events: tuple[Event, ...] = ()


class StandIn(Part):
    """A stop that serves no order: returned goods, a failed call, or a removed order's call."""

    kind: Literal["returned", "failed", "removed"]
    """Which of those it is."""
    order: str
    """The order that it stems from."""
    terms: dict[str, Any]
    """The order, written as in a problem, that stands for the stop in the problem after events."""

    @property
    def id(self) -> str:
        """What the plan's stop has as its `order`."""
        return str(self.terms.get("id"))


class Waiting(Part):
    """An order whose goods left a vehicle undelivered."""

    order: str
    """Its id."""
    release: Amount
    """When they can be loaded again."""
    origin: str | None = None
    """The location where they are to be collected, unless that is a depot."""


class Assignment(Part):
    """Who serves an order at one of its stops, and when."""

    vehicle: str
    """As plans call it."""
    day: int
    """The day of the route."""
    start: float
    """When the work starts."""


class Change(Part):
    """An order that is served otherwise than before."""

    order: str
    """Its id."""
    kind: ChangeKind
    """The greatest difference: a new day counts before a new vehicle, and that before a time."""
    before: tuple[Assignment, ...] = ()
    """Its stops in the plan before."""
    after: tuple[Assignment, ...] = ()
    """Its stops now."""


class Replan(Part):
    """How a plan came from the one before. With the problem, it gives the problem after events."""

    until: Amount | None = None
    """The time of the lock."""
    lock: Lock = "trips"
    """Whether trips under way were held whole, or stop by stop."""
    change_cost: Amount = 0.0
    """The price of each order that changed vehicle or day."""
    events: tuple[Event, ...] = ()
    """Those that this replan answers."""
    earlier_events: tuple[Event, ...] = ()
    """Those of the replans before, which still hold."""
    notes: tuple[str, ...] = ()
    """What became of goods aboard, and which limits could not be kept, in plain words."""
    locked: dict[str, int] = {}
    """For each vehicle, how many of its first stops, over all its days, were held."""
    changes: tuple[Change, ...] = ()
    """Against the plan before."""
    objective_before: tuple[float, ...] = ()
    """As the plan before stated it."""
    totals_before: dict[str, float] = {}
    """As the plan before stated them."""
    stand_ins: tuple[StandIn, ...] = ()
    """The stops that serve no order."""
    waiting: tuple[Waiting, ...] = ()
    """Orders whose goods came back."""
    locations: tuple[Location, ...] = ()
    """Places that the problem may lack, such as where a vehicle broke down."""
    unfinished: tuple[str, ...] = ()
    """Split or repeated orders that were begun, and whose rest is left out."""
    released: tuple[str, ...] = ()
    """Pickups that a trip took on although it had loaded before their `release`."""
    allowances: dict[str, dict[str, Any]] = {}
    """By vehicle, the fields that had to give way to what has happened."""
    waived: tuple[
        Literal["deliveries_first", "fulfil_by_priority", "priority_relaxation"], ...
    ] = ()
    """The `rules` that had to."""
    delayed: dict[str, float] = {}
    """For a vehicle that is late or has changed course, when it goes on from its last stop."""

    @property
    def all_events(self) -> tuple[Event, ...]:
        return (*self.earlier_events, *self.events)

    @property
    def amends(self) -> bool:
        """Whether the problem after the events may differ from the one that was given."""
        marks = (self.stand_ins, self.waiting, self.unfinished, self.released, self.allowances)
        return any((*marks, self.waived, self.all_events))
