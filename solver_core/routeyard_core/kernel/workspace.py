"""Everything that one search reads and writes. Kernel functions call it `w`."""

from routeyard_core.kernel.compiler.language import Long, Section, Table
from routeyard_core.kernel.problem import (
    Bay,
    Depot,
    DriverBreak,
    Features,
    Fleet,
    OrderLine,
    Pattern,
    Point,
    TimeWindow,
    VehicleType,
    Visit,
    VisitDetail,
)
from routeyard_core.kernel.route.records import (
    Activity,
    Insertion,
    Label,
    Labelling,
    Pause,
    Proposal,
    Route,
    Trip,
)
from routeyard_core.kernel.settings import Settings
from routeyard_core.kernel.state import (
    CandidateTrip,
    Course,
    Link,
    Move,
    Operator,
    Pending,
    RouteStatus,
    Run,
    Scan,
    State,
    Tier,
    Trials,
    VisitStatus,
    Wheel,
)
from routeyard_core.kernel.team.records import Claim, Cut, Item, PackedStop, PackedTrip, Part, Slot


class Workspace(Section):
    # What all searches of one problem share.
    features: Features
    points: Table[Point]
    outbound: Table[float]
    """The distance matrices, row by row; empty where distances are computed from `points`."""
    inbound: Table[float]
    """Their transposes, so that pricing a visit reads two rows and no column."""
    outbound_durations: Table[float]
    inbound_durations: Table[float]
    true_distances: Table[float]
    """Where driving time decides and distance at most breaks ties, the durations stand in for the
    distances, so that the gap scan ranks by what counts. These then serve the totals. Else empty.
    """
    visits: Table[Visit]
    details: Table[VisitDetail]
    patterns: Table[Pattern]
    pattern_days: Table[int]
    lines: Table[OrderLine]
    windows: Table[TimeWindow]
    neighbours: Table[int]
    depots: Table[Depot]
    bays: Table[Bay]
    fleets: Table[Fleet]
    vehicle_types: Table[VehicleType]
    vehicle_depots: Table[int]
    breaks: Table[DriverBreak]
    levels: Table[float]
    """Level by column of totals: the objective itself, which decides what is best."""
    weights: Table[float]
    """The scalar cost of a unit of each column, which guides the search."""

    # The routes, in the rows that `route/storage.py` describes.
    routes: Table[Route]
    activities: Table[Activity]
    trips: Table[Trip]
    proposal: Proposal
    trial: Insertion
    """The insertion that is being priced."""
    arrivals: Table[float]
    starts: Table[float]
    ends: Table[float]
    """With `arrivals` and `starts`: the timetable of one route, by position."""
    pauses: Table[Pause]
    """Of that timetable, the last first."""
    labelling: Labelling
    labels: Table[Label]
    on_leg: Table[int]
    arrived: Table[int]
    """With `on_leg`: the labels that are yet to do the next work, and those that have done it."""
    not_before: Table[float]
    """By position: when work may start, for its goods not to ride too long."""
    by_breaks: Table[float]
    """The earliest times for each number of breaks taken."""

    # Pairs of places whose distances Python asks for, while it packs a problem.
    origins: Table[int]
    targets: Table[int]
    lengths: Table[float]

    # The solution.
    route_of: Table[int]
    """By visit; `NONE` for one that is out."""
    portions: Table[float]
    """By visit, where there are heads: the quantity that it has on its route."""
    route_status: Table[RouteStatus]
    visit_status: Table[VisitStatus]
    tiers: Table[Tier]
    visits_by_tier: Table[int]
    routes_by_use: Table[int]
    """Each vehicle type's routes, those in use first."""
    type_used: Table[int]
    fleet_used: Table[int]
    totals: Table[float]
    trial_totals: Table[float]
    best_totals: Table[float]
    changed_routes: Table[int]
    milestones: Table[Long]
    milestone_totals: Table[float]
    record_totals: Table[float]
    """Of the best plan of the search, where `best_totals` are of the run's."""
    member_totals: Table[float]
    member_routes: Table[int]
    successors: Table[int]

    # The move.
    move: Move
    pending: Table[Pending]
    touched: Table[int]
    marked_routes: Table[int]
    ranking: Table[Pending]
    unsorted: Table[Pending]
    sort_keys: Table[float]
    sort_groups: Table[float]
    scan: Scan
    chosen: Insertion
    """The best insertion of the scan so far."""
    by_follower: Table[Insertion]
    """While a pattern is chosen: each day's best insertion."""
    least_detours: Table[float]
    """While a shipment is placed: the least that delivering it costs from each gap on."""
    scanned: Table[Long]
    """By route, after a row for `NONE`: the last scan that had it as a candidate."""
    candidate_routes: Table[int]
    candidate_trips: Table[CandidateTrip]
    regrets: Table[float]

    # The search.
    settings: Settings
    state: State
    course: Course
    run: Run
    focus: Table[int]
    donated: Table[int]
    links: Table[Link]
    surcharges: Table[float]
    """With `links`, for `perturb/assignment.py`. Empty where that does not apply."""
    large_moves: Table[Trials]
    manners: Table[Trials]
    """Of runs that are never late, and of those that may be."""
    operators: Table[Operator]
    wheels: Table[Wheel]

    # A team's plan and its parts. Most tables are empty in a search that works alone.
    cut: Cut
    items: Table[Item]
    parts: Table[Part]
    slots: Table[Slot]
    """In the sequence of the routes, so that the pieces of one are adjacent."""
    part_of: Table[int]
    """By visit."""
    part_slots: Table[int]
    part_visits: Table[int]
    dealt_claims: Table[Claim]
    allowances: Table[float]
    """Part by depot."""
    packed_trips: Table[PackedTrip]
    packed_stops: Table[PackedStop]

    # What a part knows of the whole.
    claims: Table[Claim]
    """Its own, by bay and time."""
    whole_neighbours: Table[int]
    whole_number: Table[int]
    """Of each of its visits."""
    own_number: Table[int]
    """Of each visit of the whole; `NONE` for those of other parts."""
