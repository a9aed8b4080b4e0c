"""The routes that begin from a campaign's plan: replans, their differences, and what-ifs."""

from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from routeyard.campaigns.protocol import open_campaign
from routeyard.campaigns.submission import Case, Submission
from routeyard.service.backend import Conflict
from routeyard.web.campaign_routes import Accepted, IdempotencyKey, accepted
from routeyard.web.forms import Files, Platform, TableSettings, uploads_of
from routeyard.web.result_routes import ProblemName, planned
from routeyard.web.uploads import Reading, submission_of
from routeyard_core.errors import InputError
from routeyard_core.formats.text import parse_json
from routeyard_core.model import Problem
from routeyard_core.model.calendar import clock_of
from routeyard_core.model.features import counted_terms
from routeyard_core.model.replan import Lock, ReplanOptions
from routeyard_core.notes import collected_notes
from routeyard_core.replanning import problem_after
from routeyard_core.replanning.differences import Differences, recorded_differences
from routeyard_core.replanning.options import (
    budget_after_events,
    lock_time,
    suggested_change_cost,
    with_served_orders,
)
from routeyard_core.search.budget import Budget, default_budget

_WHAT_IF_SECONDS = 5.0

router = APIRouter(prefix="/campaigns/{campaign}", tags=["Plans"])


class Outline(BaseModel):
    """What a replan or a what-if of this plan can name."""

    vehicles: list[str]
    orders: dict[str, str] = Field(description="By id, the first text of its info.")
    days: list[str] = Field(description="As they are written ahead of a time, if it needs one.")
    has_clock: bool = Field(description="False where times are plain numbers.")
    locked_until: str | None = Field(description="Of the replan that made this plan.")
    change_cost: float = Field(description="A fair price: about half an order's cost of driving.")
    has_events: bool = Field(description="Whether its problem differs from the one uploaded.")
    replaces: str | None = Field(description="The campaign that it was replanned from.")


class WhatIf(BaseModel):
    """Each list that is given is an axis of the sweep."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    fleet_size: list[Annotated[int, Field(le=10**9)]] = []
    min_load_ratio: list[float] = []
    mandatory_share: list[float] = []
    demand_scale: list[float] = []
    seconds: float | None = Field(None, gt=0, description="For each search. By default up to 5.")
    replicates: int = Field(3, le=10**9)


@router.get("/outline")
def outline(platform: Platform, campaign: str, problem: ProblemName = None) -> Outline:
    """The vehicles, orders and days of its plan."""
    _, case, plan = planned(platform, campaign, problem)
    clock, record = clock_of(case.problem), plan.replan
    last = max((clock.day_of(route.end) for route in plan.routes), default=1)
    names_days = clock.is_clock and (clock.has_days or last > 1)
    until = record.until if record else None
    cancelled = {e.order for e in record.all_events if e.kind == "cancel"} if record else set()
    return Outline(
        vehicles=[name for vehicle in case.problem.vehicles for name in vehicle.names],
        orders={
            order.id: next(iter(order.info.values()), "")
            for order in case.problem.orders
            if order.id not in cancelled
        },
        days=[clock.day_text(day) for day in range(1, last + 1)] if names_days else [],
        has_clock=clock.is_clock,
        locked_until=None if until is None else clock.time_text(until),
        change_cost=suggested_change_cost(case.problem, plan),
        has_events=bool(record and record.amends),
        replaces=case.replaces or None,
    )


@router.get("/problem")
def problem_after_events(
    platform: Platform, campaign: str, problem: ProblemName = None
) -> dict[str, Any]:
    """The problem that its plan passes `check` against: the one uploaded, after any events."""
    _, case, plan = planned(platform, campaign, problem)
    return problem_after(case.problem, plan).to_dict()


@router.get("/differences")
def differences(platform: Platform, campaign: str, problem: ProblemName = None) -> Differences:
    """Of a replan: what is locked, which orders changed, and what that costs."""
    _, case, plan = planned(platform, campaign, problem)
    if (found := recorded_differences(case.problem, plan)) is None:
        raise Conflict("This plan was not made from another, so it has no differences.")
    return found


@router.post("/replan", status_code=201)
async def replan(
    platform: Platform,
    request: Request,
    response: Response,
    campaign: str,
    settings: TableSettings,
    problem: ProblemName = None,
    idempotency_key: IdempotencyKey = None,
    files: Files = None,
    events: Annotated[
        str, Form(examples=['[{"kind": "out_of_service", "vehicle": "Van 2"}]'])
    ] = "[]",
    lock_until: Annotated[str | None, Form(description="The time now.")] = None,
    lock: Annotated[Lock, Form(description="Hold whole trips, or only stops made.")] = "trips",
    change_cost: Annotated[float, Form(description="For each order that moves.")] = 0.0,
    seconds: Annotated[float | None, Form(gt=0, description="How long to plan.")] = None,
) -> Accepted:
    """A new campaign that plans again from this one's plan, after events or with new files."""

    def submit() -> Accepted:
        stated = {"lock": lock, "change_cost": change_cost, "events": parse_json(events, "events")}
        options = ReplanOptions.from_dict(stated)
        before, case, plan = planned(platform, campaign, problem)
        with collected_notes() as notes:
            changed = _uploaded(files, settings or {}, case.problem) if files else case.problem
            until = lock_time(changed, lock_until, options, "lock_until")
            if files and until is not None:
                changed = with_served_orders(changed, case.problem, plan, until)
            usual = budget_after_events(changed) if options.events else None
            submission = Submission(
                kind="horizon",
                name=_renamed(before.name, "replanned", changed, until),
                cases=(Case(case.name, changed, plan, until, options, replaces=campaign),),
                seed=before.seed,
                budget=usual if seconds is None else Budget(seconds=seconds),
                preset=before.preset,
                parameters=before.parameters,
            )
            made = platform.submit(submission, idempotency_key)
        return accepted(platform, made, response, notes)

    return await to_thread.run_sync(submit, limiter=request.app.state.readers)


