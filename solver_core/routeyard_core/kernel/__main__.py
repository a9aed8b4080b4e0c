"""Compiles the kernel: `python -m routeyard_core.kernel TARGET [checked]`."""

import marshal
import sys
from pathlib import Path

from routeyard_core.kernel.compiler.build import build
from routeyard_core.kernel.compiler.language import FUNCTIONS
from routeyard_core.kernel.compiler.subset import CompileError
from routeyard_core.kernel.entries import LAYOUT
from routeyard_core.kernel.variants import LEAN

if __name__ == "__main__":
    checked = "checked" in sys.argv[2:]
    try:
        builds = build(FUNCTIONS, LAYOUT, checked, [] if checked else [LEAN])
        Path(sys.argv[1]).write_bytes(marshal.dumps(builds))
    except CompileError as error:
        sys.exit(str(error))
