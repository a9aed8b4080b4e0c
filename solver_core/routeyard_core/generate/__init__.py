"""Made-up problems of any size, after each of the five papers and two kinds of real fleet."""

import random
from importlib import import_module
from numbers import Integral
from typing import TYPE_CHECKING

from routeyard_core.errors import InputError

if TYPE_CHECKING:
    from routeyard_core.model import Problem

PAPERS_KINDS = ("dairy", "refill", "relief", "weekly", "replenishment")
KINDS = (*PAPERS_KINDS, "courier", "periodic")


def generate(kind: str, orders: int = 100, seed: int = 1) -> "Problem":
    """A dairy, refill, relief, weekly, replenishment, courier or periodic problem.

    Equal arguments give an equal problem.
    """
    from routeyard_core.model import Problem
    from routeyard_core.model.base import suggest
    from routeyard_core.model.limits import MOST_ORDERS

    if kind not in KINDS:
        hint = suggest(str(kind), KINDS)
        raise InputError("kind", f'"{kind}" is unknown.{hint} The kinds are {", ".join(KINDS)}.')
    if not isinstance(orders, Integral) or not 0 <= orders <= MOST_ORDERS:
        cause = f"should be a whole number from 0 to {MOST_ORDERS:,}, but is {orders!r}."
        raise InputError("orders", cause)
    if not isinstance(seed, Integral):
        raise InputError("seed", f"should be a whole number, but is {seed!r}.")
    recipe = import_module(f"routeyard_core.generate.{kind}")
    document = recipe.make(int(orders), random.Random(f"{kind} {seed}"))
    return Problem.from_dict({"name": f"{kind}-{orders}-s{seed}", **document})
