"""The parts of a problem. A limit that is `None` does not apply."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from routeyard_core.errors import Fault, InputError
from routeyard_core.model.base import Model
from routeyard_core.model.limits import MOST_DAYS, MOST_VEHICLES
from routeyard_core.model.times import Span, Time, read_day
from routeyard_core.model.values import (
    Amount,
    Counting,
    Demand,
    Id,
    Number,
    Positive,
    Splittable,
    Whole,
)

PLAIN_PRODUCT = "load"
"""What plans call the product of an order whose demand is one number."""

Rounding = Literal["none", "nearest", "dimacs"]
Matrix = tuple[tuple[Amount | None, ...], ...]
"""A row for each location. `None` means that there is no road."""


def _tidy_days(days: tuple[int, ...]) -> tuple[int, ...]:
    if not days:
        raise ValueError("lists no day. Leave it out if the days do not matter.")
    if max(days) > MOST_DAYS:
        raise ValueError(f"day {max(days)} is past the limit of {MOST_DAYS}. Days count from 1.")
    return tuple(sorted(set(days)))


def _require_a_pair(products: tuple[str, ...]) -> tuple[str, ...]:
    if repeated := next((name for name, n in Counter(products).items() if n > 1), None):
        raise ValueError(f'lists "{repeated}" twice.')
    if len(products) < 2:
        raise ValueError('needs at least two products, such as ["food", "bleach"].')
    return products


Day = Annotated[Counting, BeforeValidator(read_day, json_schema_input_type=Counting | str)]
Days = Annotated[tuple[Day, ...], AfterValidator(_tidy_days)]
ProductGroup = Annotated[tuple[Id, ...], AfterValidator(_require_a_pair)]
Info = dict[Id, str]
"""Texts by label, such as an address, which reach sheets and reports and are never interpreted."""


class Part(Model):
    """A part of a problem. Its document leaves out whatever has the default value."""

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)


class _TimedPart(Part):
    # Validated again inside a problem, which alone knows what "day 2" means.
    model_config = ConfigDict(revalidate_instances="always")


class Profile(Part):
    """The matrices of one kind of vehicle. Without `duration`, a leg lasts its distance."""

    distance: Matrix = Field(repr=False)
    duration: Matrix | None = Field(default=None, repr=False)


class Travel(Part):
    """How far, and how long, it is between locations."""

    metric: Literal["euclidean", "haversine", "matrix"] = "euclidean"
    detour: Positive = 1.0
    rounding: Rounding = "none"
    distance: Matrix | None = Field(default=None, repr=False)
    duration: Matrix | None = Field(default=None, repr=False)
    profiles: dict[Id, Profile] = Field(default={}, repr=False)
    on_roads: bool = False
    """Whether the matrices are km and minutes on roads, as a router gave them."""

    def matrices(self, profile: str | None = None) -> tuple[Matrix | None, Matrix | None]:
        """The distances and durations of a profile, or else the problem's own.

        Where every vehicle has a profile there may be none of its own. The first profile then
        stands in, for whatever concerns no vehicle.
        """
        if profile is None and (self.distance is not None or not self.profiles):
            return self.distance, self.duration
        chosen = self.profiles[profile or next(iter(self.profiles))]
        return chosen.distance, chosen.duration


class Location(Part):
    """A place, with the coordinates that the metric needs."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[float, Field(strict=True, ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(strict=True, ge=-180, le=180)] | None = None


class Hours(_TimedPart):
    """When work may be done at a depot, a dock or an order."""

    id: Id
    windows: tuple[Span, ...] = ()
    breaks: tuple[Span, ...] = ()
    days: Days | None = None


class Dock(Hours):
    """Loads one vehicle at a time. With no `rate`, at the depot's `time_per_unit`."""

    rate: Positive | None = None


class Depot(Hours):
    """Where a trip loads."""

    location: Id
    setup_time: Time = 0.0
    time_per_unit: Amount = 0.0
    products: tuple[Id, ...] | None = None
    stock: Amount | None = None
    docks: tuple[Dock, ...] = ()
    info: Info = {}


class DriverBreak(_TimedPart):
    """A pause that starts within one of its windows, if the route is under way then."""

    windows: tuple[Span, ...]
    duration: Time
    always: bool = False

    @model_validator(mode="after")
    def _require_a_window(self) -> Self:
        if not self.windows:
            cause = 'is empty. A break needs a window. For one that follows driving, use "rest".'
            raise InputError("windows", cause)
        return self


class Rest(_TimedPart):
    """A pause of `duration` after at most `after_driving` at the wheel."""

    after_driving: Time
    duration: Time

    @model_validator(mode="after")
    def _require_lengths(self) -> Self:
        for name in ("after_driving", "duration"):
            if getattr(self, name) <= 0:
                raise InputError(name, "should be greater than 0.")
        return self


