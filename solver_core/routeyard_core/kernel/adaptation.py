"""Draws operators, and shifts their weights and the penalty towards what works."""

from routeyard_core.kernel.chance import uniform
from routeyard_core.kernel.codes import Outcome
from routeyard_core.kernel.language import kernel
from routeyard_core.kernel.state import Wheel
from routeyard_core.kernel.workspace import Workspace


@kernel
def spin(w: Workspace, index: int) -> int:
    wheel = w.wheels[index]
    left, drawn = uniform(w) * wheel.total, wheel.first
    while drawn < wheel.end - 1 and left >= w.operators[drawn].weight:
        left -= w.operators[drawn].weight
        drawn += 1
    wheel.drawn = drawn
    return drawn - wheel.first


@kernel
def reward(w: Workspace, outcome: int, work: int) -> None:
    settings, score = w.settings, 0.0
    if outcome == Outcome.NEW_BEST:
        score = settings.score_best
    elif outcome == Outcome.IMPROVED:
        score = settings.score_improved
    elif outcome == Outcome.ACCEPTED:
        score = settings.score_accepted
    for index in range(len(w.wheels)):
        operator = w.operators[w.wheels[index].drawn]
        operator.score += score
        operator.effort += work if settings.reward_per_work else 1
        operator.calls += 1
        operator.accepted += int(outcome >= Outcome.ACCEPTED)
        operator.improved += int(outcome >= Outcome.IMPROVED)
        operator.new_best += int(outcome == Outcome.NEW_BEST)


@kernel
def adapt_weights(w: Workspace, wheel: Wheel) -> None:
    """A weight is the operator's prior times its score for its effort, relative to the wheel's.

    Scores and efforts fade by `reaction` a segment, so a rare operator is not judged on one call.
    """
    score, effort, limit = 0.0, 0.0, w.settings.adaptation_limit
    for index in range(wheel.first, wheel.end):
        score += w.operators[index].score
        effort += w.operators[index].effort
    if score <= 0.0 or w.settings.reaction == 0.0:
        return
    # Every operator is credited with one success at the mean effort.
    credit = max(w.settings.score_best, max(w.settings.score_improved, w.settings.score_accepted))
    wheel.total = 0.0
    for index in range(wheel.first, wheel.end):
        operator = w.operators[index]
        merit = (operator.score + credit) / (operator.effort * score / effort + credit)
        operator.weight = operator.prior * min(limit, max(1.0 / limit, merit))
        wheel.total += operator.weight
        operator.score *= 1.0 - w.settings.reaction
        operator.effort *= 1.0 - w.settings.reaction


@kernel
def adapt(w: Workspace) -> None:
    """At the end of a segment."""
    for index in range(len(w.wheels)):
        adapt_weights(w, w.wheels[index])
    state, settings = w.state, w.settings
    if w.shape.has_min_load:
        valid_enough = state.valid_iterations >= settings.valid_share * settings.segment
        price = state.shortfall_price * (
            1.0 / settings.penalty_step if valid_enough else settings.penalty_step
        )
        scale = 1.0 / w.shape.typical_quantity
        state.shortfall_price = min(
            1e3 * w.shape.missing_cost * scale, max(0.01 * state.arc * scale, price)
        )
    state.valid_iterations = 0
