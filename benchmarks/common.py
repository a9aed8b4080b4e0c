"""What the benchmarks share: where the data is, what is known about it, and Markdown tables."""

import argparse
import csv
import re
import sys
from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import routeyard

ROOT = Path(__file__).parent.parent


class Family(NamedTuple):
    """How a family's best known costs were priced, and the factor from `.sol` costs to ours."""

    rounding: str
    scale: float = 1.0


FAMILIES = {
    "CVRP": Family("nearest"),
    "XXL": Family("nearest"),
    "VRPTW": Family("dimacs"),
    "PCVRPTW": Family("dimacs", 0.1),
    "MTVRPTWR": Family("dimacs", 0.1),
    "MDVRPTW": Family("none", 0.001),
    "SDVRPTW": Family("none", 0.001),
    "HFVRP": Family("none", 100),
    "solomon": Family("dimacs"),
}


class Target(NamedTuple):
    """A row of `targets.csv`: objective levels, or none where there is no figure."""

    file: str
    published: tuple[float, ...]
    floor: tuple[float, ...]


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser that has `--data` already."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=ROOT.parent / "shared",
        help="the folder that holds cases/, data/ and targets.csv",
    )
    return parser


def read_instance(path: Path) -> routeyard.Problem:
    """A problem, with the rounding that is customary for its family."""
    family = FAMILIES.get(path.parent.name)
    return routeyard.read(path, rounding=family.rounding if family else None)


def best_known(path: Path) -> float:
    """The cost in the `.sol` file beside an instance, in the instance's units."""
    stated = re.search(r"^Cost:?\s*(\S+)", path.with_suffix(".sol").read_text(), re.MULTILINE)
    if stated is None:
        raise ValueError(f"{path.with_suffix('.sol')} has no Cost line.")
    return float(stated[1]) * FAMILIES[path.parent.name].scale


def read_targets(data: Path) -> list[Target]:
    with (data / "targets.csv").open(newline="") as file:
        return [
            Target(
                row["file"], *(tuple(map(float, row[n].split())) for n in ("published", "floor"))
            )
            for row in csv.DictReader(file)
        ]


def matches(name: str, patterns: Sequence[str] | None) -> bool:
    """Whether a part of the name fits one of the globs. With none, every name does."""
    return not patterns or any(fnmatch(name, f"*{pattern}*") for pattern in patterns)


def gap(cost: float, best: float) -> float:
    """In percent."""
    return 100 * (cost - best) / best


def levels(objective: Iterable[float]) -> str:
    return ", ".join(f"{round(value, 2):.12g}" for value in objective)


def report_progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)