class Vehicle(_TimedPart):
    """`count` identical vehicles. `end` is `start` unless given; `None` is an open route."""

    id: Id
    count: Annotated[Whole, Field(le=MOST_VEHICLES)] = 1
    start: Id
    end: str | None = ""
    shift: Span | None = None
    days: Days | None = None
    capacity: Amount | None = None
    min_load: Amount = 0.0
    dimensions: dict[Id, Amount] = {}
    compartments: tuple[Positive, ...] = ()
    products: tuple[Id, ...] | None = None
    depots: tuple[Id, ...] | None = None
    max_trips: Whole | None = None
    max_stops: Whole | None = None
    max_distance: Amount | None = None
    max_driving_time: Time | None = None
    max_duration: Time | None = None
    speed: Positive | None = None
    time_per_unit: Amount = 0.0
    preloaded: bool = False
    fixed_cost: Amount = 0.0
    distance_cost: Amount = 1.0
    time_cost: Amount = 0.0
    overtime_after: Time | None = None
    overtime_cost: Amount = 0.0
    max_compartments: Whole | None = None
    skills: tuple[Id, ...] = ()
    profile: Id | None = None
    breaks: tuple[DriverBreak, ...] = ()
    rest: Rest | None = None
    info: Info = {}

    @property
    def names(self) -> list[str]:
        """What plans call these vehicles."""
        if self.count == 1:
            return [self.id]
        return [f"{self.id}#{number}" for number in range(1, self.count + 1)]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.end == "":
            self.__dict__["end"] = self.start
        if self.capacity is not None and self.min_load > self.capacity:
            cause = f"{self.min_load:g} is above the capacity of {self.capacity:g}."
            raise InputError("min_load", cause)
        if self.overtime_cost and self.overtime_after is None:
            cause = 'needs "overtime_after", the duration of a route beyond which it is paid.'
            raise InputError("overtime_cost", cause)
        return self


class Origin(_TimedPart):
    """Where a shipment is collected."""

    location: Id
    windows: tuple[Span, ...] = ()
    service_time: Time = 0.0
    setup_time: Time = 0.0


_EXCLUSIVE = (
    ("splittable", "partial", "a split order gets all of its demand or none"),
    ("splittable", "pickup", "no one of its stops is the one to collect at. Make it two orders"),
    ("splittable", "origin", "a shipment travels whole"),
    ("splittable", "patterns", "each day of a pattern has one stop"),
    ("patterns", "days", "the patterns give the days"),
    ("patterns", "partial", "each day of a pattern gets the whole demand"),
    ("origin", "partial", "a shipment travels whole"),
)


class Order(Hours):
    """Goods to deliver or to collect at one location."""

    location: Id
    demand: Demand = 0.0
    dimensions: dict[Id, Amount] = {}
    service_time: Time = 0.0
    time_per_unit: Amount = 0.0
    required: bool = True
    prize: Amount = 0.0
    weight: Amount = 1.0
    partial: bool = False
    priority: Counting = 1
    vehicles: tuple[Id, ...] | None = None
    release: Time = 0.0
    pickup: Demand = 0.0
    pickup_dimensions: dict[Id, Amount] = {}
    origin: Origin | None = None
    max_ride_time: Time | None = None
    setup_time: Time = 0.0
    max_lateness: Time = 0.0
    lateness_cost: Amount = 1.0
    splittable: Splittable = False
    patterns: tuple[Days, ...] = ()
    skills: tuple[Id, ...] = ()
    info: Info = {}

    @property
    def quantities(self) -> dict[str, float]:
        """The demand by product, without the products that it asks none of."""
        return _by_product(self.demand)

    @property
    def total_demand(self) -> float:
        return sum(self.demand.values()) if isinstance(self.demand, dict) else self.demand

    @property
    def pickups(self) -> dict[str, float]:
        """The pickup by product, like `quantities`."""
        return _by_product(self.pickup) if self.pickup else {}

    @property
    def total_pickup(self) -> float:
        return sum(self.pickup.values()) if isinstance(self.pickup, dict) else self.pickup

    @property
    def delivery_dimensions(self) -> dict[str, float]:
        """The room that the demand takes."""
        return {} if self._only_collects else self.dimensions

    @property
    def collected_dimensions(self) -> dict[str, float]:
        """The room that the pickup takes. An order with nothing else may write `dimensions`."""
        return self.dimensions if self._only_collects else self.pickup_dimensions

    @property
    def has_pickup(self) -> bool:
        """Whether anything is collected at its location, if only in a dimension."""
        return self.total_pickup > 0 or any(self.pickup_dimensions.values())

    @property
    def loads_at_depot(self) -> bool:
        """Whether it gets anything from the depot, if only in a dimension."""
        has_goods = self.total_demand > 0 or any(self.delivery_dimensions.values())
        return self.origin is None and has_goods

    @property
    def least_split(self) -> float | None:
        """The least quantity for one stop, or None if there is nothing that may be split."""
        if self.splittable is False or not self.total_demand:
            return None
        return 0.0 if self.splittable is True else min(self.splittable, self.total_demand)

    @property
    def _only_collects(self) -> bool:
        return self.total_pickup > 0 and not (
            self.total_demand or self.origin or self.pickup_dimensions
        )

    @model_validator(mode="after")
    def _refuse_senseless_combinations(self) -> Self:
        may_clash = (
            self.splittable or self.patterns or self.origin or self.max_ride_time is not None
        )
        if may_clash and (faults := list(self._clashes())):
            raise InputError.of(faults)
        return self

    def _clashes(self) -> Iterator[Fault]:
        for one, other, why in _EXCLUSIVE:
            if getattr(self, one) and getattr(self, "has_pickup" if other == "pickup" else other):
                yield Fault(one, f'cannot be combined with "{other}": {why}.')
        delivers = self.origin or self.loads_at_depot
        if self.max_ride_time is not None and self.has_pickup and not delivers:
            cause = 'bounds the way to a delivery, but the order has only a "pickup".'
            yield Fault("max_ride_time", f'{cause} Make it a shipment, with an "origin".')


def _by_product(goods: float | dict[str, float]) -> dict[str, float]:
    named = goods if isinstance(goods, dict) else {PLAIN_PRODUCT: goods}
    return {product: quantity for product, quantity in named.items() if quantity > 0}


class Rules(Part):
    """Rules that hold for the whole problem."""

    windows_bound: Literal["start", "service"] = "start"
    priority_relaxation: Whole | None = None
    fulfil_by_priority: bool = False
    incompatible: tuple[ProductGroup, ...] = ()
    deliveries_first: bool = False
