"""Each product rides in boxes of its own, and all boxes must fit in the vehicle."""

import math

import numpy as np

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import (
    Constant,
    Section,
    Table,
    accessor,
    inlined,
)
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.cargo.boxes import Boxes, boxes_of
from routeyard_core.kernel.rules.source import Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Sizes(Constant):
    """A fleet's rows of `totals`; none if it has no compartments."""

    first: int
    end: int
    step: float
    """Where its boxes make every multiple of one size, that size; else 0."""


class Tables(Section):
    sizes: Table[Sizes]
    totals: Table[float]
    """Every total that some sizes of box can make, ascending."""
    cargo: Table[float]
    """By product."""
    peaks: Table[float]
    """Of the cargo before the last stop that was passed."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    totals: list[float] = []
    rows: dict[Boxes | None, tuple[int, int, float]] = {None: (0, 0, 0.0)}
    by_fleet = boxes_of(source.problem, source.fleets)
    for boxes in by_fleet:
        if boxes and boxes not in rows:
            rows[boxes] = (len(totals), len(totals) + len(boxes.totals), boxes.step)
            totals += boxes.totals.tolist()
    if not totals and all(vehicle.max_compartments is None for vehicle in source.fleets):
        return None
    sizes = [rows[boxes] for boxes in by_fleet]
    by_product = Scratch(len(source.products))
    return {"sizes": sizes, "totals": totals, "cargo": by_product, "peaks": by_product}


@implements(hooks.empty_cargo)
def empty_cargo(w: Workspace, vehicle: VehicleType) -> None:
    cargo = own(w).cargo
    for product in range(len(cargo)):
        cargo[product] = own(w).peaks[product] = 0.0


@implements(hooks.stow)
def stow(w: Workspace, visit: int, before: int, after: int, share: float) -> None:
    sign = share if after > before else -share
    for index in range(w.visits[visit].first_line, w.visits[visit].end_line):
        line = w.lines[index]
        if line.part & (before ^ after):
            own(w).cargo[line.product] += sign * line.quantity


@implements(hooks.pass_stop)
def pass_stop(w: Workspace, visit: int, parts: int, share: float) -> None:
    """What is set down comes first among a visit's lines."""
    for index in range(w.visits[visit].first_line, w.details[visit].end_change):
        line = w.lines[index]
        own(w).peaks[line.product] = most_aboard(w, line.product)
        if index >= w.visits[visit].end_line:
            own(w).cargo[line.product] += line.quantity
        elif line.part & parts:
            own(w).cargo[line.product] -= share * line.quantity


@inlined
def most_aboard(w: Workspace, product: int) -> float:
    return max(own(w).cargo[product], own(w).peaks[product])


@implements(hooks.cargo_fits)
def cargo_fits(w: Workspace, vehicle: VehicleType) -> bool:
    sizes, space = own(w).sizes[vehicle.fleet], 0.0
    if sizes.first == sizes.end:
        return True
    for product in range(len(own(w).cargo)):
        if most_aboard(w, product) > TOLERANCE:
            space += box_space(w, sizes, most_aboard(w, product))
    return space <= vehicle.capacity + TOLERANCE


@inlined
def box_space(w: Workspace, sizes: Sizes, quantity: float) -> float:
    """The least total of boxes that holds a quantity."""
    if sizes.step > 0.0:
        return float(np.ceil((quantity - TOLERANCE) / sizes.step)) * sizes.step
    return least_total(own(w).totals[sizes.first : sizes.end], quantity)


@inlined
def least_total(totals: Table[float], quantity: float) -> float:
    needed, low, count = quantity - TOLERANCE, 0, len(totals)
    while count > 1:
        half = count >> 1
        low += half if totals[low + half - 1] < needed else 0
        count -= half
    return totals[low] if totals[low] >= needed else math.inf
