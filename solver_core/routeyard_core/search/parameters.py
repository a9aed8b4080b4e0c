"""The search's parameters: each one's meaning, default, limits and range for tuning."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import Field, model_validator

from routeyard_core.errors import InputError
from routeyard_core.model.base import Model, suggest
from routeyard_core.search.presets import PRESETS

__all__ = ["PRESETS", "Parameters", "Tunable", "resolve_parameters", "tunables"]


def _number(
    default: float,
    low: float,
    high: float,
    meaning: str,
    tune: tuple[float, float] | None = None,
) -> Any:
    extra: dict[str, Any] | None = {"tune": list(tune)} if tune else None
    return Field(default, ge=low, le=high, description=meaning, json_schema_extra=extra)


def _weight(default: float, meaning: str, tune: tuple[float, float] | None = None) -> Any:
    return _number(default, 0, 1e6, meaning, tune)


class Parameters(Model):
    """Temperatures, noise and prices are in units of the plan's mean arc cost.

    An operator's weight is relative to the others with the same prefix; 0 switches it off.
    """

    construction: Literal["auto", "greedy", "random", "savings", "sweep"] = Field(
        default="auto",
        description="The first plan; auto is savings where only capacity binds, else greedy.",
    )

    start_temperature: float = _number(
        1.1, 1e-9, 1e6, "The temperature at the start of the search.", (0.3, 5)
    )
    end_temperature: float = _number(
        0.035, 1e-9, 1e6, "The temperature at the end of the search.", (0.005, 0.12)
    )
    warm_start_heat: float = _number(
        0.6,
        0,
        2,
        "The first temperature from a given plan: 1 is start_temperature, 0 end_temperature.",
    )
    final_heat: float = _number(0, 0, 2, "The last temperature, on that same scale.")
    quench_share: float = _number(
        0.01, 0, 1, "The last share of the budget, which only improves the best plan."
    )
    start_worth: float = _number(
        3,
        0,
        1e9,
        "The most that an unserved optional order costs at the start; 0 for its true cost.",
    )
    end_worth: float = _number(
        30, 1e-9, 1e9, "The most that an unserved optional order costs at the end."
    )
    prize_boost: float = _number(
        1.2, 0, 100, "The share that is added to small prizes at the start, and gone halfway."
    )

    remove_string: float = _weight(100, "Strings of adjacent stops from adjacent trips.")
    remove_random: float = _weight(1, "Random orders.")
    remove_trip: float = _weight(1, "Random trips.")
    remove_route: float = _weight(0.5, "One route, the smaller of two random ones.")
    remove_worst: float = _weight(0.5, "Orders whose detour is largest against their worth.")
    remove_related_distance: float = _weight(0.5, "Orders near one another.")
    remove_related_time: float = _weight(0.5, "Orders served near one another in place and time.")
    remove_related_demand: float = _weight(0.5, "Near orders of like size.")
    remove_related_profit: float = _weight(0, "Orders of like worth net of their distance.")
    remove_random_sparing: float = _weight(0, "As random, sparing often-removed orders.")
    remove_trip_sparing: float = _weight(0, "As trip, sparing often-removed orders.")
    remove_worst_sparing: float = _weight(0, "As worst, sparing often-removed orders.")
    remove_related_sparing: float = _weight(0, "As related by time, sparing often-removed orders.")
    remove_cluster: float = _weight(2, "The orders nearest to a random one.", (0.2, 30))
    remove_priority_group: float = _weight(1, "Random orders of one priority.")
    remove_joint: float = _weight(1, "Stops around a depot or a change of priority.")
    remove_dock_tardiness: float = _weight(1, "Large orders from trips that are late for a dock.")
    remove_trip_chain: float = _weight(1, "Empties a route by an ejection chain of its trips.")
    remove_address: float = _weight(10, "Strings of whole addresses, where many orders share one.")
    remove_relink: float = _weight(
        100, "Removes nothing, but trades segments, where legs are blocked."
    )

    string_orders: float = _number(
        13, 1, 1000, "Orders in all strings, on average; fewer below 150 orders.", (5, 25)
    )
    string_length: float = _number(
        15, 1, 1000, "The longest string; shorter below 150 orders.", (4, 30)
    )
    split_string_rate: float = _number(
        0.5, 0, 1, "How often some stops stay in the middle of a string.", (0, 1)
    )
    split_string_growth: float = _number(0.99, 0, 1, "The chance of each further stop staying.")
    removal_min_share: float = _number(0.02, 0, 1, "Other removals take at least this share.")
    removal_max_share: float = _number(0.3, 0, 1, "Other removals take at most this share.")
    removal_cap: int = _number(20, 1, 100_000, "The most orders that other removals take.")
    plateau: int = _number(
        0, 0, 10**9, "Removals grow after this many iterations with no new best; 0 never."
    )
    determinism: float = _number(4, 1, 1000, "How strictly worst and related follow their ranking.")

    reshape_nothing: float = _weight(100, "Leaves the ruined routes as they are.")
    reshape_tails: float = _weight(40, "Crosses routes where they were cut.", (2, 80))
    reshape_vehicle: float = _weight(10, "Gives a route another kind of vehicle.", (1, 50))
    reshape_new_route: float = _weight(3, "Opens a route or trip with one order.", (0.3, 20))
    reshape_split: float = _weight(3, "Gives the tail of a route to an idle vehicle.")
    reshape_merge: float = _weight(10, "Merges two trips.", (1, 50))
    reshape_depot: float = _weight(3, "Loads a trip at another depot.")
    reshape_trip: float = _weight(5, "Moves a trip to another route, or trades two.", (0.5, 30))

    sequence_random: float = _weight(4, "Inserts in random sequence.")
    sequence_largest: float = _weight(4, "Largest order first.")
    sequence_farthest: float = _weight(2, "Farthest from a depot first.")
    sequence_nearest: float = _weight(1, "Nearest to a depot first.")
    sequence_tightest: float = _weight(2, "Tightest window first.")
    sequence_earliest: float = _weight(1, "Earliest opening first.")
    sequence_latest: float = _weight(1, "Latest closing first.")
    sequence_richest: float = _weight(2, "Most valuable first.")
    sequence_chain: float = _weight(6, "Each after its nearest, where legs are blocked or one-way.")

    insert_greedy: float = _weight(100, "Each order in turn, at its cheapest position.")
    insert_greedy_noise: float = _weight(2, "Greedy insertion, with noisy costs.", (0.2, 40))
    insert_cheapest: float = _weight(0, "Always the order that is cheapest to insert.")
    insert_cheapest_noise: float = _weight(0, "Cheapest insertion, with noisy costs.")
    insert_regret: float = _weight(0.5, "Always the order that would lose most by waiting.")
    insert_regret_noise: float = _weight(0, "Regret insertion, with noisy costs.")
    insert_first: float = _weight(0, "At the first feasible position.")
    insert_last: float = _weight(0, "At the last feasible position.")
    insert_random: float = _weight(0, "At a random feasible position.")

    blink_rate: float = _number(0.01, 0, 0.9, "The share of positions skipped.", (0.002, 0.1))
    noise: float = _number(0.5, 0, 1000, "The size of the noise on insertion costs.")
    regret_depth: int = _number(2, 2, 10, "The k of regret-k: how many routes are compared.")
    nearby: int = _number(
        14, 1, 1000, "An order is tried on the routes of this many neighbours.", (8, 60)
    )
    far_rate: float = _number(
        0.1, 0, 1, "How often an order that finds no place there is tried on farther routes."
    )
    few_routes: int = _number(6, 0, 10**6, "Up to this many routes, every route is tried.")
    retried_orders: int = _number(12, 1, 10**6, "The most unserved orders that a move retries.")
    generous_rate: float = _number(
        0.2, 0, 1, "How often optional orders are inserted whatever they cost."
    )
    split_trip_rate: float = _number(0.15, 0, 1, "How often insertions may split a trip.")

    two_opt: float = _number(0, 0, 1, "The share of improving moves that 2-opt then polishes.")
    two_opt_star: float = _number(0, 0, 1, "The share of improving moves that 2-opt* polishes.")
    cross: float = _number(0, 0, 1, "The share of improving moves that CROSS polishes.")

    segment: int = _number(200, 1, 10**9, "Iterations between updates of weights and penalty.")
    reaction: float = _number(0.02, 0, 1, "How fast old scores fade; 0 switches adaptation off.")
    adaptation_limit: float = _number(
        3, 1, 1e6, "The most that adaptation multiplies or divides a weight by."
    )
    reward_per_work: bool = Field(
        default=True, description="Scores count per evaluation, not per call."
    )
    score_best: float = _number(3, 0, 1e6, "The score for a new best plan.")
    score_improved: float = _number(1, 0, 1e6, "The score for improving the current plan.")
    score_accepted: float = _number(0.3, 0, 1e6, "The score for an accepted worse plan.")

    squeeze_share: float = _number(
        0.5, 0, 0.95, "The most of the budget for fitting in all orders, then on fewer vehicles."
    )
    squeeze_temperature: float = _number(0.1, 0, 1e6, "The temperature of fleet minimisation.")
    absence_price: float = _number(3, 0, 1e6, "An unserved order's cost in fleet minimisation.")
    absence_growth: float = _number(
        0.01, 0, 1e6, "Added to absence_price by each failed insertion."
    )
    valid_share: float = _number(
        0.3, 0, 1, "The share of plans that the penalty aims to keep above all minimum loads."
    )
    penalty_step: float = _number(1.1, 1, 100, "The step of the minimum-load penalty, a factor.")

    large_move_share: float = _number(
        0.2,
        0,
        0.45,
        "Scales the effort that settles the fleet and the orders to serve; 0 for none.",
    )
    population: int = _number(
        8, 1, 64, "The most plans that are annealed and then crossed; 1 for one long run.", (3, 24)
    )
    member_iterations: float = _number(
        500, 1, 1e9, "A member's least iterations for each order, at 100 orders.", (100, 3000)
    )
    offspring_iterations: float = _number(
        60, 1, 1e9, "Iterations for each order that a crossover changed.", (10, 300)
    )
    offspring_heat: float = _number(
        0.5, 0, 2, "An offspring's first temperature, as warm_start_heat.", (0.1, 0.9)
    )

    @model_validator(mode="after")
    def _require_usable(self) -> Self:
        for wheel in ("remove_", "reshape_", "sequence_", "insert_"):
            if not any(weight for name, weight in vars(self).items() if name.startswith(wheel)):
                raise InputError(f"{wheel}*", "every weight is 0, but one operator must be on.")
        if self.removal_min_share > self.removal_max_share:
            cause = f"{self.removal_min_share:g} is above removal_max_share."
            raise InputError("removal_min_share", cause)
        return self


@dataclass(frozen=True)
class Tunable:
    """A parameter of the built-in tuning space."""

    name: str
    kind: Literal["real", "integer", "categorical"]
    low: float
    high: float
    log: bool
    choices: tuple[str, ...]
    default: Any


def tunables() -> list[Tunable]:
    """The parameters that are worth tuning. A wide range of positive numbers is sampled in logs."""
    space = []
    for name, field in Parameters.model_fields.items():
        extra: Any = field.json_schema_extra
        if choices := get_args(field.annotation):
            space.append(Tunable(name, "categorical", 0, 0, False, choices, field.default))
        elif extra:
            low, high = extra["tune"]
            kind: Any = "integer" if field.annotation is int else "real"
            space.append(Tunable(name, kind, low, high, 0 < 10 * low <= high, (), field.default))
    return space


def resolve_parameters(
    preset: str | Path | None = None, overrides: Mapping[str, object] | None = None
) -> Parameters:
    """A preset, by name or from a TOML file, with some values replaced."""
    values = _preset_values(preset or "default")
    return Parameters.from_dict({**values, **(overrides or {})})


def _preset_values(preset: str | Path) -> Mapping[str, object]:
    if isinstance(preset, str) and preset in PRESETS:
        return PRESETS[preset]
    if not Path(preset).is_file():
        cause = f'"{preset}" is neither a file nor one of {", ".join(PRESETS)}.'
        raise InputError("preset", cause + suggest(str(preset), PRESETS))
    from routeyard_core.formats.text import read_toml

    document = read_toml(Path(preset))
    table = document.get("search")
    values = dict(table if isinstance(table, dict) else document)
    base = values.pop("preset", "default")
    try:
        if not isinstance(base, str) or base not in PRESETS:
            raise InputError("preset", f"should be one of {', '.join(PRESETS)}, but is {base!r}.")
        return resolve_parameters(base, values).to_dict()
    except InputError as error:
        raise error.within(str(preset)) from None
