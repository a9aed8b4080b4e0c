"""Turns the values of NumPy, pandas and the standard library into those that JSON has."""

import datetime
import os
import sys
from collections.abc import Iterator, Mapping, MappingView, Set
from typing import Any

from routeyard_core.errors import RouteyardError

_PLAIN = (str, int, float, bool, type(None))


def plain(value: Any) -> Any:
    """Dates, times and whatever it does not know stay as they are.

    A data frame becomes its rows, without the cells that are missing. An iterator raises
    `TypeError`, since something may have been taken from it already.
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, Iterator):
        raise TypeError(f"a list is needed in place of {value!r}.")
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | MappingView):
        return [plain(item) for item in value]  # type: ignore[union-attr]
    if isinstance(value, Set):
        return sorted(map(plain, value), key=repr)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    # A value of theirs can exist only once they are imported.
    if (numpy := sys.modules.get("numpy")) and isinstance(value, numpy.generic | numpy.ndarray):
        return _from_numpy(value)
    if pandas := sys.modules.get("pandas"):
        return _from_pandas(value, pandas)
    return value


def _from_numpy(value: Any) -> Any:
    kind = value.dtype.kind
    if kind in "mM":  # In nanoseconds they would become plain numbers.
        value = value.astype(f"{kind}8[us]")
    elif kind == "f" and value.dtype.itemsize < 8:  # So that 0.1 stays 0.1.
        value = value.astype(str).astype(float)
    return plain(value.tolist()) if kind == "O" else value.tolist()


def _from_pandas(value: Any, pandas: Any) -> Any:
    if isinstance(value, pandas.DataFrame):
        frame = value.reset_index() if value.index.name else value
        rows = (zip(frame.columns, row, strict=True) for row in frame.itertuples(index=False))
        return [{name: plain(cell) for name, cell in row if not is_missing(cell)} for row in rows]
    if isinstance(value, pandas.Series | pandas.Index | pandas.api.extensions.ExtensionArray):
        return [plain(item) for item in value]
    return None if value is pandas.NA or value is pandas.NaT else value


def is_missing(cell: Any) -> bool:
    """Whether a data frame's cell is blank, in any of the ways that pandas has."""
    found = plain(cell)
    return found is None or (isinstance(found, float) and found != found)


def time_as_written(value: Any) -> Any:
    """The text of a time or a timestamp, and the minutes of a duration. Other values stay.

    A timestamp stands for what a clock in its own zone shows.
    """
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, datetime.datetime):
        return f"{value:%Y-%m-%dT%H:%M:%S}"
    if isinstance(value, datetime.time):
        return f"{value:%H:%M:%S}"
    return value


def imported_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise RouteyardError("Data frames need pandas. Run: pip install pandas") from None
    return pandas
