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
    """A row and a column for each location. Null means no road."""
    duration: Matrix | None = Field(default=None, repr=False)
    """Travel times in the same layout, before dividing by the vehicle's `speed`."""


class Travel(Part):
    """How far, and how long, it is between locations."""

    metric: Literal["euclidean", "haversine", "matrix"] = "euclidean"
    """Straight lines by `x` and `y`, great circles by `lat` and `lon`, or given matrices."""
    detour: Positive = 1.0
    """Multiplies a computed distance."""
    rounding: Rounding = "none"
    """Of a computed distance: to the `nearest` whole number, or `dimacs`, cut to one decimal."""
    distance: Matrix | None = Field(default=None, repr=False)
    """For `matrix`: a row and a column for each location. Null means no road."""
    duration: Matrix | None = Field(default=None, repr=False)
    """Travel times, before dividing by the vehicle's `speed`. By default the distances."""
    profiles: dict[Id, Profile] = Field(default={}, repr=False)
    """Further matrices by name, for the vehicles that have that `profile`."""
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
    """Its unique name."""
    x: Number | None = None
    """The first coordinate on a plane."""
    y: Number | None = None
    """The second coordinate on a plane."""
    lat: Annotated[float, Field(strict=True, ge=-90, le=90)] | None = None
    """Latitude, in degrees."""
    lon: Annotated[float, Field(strict=True, ge=-180, le=180)] | None = None
    """Longitude, in degrees."""


class Hours(_TimedPart):
    """When work may be done at a depot, a dock or an order."""

    id: Id
    """Its unique name."""
    windows: tuple[Span, ...] = ()
    """When work may start, as a list of `[open, close]`. By default at any time."""
    breaks: tuple[Span, ...] = ()
    """Spans that the work must stay clear of."""
    days: Days | None = None
    """The days on which its windows and breaks repeat: numbers from 1, weekdays or dates."""


class Dock(Hours):
    """Loads one vehicle at a time. With no `rate`, at the depot's `time_per_unit`."""

    rate: Positive | None = None
    """Units loaded in a unit of time."""


class Depot(Hours):
    """Where a trip loads."""

    location: Id
    """The id of its location."""
    setup_time: Time = 0.0
    """The time that every loading takes, whatever the load."""
    time_per_unit: Amount = 0.0
    """Loading time for each unit."""
    products: tuple[Id, ...] | None = None
    """The products that it holds. By default all."""
    stock: Amount | None = None
    """The total that all trips may take from it."""
    docks: tuple[Dock, ...] = ()
    """Its loading bays. With none, any number of vehicles load at once."""
    info: Info = {}
    """Texts by label, such as an address, which sheets and reports show."""


class DriverBreak(_TimedPart):
    """A pause that starts within one of its windows, if the route is under way then."""

    windows: tuple[Span, ...]
    """When the break may start."""
    duration: Time
    """How long it lasts."""
    always: bool = False
    """Whether even a route that ends before its windows, or starts after them, must hold it."""

    @model_validator(mode="after")
    def _require_a_window(self) -> Self:
        if not self.windows:
            cause = 'is empty. A break needs a window. For one that follows driving, use "rest".'
            raise InputError("windows", cause)
        return self


class Rest(_TimedPart):
    """A pause of `duration` after at most `after_driving` at the wheel."""

    after_driving: Time
    """The most driving between two rests."""
    duration: Time
    """How long a rest lasts."""

    @model_validator(mode="after")
    def _require_lengths(self) -> Self:
        for name in ("after_driving", "duration"):
            if getattr(self, name) <= 0:
                raise InputError(name, "should be greater than 0.")
        return self


