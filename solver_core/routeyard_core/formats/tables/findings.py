"""What reading turns up: faults, the settings that would resolve them, notes and warnings."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from routeyard_core.errors import Fault, InputError
from routeyard_core.notes import as_warning

MOST_FAULTS = 1_000


class Choice(NamedTuple):
    """One reading of a doubtful input, and the line of settings that chooses it."""

    line: str
    reading: str
    is_guess: bool = True
    """False if the line drops something that must not be dropped unseen."""


class DoubtError(ValueError):
    """A cell with several readings, the most likely first."""

    def __init__(self, cause: str, *choices: Choice) -> None:
        super().__init__(cause)
        self.choices = choices


@dataclass
class Findings:
    """Faults, kept so that all are reported at once, and notes on how the tables were read."""

    faults: dict[Fault, Sequence[Choice]] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    understood: list[str] = field(default_factory=list)
    """Lines of settings that say what was taken for granted."""
    tables: list[Any] = field(default_factory=list)
    """Each `Table` as it was understood, for a preview. Naming the class would make a cycle."""

    def fault(self, place: str, cause: str, *choices: Choice) -> None:
        self.faults[Fault(place, cause + _ways_out(choices))] = choices
        if len(self.faults) >= MOST_FAULTS:
            self.stop_if_faulty()

    def refuse(self, place: str, error: ValueError) -> None:
        self.fault(place, str(error), *(error.choices if isinstance(error, DoubtError) else ()))

    def note(self, place: str, text: str) -> None:
        self.notes[f"{place}: {text}"] = None

    def warn(self, place: str, text: str, *choices: Choice) -> None:
        """For what was read as it stands, but is probably not what its author meant."""
        self.warnings[as_warning(f"{place}: {text}{_ways_out(choices)}")] = None

    def stop_if_faulty(self) -> None:
        if self.faults:
            raise InputError.of(self.faults)


def setting_line(value: str, *path: str) -> str:
    """A line of TOML, such as `columns.orders."Net weight" = "demand"`."""
    keys = (key if re.fullmatch("[a-z_]+", key) else _quoted(key) for key in path)
    return f"{'.'.join(keys)} = {_quoted(value)}"


def choose(name: str, value: str, reading: str) -> Choice:
    """The choice that one plain setting makes."""
    return Choice(setting_line(value, name), reading)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _ways_out(choices: Sequence[Choice]) -> str:
    lines = "".join(f"\n    {choice.line}  # {choice.reading}" for choice in choices)
    return f" In the settings, write{' one of' * (len(choices) > 1)}:{lines}" if choices else ""
