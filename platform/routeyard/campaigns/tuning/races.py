"""A tuning's parameters and races, as its report takes them."""

from routeyard.campaigns.tuning.solver import Solver
from routeyard.racing.expressions import same
from routeyard.racing.record import Record
from routeyard.reports.findings import Race, Racer, TunedParameter


def races_for_report(record: Record) -> list[Race]:
    return [
        Race(
            [
                Racer(one + 1, race.dropped.get(one, race.instances), one in race.dropped)
                for one in race.racers
            ],
            [elite + 1 for elite in race.elites],
        )
        for race in record.races
    ]


def tuned_parameters(solver: Solver) -> list[TunedParameter]:
    tuned = []
    for one in solver.space.parameters:
        default = solver.defaults[one.name]
        spelt = (choice for choice in one.choices if default is not None and same(choice, default))
        tuned.append(TunedParameter(one.name, next(spelt, default), one.log, one.choices))
    return tuned
