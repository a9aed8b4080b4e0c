"""Each row of targets.csv, Henke's values, and each preset beside `default`, on one core."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import routeyard
from benchmarks.common import (
    Target,
    argument_parser,
    levels,
    matches,
    print_table,
    read_targets,
    report_progress,
)
from routeyard_core.model.objective import compare, level_weights
from routeyard_core.search.driver import ensure_compiled

# Henke, Speranza and Wäscher (2015), with compartments in steps of 100.
_HENKE = (412.89, 305.73, 402.59, 294.68, 339.80, 313.06, 316.33, 331.68, 299.06)
_OWN_PROBLEMS = {
    "nguyen": ("cases/dairy/", "data/dairy/*[257][05]customers"),
    "yu": ("cases/refill/",),
    "doan": ("cases/relief/",),
    "xu": ("cases/weekly/*C20[14]", "cases/weekly/R20[14]"),
    "lns": ("dairy-267", "refill-100", "kroA200-1.", "weekly/R201", "C101-half"),
}
_PRINTED_PRECISION = 0.00501


class Found(NamedTuple):
    rank: tuple[float, ...]
    is_distance: tuple[bool, ...]

    def __str__(self) -> str:
        missing, *objective = self.rank
        return levels(objective) + (f" ({missing:g} missing)" if missing else "")

    def reaches(self, target: Sequence[float], allowance: float) -> bool:
        """Level by level. A distance within the allowance ties, and the next level decides."""
        missing, *objective = self.rank
        for value, wanted, is_distance in zip(objective, target, self.is_distance, strict=False):
            if value < wanted - _PRINTED_PRECISION:
                break
            if value > wanted * (1 + allowance * is_distance) + _PRINTED_PRECISION:
                return False
        return not missing


def search(data: Path, seconds: float, seed: int, job: tuple[str, str]) -> Found:
    file, preset = job
    problem = routeyard.read(data / file)
    if "henke" in file:
        problem = problem.replace(
            vehicles=[v.replace(compartments=[100]) for v in problem.vehicles]
        )
    plan = routeyard.solve(problem, seconds=seconds, seed=seed, threads=1, preset=preset)
    terms = [set(level_weights(level)) for level in problem.objective]
    found = Found(plan.rank, tuple(one == {"distance"} or "travel_cost" in one for one in terms))
    report_progress(f"{file} {preset}: {found}")
    return found


def print_targets(targets: list[Target], found: dict[tuple[str, str], Found]) -> None:
    rows = []
    for file, published, floor in targets:
        ours, allowance = found[file, "default"], 0.01 if "cordeau" in file else 0.002
        met = ours.reaches(published, allowance) and ours.reaches(floor, allowance)
        verdict = "**missed**" if not met else "met" if published or floor else "no figure"
        rows.append([file.partition("/")[2], levels(published), levels(floor), ours, verdict])
    print_table(["Problem", "Published", "Floor", "Ours", "Result"], rows)
    print(f"Missed: {sum(row[-1] == '**missed**' for row in rows)} of {len(rows)}.\n")


def print_presets(pairs: list[tuple[str, str]], found: dict[tuple[str, str], Found]) -> None:
    rows = []
    for file, preset in pairs:
        own, default = found[file, preset], found[file, "default"]
        better = ("neither", "default", preset)[compare(own.rank, default.rank)]
        rows.append([preset, Path(file).stem, own, default, better])
    print_table(["Preset", "Problem", "With the preset", "With `default`", "Better"], rows)


def main() -> None:
    parts = ["targets", "henke", "presets"]
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--only", nargs="+", metavar="GLOB", help="part of a file's path")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2, help="searches at once, on a core each")
    options = parser.parse_args()
    listed = [row for row in read_targets(options.data) if matches(row.file, options.only)]
    henke = [Target(f"data/henke/10_3_3_3_({n:02}).dat", (v,), ()) for n, v in enumerate(_HENKE, 1)]
    targets = listed * ("targets" in options.parts)
    targets += [
        row for row in henke if "henke" in options.parts and matches(row.file, options.only)
    ]
    pairs = [
        (row.file, preset)
        for preset, patterns in _OWN_PROBLEMS.items()
        for row in listed
        if "presets" in options.parts and matches(row.file, patterns)
    ]
    files = dict.fromkeys([row.file for row in targets] + [file for file, _ in pairs])
    jobs = [*((file, "default") for file in files), *pairs]
    ensure_compiled()
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(search, options.data, options.seconds, options.seed), jobs)
        found = dict(zip(jobs, results, strict=True))
    if targets:
        print_targets(targets, found)
    if pairs:
        print_presets(pairs, found)


if __name__ == "__main__":
    main()
