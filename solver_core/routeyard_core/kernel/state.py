"""What changes during a search, apart from the routes."""

from enum import IntEnum

from routeyard_core.kernel.compiler.language import Long, Record


class Outcome(IntEnum):
    REJECTED = 0
    UNCHANGED = 1
    ACCEPTED = 2
    IMPROVED = 3
    NEW_BEST = 4


class Stage(IntEnum):
    WARM_UP = 0
    FLEET_MINIMISATION = 1
    """Visits may be out at a rising price, to fit them all in, and then on fewer vehicles."""
    ANNEAL = 2
    QUENCH = 3


class RunKind(IntEnum):
    FIRST = 0
    """Up to its annealing."""
    SCOUT = 1
    """A short annealing, for large moves to start from."""
    UNDECIDED = 2
    """It becomes `LONG` or `MEMBER` once the rate of iterations is known."""
    LONG = 3
    MEMBER = 4
    LARGE_MOVE = 5
    SECOND_LOOK = 6


class Run(Record):
    """One annealing. Stages are timed in shares of it."""

    kind: int
    move: int
    """The large move that began it."""
    first_iteration: Long
    iterations: float
    start: float
    end: float
    """With `start`, in shares of the budget."""
    first_heat: float
    soft: bool
    """Whether it may pass through plans that are late."""
    retires: bool
    """Whether its fleet minimisation goes on to take vehicles away."""
    focus: int
    """How many visits of `w.focus` its moves are centred on."""
    focus_number: Long
    size: int
    parent: int
    """The member that it started from, whose figures follow."""
    goal: int
    """How many essential visits may be out."""
    served: int
    fleet_cost: float


class Course(Record):
    """The sequence of a search's runs."""

    scouting_end: float
    size: int
    """Of the population; 0 until that is decided."""
    members: int
    runs: int
    """That have made a first member."""
    members_share: float
    """Of what scouting leaves: for the first members together."""
    member_share: float
    bred_from: float
    """The share of the budget that was spent when the first members were complete."""
    spread: float
    """How unlike members had to be then. This falls to `last_spread` at the end."""
    last_spread: float
    keeps_latest: bool
    """The run's best plan is its latest without a penalty, for another search to go on from."""
    given_arc: float
    """For a part: the mean arc of the whole plan, so that all parts are equally warm."""


class Trials(Record):
    tries: int
    successes: int


class RouteStatus(Record):
    """Bookkeeping for a route of the current plan, which undoing a move does not restore."""

    has_marks: bool
    is_replaced: bool
    """While a crossover chooses the routes to give up."""
    saved: int
    """Where its copy from before this move is, or `NONE`."""
    rank: int
    """Its row in `routes_by_use`."""
    cut: int
    """The position after which this move first removed a stop."""
    second_cut: int
    differs_from_best: bool


class Tier(Record):
    """Visits that are inserted before those of later tiers: a range of `visits_by_tier`."""

    first: int
    size: int
    unserved: int
    """How many were unserved when this move began. They come first in the range."""
    out: int
    """How many are unserved as the move stands."""


class VisitStatus(Record):
    listed: Long
    """The last move that had the visit pending."""
    focused: Long
    removals: Long
    absences: float
    done: float
    """When it was last seen to be done."""
    rank: int
    """Its row in `visits_by_tier`."""
    unservable: bool
    """It is essential, but no vehicle can serve it alone."""


class Pending(Record):
    """A visit that this move tries to place. Also a candidate that a removal ranks by `key`."""

    key: float
    visit: int
    group: int
    route: int
    was_out: bool


class Scan(Record):
    """The search for one visit's insertion."""

    number: Long
    limit: float
    """Only a price below it is worth testing."""
    ceiling: float
    key: float
    """What the chosen insertion was chosen by: its price, unless the operator says otherwise."""
    trip_price: float
    opens: float
    closes: float
    """With `opens`, while new trips are tried: the visit's hours in the route's shift."""
    least_room: float
    least_slack: float
    """With `least_room`: what a route needs to be a candidate."""
    wanted: float
    most: float
    split_fee: float
    unit_fee: float
    """For a portion: what is left to deliver, the most to take, and the fees for leaving some."""
    longest: float
    """The duration of the longest route, where that has a price."""
    routes: int
    """How many are in `candidate_routes`. The first `tried` have been tried."""
    tried: int


class CandidateTrip(Record):
    """A trip's cheapest gap among those from `first` to `end`, and a lower bound on its price."""

    bound: float
    penalty: float
    """For lateness, where the move allows it."""
    detour: float
    route: int
    trip: int
    gap: int
    last_gap: int
    tries: int
    """With `last_gap`, for a shipment."""
    first: int
    end: int


