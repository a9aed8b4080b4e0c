"""Everything that one search reads and writes. Kernel functions call it `w`."""

from routeyard_core.kernel.data import (
    Bay,
    Depot,
    Fleet,
    Kind,
    Line,
    Order,
    Point,
    Rank,
    Settings,
    Shape,
    Span,
)
from routeyard_core.kernel.language import Long, Table
from routeyard_core.kernel.state import (
    Booking,
    History,
    Lead,
    Move,
    Operator,
    Pending,
    Position,
    Reach,
    Route,
    Scan,
    Slot,
    State,
    Tier,
    Trip,
    Visit,
    Wheel,
)


class Packed:
    """The part that all searches of one problem share."""

    shape: Shape
    points: Table[Point]
    outbound: Table[float]
    """The distance matrix, row by row; empty where distances are computed from `points`."""
    inbound: Table[float]
    """Its transpose, so that pricing an order reads two rows and no column."""
    durations: Table[float]
    orders: Table[Order]
    lines: Table[Line]
    spans: Table[Span]
    bulks: Table[float]
    """Order by further dimension."""
    neighbours: Table[int]
    ranks: Table[Rank]
    depots: Table[Depot]
    bays: Table[Bay]
    fleets: Table[Fleet]
    kinds: Table[Kind]
    kind_depots: Table[int]
    holds: Table[float]
    """Fleet by further dimension."""
    box_sums: Table[float]
    """For each kind, every total that its compartments can make, ascending."""
    carriable: Table[int]
    """Access row by fleet: the parts of an order that the fleet may deliver."""
    stocked: Table[int]
    levels: Table[float]
    """Level by column of totals: the objective itself, which decides what is best."""
    weights: Table[float]
    """The scalar cost of a unit of each column, which guides the search."""


class Workspace(Packed):
    """`routes` has shelves: the current plan, copies for undoing, the best, drafts, the archive."""

    settings: Settings
    state: State
    move: Move
    scan: Scan
    offer: Position
    choice: Position
    routes: Table[Route]
    visits: Table[Visit]
    trips: Table[Trip]
    slots: Table[Slot]
    reaches: Table[Reach]
    route_of: Table[int]
    histories: Table[History]
    tiers: Table[Tier]
    pool: Table[int]
    roster: Table[int]
    """Each kind's routes, those in use first."""
    kind_used: Table[int]
    fleet_used: Table[int]
    drawn: Table[float]
    calendars: Table[Booking]
    calendar_sizes: Table[int]
    totals: Table[float]
    trial_totals: Table[float]
    best_totals: Table[float]
    changed_routes: Table[int]
    operators: Table[Operator]
    wheels: Table[Wheel]
    milestones: Table[Long]
    milestone_totals: Table[float]
    archive_keys: Table[Long]
    pending: Table[Pending]
    ranking: Table[Pending]
    candidates: Table[int]
    leads: Table[Lead]
    touched: Table[int]
    ruined: Table[int]
    queue: Table[int]
    cargo: Table[float]
    bulk: Table[float]
    regrets: Table[float]
    starts: Table[float]
    """For `timetable`: when the work at each visit starts."""
    arrivals: Table[float]
    ends: Table[float]
