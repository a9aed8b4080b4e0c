"""`Client` and the command line, through HTTP."""

import json
import socket

import pytest

from routeyard.client import Client
from routeyard.service.backend import Conflict, NotFound, Unavailable
from routeyard_core.errors import InputError, RouteyardError
from tests.support import run_cli
from tests.web.samples import PROBLEM, TOKEN, campaign_text


@pytest.fixture
def campaign_file(tmp_path):
    (tmp_path / "week.json").write_bytes(PROBLEM)
    (tmp_path / "week.toml").write_text(campaign_text())
    return tmp_path / "week.toml"


def test_a_remote_client_sees_what_a_local_one_sees(server, campaign_file, tmp_path):
    remote, local = Client(server, TOKEN), Client()
    campaign = remote.submit(campaign_file, idempotency_key="once")
    assert local.submit(campaign_file, idempotency_key="once") == campaign
    assert remote.cancel(campaign).state == "cancelled"
    assert remote.wait(campaign) == local.status(campaign)
    assert remote.list() == local.list()
    far, near = remote.fetch(campaign, tmp_path / "far"), local.fetch(campaign, tmp_path / "near")
    assert (far / "report.html").read_bytes() == (near / "report.html").read_bytes()
    assert remote.resume(campaign).state == "queued"
    remote.delete(campaign)
    assert campaign not in [status.id for status in local.list()]


def test_errors_keep_their_kinds(server, campaign_file):
    client = Client(server, TOKEN)
    for unknown in ("absent", "../x", "", ".."):
        with pytest.raises(NotFound):
            client.delete(unknown)
        with pytest.raises(NotFound):
            client.remove_schedule(unknown)
    with pytest.raises(InputError, match="cron"):
        client.add_schedule(campaign_file, "often")
    schedule = client.add_schedule(campaign_file, "0 6 * * *", name="v1.2 (daily)")
    assert client.schedules() == (schedule,)
    with pytest.raises(Conflict):
        client.add_schedule(campaign_file, "0 6 * * *", name=schedule.name)
    client.remove_schedule(schedule.name)
    assert client.schedules() == ()


def test_the_commands_take_a_server(server, campaign_file, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEYARD_HOME", str(tmp_path / "elsewhere"))
    campaign = run_cli("submit", campaign_file, "--server", server).out.strip()
    status = run_cli("status", campaign, "--json", "--server", server.removeprefix("http://"))
    assert json.loads(status.out)["state"] == "queued"
    assert run_cli("status", "absent", "--server", server).code == 2

    monkeypatch.setenv("ROUTEYARD_TOKEN", "another")
    refused = run_cli("list", "--server", server)
    assert (refused.code, refused.out) == (1, "")
    assert "refused the token" in refused.err
    monkeypatch.delenv("ROUTEYARD_TOKEN")
    assert "ROUTEYARD_TOKEN: is not set" in run_cli("list", "--server", server).err


def test_a_server_that_is_not_there_is_unavailable():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(Unavailable, match="cannot be reached"):
            Client(f"127.0.0.1:{unused.getsockname()[1]}", TOKEN).list()


def test_a_wrong_address_on_a_real_server_is_not_taken_for_an_answer(server):
    with pytest.raises(RouteyardError, match="Not Found"):
        Client(f"{server}/api", TOKEN).list()


@pytest.mark.parametrize(
    "address", ["ftp://localhost", "http://", "localhost:x", "me:pw@localhost"]
)
def test_an_address_that_is_none_is_bad_input(address):
    with pytest.raises(InputError, match="plain address"):
        Client(address, TOKEN)
