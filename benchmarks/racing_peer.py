"""Runs R's irace package on a synthetic target, with its default settings, in one process."""

import csv
import math
import subprocess
import tempfile
from pathlib import Path

from benchmarks.racing_targets import PROBLEMS, Target

_SCRIPT = """
suppressMessages(library(irace))
parameters <- readParameters(text = '{parameters}')
loss <- function(configuration) with(as.list(configuration), {loss})
runner <- function(experiment, scenario) {{
  list(cost = as.numeric(experiment$instance) *
    (1 + loss(experiment$configuration) + {noise} * rnorm(1)))
}}
winners <- NULL
for (seed in 1:{seeds}) {{
  scenario <- list(targetRunner = runner, instances = 1:{problems}, maxExperiments = {budget},
                   seed = seed, logFile = "")
  capture.output(elites <- irace(scenario = scenario, parameters = parameters))
  winner <- elites[1, parameters$names]
  winners <- rbind(winners, cbind(winner, loss = loss(winner)))
}}
write.csv(winners, "winners.csv", row.names = FALSE, na = "")
"""


def irace_losses(target: Target, budget: int, seeds: int) -> list[float]:
    """The true loss of irace's winner for each seed."""
    script = _SCRIPT.format(
        parameters=target.parameters,
        loss=target.loss_in_r,
        noise=target.noise,
        seeds=seeds,
        problems=PROBLEMS,
        budget=budget,
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "run.R").write_text(script)
        subprocess.run(["Rscript", "run.R"], cwd=folder, check=True)
        with Path(folder, "winners.csv").open() as winners:
            return [_agreed_loss(target, row) for row in csv.DictReader(winners)]


def _agreed_loss(target: Target, row: dict[str, str]) -> float:
    loss = target.loss({name: _value(text) for name, text in row.items()})
    if not math.isclose(loss, float(row["loss"]), abs_tol=1e-9):
        raise RuntimeError(f"The R and Python forms of {target.name} disagree at {row}.")
    return loss


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
