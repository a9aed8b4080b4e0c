"""The scenario in instances/irace/ under irace and under Routeyard, and their winners' quality.

It needs `Rscript` with the irace package. Each winner is judged on the test instances, with seeds
that neither tool has used.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

from scipy import stats

from benchmarks.common import ROOT, print_table
from benchmarks.studies.one_process import run_here
from routeyard.campaigns.file import read_campaign
from routeyard_workers.targets.permission import ALLOWING

FOLDER = ROOT / "instances" / "irace"
_IRACE = """
suppressMessages(library(irace))
scenario <- readScenario("scenario.txt")
scenario$seed <- {seed}
parameters <- readParameters(scenario$parameterFile, digits = scenario$digits)
winner <- irace(scenario = scenario, parameters = parameters)[1, parameters$names]
writeLines(buildCommandLine(winner, parameters$switches), "winner.txt")
"""
DEFAULTS = ["move=swap", "acceptance=anneal", "temperature=10", "cooling=0.999", "reach=5"]


def irace_winner(seed: int) -> list[str]:
    """Its arguments. irace works in a copy, since it writes its log beside the scenario."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(FOLDER, Path(temporary, "scenario"))
        command = ["Rscript", "-e", _IRACE.format(seed=seed).strip().replace("\n", "; ")]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return (folder / "winner.txt").read_text().split()


def our_winner(seed: int) -> list[str]:
    os.environ[ALLOWING] = "1"
    ledger = run_here(replace(read_campaign(FOLDER / "scenario.txt"), seed=seed))
    summary = json.loads(dict(ledger.files(report=False))["summary.json"])
    return [f"{name}={value}" for name, value in summary["winner"].items()]


def mean_cost(arguments: list[str], seeds: int = 5) -> float:
    commands = (
        [str(FOLDER / "target-runner"), "1", "1", str(seed), instance, *arguments]
        for instance in (FOLDER / "test.txt").read_text().split()
        for seed in range(1, seeds + 1)
    )
    return statistics.mean(float(subprocess.check_output(command)) for command in commands)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    seeds = range(1, parser.parse_args().seeds + 1)
    ours, theirs = ([mean_cost(tool(n)) for n in seeds] for tool in (our_winner, irace_winner))
    rows = [
        [name, f"{statistics.mean(c):.1f} ± {stats.sem(c):.1f}", f"{min(c):.1f}", f"{max(c):.1f}"]
        for name, c in (("Routeyard", ours), ("irace", theirs))
    ]
    defaults = ["The defaults", f"{mean_cost(DEFAULTS):.1f}", "", ""]
    print_table(["Winner of", "Mean cost ± standard error", "Best", "Worst"], [*rows, defaults])
    print(f"Mann-Whitney, two-sided: p = {stats.mannwhitneyu(ours, theirs).pvalue:.2g}")


if __name__ == "__main__":
    main()
