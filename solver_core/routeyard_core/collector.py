"""Python's garbage collector, in the processes that are Routeyard's own."""

import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000


def collect_seldom() -> None:
    """Plans are many small objects with no cycles, which the default walks over and over."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
