"""Makes the campaign of a schedule that is due."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from redis import RedisError

from routeyard.campaigns.dated_paths import expand
from routeyard.service.backend import ACTIVE, Firing, Schedule
from routeyard.service.delivery.dispatcher import deliveries
from routeyard.service.results_folder import plan_path
from routeyard.service.scheduling.cron import latest_firing, next_firing
from routeyard.service.scheduling.history import History
from routeyard.service.scheduling.keys import ScheduleKeys
from routeyard.service.scheduling.schedules import require_fitting
from routeyard.service.storage.store import Store, about_of, new_id, queue_creation
from routeyard_core.formats import parse_plan
from routeyard_workers.task import describe
from routeyard_workers.wire import decode

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission


def fire(store: Store, due_key: str, name: str, now: float) -> Firing | None:
    """However many firings were missed, it makes one. `None` if there is none to make yet."""
    attempt = partial(_attempt, store, due_key, name, now)
    key = ScheduleKeys(name).record
    firing, to_cancel = store.redis.transaction(attempt, key, value_from_callable=True)
    if to_cancel:
        store.stop(to_cancel, "cancelled")
    return firing if isinstance(firing, Firing) else None


def _attempt(
    store: Store, due_key: str, name: str, now: float, pipe: Any
) -> tuple[Firing | None, str | None]:
    """One transaction makes the campaign and moves the schedule on, so it happens once."""
    key = ScheduleKeys(name).record
    due, (about, last) = pipe.zscore(due_key, name), pipe.hmget(key, "about", "last")
    if not about:
        pipe.zrem(due_key, name)
    if not about or due is None or due > now:
        return None, None
    schedule = Schedule.from_dict(decode(about))
    following = next_firing(schedule.cron, schedule.timezone, now)
    moment = latest_firing(schedule.cron, schedule.timezone, due, now)
    records = store.records([last.decode()] if last else [])
    active = next((record["id"] for record in records if record["state"] in ACTIVE), None)
    if active and schedule.overlap == "wait":
        return None, None
    if active and schedule.overlap == "skip":
        message = f"The campaign of the firing before, {active}, had not ended."
        firing = Firing(time=moment.isoformat(), state="skipped", message=message)
        pipe.multi()
    else:
        firing = _queue_campaign(store, schedule, moment, now, pipe)
        pipe.hset(key, "last", firing.campaign)
    History(store, name).add(pipe, firing)
    pipe.hset(key, "error", "")  # A write to the watched key in every case stops other schedulers.
    pipe.zadd(due_key, {name: following})
    replaces = schedule.overlap == "cancel" and firing.state == "queued"
    return firing, active if replaces else None


def _queue_campaign(
    store: Store, schedule: Schedule, moment: datetime, now: float, pipe: Any
) -> Firing:
    """Begins the transaction. Bad input makes a failed campaign, whose webhook is still called."""
    firing = Firing(time=moment.isoformat(), state="queued", campaign=(campaign := new_id()))
    about: dict[str, Any] = {"name": schedule.name, "kind": "", "schedule": schedule.name}
    listed = deliveries(schedule.out and expand(schedule.out, moment), schedule.webhook)
    create = partial(queue_creation, pipe, campaign, now, deliveries=listed)
    try:
        submission = replace(_read(store, schedule, moment), name=schedule.name)
        require_fitting(schedule, submission)
        if schedule.start_from_previous:
            submission, previous = _started_from_previous(store, schedule.name, submission)
            firing = firing.replace(started_from=previous)
        pipe.multi()
        create(about | about_of(submission), *submission.split())
    except RedisError:
        raise
    except Exception as error:
        if not pipe.explicit_transaction:
            pipe.multi()
        create(about, b"", {}, failure=describe(error).encode(errors="replace").decode())
        return firing.replace(state="failed")
    return firing


def _read(store: Store, schedule: Schedule, moment: datetime) -> "Submission":
    from routeyard.service.order_lists import read_with_overrides

    if schedule.path:
        return read_with_overrides(schedule.path, schedule.seconds, schedule.overrides, moment)
    submission = store.submission(ScheduleKeys(schedule.name).record)
    assert submission is not None
    return submission


def _started_from_previous(
    store: Store, name: str, submission: "Submission"
) -> tuple["Submission", str | None]:
    """Each problem starts from its plan in the latest campaign that is done, if it has one."""
    previous = History(store, name).latest_done()
    plans = (previous and store.files(previous, prefix="plan")) or {}
    cases = tuple(
        replace(case, start=parse_plan(plans[path], path))
        if (path := plan_path(submission, case)) in plans
        else case
        for case in submission.cases
    )
    found = any(new is not old for new, old in zip(cases, submission.cases, strict=True))
    return replace(submission, cases=cases), previous if found else None