@router.post("/what-if", status_code=201)
def what_if(
    platform: Platform,
    response: Response,
    campaign: str,
    question: WhatIf,
    problem: ProblemName = None,
    idempotency_key: IdempotencyKey = None,
) -> Accepted:
    """A sweep of this campaign's problem, as it was uploaded."""
    before, case, _ = planned(platform, campaign, problem)
    axes = {name: values for name, values in question if isinstance(values, list) and values}
    if not axes:
        names = "fleet_size, min_load_ratio, mandatory_share or demand_scale"
        raise InputError("the what-if", f"varies nothing. Give values for {names}.")
    varied = _rewarding_service(case.problem) if question.mandatory_share else case.problem
    usual = min(_WHAT_IF_SECONDS, default_budget(varied).seconds or 0)
    submission = Submission(
        kind="sweep",
        name=_renamed(before.name, "what if", varied, None),
        cases=(Case(case.name, varied),),
        seed=before.seed,
        budget=Budget(seconds=question.seconds or usual),
        settings={"replicates": question.replicates, "axes": axes},
    )
    open_campaign(submission, cores=1)
    return accepted(platform, platform.submit(submission, idempotency_key), response, [])


def _uploaded(files: Files, settings: dict[str, Any], former: Problem) -> Problem:
    """Day 1 stays what it was, also where the new tables have lost that day's orders."""
    if former.start_date:
        settings = {"start_date": former.start_date.isoformat()} | settings
    cases = submission_of(None, uploads_of(files), None, Reading(settings)).cases
    if len(cases) != 1:
        raise InputError("files", f"should hold one problem, but hold {len(cases)}.")
    return cases[0].problem


def _rewarding_service(problem: Problem) -> Problem:
    """An optional order that earns nothing is never served, which would answer no question."""
    if counted_terms(problem) & {"unserved", "lost_demand"} or any(o.prize for o in problem.orders):
        return problem
    return problem.model_copy(update={"objective": ("unserved", *problem.objective[:19])})


def _renamed(name: str, how: str, problem: Problem, until: float | None) -> str:
    stem = name.partition(", replanned")[0].partition(", what if")[0][:150]
    when = "" if until is None else f" at {clock_of(problem).time_text(until)}"
    return f"{stem}, {how}{when}"
