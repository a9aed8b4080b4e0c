"""Folders and webhooks, and where they may lead."""

import io
from datetime import UTC, datetime

import httpx
import openpyxl
import pytest

from routeyard import Client, InputError, check, read, read_plan
from routeyard.campaigns.file import read_campaign
from routeyard.service.backend import Conflict, ScheduleOptions
from routeyard.service.delivery.destinations import Allowed
from routeyard.service.delivery.dispatcher import RETRY_SECONDS
from routeyard.service.scheduling.scheduler import Scheduler
from routeyard.service.storage.reader import VERSION_KEY
from routeyard.web.server import serving
from tests.service.harness import restarts_file, run_to_its_end
from tests.service.servers import allowing, webhook_receiver
from tests.support import run_cli

pytestmark = pytest.mark.parametrize("server", ["embedded"], indirect=True)
DAY = 86400


@pytest.fixture
def receiver(monkeypatch):
    with webhook_receiver() as receiver:
        for name, value in allowing(receiver).items():
            monkeypatch.setenv(name, value)
        yield receiver


@pytest.fixture
def outbox(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEYARD_DELIVERY_FOLDERS", str(tmp_path / "outbox"))
    return tmp_path / "outbox"


@pytest.fixture
def path(tmp_path):
    return restarts_file(tmp_path, count=1, budget="iterations = 20")


def deliver(backend, after=0):
    dispatcher = Scheduler(backend.store).dispatcher
    dispatcher.start_due(backend.store.now() + after)
    dispatcher.join()


def fire(backend, days):
    (campaign,) = Scheduler(backend.store).fire_due(backend.store.now() + days * DAY)
    return campaign


def outcomes(backend, campaign):
    return [(one.state, one.attempts) for one in backend.status(campaign).deliveries]


def test_a_firing_is_written_and_then_announced(backend, path, receiver, outbox):
    options = ("--out", outbox / "{date}", "--webhook", f"{receiver.url}/secret-path")
    assert (
        run_cli("schedule", "add", path, "--cron", "@daily", "--timezone", "UTC", *options)[0] == 0
    )
    campaign = fire(backend, 1)
    deliver(backend)
    assert (receiver.calls, outbox.exists()) == ([], False)

    run_to_its_end(backend, campaign)
    assert "No scheduler" in run_cli("status", campaign).out
    for _ in range(2):
        deliver(backend)
    folder = outbox / f"{datetime.fromtimestamp(backend.store.now() + DAY, UTC):%Y-%m-%d}"
    plan, (call,) = read_plan(folder / "plan.json"), receiver.calls
    sheets = openpyxl.load_workbook(io.BytesIO((folder / "sheets.xlsx").read_bytes()))

    assert check(read(path.with_suffix(".json")), plan).valid
    cells = {cell for sheet in sheets for row in sheet.values for cell in row}
    assert {stop.order for stop in plan.stops()} <= cells
    assert (call["signed"], call["type"], call["data"]["id"]) == (True, "campaign.done", campaign)
    assert call["data"]["deliveries"][0]["state"] == "done"
    assert f"folder {folder}: done" in run_cli("schedule", "firings", "restarts").out
    assert "secret-path" not in run_cli("status", campaign, "--json").out


def test_a_webhook_is_retried_with_one_id_and_called_for_each_end(backend, path, receiver):
    client, receiver.answers = Client(), [500, 429]
    campaign = client.submit(path, webhook=receiver.url, idempotency_key="key")
    client.cancel(campaign)
    for after, expected in [(0, ("pending", 1)), (0, ("pending", 1)), (10, ("pending", 2))]:
        deliver(backend, after)
        assert outcomes(backend, campaign) == [expected]
    assert "It answered 429" in run_cli("status", campaign).out
    deliver(backend, 100)
    client.resume(campaign)
    run_to_its_end(backend, campaign)
    deliver(backend)

    assert [call["type"] for call in receiver.calls] == ["campaign.cancelled"] * 3 + [
        "campaign.done"
    ]
    assert [call["id"] == receiver.calls[0]["id"] for call in receiver.calls] == [1, 1, 1, 0]
    with pytest.raises(Conflict):
        client.submit(path, webhook=f"{receiver.url}/other", idempotency_key="key")
    client.delete(campaign)
    assert backend.store.redis.keys() == [VERSION_KEY.encode()]


def test_a_redirect_is_not_followed_and_retries_end(backend, path, receiver):
    with webhook_receiver() as elsewhere:
        receiver.answers, receiver.location = [307] * 100, elsewhere.url
        backend.cancel(campaign := Client().submit(path, webhook=receiver.url))
        for days in range(len(RETRY_SECONDS) + 3):
            deliver(backend, days * DAY)

    assert elsewhere.calls == []
    assert outcomes(backend, campaign) == [("failed", len(RETRY_SECONDS) + 1)]


def test_a_firing_without_its_input_calls_the_webhook_and_writes_nothing(
    backend, path, receiver, outbox
):
    Client().add_schedule(path, "@daily", out=outbox, webhook=receiver.url)
    path.with_suffix(".json").unlink()
    campaign = fire(backend, 1)
    deliver(backend)

    assert (outcomes(backend, campaign), outbox.exists()) == ([("skipped", 0), ("done", 1)], False)
    assert "no such file" in receiver.calls[0]["data"]["message"]


def test_a_late_firing_does_not_replace_the_results_of_the_next(backend, path, outbox):
    Client().add_schedule(path, "@daily", out=outbox)
    first, second = fire(backend, 1), fire(backend, 2)
    for campaign in (second, first):
        run_to_its_end(backend, campaign)
        deliver(backend)
    assert outcomes(backend, first) + outcomes(backend, second) == [("skipped", 0), ("done", 1)]


@pytest.mark.parametrize("link", ["week", "week/plan.json"])
def test_a_link_does_not_lead_out_of_the_allowed_folder(backend, path, outbox, tmp_path, link):
    Client().add_schedule(path, "@daily", out=outbox / "week")
    (tmp_path / "private").mkdir()
    (outbox / link).parent.mkdir(parents=True)
    (outbox / link).symlink_to(tmp_path / "private" / link.removeprefix("week").strip("/"))
    run_to_its_end(backend, campaign := fire(backend, 1))
    deliver(backend)

    assert list((tmp_path / "private").iterdir()) == []
    assert "outside the folders" in backend.status(campaign).deliveries[0].message
    (outbox / link).unlink()
    deliver(backend, 100)
    assert outcomes(backend, campaign) == [("done", 2)]


def test_the_scheduler_applies_its_own_lists(backend, path, receiver, outbox, monkeypatch):
    Client().add_schedule(path, "@daily", out=outbox, webhook=receiver.url)
    run_to_its_end(backend, campaign := fire(backend, 1))
    for name in ("ROUTEYARD_DELIVERY_FOLDERS", "ROUTEYARD_WEBHOOK_URLS"):
        monkeypatch.delenv(name)
    deliver(backend)

    assert (receiver.calls, outbox.exists()) == ([], False)
    assert outcomes(backend, campaign) == [("pending", 1)] * 2


def test_over_http_nothing_is_allowed_until_a_scheduler_allows_it(backend, path, tmp_path):
    with webhook_receiver() as receiver, serving(backend, port=0) as address:
        client = Client(address.url, token := address.token_file.read_text().strip())
        wishes = [{"out": tmp_path / "outbox"}, {"webhook": receiver.url}]
        for wish in wishes:
            with pytest.raises(InputError, match=r"ROUTEYARD_.* allows"):
                client.add_schedule(path, "@daily", **wish)
        with pytest.raises(InputError, match="ROUTEYARD_WEBHOOK_URLS"):
            client.submit(path, webhook=receiver.url)
        assert client.list() == client.schedules() == ()

        with pytest.MonkeyPatch.context() as patch:
            for name, value in allowing(receiver).items():
                patch.setenv(name, value)
            patch.setenv("ROUTEYARD_DELIVERY_FOLDERS", str(tmp_path / "outbox"))
            Scheduler(backend.store).announce()
        options = {"overlap": "skip", "keep": 3, "keep_days": 1.5, "start_from_previous": True}
        added = client.add_schedule(path, "@daily", **wishes[0], **wishes[1], **options)
        assert added.to_dict().items() >= (options | wishes[1]).items()
        campaign = fire(backend, 1)
        assert [firing.campaign for firing in client.firings(added.name)] == [campaign]
        latest = client.submit(path, webhook=receiver.url)
        signed = {"Authorization": f"Bearer {token}"}
        listed = httpx.get(f"{address.url}/campaigns?latest=1", headers=signed, trust_env=False)
        assert len(listed.json()) == 1
        assert client.status(latest).deliveries[0].kind == "webhook"


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("{outbox}/../elsewhere", "outside the folders"),
        ("{outbox}-other", "outside the folders"),
        ("{outbox}/{{date:..}}/x", "outside the folders"),
        ("outbox", "absolute"),
        ("", "absolute"),
        ("{outbox}/{{weak}}", 'Did you mean "{week}"'),
        ("{outbox}/{{date:%B}}", "a format may use"),
    ],
)
def test_a_bad_folder_is_refused_at_once(backend, path, outbox, out, cause):
    options = ScheduleOptions(out=out.format(outbox=outbox))
    with pytest.raises(InputError, match=cause):
        backend.add_schedule("week", "@daily", "UTC", read_campaign(path), options)


