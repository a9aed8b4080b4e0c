"""Whether a row is a delivery or a pickup, as a column of types says it."""

from routeyard_core.formats.tables.cells.texts import folded, is_flag, read_flag, shown
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.grid import Cell

PICKUP, DELIVERY, BOTH = "pickup", "delivery", "both"
_IDLE = {"order", "stop", "only", "and", "y", "et", "und", "e"}


def read_direction(cell: Cell) -> str:
    """Yes is a pickup. A type that speaks of none, such as "Express", is a delivery."""
    if is_flag(cell):
        return PICKUP if read_flag(cell) else DELIVERY
    spoken = set(terms(str(cell)[:60])) - _IDLE
    if folded(cell) == "p" or spoken == {"pickup"}:
        return PICKUP
    if folded(cell) in ("both", "p+d", "p&d", "p/d", "pd") or spoken == {"pickup", "delivery"}:
        return BOTH
    if "pickup" in spoken:  # Such as "Customer collects".
        raise ValueError(f'{shown(cell)} may or may not be a pickup. Write "pickup" or "delivery".')
    return DELIVERY
