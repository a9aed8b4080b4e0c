"""Adds to a campaign's status what holds it up, and which versions differ."""

from collections.abc import Sequence
from typing import Any

from routeyard.service.storage.presence import Peer, peers
from routeyard.service.storage.reader import ACTIVE, ISOLATED_AFTER_LOSSES, Reader
from routeyard.service.versions import FIRST_RELEASE, Versions

_NO_SCHEDULER = "No scheduler that delivers is running. Start `routeyard scheduler`."
_NO_WORKER = "No worker is running. Start one with `routeyard up`, or `routeyard worker`."


def diagnose(store: Reader, records: Sequence[dict[str, Any]]) -> None:
    """Changes `records`, which come from `Reader.records`."""
    undelivered = [
        delivery
        for record in records
        if "deliveries" in record and record["state"] not in ACTIVE
        for delivery in record["deliveries"]
        if delivery.get("state", "pending") == "pending"
    ]
    if undelivered and all(one.versions == FIRST_RELEASE for one in peers(store, "scheduler")):
        for delivery in undelivered:
            delivery["message"] = f"{delivery.get('message', '')} {_NO_SCHEDULER}".strip()
    if active := [record for record in records if record["state"] in ACTIVE]:
        _diagnose_active(store, active)


def is_settled(record: dict[str, Any]) -> bool:
    """Whether its status depends on what is stored alone, and not on the time or on the roles."""
    return "foreground" not in record and not any(  # Only those stored as active have the field.
        one.get("state", "pending") == "pending" for one in record.get("deliveries", ())
    )


def _diagnose_active(store: Reader, records: list[dict[str, Any]]) -> None:
    workers, refusal = peers(store, "worker"), store.refusal()
    for record in records:
        if not record["foreground"]:
            record["versions"] = _differences(Versions(*record.get("by", FIRST_RELEASE)), workers)
        if refusal:
            record |= {"state": "waiting", "message": refusal, "seconds_left": None}
        elif record["state"] == "queued":
            record |= _why_queued(record, workers)


def _why_queued(record: dict[str, Any], workers: list[Peer]) -> dict[str, str]:
    needs = set(record.get("needs", ()))
    if not workers:
        return {"message": _NO_WORKER}
    if not (capable := [worker for worker in workers if needs <= worker.added_fields]):
        unknown = ", ".join(sorted(needs - workers[0].added_fields))
        cause = f"It uses {unknown}, which the worker's {workers[0].versions} does not know."
        return {"message": f"{cause} It starts once a worker is upgraded."}
    if all(worker.wait_reason for worker in capable):
        return {"state": "waiting", "message": capable[0].wait_reason}
    if record["losses"] >= ISOLATED_AFTER_LOSSES:
        return {"message": "It was running when its worker died, and waits for a process apart."}
    return {}


def _differences(submitter: Versions, workers: list[Peer]) -> str:
    others = sorted({worker.versions for worker in workers} - {submitter})
    sentences = [f"Submitted with {submitter}."] if others else []
    sentences += [f"A worker runs {versions}." for versions in others]
    return " ".join([*sentences, *sorted({w.unused_nodes for w in workers if w.unused_nodes})])
