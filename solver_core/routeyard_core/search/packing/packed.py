"""A problem's arrays, with what it takes to read a plan back out of them."""

import threading
from collections import OrderedDict

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.rules.dispatch import pack_rules
from routeyard_core.kernel.rules.source import ByVisit, Scratch, Source
from routeyard_core.model import Problem
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.memory import as_field
from routeyard_core.search.packing.calls import calls_for
from routeyard_core.search.packing.depots import pack_depots, with_depots
from routeyard_core.search.packing.features import Survey
from routeyard_core.search.packing.fleets import VehicleGroup, group_fleets, promises_of
from routeyard_core.search.packing.hours import Window
from routeyard_core.search.packing.kernel_problem import KernelProblem
from routeyard_core.search.packing.neighbours import find_neighbours
from routeyard_core.search.packing.places import Places, in_spatial_sequence
from routeyard_core.search.packing.vehicles import (
    match_shifts,
    pack_vehicles,
)
from routeyard_core.search.packing.visits import number_products, pack_visits
from routeyard_core.search.packing.weights import level_rows

_MOST_CACHED = 6
_cache: OrderedDict[tuple[int, LockedState], "PackedProblem"] = OrderedDict()
_packing = threading.Lock()


def pack(problem: Problem, locked_state: LockedState) -> "PackedProblem | None":
    """Shared by the searches of one problem. `None` if there is no order or no usable vehicle."""
    key = (id(problem), locked_state)  # An entry keeps its problem alive, so the id stays its own.
    with _packing:
        if key not in _cache:
            stated = with_depots(problem)
            fleets = group_fleets(stated, locked_state)
            if not fleets or not problem.orders:
                return None
            _cache[key] = PackedProblem(problem, stated, fleets, locked_state)
            if len(_cache) > _MOST_CACHED:
                _cache.popitem(last=False)
        _cache.move_to_end(key)
        return _cache[key]


class PackedProblem(KernelProblem):
    """`visits` and `fleets` are in the kernel's numbering. `problem` is `given`, with depots."""

    def __init__(
        self,
        given: Problem,
        problem: Problem,
        fleets: list[VehicleGroup],
        locked_state: LockedState,
    ) -> None:
        self.given, self.problem, self.fleets = given, problem, fleets
        self.visits = [
            one for order in in_spatial_sequence(problem) for one in calls_for(problem, order)
        ]
        self.places = Places(problem, self.visits, not given.depots)
        products = number_products(self.visits)
        self.arrays = self._core_arrays(products, locked_state)
        survey = Survey(problem, self.visits, self.places, self.arrays)
        self.features = survey.features
        vehicles, names = [one.vehicle for one in fleets], [one.names[0] for one in fleets]
        promised = promises_of(locked_state)
        source = Source(
            problem, self.visits, vehicles, names, promised, products, self.arrays, self.features
        )
        self.scratch, self.by_visit = {}, []
        for name, values in pack_rules(source).items():
            if isinstance(values, Scratch):
                self.scratch[name] = values
            elif isinstance(values, ByVisit):
                self.arrays[name] = as_field(name, values.values)
                self.by_visit.append(name)
            else:
                self.arrays[name] = as_field(name, values)
        survey.complete()

    def _core_arrays(self, products: dict[str, int], locked_state: LockedState) -> dict[str, Array]:
        problem, places = self.problem, self.places
        windows: list[Window] = []
        arrays = {
            **places.arrays(),
            **pack_visits(problem, self.visits, products, places, windows, locked_state.kept),
            **pack_depots(problem, places, windows),
            **pack_vehicles(problem, places, self.fleets, len(self.visits), windows),
            "levels": level_rows(problem.objective, locked_state.change_cost),
            "windows": as_field("windows", windows),
        }
        visits, vehicle_types = arrays["visits"], arrays["vehicle_types"]
        depots, stops = arrays["depots"]["place"][:, None], visits["place"]
        visits["depot_distance"] = places.between(depots, stops).min(0)
        outward = places.durations_between(depots, stops)
        back = outward if places.symmetric else places.durations_between(stops, depots)
        visits["depot_duration"] = np.minimum(outward, back).min(0)
        arrays["neighbours"] = find_neighbours(
            places, visits, arrays["details"], float(vehicle_types["pace"].mean())
        )
        match_shifts(visits, arrays["windows"], vehicle_types)
        return arrays
