"""The path from one configuration to another, one parameter at a time."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from routeyard.racing.space import Space, Values
from routeyard_core.errors import InputError


class Change(NamedTuple):
    """The parameters that a step sets, and the configuration after it."""

    names: tuple[str, ...]
    values: Values


def ablation_path(
    space: Space,
    source: Values,
    target: Values,
    predict: Callable[[Sequence[Values]], Sequence[float]],
    most_steps: int,
) -> list[Change]:
    """Each step makes the allowed change that `predict` rates lowest. The last makes all the rest.

    A parameter that a step switches on takes its value from `target`.
    """
    path: list[Change] = []
    current = source
    while current != target:
        differing = [name for name in target if current.get(name, target[name]) != target[name]]
        options = []
        for name in differing if len(path) + 1 < most_steps else ():
            with suppress(InputError):
                values = space.configuration(target | current | {name: target[name]})
                options.append(Change((name,), values))
        if options:
            predicted = list(predict([option.values for option in options]))
            path.append(options[predicted.index(min(predicted))])
        else:
            path.append(Change(tuple(differing), target))
        current = path[-1].values
    return path
