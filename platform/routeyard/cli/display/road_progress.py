"""Shows the work on roads, on standard error."""

import math
import shutil
import sys
import time

from routeyard.cli.exits import printable

_SECONDS_BETWEEN_LOG_LINES = 5.0
_ERASE_LINE = "\r\x1b[K"


class RoadProgress:
    """One line that is redrawn on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self._logged_at = -math.inf

    def __call__(self, task: str, share: float) -> None:
        line = printable(f"{task}: {share:.0%}" if share else f"{task}.")
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1 if share < 1 else 0
            print(_ERASE_LINE + line[:width], end="", file=sys.stderr, flush=True)
        elif share == 0 or (
            share < 1 and time.monotonic() - self._logged_at >= _SECONDS_BETWEEN_LOG_LINES
        ):
            self._logged_at = time.monotonic()
            print(line, file=sys.stderr, flush=True)