class Move(Record):
    """One iteration's removal and insertion, until it is accepted or undone."""

    number: Long
    threshold: float
    """How much worse the plan may get."""
    fleet_cost_before: float
    pending: int
    touched: int
    marked_routes: int
    seed: int
    """The visit around which it works."""
    insert: int
    allowed_parts: int
    blink_rate: float
    sparing: bool
    """Visits that were removed more often than the mean stay."""
    keeps_patterns: bool
    """Removing one day's visit leaves the order's other days where they are."""
    forces_optional: bool
    """Optional visits go in whatever they cost."""
    splits_trips: bool
    stays_near: bool
    """A visit with no place among its nearest neighbours is not tried farther off."""
    books_at_once: bool
    """Each insertion books its loadings, rather than the move as a whole at its end."""
    lateness: float
    """The most that one change may add to a route's."""
    overload: float
    strict: bool
    """No insertion may leave a trip with a penalty."""


class Link(Record):
    """A visit, or a route's two ends, in the assignment of successors."""

    origin: int
    target: int
    """With `origin`: the places that a leg leaves it from and reaches it at."""
    ready: float
    due: float
    idle_cost: float
    """Of being followed by itself or, for a route, by another."""
    successor: int
    predecessor: int
    best_successor: int
    potential: float
    reach: float
    via: int
    is_settled: bool
    """With `reach` and `via`: the state of a search for a shortest augmenting path."""
    is_faulty: bool


class Operator(Record):
    prior: float
    weight: float
    score: float
    effort: float
    calls: Long
    accepted: Long
    improved: Long
    new_best: Long


class Wheel(Record):
    first: int
    end: int
    selected: int
    total: float


class State(Record):
    random: Long
    iteration: Long
    work: Long
    """Evaluations so far: a clock that every run of a search reads alike."""
    last_best: Long
    next_feasibility_repair: Long
    removals: Long
    iteration_limit: Long
    paced_from: Long
    time_progress: float
    """The share of the time budget spent at iteration `paced_from`."""
    time_per_iteration: float
    timed_iterations: float
    """How many the time budget allows, at the rate so far; 0 until a slice has shown that."""
    stage: int
    holds_fleet: bool
    """The fleet has a limit for a cost, and essential visits may be out at a rising price."""
    stage_iteration: Long
    closest: float
    """In fleet minimisation: the least that has yet stood in the way of serving everything."""
    pressure: float
    """While the fleet is held: how much less than usual the routing cost matters."""
    stage_start: float
    stage_end: float
    heat: float
    """The temperature on a log scale: 1 at the start temperature and 0 at the end temperature."""
    temperature: float
    mean_arc: float
    """The mean cost of an arc, which temperatures and penalties are measured in."""
    loss_weight: float
    prize_boost: float
    penalty: float
    """For a unit of `Route.violation`."""
    feasible_iterations: int
    penalised_routes: int
    overload: float
    """By how much a trip may pass its capacity."""
    allows_lateness: bool
    lateness_price: float
    late_routes: int
    punctual_iterations: int
    moving_share: float
    """The arcs that lead to another place, for each served visit and each trip."""
    fleet_cost: float
    fleet_limit: float
    fleet_goal: float
    fleet_weight: float
    """With `fleet_goal`, while the fleet is held: what is above the goal has this weight."""
    seeks_more: bool
    """Fleet minimisation is fitting optional visits in, since they count before vehicles."""
    trip_price: float
    """While vehicles are to be saved: for the working time that a loading takes."""
    trades_trips: bool
    """The stage began with reloads or minimum loads, so a vehicle's work is not just its stops."""
    is_gentle: bool
    """The price of an absence goes by the visit's size, and grows slowly."""
    routes_used: int
    unservable: int
    unservable_required: float
    essential_out: int
    best_essential_out: int
    excess: float
    """The current plan's cost over the best plan's."""
    overbooks: bool
    sheds_visits: bool
    """Overbooking is about to end, so it leaves visits out to be rid of its delay."""
    booking_delay: float
    booking_margin: float
    """While overbooking: how long before its due date a loading counts as delayed."""
    booking_failures: float
    late_visit: int
    """The first stop of the last trip whose loading could not be booked in time."""
    record_holder: int
    """The member that is the best plan of the search, or `NONE` if the run's best is."""
    changed_routes: int
    milestones: int
    searches_locally: bool
