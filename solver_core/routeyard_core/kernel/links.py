"""How the visits of one order belong together. `VisitDetail` describes the links."""

from routeyard_core.kernel.compiler.language import inlined
from routeyard_core.kernel.workspace import Workspace


@inlined
def is_head(w: Workspace, visit: int) -> bool:
    return w.features.has_heads and w.details[visit].followers > 0


@inlined
def is_follower(w: Workspace, visit: int) -> bool:
    return w.features.has_followers and w.visits[visit].tier == w.features.follower_tier


@inlined
def is_shipment(w: Workspace, visit: int) -> bool:
    """The delivery of one. Its collection is the visit before."""
    return w.features.has_shipments and w.details[visit].partner < 0


@inlined
def is_portion(w: Workspace, visit: int) -> bool:
    """One whose quantity the search chooses."""
    return w.features.has_heads and w.details[visit].head > 0 and w.details[visit].whole > 0.0


@inlined
def lead_of(w: Workspace, visit: int) -> int:
    if not w.features.has_followers:
        return visit
    detail = w.details[visit]
    return visit - detail.head if detail.head > 0 else visit + max(0, detail.partner)


@inlined
def end_of_followers(w: Workspace, head: int) -> int:
    return head + 1 + w.details[head].followers


@inlined
def share_of(w: Workspace, visit: int, quantity: float) -> float:
    """Of the visit's lines and dimensions."""
    if w.features.has_heads and w.details[visit].whole > 0.0:
        return quantity / w.details[visit].whole
    return 1.0


@inlined
def order_tiers(w: Workspace) -> int:
    """How many tiers there are before that of the followers."""
    return min(len(w.tiers), w.features.follower_tier)
