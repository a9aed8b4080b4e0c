"""A small problem's workspace, on which a test calls kernel functions as plain Python."""

from routeyard_core.kernel.compiler.interpreter import plain_workspace
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.entries import LAYOUT
from routeyard_core.kernel.route.activities import is_loading, is_stop
from routeyard_core.kernel.route.records import Placement
from routeyard_core.kernel.route.storage import activities_of, trips_of
from routeyard_core.kernel.solution.changes import apply_insertion, mark_route, remove_marked
from routeyard_core.kernel.solution.journal import begin_move, make_pending
from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.packing.packed import pack


class Bench:
    """Routes are written as text: `"ab|c"` is two trips. They need not be feasible."""

    def __init__(self, problem, *routes, allows_lateness=False):
        self.memory = Search(problem, Budget(iterations=0))._memory
        self.w = w = plain_workspace(LAYOUT, self.memory.arrays)
        self.ids = [visit.order.id for visit in pack(problem, LockedState()).visits]
        begin_move(w)
        w.state.allows_lateness, w.move.lateness = allows_lateness, NEVER * allows_lateness
        for route in range(w.features.routes):
            mark_route(w, route)
        remove_marked(w)
        for route, text in enumerate(routes):
            for trip in filter(None, text.split("|")):
                for number, name in enumerate(trip):
                    placement = Placement.JOIN if number else Placement.NEW_TRIP
                    self._describe(w.chosen, name, route, w.routes[route].size - 2, placement)
                    apply_insertion(w)

    def _describe(self, insertion, name, route, gap, placement):
        insertion.visit, insertion.route, insertion.gap = self.ids.index(name), route, gap
        insertion.placement, insertion.depot, insertion.parts = placement, 0, 1
        insertion.quantity = self.w.visits[insertion.visit].quantity
        make_pending(self.w, insertion.visit)

    def trial(self, name, route=0, gap=1, placement=Placement.JOIN):
        self._describe(self.w.trial, name, route, gap, placement)
        self.w.move.allowed_parts = self.w.visits[self.w.trial.visit].parts
        return self.w.trial

    def trip(self, route=0, number=0):
        return trips_of(self.w, route)[number]

    def activities(self, route=0):
        return [activities_of(self.w, route)[at] for at in range(self.w.routes[route].size)]

    def text(self, route=0):
        names = (
            self.ids[one.subject] if is_stop(one) else "|" * is_loading(one)
            for one in self.activities(route)
        )
        return "".join(names).lstrip("|")