class Vehicle(_TimedPart):
    """`count` identical vehicles. `end` is `start` unless given; `None` is an open route."""

    id: Id
    """Its unique name."""
    count: Annotated[Whole, Field(le=MOST_VEHICLES)] = 1
    """How many there are. Several are named `van#1`, `van#2` and so on."""
    start: Id
    """The location at which each route starts."""
    end: str | None = ""
    """Where each route ends. By default at `start`, and with null at the last stop."""
    shift: Span | None = None
    """The earliest departure and the latest return."""
    days: Days | None = None
    """It drives at most one route on each of these days. Limits apply to each route."""
    capacity: Amount | None = None
    """The most that it carries at any moment."""
    min_load: Amount = 0.0
    """The least that a trip loads."""
    dimensions: dict[Id, Amount] = {}
    """Further limits on what it carries, such as `{"pallets": 8}`."""
    compartments: tuple[Positive, ...] = ()
    """The sizes of box on hand. Each box takes one product, and together they fit `capacity`."""
    products: tuple[Id, ...] | None = None
    """The products that it may carry. By default all."""
    depots: tuple[Id, ...] | None = None
    """The depots at which it may load. By default all."""
    max_trips: Whole | None = None
    """The most trips on a route."""
    max_stops: Whole | None = None
    """The most stops on a route."""
    max_distance: Amount | None = None
    """The longest distance of a route."""
    max_driving_time: Time | None = None
    """The most driving time on a route."""
    max_duration: Time | None = None
    """The longest time from a route's departure to its end."""
    speed: Positive | None = None
    """Divides travel times. With `haversine` it is required, in km/h."""
    time_per_unit: Amount = 0.0
    """Time at a stop for each unit handled, on top of the order's own."""
    preloaded: bool = False
    """Whether the first trip is loaded beforehand, if its depot is at `start`."""
    fixed_cost: Amount = 0.0
    """Paid once if the vehicle is used, on however many days."""
    distance_cost: Amount = 1.0
    """The cost of each unit of distance."""
    time_cost: Amount = 0.0
    """The cost of each unit of a route's duration."""
    overtime_after: Time | None = None
    """The duration of a route beyond which overtime is paid."""
    overtime_cost: Amount = 0.0
    """The further cost of each unit of overtime."""
    max_compartments: Whole | None = None
    """The most boxes on a trip. Without `compartments`, each product takes one."""
    skills: tuple[Id, ...] = ()
    """What it or its driver can do, such as a tail lift."""
    profile: Id | None = None
    """The name of its matrices among `travel.profiles`."""
    breaks: tuple[DriverBreak, ...] = ()
    """The driver's breaks, such as lunch."""
    rest: Rest | None = None
    """The rest that the driver needs after some driving."""
    info: Info = {}
    """Texts by label, such as an address, which sheets and reports show."""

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
    """The id of its location."""
    windows: tuple[Span, ...] = ()
    """When the collection may start. They repeat on the order's days."""
    service_time: Time = 0.0
    """How long the collection takes, apart from the time for each unit."""
    setup_time: Time = 0.0
    """Time before the work, unless the vehicle's previous call was at the same location."""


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
    """The id of its location."""
    demand: Demand = 0.0
    """What it gets: `{product: quantity}`, or one number."""
    dimensions: dict[Id, Amount] = {}
    """What its demand takes of the vehicle's `dimensions`."""
    service_time: Time = 0.0
    """How long a stop takes, apart from the time for each unit."""
    time_per_unit: Amount = 0.0
    """Time at a stop for each unit delivered or collected."""
    required: bool = True
    """If false, it may be left out."""
    prize: Amount = 0.0
    """What leaving it out adds to the term `lost_prize`."""
    weight: Amount = 1.0
    """What leaving it out adds to the term `unserved`."""
    partial: bool = False
    """Whether an optional order may get only some of its products, each in full."""
    priority: Counting = 1
    """Its urgency, for the rules on priorities. Lower is more urgent."""
    vehicles: tuple[Id, ...] | None = None
    """The vehicles that may serve it, as `van` or `van#2`. By default all."""
    release: Time = 0.0
    """The earliest time at which its goods can be loaded."""
    pickup: Demand = 0.0
    """What is collected from it, written like `demand`. That stays aboard to the trip's end."""
    pickup_dimensions: dict[Id, Amount] = {}
    """What its pickup takes of the vehicle's `dimensions`."""
    origin: Origin | None = None
    """Where its demand is collected on the same trip, in place of a depot."""
    max_ride_time: Time | None = None
    """The longest time from the loading or collection of its goods to their delivery."""
    setup_time: Time = 0.0
    """Time before the work, unless the vehicle's previous call was at the same location."""
    max_lateness: Time = 0.0
    """How long after a window's close the work may still start."""
    lateness_cost: Amount = 1.0
    """The cost of each unit of time that it is late."""
    splittable: Splittable = False
    """Whether several stops may share its demand: true, or the least quantity for one."""
    patterns: tuple[Days, ...] = ()
    """Lists of days. It gets its whole demand on each day of one list."""
    skills: tuple[Id, ...] = ()
    """The skills that its vehicle must have."""
    info: Info = {}
    """Texts by label, such as an address, which sheets and reports show."""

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
    """With `service`, work must also end inside its window."""
    priority_relaxation: Whole | None = None
    """A number d. Along a route, priority p precedes every priority greater than p + d."""
    fulfil_by_priority: bool = False
    """Whether leaving out an order leaves out every less urgent one too."""
    incompatible: tuple[ProductGroup, ...] = ()
    """Groups of products. No two products of one group share a trip."""
    deliveries_first: bool = False
    """Whether a trip delivers all its goods from the depot before any pickup."""
