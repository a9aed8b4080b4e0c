"""Where state and caches live."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home_folder() -> Path:
    """`ROUTEYARD_HOME`, or else the user's data folder. It may not exist yet."""
    chosen = os.environ.get("ROUTEYARD_HOME")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("routeyard")


def cache_folder() -> Path:
    """Where compiled kernels are kept. `ROUTEYARD_CACHE` lets several homes share them."""
    chosen = os.environ.get("ROUTEYARD_CACHE")
    return Path(chosen).expanduser().absolute() if chosen else home_folder() / "cache"
