"""The tuning campaign: the tuner's experiments, then the trial on test problems and an ablation."""

import random
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple

from routeyard.campaigns.protocol import Campaign, Row
from routeyard.campaigns.submission import Submission
from routeyard.campaigns.tables import csv_table, timing_csv
from routeyard.campaigns.tuning.ablation import Ablated, AblationRuns
from routeyard.campaigns.tuning.own_solver import OwnSolver
from routeyard.campaigns.tuning.races import races_for_report, tuned_parameters
from routeyard.campaigns.tuning.settings import Settings, shares_of
from routeyard.campaigns.tuning.solver import Run, Solver
from routeyard.campaigns.tuning.target import OtherSolver
from routeyard.campaigns.tuning.trial import Pair, held_out, helped
from routeyard.racing.importance import Forest, standings
from routeyard.racing.record import Experiment
from routeyard.racing.space import Values
from routeyard.racing.tuner import Tuner
from routeyard.reports.findings import Ablation, HeldOut, Importance
from routeyard.reports.findings import Tuning as TuningFindings
from routeyard_core.errors import InputError
from routeyard_workers.results import Result
from routeyard_workers.units import Unit

# A race keeps this many cores busy by itself, so running ahead could only waste searches.
_FEW_CORES = 4
_DECIMALS_COMPARED = 6
_FEWEST_FOR_IMPORTANCE = 8


class _Trial(NamedTuple):
    """One search on a test problem."""

    case: int
    replicate: int
    side: str


