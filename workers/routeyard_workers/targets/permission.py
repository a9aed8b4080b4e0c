"""Whether this process may run a user's code, and what that code gets to see."""

import os
import pwd
from contextlib import suppress

from routeyard_core.errors import RouteyardError

ALLOWING = "ROUTEYARD_ALLOW_USER_CODE"
_PLATFORM_SECRETS = (
    *("ROUTEYARD_REDIS_URL", "ROUTEYARD_RAY_ADDRESS", "ROUTEYARD_TOKEN", "ROUTEYARD_WEBHOOK_"),
    *("REDIS_PASSWORD", "RAY_"),
)


def require_permission() -> None:
    if os.environ.get(ALLOWING) != "1":
        raise RouteyardError(
            "This campaign runs its user's own code, which this platform does not allow. Use "
            f"`routeyard run` on your own machine, or ask the operator to set {ALLOWING}=1 for "
            "the workers and the nodes."
        )


def environment() -> dict[str, str]:
    """It keeps secrets out of a solver's logs, but is no sandbox."""
    kept = {k: value for k, value in os.environ.items() if not k.startswith(_PLATFORM_SECRETS)}
    with suppress(KeyError):  # Ray's processes are given a home of their own.
        kept["HOME"] = pwd.getpwuid(os.getuid()).pw_dir
    return kept
