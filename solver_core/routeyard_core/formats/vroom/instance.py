"""VROOM's input as a whole: its tasks and vehicles at numbered places."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from routeyard_core.errors import Fault, InputError
from routeyard_core.formats.vroom import fields
from routeyard_core.formats.vroom.fields import Amounts, Break, Call, Document, Fields
from routeyard_core.model.base import suggest
from routeyard_core.notes import note

Kind = Literal["job", "pickup", "delivery"]


class Place(NamedTuple):
    """`row` counts the distinct places. The others are as the input gave them."""

    row: int
    position: tuple[float, ...] | None
    matrix_index: int | None


@dataclass(frozen=True, eq=False)
class Task:
    """A job, or one end of a shipment. `order` is its id in the problem, which both ends share."""

    kind: Kind
    order: str
    source: str
    given: Call
    place: Place
    delivery: Amounts
    pickup: Amounts
    skills: frozenset[int]
    priority: int

    def __str__(self) -> str:
        return f"{self.kind} {self.given.id}"

    def setup(self, vehicle: "Vehicle") -> int:
        return self.given.setup_per_type.get(vehicle.given.type, self.given.setup)

    def service(self, vehicle: "Vehicle") -> int:
        return self.given.service_per_type.get(vehicle.given.type, self.given.service)


@dataclass(frozen=True, eq=False)
class Vehicle:
    """`name` is its id in the problem, since VROOM's ids may repeat."""

    name: str
    source: str
    given: fields.Vehicle
    start: Place | None
    end: Place | None
    breaks: tuple[Break, ...]
    """In the order in which they are taken."""

    def may_serve(self, task: Task) -> bool:
        return task.skills.issubset(self.given.skills)


class Instance:
    def __init__(self, document: object) -> None:
        if not isinstance(document, dict):
            raise InputError("", 'should be a JSON object with "vehicles", and jobs or shipments.')
        self.given = given = Document.from_dict(document)
        if not given.vehicles:
            raise InputError("vehicles", "is empty.")
        if not given.jobs and not given.shipments:
            raise InputError("jobs", "has no task, and neither has shipments.")
        self.has_matrices = bool(given.matrices) or given.matrix is not None
        self.places: list[Place] = []
        self.place_names: list[str] = []
        self._rows: dict[object, int] = {}
        self._faults: list[Fault] = []
        self.no_load = (0,) * len(given.vehicles[0].capacity)
        self.vehicles = list(self._vehicles())
        self.tasks = list(self._tasks())
        self.task_of: dict[tuple[str, int], Task] = {}
        for task in self.tasks:
            if (first := self.task_of.setdefault((task.kind, task.given.id), task)) is not task:
                self._fault(f"{task.source}.id", f"duplicate id: {first.source} is {task} too.")
        if self._faults:
            raise InputError.of(self._faults)
        for name, hint in dict(_unknown_fields(given)).items():
            note(f'The field "{name}" is ignored, as VROOM ignores it.{hint}')

    def _vehicles(self) -> Iterator[Vehicle]:
        uses = Counter[int]()
        for number, given in enumerate(self.given.vehicles):
            source, uses[given.id] = f"vehicles[{number}]", uses[given.id] + 1
            name = f"{given.id} ({uses[given.id]})" if uses[given.id] > 1 else str(given.id)
            start, end = (
                None
                if (getattr(given, side), getattr(given, f"{side}_index")) == (None, None)
                else self._place(given, side, source, f"vehicle {name}'s {side}")
                for side in ("start", "end")
            )
            self._amounts(given.capacity, f"{source}.capacity")
            for index, pause in enumerate(given.breaks):
                self._amounts(pause.max_load, f"{source}.breaks[{index}].max_load")
                if any(pause.id == other.id for other in given.breaks[:index]):
                    self._fault(f"{source}.breaks[{index}].id", f"duplicate id {pause.id}.")
            breaks = tuple(sorted(given.breaks, key=lambda pause: pause.time_windows[0]))
            yield Vehicle(name, source, given, start, end, breaks)

    def _tasks(self) -> Iterator[Task]:
        for number, job in enumerate(self.given.jobs):
            source = f"jobs[{number}]"
            name = "amount" if job.delivery is None and job.pickup is None else "delivery"
            delivery = self._amounts(getattr(job, name), f"{source}.{name}")
            loads = delivery, self._amounts(job.pickup, f"{source}.pickup")
            place = self._place(job, "location", source, f"job {job.id}")
            skills = frozenset(job.skills)
            yield Task("job", str(job.id), source, job, place, *loads, skills, job.priority)
        for number, shipment in enumerate(self.given.shipments):
            amount = self._amounts(shipment.amount, f"shipments[{number}].amount")
            order, skills = f"shipment {shipment.pickup.id}", frozenset(shipment.skills)
            kinds: tuple[Kind, ...] = ("pickup", "delivery")
            for kind in kinds:
                call, source = getattr(shipment, kind), f"shipments[{number}].{kind}"
                place = self._place(call, "location", source, f"{kind} {call.id}")
                loads = (self.no_load, amount) if kind == "pickup" else (amount, self.no_load)
                yield Task(kind, order, source, call, place, *loads, skills, shipment.priority)

    def _place(self, owner: Fields, field: str, source: str, name: str) -> Place:
        position, index = getattr(owner, field), getattr(owner, f"{field}_index")
        if self.has_matrices and index is None:
            self._fault(f"{source}.{field}_index", "is missing. With matrices it is needed.")
        elif not self.has_matrices and index is not None:
            self._fault(f"{source}.{field}_index", 'is given, but there are no "matrices".')
        elif position is None and index is None:
            self._fault(f"{source}.{field}", "is missing.")
        row = self._rows.setdefault(position if index is None else index, len(self._rows))
        place = Place(row, position, index)
        if row == len(self.places):
            self.places.append(place)
            self.place_names.append(name if index is None else f"location {index}")
        elif self.places[row].position is None:
            self.places[row] = place
        return place

    def _amounts(self, amounts: Amounts | None, source: str) -> Amounts:
        if amounts is not None and len(amounts) != len(self.no_load):
            lengths = f"{len(amounts)}, but the first vehicle's capacity has {len(self.no_load)}"
            self._fault(source, f"has a length of {lengths}.")
        return self.no_load if amounts is None else amounts

    def _fault(self, place: str, cause: str) -> None:
        self._faults.append(Fault(place, cause))


def _unknown_fields(part: object) -> Iterator[tuple[str, str]]:
    """Each name, with the field that may have been meant."""
    if isinstance(part, Fields):
        for name in part.model_extra or ():
            yield name, _hint(name, type(part))
        for value in part.__dict__.values():
            if isinstance(value, Fields | tuple):
                yield from _unknown_fields(value)
    elif isinstance(part, tuple) and part and isinstance(part[0], Fields):
        for item in part:
            yield from _unknown_fields(item)


@lru_cache(maxsize=100)
def _hint(name: str, kind: type[Fields]) -> str:
    return suggest(name, kind.model_fields)
