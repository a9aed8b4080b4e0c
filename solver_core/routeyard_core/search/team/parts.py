"""The problem that one part of a plan poses, cut from the whole problem's arrays."""

import numpy as np

from routeyard_core.kernel.compiler.language import Array
from routeyard_core.kernel.constants import NEVER, NONE
from routeyard_core.search.packed_plans import rows_of
from routeyard_core.search.packing.kernel_problem import KernelProblem
from routeyard_core.search.team.messages import Share


def part_problem(whole: KernelProblem, share: Share) -> KernelProblem:
    """Its routes are the share's slots, in their sequence. The kernel fills in its neighbours."""
    numbers, slots = rows_of("part_visits", share.visits), rows_of("slots", share.slots)
    arrays = dict(whole.arrays)
    for name in ("visits", "details", *whole.by_visit):
        arrays[name] = arrays[name].reshape(whole.visit_count, -1).take(numbers, 0).ravel()
    own_number = np.full(whole.visit_count, NONE, np.int32)
    own_number[numbers] = np.arange(len(numbers))
    if whole.features["has_heads"]:
        is_apart = own_number[numbers - arrays["details"]["head"]] == NONE
        _make_orders_of(arrays, is_apart, rows_of("portions", share.portions))
    depots = arrays["depots"].copy()
    depots["allowance"] = share.allowances
    neighbours = min(whole.features["neighbours"], len(numbers) - 1)
    arrays |= {
        "depots": depots,
        "vehicle_types": _vehicle_types(whole, slots),
        "claims": rows_of("claims", share.claims),
        "whole_number": numbers,
        "own_number": own_number,
        "whole_neighbours": whole.arrays["neighbours"],
        "neighbours": np.empty(len(numbers) * neighbours, np.int32),
    }
    features = {"routes": len(slots), "neighbours": neighbours, "is_part": True}
    return KernelProblem(arrays, whole.features | features, whole.scratch, whole.by_visit)


def _make_orders_of(arrays: dict[str, Array], is_apart: Array, portions: Array) -> None:
    """Followers whose order spans several parts must stay served, with their day and quantity."""
    visits, details = arrays["visits"], arrays["details"]
    details["head"][is_apart] = 0
    leads = is_apart & (details["partner"] <= 0)
    for name, value in (("tier", 0), ("required", True), ("essential", True), ("missed", 1.0)):
        visits[name][leads] = value
    visits["quantity"][leads] = visits["least_quantity"][leads] = portions[leads]


def _vehicle_types(whole: KernelProblem, slots: Array) -> Array:
    """The whole problem's, with the part's counts, and then one for each piece."""
    given, is_piece = whole.arrays["vehicle_types"], slots["is_piece"] != 0
    routes, pieces = slots[~is_piece], slots[is_piece]
    vehicle_types = given.take(np.concatenate((np.arange(len(given)), pieces["vehicle_type"])))
    ordinary, of_pieces = vehicle_types[: len(given)], vehicle_types[len(given) :]

    ordinary["count"] = np.bincount(routes["vehicle_type"], minlength=len(given))
    # The part saves a vehicle by doing with one fewer on every day, whichever was its busiest.
    paid = np.bincount(routes["vehicle_type"][routes["is_paid"] != 0], minlength=len(given))
    busiest = np.maximum.reduceat(paid, whole.arrays["fleets"]["first_type"])
    ordinary["elsewhere"] = busiest[given["fleet"]] - paid

    for name in ("open", "close", "start", "end", "max_trips"):
        of_pieces[name] = pieces[name]
    of_pieces["count"], of_pieces["max_duration"] = 1, NEVER
    of_pieces["is_piece"] = True
    # Without a trip, the vehicle must still get to where the next piece begins.
    of_pieces["en_route"] |= pieces["start"] != pieces["end"]
    of_pieces["tracks_duration"] = of_pieces["tracks_driving"] = False
    of_pieces["preloaded"] &= pieces["first_trip"] == 0
    vehicle_types["first_route"] = np.cumsum(vehicle_types["count"]) - vehicle_types["count"]
    return np.asarray(vehicle_types)
