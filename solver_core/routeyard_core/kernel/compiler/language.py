"""The few words that kernel code needs beyond plain Python.

Kernel functions take and return `int`, `float`, `bool`, records, tables and tuples of those, as
their annotations say. A record is a reference into a NumPy structured array and a table is a view
of one, so nothing is allocated or counted at run time. Indices are never negative.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, Protocol, Self, TypeVar, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Short = Annotated[int, "16 bits"]
Long = Annotated[int, "64 bits"]
"""Widths of fields. A plain `int` field has 32 bits; arithmetic always has 64."""

Array = NDArray[Any]
Function = Callable[..., Any]
Variant = Mapping[tuple[type, str], int]
"""A build that keeps only some bits of these fields of constant records, and the code for those."""
NUMBERS: dict[Any, str] = {bool: "?", Short: "h", int: "i", Long: "q", float: "d"}
"""How each sort of number is stored, in the codes that NumPy and `struct` share."""

_Item = TypeVar("_Item")
_Function = TypeVar("_Function", bound=Function)
_Section = TypeVar("_Section", bound="Section")

FUNCTIONS: list[Function] = []
INLINED: set[Function] = set()
RARE: set[Function] = set()
ENTRIES: dict[str, Function] = {}
ACCESSORS: dict[Function, type] = {}


class Record:
    """Named numbers, laid out like a C struct."""


class Constant(Record):
    """A record that kernel code only reads, so that its fields can stay in registers."""


class Section:
    """Named tables and records: the workspace itself, or what one rule adds to it."""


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


def rare(function: _Function) -> _Function:
    """A kernel function that is kept out of its hot callers, which often have no need of it."""
    RARE.add(function)
    return kernel(function)


def entry(function: _Function) -> _Function:
    """A kernel function that Python calls. It takes a workspace and an int, and returns an int."""
    ENTRIES[function.__name__] = function
    return kernel(function)


def accessor(section: type[_Section]) -> Callable[[Section], _Section]:
    """The function by which kernel code gets from the workspace to another section."""

    def own(workspace: Any) -> Any:
        return workspace.sections[section]

    ACCESSORS[own] = section
    return own


def qualified_name(named: Any) -> str:
    return f"{named.__module__}.{named.__qualname__}"


@cache
def fields_of(annotated: Any) -> dict[str, Any]:
    return get_type_hints(annotated, include_extras=True)


@cache
def dtype_of(item: Any) -> np.dtype[Any]:
    """How a number or a record is stored."""
    if item in NUMBERS:
        return np.dtype(NUMBERS[item])
    return np.dtype([(name, dtype_of(kind)) for name, kind in fields_of(item).items()], align=True)