def test_only_addresses_under_an_allowed_one_pass(server):
    allowed = Allowed((), ["https://erp.example/hooks", "http://chat.example:81/in?team=1"])
    for good in ("https://ERP.example:443/hooks/a?b=../c", "http://chat.example:81/in?team=1"):
        allowed.require_webhook(good)
    for bad in (
        "http://erp.example/hooks",
        "https://erp.example:444/hooks",
        "https://erp.example/hooks-other",
        "https://erp.example.other.example/hooks",
        "https://erp.example@other.example/hooks",
        "https://erp.example/hooks/../admin",
        "https://erp.example/hooks/%2E%2E/admin",
        "https://erp.example/hooks/..;/admin",
        "https://erp.example/hooks/\nx",
        "http://chat.example:81/in?team=2",
        "erp.example/hooks",
        "",
    ):
        with pytest.raises(InputError):
            allowed.require_webhook(bad)


@pytest.mark.parametrize("secret", ["", "short", "whsec_c2hvcnQ="])
def test_a_scheduler_that_may_call_webhooks_needs_a_secret(server, receiver, monkeypatch, secret):
    monkeypatch.setenv("ROUTEYARD_WEBHOOK_SECRET", secret)
    code, _, err = run_cli("scheduler")
    assert (code, "ROUTEYARD_WEBHOOK_SECRET" in err) == (2, True)
