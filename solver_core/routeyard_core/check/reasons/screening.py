"""Applies the screens of the rules and of the schedule to many places at once.

A place that fails a screen cannot take the order. One that passes all has yet to be timed in full.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from routeyard_core.check.insertion.bounds import Gaps, Insertion
from routeyard_core.check.insertion.legs import DirectLegs, Flags, ShortestLegs
from routeyard_core.check.insertion.places import Places
from routeyard_core.check.reasons.schedule import SCHEDULE_SCREENS
from routeyard_core.check.rules import dispatch
from routeyard_core.check.rules.base import Screen, Stage
from routeyard_core.check.violations import Reason
from routeyard_core.model import Order


class Screened(NamedTuple):
    """How far an insertion got. `nearest` are the places that got furthest."""

    insertion: Insertion
    passed: int
    """How many screens they passed."""
    obstacle: Screen | None
    """The screen that they failed, if any."""
    nearest: Flags
    viable: Flags
    """The places that fail nothing, or only what other orders could mend."""

    @property
    def stage(self) -> Stage:
        return self.obstacle.stage if self.obstacle else Stage.PASSED

    def cause(self) -> Reason:
        """Why it fails, for places with nothing else to do."""
        assert self.obstacle and self.obstacle.cause
        return self.obstacle.cause(self.insertion, self.nearest)


class Screening:
    def __init__(self, places: Places, legs: DirectLegs | ShortestLegs) -> None:
        self.places = places
        self._gaps = Gaps(places, legs)
        screens = [*dispatch.screens(places), *SCHEDULE_SCREENS]
        self._screens = sorted(screens, key=lambda screen: screen.stage)

    def apply(
        self, order: Order, goods: Mapping[str, float], among: Flags | bool = True
    ) -> Screened:
        """How far the places get with this order, given these of its products."""
        insertion = Insertion(self._gaps, order, goods)
        nearest = viable = np.ones(len(self.places.listed), dtype=bool) & among
        for passed, screen in enumerate(self._screens):
            passing = nearest & screen.passes(insertion, nearest)
            if screen.stage < Stage.OTHER_ORDERS:
                viable = passing
            if not passing.any():
                return Screened(insertion, passed, screen, nearest, viable)
            nearest = passing
        return Screened(insertion, len(self._screens), None, nearest, viable)
