"""The few words that kernel code needs beyond plain Python.

Kernel functions take and return `int`, `float`, `bool`, records and tables, as their annotations
say. A record is a reference into a NumPy structured array and a table is a view of one, so nothing
is allocated or counted at run time. Indices are never negative.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Protocol, Self, TypeVar, get_type_hints, overload

import numpy as np

Long = Annotated[int, "64 bits"]
"""A field that needs 64 bits. A plain `int` field has 32; arithmetic always has 64."""

_Item = TypeVar("_Item")
_Function = TypeVar("_Function", bound=Callable[..., Any])

FUNCTIONS: list[Callable[..., Any]] = []
INLINED: set[Callable[..., Any]] = set()
ENTRIES: set[Callable[..., Any]] = set()


class Record:
    """Named numbers, laid out like a C struct."""


class Table(Protocol[_Item]):
    """A row of numbers or records. A slice is a view, and assigning to one copies."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    @overload
    def __setitem__(self, index: int, value: _Item) -> None: ...
    @overload
    def __setitem__(self, index: slice, value: Self) -> None: ...


def either(condition: bool, one: _Item, other: _Item) -> _Item:
    """`one if condition else other`, compiled without a branch, for unpredictable conditions."""
    return one if condition else other


def kernel(function: _Function) -> _Function:
    """Marks a function for compilation."""
    FUNCTIONS.append(function)
    return function


def inlined(function: _Function) -> _Function:
    """A kernel function that is so hot and small that it is copied into every caller."""
    INLINED.add(function)
    return kernel(function)


def entry(function: _Function) -> _Function:
    """A kernel function that Python calls. It takes a workspace and an int, and returns an int."""
    ENTRIES.add(function)
    return kernel(function)


@cache
def fields_of(annotated: Any) -> dict[str, Any]:
    return get_type_hints(annotated, include_extras=True)


@cache
def dtype_of(item: Any) -> np.dtype[Any]:
    """How a number or a record is stored."""
    numbers = {bool: "?", int: "i4", Long: "i8", float: "f8"}
    if item in numbers:
        return np.dtype(numbers[item])
    return np.dtype([(name, dtype_of(kind)) for name, kind in fields_of(item).items()], align=True)
