"""Finds OSRM's programs and profiles on this machine."""

import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from routeyard_core.errors import RouteyardError

_NAMES = ("osrm-extract", "osrm-contract", "osrm-routed")
_PROFILE_FOLDERS = ("share/profiles", "share/osrm/profiles", "profiles")
_PROFILES_IN_OSRMS_IMAGE = Path("/opt")
# The package needs Python 3.12, but its programs do not, so under 3.11 it is unpacked apart.
_APART = Path(sys.prefix) / "osrm"


class Programs(NamedTuple):
    extract: Path
    contract: Path
    routed: Path
    profiles: Path


def find_programs() -> Programs | None:
    """Those of the package `osrm-bindings`, or else those on the PATH."""
    for folder in _folders():
        extract, contract, routed = programs = [folder / name for name in _NAMES]
        if all(os.access(program, os.X_OK) for program in programs):
            root = extract.resolve().parent.parent
            places = [*(root / name for name in _PROFILE_FOLDERS), _PROFILES_IN_OSRMS_IMAGE]
            profiles = next((place for place in places if (place / "car.lua").is_file()), places[0])
            return Programs(extract, contract, routed, profiles)
    return None


def require_programs() -> Programs:
    if programs := find_programs():
        return programs
    options = ["--no-deps", "--only-binary=:all:", "--python-version=3.12", f"--target={_APART}"]
    install = [sys.executable, "-m", "pip", "install", *options * (sys.version_info < (3, 12))]
    raise RouteyardError(
        f"--map needs OSRM's programs, which are not installed. Get them with\n\n"
        f"    {shlex.join(install)} osrm-bindings\n\n"
        f"or put {', '.join(_NAMES)} on the PATH, or name a running server with --osrm URL."
    )


def _folders() -> Iterator[Path]:
    if (package := find_spec("osrm")) and package.origin:
        yield Path(package.origin).parent / "bin"
    yield _APART / "osrm" / "bin"
    if found := shutil.which(_NAMES[0]):
        yield Path(found).absolute().parent
