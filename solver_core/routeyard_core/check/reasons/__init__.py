"""Why an order is left out. It needs NumPy, so it is imported only when there is such an order."""

from routeyard_core.check.reasons.explaining import explain_all

__all__ = ["explain_all"]
