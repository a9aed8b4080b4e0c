"""No two products of one group share a trip."""

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Constant, Section, Table, accessor
from routeyard_core.kernel.constants import NONE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.rules.source import Packed, Scratch, Source
from routeyard_core.kernel.workspace import Workspace


class Member(Constant):
    group: int
    product: int


class Tables(Section):
    members: Table[Member]
    """Sorted by group."""
    aboard: Table[int]
    """By product: how many stops get it or give it."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    members = []
    for group, names in enumerate(source.problem.rules.incompatible):
        ordered = [(group, source.products[name]) for name in names if name in source.products]
        members += ordered if len(ordered) > 1 else []
    return {"members": members, "aboard": Scratch(len(source.products))} if members else None


@implements(hooks.empty_cargo)
def empty_cargo(w: Workspace, vehicle: VehicleType) -> None:
    for product in range(len(own(w).aboard)):
        own(w).aboard[product] = 0


@implements(hooks.stow)
def stow(w: Workspace, visit: int, before: int, after: int, share: float) -> None:
    for index in range(w.visits[visit].first_line, w.visits[visit].end_line):
        line = w.lines[index]
        own(w).aboard[line.product] += int(line.part & after != 0) - int(line.part & before != 0)


@implements(hooks.pass_stop)
def pass_stop(w: Workspace, visit: int, parts: int, share: float) -> None:
    for index in range(w.visits[visit].end_line, w.details[visit].end_change):
        own(w).aboard[w.lines[index].product] += 1


@implements(hooks.cargo_fits)
def cargo_fits(w: Workspace, vehicle: VehicleType) -> bool:
    members, taken = own(w).members, NONE
    for index in range(len(members)):
        if own(w).aboard[members[index].product] > 0:
            if members[index].group == taken:
                return False
            taken = members[index].group
    return True
