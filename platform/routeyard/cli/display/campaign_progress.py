"""Shows how a campaign is going, on standard error."""

import sys
import time
from typing import TYPE_CHECKING, Self

from routeyard.cli.display.summary import levels
from routeyard.cli.exits import ExitCode, printable

if TYPE_CHECKING:
    from routeyard.service.backend import Status

_BAR_WIDTH = 20
_SECONDS_BETWEEN_LOG_LINES = 2.0
_ERASE_LINE = "\r\x1b[K"


def duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min {seconds:02} s" if minutes else f"{seconds} s"


def progress_line(status: "Status") -> str:
    filled = _BAR_WIDTH * status.done // status.total if status.total else 0
    parts = [f"[{'#' * filled:.<{_BAR_WIDTH}}] {status.done}/{status.total} units"]
    if status.failed:
        parts.append(f"{status.failed} failed")
    if status.state != "running":
        parts.append(status.state)
    if status.best is not None:
        missing = f" with {status.missing} required missing" if status.missing else ""
        parts.append(f"best {levels(status.best)}{missing}")
    if status.seconds_left is not None:
        parts.append(f"about {duration(status.seconds_left)} left")
    return "  ".join(parts)


class CampaignProgress:
    """One line that is redrawn on a terminal, and a line now and then in a log."""

    def __init__(self, *, bar: bool = True, in_notebook: bool = False) -> None:
        """Without the bar, it only says what the campaign waits for."""
        self._bar, self._redraws = bar, bar and (in_notebook or sys.stderr.isatty())
        # A notebook returns to the start of a line, but does not erase it.
        self._erase = f"\r{' ' * 100}\r" if in_notebook else _ERASE_LINE
        self._line, self._message, self._logged_at = "", "", 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._redraws and self._line:
            self._write("\n")

    def show(self, status: "Status") -> None:
        if status.active and status.message not in ("", self._message):
            self._write(f"{self._erase * self._redraws}{printable(status.message)}\n")
            self._line = ""
        self._message, line, now = status.message, progress_line(status), time.monotonic()
        if not self._bar or line == self._line or (status.active and status.message):
            return
        if self._redraws:
            import shutil

            self._write(self._erase + line[: shutil.get_terminal_size().columns - 1])
            self._line = line
        elif not status.active or now - self._logged_at >= _SECONDS_BETWEEN_LOG_LINES:
            self._write(f"{line}\n")
            self._line, self._logged_at = line, now

    @staticmethod
    def _write(text: str) -> None:
        try:
            print(text, end="", file=sys.stderr, flush=True)
        except OSError:  # A closed terminal must not cost the results.
            return


def exit_as_it_ended(status: "Status") -> None:
    """Returns only if the campaign is done, and has left out no required order."""
    if status.state != "done":
        cause = status.message or f"{status.done} of {status.total} units were done."
        ending = "failed" if status.state == "failed" else f"was {status.state}"
        print(f"Error: the campaign {ending}: {printable(cause)}", file=sys.stderr)
        sys.exit(ExitCode.FAILED)
    if status.message:
        print(f"Warning: {printable(status.message)}", file=sys.stderr)
    if not status.feasible:
        sys.exit(ExitCode.INFEASIBLE)
