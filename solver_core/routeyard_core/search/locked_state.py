"""What is already settled outside a sub-problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class LockedState:
    """Steers the search alone: the plan is still priced as the sub-problem states."""

    not_before: float = 0.0
    """No vehicle leaves earlier, unless it is `driving`."""
    paid: frozenset[str] = frozenset()
    """Ids of vehicles that are in use anyway, so that using them costs nothing more."""
    driving: frozenset[str] = frozenset()
    """Ids of vehicles that leave as their shift opens, and drive to their end even with no trip."""
    driven: Mapping[str, float] = field(default_factory=dict, hash=False)
    """By the id of a vehicle that is `driving`: its time at the wheel since its last rest."""
    kept: frozenset[str] = frozenset()
    """Ids of required orders that are never left out for the sake of others."""
    promised: Mapping[str, tuple[str, int]] = field(default_factory=dict, hash=False)
    """By the id of an order: the vehicle, as plans call it, and the day that it had."""
    change_cost: float = 0.0
    """On the objective's last level, for each stop of such an order that has another."""
