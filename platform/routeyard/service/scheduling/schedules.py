"""Adding, listing and removing schedules."""

import re
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routeyard.campaigns.dated_paths import expand, require_known_placeholders
from routeyard.service.backend import Conflict, Firing, NotFound, Schedule, ScheduleOptions
from routeyard.service.scheduling.cron import next_firing, zone_named
from routeyard.service.scheduling.history import History
from routeyard.service.scheduling.keys import DUE_KEYS, EXTENDED_DUE, PLAIN_DUE, ScheduleKeys
from routeyard.service.storage.blobs import RELEASE_BLOBS, store_blobs
from routeyard.service.storage.presence import peers
from routeyard.service.storage.reader import STORE_VERSION, VERSION_KEY
from routeyard.service.storage.store import EVEN_WHEN_FULL, Store
from routeyard.service.versions import FIRST_RELEASE, needed_fields
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.model.base import suggest
from routeyard_workers.wire import decode, encode

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission

_NO_SCHEDULER = "No scheduler is running. Start one with `routeyard up`, or `routeyard scheduler`."
_OLD_SCHEDULER = f"The scheduler runs {FIRST_RELEASE}, which cannot fire this. Upgrade it."
_REMOVE = f"""{EVEN_WHEN_FULL}{RELEASE_BLOBS}
redis.call('unlink', KEYS[1], KEYS[2], KEYS[3])
for at = 4, #KEYS do redis.call('zrem', KEYS[at], ARGV[1]) end
"""


class Schedules:
    def __init__(self, store: Store) -> None:
        self._store, self._redis = store, store.redis

    def add(
        self,
        name: str,
        cron: str,
        timezone: str,
        source: "Path | Submission",
        options: ScheduleOptions,
    ) -> Schedule:
        if not re.fullmatch(r"\w[\w .()+-]{0,99}", name):
            cause = "should be up to 100 letters, digits, spaces and . ( ) + - _"
            raise InputError("name", f"{cause}, and begin with a letter or a digit.")
        due, key = next_firing(cron, timezone, self._store.now()), ScheduleKeys(name).record
        path = str(source) if isinstance(source, Path) else None
        for given in filter(None, (path, options.out)):
            if not given.isprintable():
                raise InputError(ascii(given), "a schedule needs a path of printable characters.")
        self._require_allowed(options, datetime.fromtimestamp(due, zone_named(timezone)))
        if not isinstance(source, Path):
            require_fitting(options, source)
        head, blobs = (b"", {}) if isinstance(source, Path) else source.split()
        about = {"name": name, "cron": " ".join(cron.split()), "timezone": timezone, "path": path}
        about |= options.model_dump(exclude_defaults=True)
        due_key = PLAIN_DUE if _is_plain(source, options) else EXTENDED_DUE

        def attempt(pipe: Any) -> None:
            if pipe.exists(key):
                raise Conflict(f'There is a schedule "{name}". Remove it, or give another name.')
            pipe.multi()
            pipe.set(VERSION_KEY, STORE_VERSION, nx=True)
            pipe.hset(key, mapping={"about": encode(about), "head": head})
            store_blobs(pipe, key, blobs)
            for other in DUE_KEYS:
                pipe.zrem(other, name)
            pipe.zadd(due_key, {name: due})

        self._redis.transaction(attempt, key)
        return _schedule(name, due, encode(about), None, self._why_idle()[due_key])

    def _require_allowed(self, options: ScheduleOptions, first: datetime) -> None:
        from routeyard.service.delivery.destinations import allowed_by_schedulers

        if options.out is not None:
            require_known_placeholders(options.out, "out")
            if not Path(options.out).is_absolute():
                raise InputError("out", "should be an absolute path on the scheduler's machine.")
        if options.out is not None or options.webhook is not None:
            for allowed in allowed_by_schedulers(self._store):
                if options.out is not None:
                    allowed.require_folder(expand(options.out, first), follow_links=False)
                if options.webhook is not None:
                    allowed.require_webhook(options.webhook)

    def all(self) -> list[Schedule]:
        found, why_idle = [], self._why_idle()
        for key in DUE_KEYS:
            for name, due in self._redis.zrange(key, 0, -1, withscores=True):
                record = ScheduleKeys(name.decode()).record
                about, last, error = self._redis.hmget(record, "about", "last", "error")
                if about:
                    message = error.decode() if error else why_idle[key]
                    found.append(_schedule(name.decode(), due, about, last, message))
        return sorted(found, key=lambda schedule: schedule.name)

    def _why_idle(self) -> dict[str, str]:
        if not (running := {peer.versions for peer in peers(self._store, "scheduler")}):
            return dict.fromkeys(DUE_KEYS, _NO_SCHEDULER)
        return {PLAIN_DUE: "", EXTENDED_DUE: _OLD_SCHEDULER if running == {FIRST_RELEASE} else ""}

    def firings(self, name: str) -> list[Firing]:
        self._require_known(name)
        return History(self._store, name).firings()

    def remove(self, name: str) -> None:
        self._require_known(name)
        own = ScheduleKeys(name)
        keys = own.record, own.firings, own.campaigns, *DUE_KEYS
        self._redis.eval(_REMOVE, len(keys), *keys, name)

    def _require_known(self, name: str) -> None:
        if not self._redis.exists(ScheduleKeys(name).record):
            hint = suggest(name[:100], [one.name for one in self.all()])
            cause = f'there is no schedule "{name[:100]}".'
            raise NotFound("", cause + (hint or " See `routeyard schedule list`."))


def require_fitting(options: ScheduleOptions, submission: "Submission") -> None:
    from routeyard.campaigns.protocol import kind_named

    if options.start_from_previous and not kind_named(submission.kind).replans:
        cause = f'does not apply to kind "{submission.kind}", which makes no plan to start from.'
        raise InputError("start_from_previous", cause)


def _is_plain(source: "Path | Submission", options: ScheduleOptions) -> bool:
    """Whether a scheduler of the first release can fire it."""
    from routeyard.campaigns.file import has_dated_paths, is_campaign_file

    if options != ScheduleOptions():
        return False
    if isinstance(source, Path):
        return is_campaign_file(source) and not has_dated_paths(source)
    return not needed_fields(source)


def _schedule(name: str, due: float, about: bytes, last: bytes | None, message: str) -> Schedule:
    """One that this machine cannot understand is still listed, so that it can be removed."""
    moment = datetime.fromtimestamp(due, UTC)
    schedule = Schedule(name=name, cron="", timezone="")
    try:
        schedule = Schedule.from_dict(decode(about))
        moment = moment.astimezone(zone_named(schedule.timezone))
    except RouteyardError as error:
        message = str(error)
    campaign = last.decode() if last else None
    return schedule.replace(next_firing=moment.isoformat(), last_campaign=campaign, message=message)
