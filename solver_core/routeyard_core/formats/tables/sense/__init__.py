"""Checks a problem that was read for sense, and warns of what its author hardly meant."""

from collections.abc import Mapping

from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.sense.positions import check_positions
from routeyard_core.formats.tables.sense.rules import check_rules
from routeyard_core.formats.tables.sense.travel import check_travel
from routeyard_core.model import Problem


def check_sense(
    problem: Problem,
    parts: Mapping[str, list[Record]],
    matrices: Mapping[str, Mapping[str, str]],
    on_clock: bool,
    findings: Findings,
) -> None:
    """`parts` are the rows behind the problem's lists, and `matrices` where each profile's are."""
    check_positions(problem, parts["locations"], findings)
    for profile, places in matrices.items():
        check_travel(problem, profile or None, places, on_clock, findings)
    check_rules(problem, parts, findings)
