"""VROOM's input in, its solution out: what `routeyard vroom` and `POST /vroom` share."""

import math
import signal
import time
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from routeyard.solving import Request, Watcher, carry_out
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.vroom.instance import Instance
from routeyard_core.formats.vroom.solution import Json, solution
from routeyard_core.formats.vroom.translation import Translation
from routeyard_core.formats.vroom.travel import Travel
from routeyard_core.roads.osrm import RoutingError
from routeyard_core.roads.settings import in_force
from routeyard_core.search.budget import default_budget

FULL_EXPLORATION = 5


class Code(IntEnum):
    FINE = 0
    INTERNAL = 1
    INPUT = 2
    ROUTING = 3
    TOO_LARGE = 4


class Options(NamedTuple):
    """Without a budget in `search`, `exploration` says how much of the usual time is taken."""

    search: Request
    geometry: bool = False
    plan_mode: bool = False
    exploration: int = FULL_EXPLORATION
    most_seconds: float = math.inf


def failure(error: RouteyardError) -> Json:
    kinds = ((InputError, Code.INPUT), (RoutingError, Code.ROUTING))
    code = next((code for kind, code in kinds if isinstance(error, kind)), Code.INTERNAL)
    return {"code": int(code), "error": str(error)}


def solve_vroom(
    document: object, options: Options, watcher: Watcher, signals: Sequence[int] = (signal.SIGINT,)
) -> Json:
    """One of `signals` ends the search early, with the best so far."""
    moments, roads = [time.monotonic()], in_force()
    instance = Instance(document)
    travel = Travel(instance, roads, options.geometry)
    travel.require_routes()
    if options.geometry:
        from routeyard_core.formats.vroom.geometry import geometries, require_lines

        points = travel.points("geometry")
        require_lines(list(travel.profiles), roads)
    if options.plan_mode:
        from routeyard_core.formats.vroom.plan_mode import listed_routes

        moments.append(time.monotonic())
        timed = listed_routes(instance, travel)
    else:
        translation = Translation(instance, travel)
        request = options.search.replace(start_from=translation.start_plan())
        if request.seconds is None and request.iterations is None:
            usual = default_budget(translation.problem).seconds or 0.0
            share = (1 + options.exploration) / (1 + FULL_EXPLORATION)
            request = request.replace(seconds=min(round(usual * share, 2), options.most_seconds))
        moments.append(time.monotonic())
        plan, _ = carry_out(translation.problem, request, watcher, signals)
        timed = translation.timed_routes(plan)
    answer = solution(instance, travel, timed)
    if not options.plan_mode and (broken := answer["summary"]["violations"]):
        raise RouteyardError(f"The search gave a plan that breaks a rule: {broken[0]['cause']}.")
    moments.append(time.monotonic())
    if options.geometry:
        lines = geometries([route for route, _ in timed], points, roads)
        for route, line in zip(answer["routes"], lines, strict=True):
            route["geometry"] = line
    moments.append(time.monotonic())
    answer["summary"]["computing_times"] = {
        name: round(1000 * (moments[number + 1] - moments[number]))
        for number, name in enumerate(("loading", "solving", "routing"))
    }
    return answer
