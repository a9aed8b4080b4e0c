"""Matrices from lists of arcs."""

from collections.abc import Mapping, Sequence

from routeyard_core.errors import InputError


def matrix_of_arcs(
    nodes: Sequence[str], arcs: Mapping[tuple[str, str], float], place: str
) -> list[list[float]]:
    """Every arc between two different nodes must be there."""
    try:
        return [[0.0 if one == other else arcs[one, other] for other in nodes] for one in nodes]
    except KeyError as error:
        one, other = error.args[0]
        raise InputError(place, f"the matrix has no arc from {one} to {other}.") from None
