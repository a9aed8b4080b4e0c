"""The quick way of `status` and `list` prints what the full commands print."""

import json
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from routeyard.cli import quick
from routeyard.cli.display.columns import block_of, print_blocks
from routeyard.service.backend import Status
from routeyard.service.listing import document
from routeyard.service.storage.lease import Lease
from routeyard.service.storage.presence import Presence
from routeyard.service.storage.reader import CAMPAIGNS, STORE_VERSION, VERSION_KEY
from routeyard.service.storage.socket_reader import SocketReader
from routeyard_core.home import home_folder
from routeyard_workers.connection import CampaignKeys
from routeyard_workers.wire import encode
from tests.service.harness import until
from tests.service.test_store import PROGRESS, SUBMISSION
from tests.support import run_cli

WEBHOOK = {"kind": "webhook", "to": "127.0.0.1", "url": "http://127.0.0.1/secret"}


def fill(backend, count):
    pipe, ids = backend.store.redis.pipeline(), [f"c{number:012x}" for number in range(count)]
    for number, campaign in enumerate(ids):
        about = {"name": f"día\t{number}", "kind": "restarts", "total": 3, "later": 1}
        progress = PROGRESS | {"best": [number, 0.5]}
        fields = {"about": encode(about), "progress": encode(progress), "state": "done"}
        pipe.hset(CampaignKeys(campaign).record, mapping=fields | {"message": "", "fence": 1})
        pipe.zadd(CAMPAIGNS, {campaign: number})
    pipe.execute()
    return ids


def same_both_ways(*arguments):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quick, "answered", lambda _: False)
        full = run_cli(*arguments)
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr("routeyard.cli.app.run_command")
        assert run_cli(*arguments) == full
    return full.out


def test_campaigns_in_every_state_print_the_same(backend):
    assert same_both_ways("list", "--json") == "[]\n"
    assert same_both_ways("list") == ""
    store, ids = backend.store, fill(backend, 1)
    ids += [store.add(SUBMISSION, deliveries=[WEBHOOK]) for _ in range(4)]
    Presence(store, "worker").announce(2, wait_reason="No Ray.", later=1)
    Lease.claim(store, ids[1]).renew(PROGRESS | {"best": [7], "missing": 1, "seconds_left": 70})
    Lease.claim(store, ids[2]).release(PROGRESS, state="failed", message="\x1b[2J")
    store.stop(ids[3], "cancelled")

    for campaign in ids:
        assert campaign in same_both_ways("status", campaign)
        assert "secret" not in same_both_ways("status", campaign, "--json")
    assert same_both_ways("list", "--latest", "2").count("\n") == 3
    listed = json.loads(same_both_ways("list", "--json"))
    assert [one["state"] for one in listed] == ["done", "running", "failed", "cancelled", "waiting"]
    assert json.loads(backend.campaigns_as_json()) == listed


def test_a_document_has_the_fields_and_defaults_of_a_status():
    least = {"id": "c", "name": "n", "kind": "k", "state": "done", "deliveries": [WEBHOOK]}
    assert json.dumps(document(least)) == json.dumps(Status.from_dict(least).to_dict())


def test_a_long_list_follows_every_change_whatever_its_cache_holds(backend):
    ids, redis = fill(backend, 2100), backend.store.redis

    def listed():
        same_both_ways("list")
        documents = json.loads(same_both_ways("list", "--json"))
        assert json.loads(backend.campaigns_as_json()) == documents
        return {one["id"]: one["state"] for one in documents}

    assert listed() == listed() == dict.fromkeys(ids, "done")
    backend.delete(ids[5])
    running = {"state": "running", "lease": backend.store.now() + 1000}
    redis.hset(CampaignKeys(ids[700]).record, mapping=running)
    assert (ids[5] in (states := listed()), states[ids[700]]) == (False, "running")
    for name in ("rows", "indented", "json"):
        file = home_folder() / "lists" / name
        file.write_bytes(file.read_bytes().replace(b"done", b"gone"))
    assert listed() == states


def test_a_lease_that_runs_out_shows_in_a_cached_list(backend):
    ids = fill(backend, 2100)
    running = {"state": "running", "lease": backend.store.now() + 1}
    backend.store.redis.hset(CampaignKeys(ids[0]).record, mapping=running)
    until(lambda: b'"queued"' in backend.campaigns_as_json())


def test_only_a_terminal_gets_a_shortened_list(backend, monkeypatch, capsys):
    from routeyard.cli.campaigns import list_campaigns

    ids = fill(backend, 202)

    def listed(*flags, **options):
        assert quick.answered(["list", *flags])
        out, err = printed = capsys.readouterr()
        list_campaigns(**options)
        assert capsys.readouterr() == printed
        return [one for one in ids if one in out], "--all" in err

    assert listed() == (ids, False)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert listed() == (ids[2:], True)
    assert listed("--all", everything=True) == listed("--json", as_json=True) == (ids, False)


def test_errors_are_left_to_the_full_commands(backend):
    (campaign,) = fill(backend, 1)
    assert "Did you mean" in run_cli("status", campaign[:-1]).err
    assert run_cli("list", "--latest", "0").code == 2
    backend.store.redis.set(VERSION_KEY, STORE_VERSION + 1)
    assert "Upgrade Routeyard" in run_cli("list").err


def test_the_socket_reader_selects_the_database_of_its_url(backend):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    backend.store.redis.config_set("bind", "127.0.0.1")
    backend.store.redis.config_set("port", port)
    password = backend.store.redis.config_get("requirepass")["requirepass"]
    url = f"redis://{':p%40ss%2Fword@' * bool(password)}127.0.0.1:{port}"
    ids = fill(backend, 2)
    try:
        with closing(SocketReader(url)) as first, closing(SocketReader(f"{url}/3")) as other:
            assert (first.ids(), other.ids()) == (ids, [])
    finally:
        backend.store.redis.config_set("port", 0)


@pytest.mark.parametrize("command", ["list", "list --json", "status ID"])
def test_nothing_heavy_is_imported(backend, command):
    words = command.replace("ID", backend.submit(SUBMISSION)).split()
    line = [sys.executable, "-X", "importtime", "-m", "routeyard", *words]
    ran = subprocess.run(line, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "msgpack" in loaded
    assert not {"typer", "pydantic", "pydantic_core", "redis", "numpy"} & loaded


def test_blocks_of_different_widths_line_up(server, capsys):
    blocks = block_of([("a", "x  y", ""), ("bb", "", "")]), block_of([("cccc", "\x01", "é")])
    print_blocks(("ID", "N", "BEST"), blocks)
    assert capsys.readouterr().out == "ID    N     BEST\na     x y\nbb\ncccc  \\x01  é\n"
