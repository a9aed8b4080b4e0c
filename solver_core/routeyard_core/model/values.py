"""The validated numbers and names that problems are made of."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag

from routeyard_core.model.limits import LARGEST_NUMBER


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a whole number, but is {str(value).lower()}.")
    return value


Id = Annotated[str, Field(min_length=1)]
Number = Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST_NUMBER)]
Whole = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_refuse_truth_value)]
Counting = Annotated[int, Field(ge=1, le=10**9), BeforeValidator(_refuse_truth_value)]


def _refuse_doubtful(least: Any) -> Any:
    """A 0, or a text such as "1", could be a truth value or a quantity."""
    if least is not False and (isinstance(least, str) or least == 0):
        raise ValueError(f"is {least!r}. Write true, false, or the least quantity for one stop.")
    return least


Splittable = Annotated[
    Annotated[bool, Tag("<flag>")] | Annotated[Positive, Tag("<least>")],
    Discriminator(lambda value: "<flag>" if isinstance(value, bool) else "<least>"),
    BeforeValidator(_refuse_doubtful),
]
Demand = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[dict[Id, Amount], Tag("<products>")],
    Discriminator(lambda value: "<products>" if isinstance(value, dict) else "<number>"),
]
