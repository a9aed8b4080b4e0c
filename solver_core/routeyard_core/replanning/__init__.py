"""Frees a part of a plan, keeps the rest as it is, and joins the answer back in."""

from routeyard_core.replanning.locking import Remainder, lock

__all__ = ["Remainder", "lock"]
