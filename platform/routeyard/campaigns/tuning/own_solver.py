"""Routeyard's search as the solver of a tuning."""

from collections.abc import Iterator
from typing import Any

import tomli_w

from routeyard.campaigns.submission import Case, Submission
from routeyard.campaigns.tuning.search_space import SearchSpace
from routeyard.campaigns.tuning.settings import FOR_OTHER_SOLVERS, Settings
from routeyard.campaigns.tuning.solver import Run
from routeyard.racing.space import Values
from routeyard_core.errors import InputError
from routeyard_core.notes import note
from routeyard_core.search.parameters import Parameters
from routeyard_workers.units import SearchUnit


class OwnSolver:
    has_defaults = True

    def __init__(self, submission: Submission, settings: Settings) -> None:
        for name in (name for name in FOR_OTHER_SOLVERS if name in settings.model_fields_set):
            raise InputError(f"[tuning], {name}", 'applies only with a "target" or a "scenario".')
        self._submission = submission
        self._tests = submission.side_cases.get("test_problems", ())
        self._training = self._unseen_by_the_trial()
        self._search = SearchSpace(settings, submission)
        self.space, self.defaults = self._search.space, self._search.defaults
        self.training = [case.name for case in self._training]
        self.tests = [case.name for case in self._tests]
        self.default_configuration = self._search.default_configuration()
        self.starting = list(self._starting(settings))

    def _unseen_by_the_trial(self) -> list[Case]:
        training = []
        for case in self._submission.cases:
            if any(case.problem == test.problem for test in self._tests):
                note(f"{case.name} is a test problem, so the races leave it out.")
            else:
                training.append(case)
        if not training:
            cause = "holds every one of `problems`, but the races must not see a test problem."
            raise InputError("[tuning], test_problems", cause)
        return training

    def _starting(self, settings: Settings) -> Iterator[Values]:
        if self.default_configuration is not None:
            yield self.default_configuration
        for at, given in enumerate(settings.starting):
            try:
                yield self._search.configuration(given)
            except InputError as error:
                raise error.within(f"[tuning], starting[{at}]") from None

    def unit(self, run: Run, tag: object) -> SearchUnit:
        problem = (self._tests if run.is_test else self._training)[run.problem].problem
        return SearchUnit(
            problem=problem,
            parameters=self._parameters(run.values),
            seed=run.seed,
            budget=self._submission.budget_for(problem),
            keep_plan=False,
            explain=False,
            tag=tag,
        )

    def _parameters(self, values: Values | None) -> Parameters:
        """The defaults themselves where it equals them, so that both name the same units."""
        defaults = self._submission.parameters
        chosen = defaults if values is None else self._search.parameters(values)
        return defaults if vars(chosen) == vars(defaults) else chosen

    def is_default(self, values: Values) -> bool:
        return self._parameters(values) is self._submission.parameters

    def described(self, values: Values) -> dict[str, Any]:
        typed = self._parameters(values).to_dict()
        return {name: typed.get(name, value) for name, value in values.items()}

    def winner_files(self, values: Values, verdict: str) -> Iterator[tuple[str, str]]:
        every, base = self._parameters(values).to_dict(), self._submission.parameters.to_dict()
        changed = {name: value for name, value in every.items() if value != base[name]}
        kept = {name: value for name, value in every.items() if name not in changed}
        text = f"# {verdict}\n{tomli_w.dumps(changed)}\n# As the campaign had them.\n"
        yield "best.toml", text + tomli_w.dumps(kept)
