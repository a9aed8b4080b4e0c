"""The fields of VROOM's input, each valid on its own."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, StrictStr, model_validator

from routeyard_core.errors import InputError
from routeyard_core.model.base import Model

LATEST = 2**32 - 1
DEFAULT_PROFILE = "car"
SECONDS_AN_HOUR = 3600
_MOST_BREAKS = 50

Id = Annotated[int, Field(strict=True, ge=0, lt=2**64)]
Count = Annotated[int, Field(strict=True, ge=0, le=LATEST)]
Amounts = tuple[Count, ...]


def _window(times: tuple[int, ...]) -> tuple[int, ...]:
    if len(times) < 2 or times[0] > times[1]:
        raise ValueError(f"should be [start, end], with no end before its start: {list(times)}.")
    return times[:2]


def _apart(windows: tuple[tuple[int, ...], ...]) -> tuple[tuple[int, ...], ...]:
    if not windows:
        raise ValueError("is empty. Leave it out if any time will do.")
    for one, other in pairwise(ordered := tuple(sorted(windows))):
        if other[0] <= one[1]:
            raise ValueError(f"{list(one)} and {list(other)} overlap or touch. Join them.")
    return ordered


def _position(numbers: tuple[float, ...]) -> tuple[float, ...]:
    if len(numbers) < 2:
        raise ValueError("should be [longitude, latitude].")
    return numbers[:2]


Window = Annotated[tuple[Count, ...], AfterValidator(_window)]
Windows = Annotated[tuple[Window, ...], AfterValidator(_apart)]
Position = Annotated[tuple[Annotated[float, Field(strict=True)], ...], AfterValidator(_position)]
ByType = dict[Annotated[str, Field(min_length=1)], Count]
Priority = Annotated[int, Field(strict=True, ge=0, le=100)]


class Fields(Model):
    """As in VROOM, unknown fields are ignored, and null is not the same as leaving one out."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=False)

    @model_validator(mode="after")
    def _refuse_null(self) -> Self:
        for name in self.model_fields_set & self.__dict__.keys():
            if self.__dict__[name] is None:
                raise InputError(name, "is null. Leave it out instead.")
        return self


class Call(Fields):
    """One end of a shipment, or the part of a job that is like one."""

    id: Id
    description: StrictStr = ""
    location: Position | None = None
    location_index: Count | None = None
    setup: Count = 0
    service: Count = 0
    setup_per_type: ByType = Field(default_factory=dict)
    service_per_type: ByType = Field(default_factory=dict)
    time_windows: Windows = ((0, LATEST),)


class Job(Call):
    delivery: Amounts | None = None
    pickup: Amounts | None = None
    amount: Amounts | None = None
    skills: tuple[Count, ...] = ()
    priority: Priority = 0


class Shipment(Fields):
    pickup: Call
    delivery: Call
    amount: Amounts | None = None
    skills: tuple[Count, ...] = ()
    priority: Priority = 0


class Costs(Fields):
    fixed: Count = 0
    per_hour: Count = SECONDS_AN_HOUR
    per_task_hour: Count = 0
    per_km: Count = 0


class Break(Fields):
    id: Id
    time_windows: Windows = ((0, LATEST),)
    service: Count = 0
    description: StrictStr = ""
    max_load: Amounts | None = None


class Step(Fields):
    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: Id | None = None
    service_at: Count | None = None
    service_after: Count | None = None
    service_before: Count | None = None


class Vehicle(Fields):
    id: Id
    profile: StrictStr = DEFAULT_PROFILE
    description: StrictStr = ""
    type: StrictStr = ""
    start: Position | None = None
    start_index: Count | None = None
    end: Position | None = None
    end_index: Count | None = None
    capacity: Amounts = ()
    costs: Costs = Field(default_factory=Costs)
    skills: tuple[Count, ...] = ()
    time_window: Window = (0, LATEST)
    breaks: tuple[Break, ...] = ()
    speed_factor: Annotated[float, Field(strict=True, ge=0.001, le=5)] = 1.0
    max_tasks: Count | None = None
    max_travel_time: Count | None = None
    max_distance: Count | None = None
    steps: tuple[Step, ...] = ()

    @property
    def pace(self) -> int:
        """The hundredths of a second that it takes for each second of the matrix."""
        return int(100 / self.speed_factor + 0.5)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.start, self.start_index, self.end, self.end_index) == (None,) * 4:
            raise ValueError('needs a "start" or an "end", or the index of one.')
        if len(self.breaks) > _MOST_BREAKS:
            raise InputError("breaks", f"has more than the limit of {_MOST_BREAKS}.")
        self.__dict__["profile"] = self.profile or DEFAULT_PROFILE
        return self


class Matrices(Fields):
    """These are checked as arrays, which is much faster."""

    durations: Any = None
    distances: Any = None
    costs: Any = None


class Document(Fields):
    vehicles: tuple[Vehicle, ...]
    jobs: tuple[Job, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    matrices: dict[str, Matrices] | None = None
    matrix: Any = None
    options: Any = None