class Tuning(Campaign):
    """Files show configurations by number from 1, and only the searches that decisions used."""

    problem_settings = ("test_problems",)
    text_settings = ("parameters",)

    def __init__(self, submission: Submission, cores: int) -> None:
        super().__init__(submission, cores)
        self._settings = settings = submission.validated_settings(Settings)
        self._other = OtherSolver(submission, settings) if submission.runs_own_code else None
        self._solver: Solver = self._other or OwnSolver(submission, settings)
        solver, sides = self._solver, Pair._fields[: 1 + self._solver.has_defaults]
        self._shares = shares_of(
            settings,
            submission,
            tuned=solver.space.tuned,
            per_replicate=len(sides) * len(solver.tests),
            races_alone=bool(self._other and self._other.target.is_scenario),
        )
        try:
            self._tuner = Tuner(
                solver.space, len(solver.training), self._shares.racing, solver.starting
            )
        except InputError as error:
            raise error.within("[tuning]") from None
        self._record = self._tuner.record
        dice, replicates = random.Random(f"trial {submission.seed}"), self._shares.trial_replicates
        self._trial_seeds = [dice.randrange(1, 2**31) for _ in range(replicates)]
        self._trials = [
            _Trial(case, replicate, side)
            for case in range(len(solver.tests))
            for replicate in range(replicates)
            for side in sides
        ]
        self._queue: deque[Experiment] = deque()
        self._results: dict[Experiment | _Trial, Result] = {}
        self._ablated: dict[Ablated, Result] = {}
        self._running = 0
        self._fitted: tuple[int, dict[int, float], Forest | None] = (0, {}, None)

    def ask(self) -> Unit | None:
        if self._running >= (self._settings.parallel or self._running + 1):
            return None
        if self._tuner.done:
            tag, run = next(self._afterwards, (None, None))
        else:
            tag, run = self._next_experiment()
        if run is None:
            return None
        self._running += 1
        return self._solver.unit(run, tag)

    def _next_experiment(self) -> tuple[object, Run | None]:
        if not self._queue:
            self._queue += self._tuner.ask()
        if not self._queue and self.cores > _FEW_CORES and self._running < self.cores:
            self._queue += self._tuner.ask(1)
        if not self._queue:
            return None, None
        experiment = self._queue.popleft()
        number, (problem, seed) = (
            experiment.configuration,
            self._tuner.instance(experiment.instance),
        )
        return experiment, Run(self._record.configurations[number], number, problem, False, seed)

    @cached_property
    def _afterwards(self) -> Iterator[tuple[object, Run]]:
        runs: list[tuple[object, Run]] = []
        if (winner := self._tuner.winner) is not None:
            for trial in self._trials:
                values, number = (self._winner, winner) if trial.side == "winner" else (None, 0)
                seed = self._trial_seeds[trial.replicate]
                runs.append((trial, Run(values, number, trial.case, True, seed)))
        return iter([*runs, *self._ablation_runs])

    @cached_property
    def _ablation_of_the_winner(self) -> AblationRuns | None:
        if self._winner is None or not self._shares.ablation or not (forest := self._fit()[1]):
            return None
        return AblationRuns(self._solver, self._tuner, forest, self._shares.ablation)

    @property
    def _ablation_runs(self) -> list[tuple[Ablated, Run]]:
        ablation = self._tuner.done and self._ablation_of_the_winner
        return list(ablation.runs()) if ablation else []

    def tell(self, unit: Unit, result: Result) -> None:
        self._running -= 1
        if self._other and not result.failed:
            result = replace(result, objective=(self._other.penalised(*result.objective),))
        if isinstance(unit.tag, Ablated):
            self._ablated[unit.tag] = result
            return
        self._results[unit.tag] = result
        if isinstance(unit.tag, Experiment):
            # The same plan, added up in another order, must count as a tie.
            rounded = tuple(round(level, _DECIMALS_COMPARED) for level in result.rank)
            cost = result.rank if self._other else rounded
            self._tuner.tell(unit.tag, cost if result.is_measurement else None, result.seconds)

    @property
    def _winner(self) -> Values | None:
        winner = self._tuner.winner
        return None if winner is None else self._record.configurations[winner]

    @property
    def total(self) -> int:
        if self._tuner.done:
            return len(self._record.told) + len(self._trials) + len(self._ablation_runs)
        return self._tuner.planned + len(self._trials) + self._shares.ablation

    @property
    def _experiments(self) -> int:
        trials = sum(trial in self._results for trial in self._trials)
        return len(self._record.used) + trials + len(self._ablated)

    def _fit(self) -> tuple[dict[int, float], Forest | None]:
        if self._fitted[0] != len(self._record.used):
            standing = standings(self._record, lambda at: self._tuner.instance(at).problem)
            forest = Forest(self._solver.space, self._record, standing) if standing else None
            self._fitted = (len(self._record.used), standing, forest)
        return self._fitted[1:]

    def _importance(self) -> Importance | None:
        standing, forest = self._fit()
        if forest is None or len(standing) < _FEWEST_FOR_IMPORTANCE:
            return None
        return Importance(*forest.importance())

    def _ablation(self) -> Ablation | None:
        ablation = self._tuner.done and self._ablation_of_the_winner
        return ablation.findings(self._ablated) if ablation else None

    @property
    def _is_tested(self) -> bool:
        return bool(self._trials) and all(trial in self._results for trial in self._trials)

    def _held_out(self) -> HeldOut | None:
        if not self._is_tested or not self._solver.has_defaults or self._winner is None:
            return None
        pairs: dict[str, list[Pair]] = {name: [] for name in self._solver.tests}
        failures = 0
        for trial in (trial for trial in self._trials if trial.side == "winner"):
            winner, defaults = self._results[trial], self._results[trial._replace(side="defaults")]
            failures += not winner.is_measurement
            if winner.is_measurement and defaults.is_measurement:
                pairs[self._solver.tests[trial.case]].append(Pair(winner.rank, defaults.rank))
        return held_out(pairs, self._solver.is_default(self._winner), failures)

    def _verdict(self) -> str:
        if trial := self._held_out():
            return trial.verdict
        if not self._tuner.done or (self._winner and self._trials and not self._is_tested):
            return "Tuning is unfinished, so it is not known whether it helps."
        if self._winner is None:
            return "Tuning did not help: every configuration had a search that failed."
        if self._trials:
            tested = [self._results[trial] for trial in self._trials]
            if failures := sum(not result.is_measurement for result in tested):
                return f"Tuning did not help: {failures} of the winner's test searches failed."
            return (
                "The winner's mean cost on the test problems is "
                f"{fmean(result.objective[0] for result in tested):.6g}. To learn whether tuning "
                "helped, give the solver's defaults as the first starting configuration."
            )
        if self._solver.is_default(self._winner):
            return "Tuning did not help: no configuration beat the defaults in the races."
        return "The winner is untested. Give test_problems to learn whether tuning helped."

    def summary(self) -> Mapping[str, Any]:
        trial, winner, shares = self._held_out(), self._winner, self._shares
        importance, ablation = self._importance(), self._ablation()
        return {
            "experiments": self._experiments,
            "max_experiments": shares.racing.experiments + len(self._trials) + shares.ablation,
            "races": len(self._record.races),
            "configurations": len(self._record.configurations),
            "winner": None if winner is None else self._solver.described(winner),
            "elites": [elite + 1 for elite in self._record.elites],
            "helped": helped(trial.difference) if trial else None,
            "verdict": self._verdict(),
            "test": trial
            and {
                "pairs": trial.pairs,
                "difference_percent": asdict(trial.difference),
                "by_problem": {name: asdict(found) for name, found in trial.by_problem.items()},
            },
            "importance": importance and asdict(importance),
            "ablation": ablation and asdict(ablation),
        }

    def headline(self) -> str:
        if self._winner is None:
            return self._verdict()
        values = self._solver.described(self._winner).items()
        winner = ", ".join(f"{name} = {value}" for name, value in values)
        return f"Winner after {self._experiments} searches (best.toml): {winner}\n{self._verdict()}"

    def rows(self) -> Iterator[Row]:
        training, tests = self._solver.training, self._solver.tests
        for experiment in self._record.used:
            problem, seed = self._tuner.instance(experiment.instance)
            axes = {"stage": "race", "configuration": experiment.configuration + 1}
            yield Row(
                training[problem], experiment.instance + 1, seed, self._results[experiment], axes
            )
        for trial in (trial for trial in self._trials if trial in self._results):
            axes = {"stage": "test", "configuration": trial.side}
            seed = self._trial_seeds[trial.replicate]
            yield Row(tests[trial.case], trial.replicate + 1, seed, self._results[trial], axes)
        for tag, run in (pair for pair in self._ablation_runs if pair[0] in self._ablated):
            axes = {"stage": "ablation", "configuration": f"step {tag.step}"}
            yield Row(training[run.problem], tag.instance + 1, run.seed, self._ablated[tag], axes)

    def findings(self) -> TuningFindings:
        winner = self._tuner.winner
        return TuningFindings(
            parameters=tuned_parameters(self._solver),
            configurations=dict(enumerate(self._record.configurations, start=1)),
            races=races_for_report(self._record),
            winner=None if winner is None else winner + 1,
            experiments=self._experiments,
            held_out=self._held_out(),
            verdict=self._verdict(),
            standings={one + 1: standing for one, standing in self._fit()[0].items()},
            importance=self._importance(),
            ablation=self._ablation(),
        )

    def files(self) -> Iterator[tuple[str, bytes | str]]:
        record, names = self._record, list(self._solver.defaults)
        ranks = {elite: rank for rank, elite in enumerate(record.elites, start=1)}
        rows = (
            [at + 1, len(record.seen[at]), ranks.get(at), *map(described.get, names)]
            for at, described in enumerate(map(self._solver.described, record.configurations))
        )
        yield "configurations.csv", csv_table(["configuration", "instances", "rank", *names], rows)
        yield "timing.csv", timing_csv(self.rows())
        if self._winner is not None:
            yield from self._solver.winner_files(self._winner, self._verdict())
