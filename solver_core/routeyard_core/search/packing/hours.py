"""Windows, breaks and days, as the spans in which work can be done."""

from collections.abc import Sequence
from typing import NamedTuple

from routeyard_core.kernel.codes import NEVER
from routeyard_core.model.parts import Hours


class Span(NamedTuple):
    open: float
    last_start: float
    last_end: float


def spans_of(hours: Hours, workday: float, ends_inside: bool) -> list[Span]:
    """Sorted by opening."""
    offsets = [(day - 1) * workday for day in hours.days or (1,)]
    daily = hours.windows or ((0.0, workday if hours.days else NEVER),)
    windows = sorted((start + offset, end + offset) for offset in offsets for start, end in daily)
    spans = [Span(start, end, end if ends_inside else NEVER) for start, end in windows]
    breaks = [(start + offset, end + offset) for offset in offsets for start, end in hours.breaks]
    if not breaks:
        return spans
    gaps, free_from = [], 0.0
    for start, end in sorted(breaks):
        gaps.append(Span(free_from, start, start))
        free_from = max(free_from, end)
    return overlap(spans, [*gaps, Span(free_from, NEVER, NEVER)])


def overlap(some: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    """The spans in which work keeps to both lists."""
    return sorted(
        Span(opens, last_start, min(one.last_end, other.last_end))
        for one in some
        for other in others
        if (opens := max(one.open, other.open))
        <= (last_start := min(one.last_start, other.last_start))
    )
