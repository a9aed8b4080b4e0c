"""The sections that set a plan against the one before it."""

from collections.abc import Iterator, Sequence

from routeyard.reports.blocks import Block, Figure, Headline, Note, Section, Table
from routeyard.reports.wording import counted, level_names, measure_name, number, shown
from routeyard_core.model import Problem
from routeyard_core.model.calendar import Clock, clock_of
from routeyard_core.model.replan import Assignment, Change
from routeyard_core.replanning.differences import Differences

_MOST_ROWS = 2000
_KINDS = {
    "unserved": "Not served",
    "day": "Another day",
    "vehicle": "Another vehicle",
    "added": "Newly served",
    "removed": "Cancelled",
}


def difference_sections(problem: Problem, found: Differences, *, folded: bool) -> list[Block]:
    """With `folded`, the tables that a dispatcher needs least open on a click."""
    clock, counts = clock_of(problem), found.counts
    names = {order.id: next(iter(order.info.values()), None) for order in problem.orders}
    ranks = {kind: rank for rank, kind in enumerate(_KINDS)}
    moved = sorted((c for c in found.changes if c.kind in ranks), key=lambda c: ranks[c.kind])
    retimed = [change for change in found.changes if change.kind == "time"]
    retimed.sort(key=lambda change: -abs(change.after[0].start - change.before[0].start))
    figures = [
        Figure("Another vehicle", number(counts["vehicle"]), "orders"),
        *[Figure("Another day", number(counts["day"]), "orders")] * (clock.has_days),
        Figure(
            "Only another time", number(counts["time"]), f"{counts['unchanged']:,} are unchanged"
        ),
        Figure(
            "No longer served",
            number(sum(c.kind == "unserved" and bool(c.before) for c in moved)),
            "orders",
        ),
        *_cost_figure(problem, found),
    ]
    blocks: list[Block] = [Note(" ".join(found.events))] if found.events else []
    blocks += [*(Note(text, "warning") for text in found.notes), Headline(figures)]
    if moved:
        blocks.append(_changes(moved, names, clock, with_kind=True))
    for title, inner in (
        (
            f"{counted(len(retimed), 'order')} at another time",
            [_changes(retimed, names, clock, with_kind=False)] if retimed else [],
        ),
        ("What is locked", _locked(found, clock)),
        ("What the change costs", _costs(problem, found)),
    ):
        blocks += [Section(title, inner, folded=folded)] if inner else []
    return [Section("Differences from the plan before", blocks, in_brief(problem, found))]


def in_brief(problem: Problem, found: Differences) -> str:
    counts, clock = found.counts, clock_of(problem)
    phrases = {
        "vehicle": "changed vehicle",
        "day": "changed day",
        "time": "changed only in time",
        "added": "newly served",
        "unserved": "not served",
        "removed": "cancelled",
    }
    said = [f"{counts[kind]:,} {phrase}" for kind, phrase in phrases.items() if counts[kind]]
    text = f"Orders: {', '.join(said)}." if said else "No order changed."
    if found.until is None:
        return text
    stops = counted(sum(held.stops for held in found.locked), "stop")
    return f"Locked until {clock.time_text(found.until)}, with {stops} held. {text}"


def as_text(blocks: Sequence[Block]) -> str:
    """For a terminal."""
    return "\n".join(_lines(blocks)).strip()


def _lines(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Section):
            yield from ("", block.title, *[block.intro] * bool(block.intro))
            yield from _lines(block.blocks)
        elif isinstance(block, Note):
            yield block.text
        elif isinstance(block, Table):
            rows = [block.columns, *([shown(cell) for cell in row] for row in block.rows)]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            for row in rows:
                yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()


def _cost_figure(problem: Problem, found: Differences) -> list[Figure]:
    """The first level of the objective that differs."""
    levels = list(zip(found.objective_before, found.objective_after, strict=False))
    if len(levels) != len(problem.objective):
        return []
    at = next((n for n, (old, new) in enumerate(levels) if abs(new - old) > 1e-6), len(levels) - 1)
    name = level_names(problem)[at]
    label = "Cost" if "cost" in name and " + " in name else name
    old, new = levels[at]
    return [Figure(label, _signed(new - old), f"from {number(old)} to {number(new)}")]


def _changes(
    changes: Sequence[Change], names: dict[str, str | None], clock: Clock, *, with_kind: bool
) -> Table:
    is_named = any(names.get(change.order) for change in changes)
    rows: list[list[object]] = []
    for change in changes[:_MOST_ROWS]:
        last = _KINDS[change.kind] if with_kind else _shift(change, clock)
        sides = (_served(side, clock) for side in (change.before, change.after))
        rows.append([change.order, *[names.get(change.order)] * is_named, *sides, last])
    columns = ["Order", *["Name"] * is_named, "Before", "Now", "Change"]
    if hidden := len(changes) - len(rows):
        rows.append([f"and {hidden:,} more", *[None] * (len(columns) - 1)])
    return Table(columns, rows)


def _served(stops: Sequence[Assignment], clock: Clock) -> str | None:
    def when(stop: Assignment) -> str:
        day = "" if clock.is_clock or not clock.has_days else f"{clock.day_text(stop.day)}, "
        return day + clock.time_text(stop.start)

    return "; ".join(f"{stop.vehicle}, {when(stop)}" for stop in stops) or None


def _shift(change: Change, clock: Clock) -> str:
    if len(change.before) != len(change.after):
        return f"{counted(len(change.after), 'stop')} for {len(change.before)}"
    shifts = (new.start - old.start for old, new in zip(change.before, change.after, strict=True))
    shift, minute = max(shifts, key=abs), clock.calendar.minute
    length = max(1, round(abs(shift) / minute)) * minute if clock.is_clock else abs(shift)
    return f"{clock.duration_text(length)} {'later' if shift > 0 else 'earlier'}"


def _locked(found: Differences, clock: Clock) -> list[Block]:
    if found.until is None:
        return []
    what = "Each trip that had begun loading by then is held whole, unless an event touched it."
    if found.lock == "stops":
        what = "The stops made by then are held, and the one that each vehicle was driving to."
    rows = [
        (h.vehicle, h.stops, f"{h.last_order}, {clock.time_text(h.last_start)}")
        for h in found.locked
    ]
    note = Note(f"The plan is locked until {clock.time_text(found.until)}. {what}")
    return [note, Table(["Vehicle", "Stops held", "Up to"], rows)] if rows else [note]


def _costs(problem: Problem, found: Differences) -> list[Block]:
    levels = zip(found.objective_before, found.objective_after, strict=False)
    pairs = [
        (f"Objective, level {level}" if len(problem.objective) > 1 else "Objective", *values)
        for level, values in enumerate(levels, 1)
    ]
    pairs += (
        (measure_name(term), found.totals_before[term], new)
        for term, new in found.totals_after.items()
        if term in found.totals_before and (new or found.totals_before[term])
    )
    rows = [(name, old, new, _signed(new - old)) for name, old, new in pairs]
    blocks: list[Block] = [Table(["Measure", "Before", "Now", "Change"], rows)] if rows else []
    if found.change_cost:
        price, total = number(found.change_cost), number(found.change_cost * found.moved)
        text = f"The search also counted {price} for each order with another vehicle or day"
        blocks.append(Note(f"{text}, {total} in all. That is in none of these figures."))
    return blocks


def _signed(change: float) -> str:
    return "0" if abs(change) < 1e-6 else f"{'+' * (change > 0)}{number(change)}"
