"""What a client can ask of a platform, whether it reaches it through Redis or over HTTP."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Protocol, Self

from pydantic import ConfigDict, Field, TypeAdapter

from routeyard.service.storage.reader import ACTIVE as ACTIVE
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.model.base import Model

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission

State = Literal["queued", "running", "waiting", "done", "failed", "cancelled", "interrupted"]
DeliveryState = Literal["pending", "done", "failed", "skipped"]


class NotFound(InputError):
    """No campaign has that id, or no schedule that name."""


class Conflict(RouteyardError):
    """The request does not fit what is already there."""


class Unavailable(RouteyardError):
    """The platform cannot be reached, or its store cannot be written to."""

    cause = "no answer"
    """A few words that hold no address and no path."""


class Record(Model):
    """Unknown fields are ignored, since a newer platform may send more."""

    model_config = ConfigDict(extra="ignore")

    @classmethod
    def from_dicts(cls, documents: object) -> list[Self]:
        """For thousands, it takes less than half the time of `from_dict` on each."""
        validated: list[Self] = _list_adapter(cls).validate_python(documents)
        return validated


@cache
def _list_adapter(record: Any) -> TypeAdapter[Any]:
    return TypeAdapter(list[record])


class Delivery(Record):
    """The writing of a campaign's results to a folder, or the call of its webhook."""

    kind: Literal["folder", "webhook"]
    to: str
    """Of a webhook only the host, because its path may be a secret."""
    state: DeliveryState = "pending"
    attempts: int = 0
    message: str = ""


class Status(Record):
    """Where a campaign stands. `done`, `total`, `failed` and `running` count units."""

    id: str
    name: str
    kind: str
    state: State
    done: int = 0
    total: int = 0
    failed: int = 0
    running: int = 0
    best: tuple[float, ...] | None = None
    """The objective of the best plan so far, where one plan is the answer."""
    missing: int | None = None
    """How many required orders that plan leaves out."""
    feasible: bool = True
    """False once it is done, if a plan that is its answer leaves out required orders."""
    seconds_left: float | None = None
    message: str = ""
    """What it waits for, or why it failed."""
    headline: str = ""
    """What it found, once it is done."""
    submitted: str = ""
    """In ISO 8601."""
    schedule: str | None = None
    versions: str = ""
    """While it is active: how the versions of its submitter, the workers and the nodes differ."""
    deliveries: tuple[Delivery, ...] = ()

    @property
    def active(self) -> bool:
        return self.state in ACTIVE


Overlap = Literal["allow", "skip", "wait", "cancel"]


class ScheduleOptions(Record):
    out: str | None = None
    """The folder for each firing's results and driver sheets. It may hold placeholders."""
    webhook: str | None = None
    start_from_previous: bool = False
    overlap: Overlap = "allow"
    """What a firing does while the campaign of the one before is active."""
    keep: Annotated[int, Field(ge=1, le=10**9)] | None = None
    keep_days: Annotated[float, Field(gt=0, le=10**6)] | None = None
    """Campaigns beyond the last `keep`, or older than `keep_days`, are deleted."""
    seconds: Annotated[float, Field(gt=0)] | None = None
    """How long to plan, if the schedule's path is a problem and not a campaign file."""
    overrides: dict[str, Any] | None = None
    """The depot and the fleet, if that problem is a list of orders."""


class Schedule(ScheduleOptions):
    """A campaign that is submitted whenever a cron line fires."""

    name: str
    cron: str
    timezone: str
    path: str | None = None
    """The file that each firing reads. Without one, each firing repeats an upload."""
    next_firing: str = ""
    last_campaign: str | None = None
    message: str = ""
    """Why it does not fire."""


class Firing(Record):
    """One time at which a schedule was due, and what came of it."""

    time: str
    """In ISO 8601, in the schedule's time zone."""
    state: State | Literal["skipped", "deleted"]
    campaign: str | None = None
    feasible: bool = True
    message: str = ""
    headline: str = ""
    started_from: str | None = None
    """The campaign whose plan it began with."""
    deliveries: tuple[Delivery, ...] = ()
    kept: bool = True
    """False if the campaign is no longer in the store."""


class Node(Record):
    """A machine of the Ray cluster."""

    name: str
    address: str = ""
    cores: int = 0
    """Those that take searches: none if it only coordinates, or runs another version."""


class Health(Record):
    """How many of each role gave a recent sign of life, and the cores that Ray has."""

    workers: int
    schedulers: int
    cores: int
    store_error: str = ""
    """Why the store refuses writes, if it does."""
    nodes: tuple[Node, ...] = ()


class Backend(Protocol):
    """Each method may raise `Unavailable`, and those that take an id or a name `NotFound`."""

    def submit(
        self,
        submission: "Submission",
        idempotency_key: str | None = None,
        webhook: str | None = None,
    ) -> str:
        """The id. A key that was used before gives that id, or `Conflict` for other content."""

    def campaigns(self, latest: int | None = None) -> list[Status]:
        """All, or the `latest` so many. The oldest first."""

    def status(self, campaign: str) -> Status: ...

    def results(self, campaign: str) -> dict[str, bytes]:
        """The results folder by relative path, as it stands."""

    def cancel(self, campaign: str) -> Status:
        """Changes nothing if the campaign is over."""

    def resume(self, campaign: str) -> Status:
        """Queues it again, to retry failed units too. Changes nothing if nothing is left to do."""

    def delete(self, campaign: str) -> None:
        """Stops it if need be."""

    def add_schedule(
        self,
        name: str,
        cron: str,
        timezone: str,
        source: "Path | Submission",
        options: ScheduleOptions | None = None,
    ) -> Schedule:
        """`Conflict` if the name is taken."""

    def schedules(self) -> list[Schedule]: ...

    def firings(self, name: str) -> list[Firing]:
        """The oldest first."""

    def remove_schedule(self, name: str) -> None: ...

    def health(self) -> Health: ...
