"""A file in VROOM's format as a problem like any other."""

from routeyard_core.formats.vroom.instance import Instance
from routeyard_core.formats.vroom.translation import Translation
from routeyard_core.formats.vroom.travel import Travel
from routeyard_core.model import Problem
from routeyard_core.notes import note
from routeyard_core.roads.settings import in_force, remember


def problem_from_vroom(document: object, name: str) -> Problem:
    instance, roads = Instance(document), in_force()
    translation = Translation(instance, Travel(instance, roads), name)
    unit = "metres" if translation.are_metres else "not metres, but in proportion to the costs"
    note(f"read as VROOM's format. Times are seconds, and distances are {unit}.")
    if any(vehicle.given.steps for vehicle in instance.vehicles):
        note('"steps" are no part of a problem. Only `routeyard vroom` starts from them.')
    return remember(translation.problem, roads)
