"""Chooses each visit's part, by cutting the plan in two again and again, differently each time.

It needs distances alone, so it serves matrices too.
"""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.language import Table, inlined, kernel
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.links import end_of_followers, is_follower, is_head, is_shipment
from routeyard_core.kernel.randomness import below, happens, scramble, uniform
from routeyard_core.kernel.route.activities import is_stop, stop_count
from routeyard_core.kernel.route.storage import activities_of, trips_of, vehicle_of
from routeyard_core.kernel.route.travel import distance, distance_into
from routeyard_core.kernel.solution.fleet import random_vehicle_type
from routeyard_core.kernel.sorting import sort
from routeyard_core.kernel.state import Pending
from routeyard_core.kernel.team.pieces import may_split
from routeyard_core.kernel.team.records import Item
from routeyard_core.kernel.workspace import Workspace

_UNSERVED_WEIGHT = 0.3
_SAMPLED_STOPS = 8
_TRIES = 24
_RING_RATE = 0.3
"""How often a border curves around one place, so that the middle is not always on a border."""
_BORDER_JITTER = 0.1
_DIRECTIONS = 2
_SHIFT_RATE = 0.3
"""How often a border runs between days. A part with whole days has all their vehicles and bays,
but its visits cannot change to the other days.
"""


@kernel
def choose_regions(w: Workspace) -> None:
    """Sets `part_of`. A visit that may not be served now gets no part."""
    list_items(w)
    whole = w.parts[0]
    whole.first_item, whole.end_item, whole.pending = 0, w.cut.items, w.cut.parts
    for index in range(w.cut.parts):
        while w.parts[index].pending > 1:
            bisect(w, index)
        w.parts[index].shifts = 0
        for rank in range(w.parts[index].first_item, w.parts[index].end_item):
            give_item(w, w.items[w.ranking[rank].visit], index)
    for visit in range(len(w.visits) if w.features.has_followers else 0):
        if not is_follower(w, visit):
            gather_order(w, visit)


@kernel
def gather_order(w: Workspace, lead: int) -> None:
    """A part gets all of an order's visits, unless its stops are in several parts."""
    first, end, part = lead - is_shipment(w, lead), end_of_followers(w, lead), w.part_of[lead]
    for visit in range(first, end):
        if w.route_of[visit] != NONE and not is_head(w, visit):
            if part != NONE and part != w.part_of[visit]:
                return
            part = w.part_of[visit]
    for visit in range(first, end):
        w.part_of[visit] = part


@kernel
def list_items(w: Workspace) -> None:
    w.cut.items = 0
    for route in range(w.features.routes):
        trips = trips_of(w, route)[: w.routes[route].trips]
        if may_split(w, route):
            for number in range(len(trips)):
                add_item(w, route, number, NONE, trips[number].end - trips[number].first - 1.0)
        elif len(trips) > 0:
            add_item(w, route, below(w, len(trips)), NONE, float(stop_count(w.routes[route])))
    for visit in range(len(w.visits)):
        w.part_of[visit] = NONE
        if w.route_of[visit] == NONE and not (is_follower(w, visit) or hooks.is_barred(w, visit)):
            add_item(w, NONE, 0, visit, _UNSERVED_WEIGHT)


@inlined
def add_item(w: Workspace, route: int, trip: int, visit: int, weight: float) -> None:
    item = w.items[w.cut.items]
    item.route, item.trip, item.visit, item.weight = route, trip, visit, weight
    w.ranking[w.cut.items].visit = w.cut.items
    w.cut.items += 1


@kernel
def give_item(w: Workspace, item: Item, part: int) -> None:
    if item.route == NONE:
        w.part_of[item.visit] = part
        return
    w.parts[part].shifts |= vehicle_of(w, item.route).shift
    activities, first, end = activities_of(w, item.route), 2, w.routes[item.route].size - 1
    if may_split(w, item.route):
        trip = trips_of(w, item.route)[item.trip]
        first, end = trip.first + 1, trip.end
    for position in range(first, end):
        if is_stop(activities[position]):
            w.part_of[activities[position].subject] = part


@kernel
def bisect(w: Workspace, index: int) -> None:
    """Leaves a part the items that are nearer to one place than to another, by its share."""
    part = w.parts[index]
    kept = part.pending >> 1
    other, count = w.parts[index + kept], part.end_item - part.first_item
    border = part.end_item
    if count > 1:
        total = rank_items(w, w.ranking[part.first_item :], count)
        jitter = 1.0 + _BORDER_JITTER * (2.0 * uniform(w) - 1.0) * (part.pending == 2)
        left, border = total * jitter * kept / part.pending, part.first_item
        while border < part.end_item - 1:
            weight = w.items[w.ranking[border].visit].weight
            if left < 0.5 * weight and border > part.first_item:
                break
            left, border = left - weight, border + 1
    other.first_item, other.end_item, other.pending = border, part.end_item, part.pending - kept
    part.end_item, part.pending = border, kept


@kernel
def rank_items(w: Workspace, ranked: Table[Pending], count: int) -> float:
    """Sorts them along a random direction, likelier a long one. Returns their weight."""
    near = far = place_of(w, w.items[ranked[below(w, count)].visit], uniform(w))
    for _ in range(_DIRECTIONS):
        place = place_of(w, w.items[ranked[below(w, count)].visit], uniform(w))
        far = place if apart(w, near, place) >= apart(w, near, far) else far
    pull, total = uniform(w) if happens(w, _RING_RATE) else 1.0, 0.0
    by_shift = happens(w, _SHIFT_RATE)
    shuffle = below(w, 1 << 40)
    for rank in range(count):
        item = w.items[ranked[rank].visit]
        samples, key = int(min(float(_SAMPLED_STOPS), max(1.0, item.weight))), 0.0
        for sample in range(samples):
            place = place_of(w, item, (sample + 0.5) / samples)
            to_near, to_far = apart(w, near, place), apart(w, far, place)
            key += to_near * to_near - pull * to_far * to_far
        ranked[rank].key = key / samples
        ranked[rank].group = scramble(shift_of(w, item) ^ shuffle) & 0xFFFFFF if by_shift else 0
        total += item.weight
    w.unsorted[0] = ranked[count]  # Sorting overwrites the row after the last.
    sort(ranked, count)
    ranked[count] = w.unsorted[0]
    return total


@kernel
def shift_of(w: Workspace, item: Item) -> int:
    """For an unserved visit, one that it could be served in."""
    if item.route != NONE:
        return vehicle_of(w, item.route).shift
    shift = 0
    for _ in range(_TRIES):
        shift = w.vehicle_types[random_vehicle_type(w)].shift
        if shift & w.visits[item.visit].shifts:
            break
    return shift


@kernel
def part_at_work(w: Workspace, shifts: int) -> int:
    """A random part, if possible one that has trips in some of these shifts."""
    part = 0
    for _ in range(_TRIES):
        part = below(w, w.cut.parts)
        if w.parts[part].shifts & shifts:
            break
    return part


@inlined
def place_of(w: Workspace, item: Item, share: float) -> int:
    """Of the stop that lies so far along the item's trip."""
    if item.route == NONE:
        return w.visits[item.visit].place
    trip = trips_of(w, item.route)[item.trip]
    position = trip.first + 1 + int(share * (trip.end - trip.first - 1))
    return activities_of(w, item.route)[position].place


@kernel
def apart(w: Workspace, one: int, other: int) -> float:
    """By the shorter direction, since the other may be blocked."""
    vehicle = w.vehicle_types[0]
    length = distance(w, vehicle, one, other)
    return length if w.features.symmetric else min(length, distance_into(w, vehicle, one, other))
