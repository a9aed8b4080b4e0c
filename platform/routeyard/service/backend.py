"""What a client can ask of a platform, whether it reaches it through Redis or over HTTP."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

from pydantic import ConfigDict

from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.model.base import Model

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission

State = Literal["queued", "running", "waiting", "done", "failed", "cancelled", "interrupted"]
ACTIVE: tuple[State, ...] = ("queued", "running", "waiting")


class NotFound(InputError):
    """No campaign has that id, or no schedule that name."""


class Conflict(RouteyardError):
    """The request does not fit what is already there."""


class Unavailable(RouteyardError):
    """The platform cannot be reached."""


class _Record(Model):
    # A newer platform may say more than this client knows of.
    model_config = ConfigDict(extra="ignore")


class Status(_Record):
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

    @property
    def active(self) -> bool:
        return self.state in ACTIVE


class Schedule(_Record):
    """A campaign that is submitted whenever a cron line fires."""

    name: str
    cron: str
    timezone: str
    path: str | None = None
    """The file that each firing reads. Without one, each firing repeats an upload."""
    next_firing: str = ""
    last_campaign: str | None = None


class Health(_Record):
    """How many of each role gave a recent sign of life, and the cores that Ray has."""

    workers: int
    schedulers: int
    cores: int


class Backend(Protocol):
    """Each method may raise `Unavailable`, and those that take an id or a name `NotFound`."""

    def submit(self, submission: "Submission", idempotency_key: str | None = None) -> str:
        """The id. A key that was used before gives that id, or `Conflict` for other content."""

    def campaigns(self) -> list[Status]:
        """The oldest first."""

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
        self, name: str, cron: str, timezone: str, source: "Path | Submission"
    ) -> Schedule:
        """`Conflict` if the name is taken."""

    def schedules(self) -> list[Schedule]: ...

    def remove_schedule(self, name: str) -> None: ...

    def health(self) -> Health: ...
