import io
import json
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from routeyard_core.formats import parse_problem
from tests.web.samples import campaign_text, form


@pytest.fixture
def campaign(http):
    response = http.post("/campaigns", files=form())
    assert response.status_code == 201, response.text
    return response.headers["location"]


def test_a_campaign_is_listed_cancelled_resumed_and_deleted(http, campaign):
    status = http.get(campaign).json()
    assert (status["name"], status["kind"], status["state"]) == ("week", "restarts", "queued")
    assert http.get("/campaigns", params={"latest": 1}).json() == [status]
    assert http.post(f"{campaign}/cancel").json()["state"] == "cancelled"
    assert http.post(f"{campaign}/resume").json()["state"] == "queued"
    assert http.delete(campaign).status_code == 204
    assert http.get(campaign).status_code == 404


def test_repeats_of_one_idempotency_key_make_one_campaign(http):
    before, key = len(http.get("/campaigns").json()), {"Idempotency-Key": "order 17"}
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(
            lambda _: http.post("/campaigns", files=form(), headers=key), range(4)
        )
    assert len({answer.json()["id"] for answer in answers}) == 1
    other = form(campaign_text(more="seed = 2"))
    assert http.post("/campaigns", files=other, headers=key).status_code == 409
    assert len(http.get("/campaigns").json()) == before + 1


@pytest.mark.parametrize("ending", [("POST", "/cancel"), ("DELETE", "")])
def test_the_stream_follows_a_campaign_until_it_is_over(http, campaign, ending):
    with http.stream("GET", f"{campaign}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        events = (json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:"))
        assert next(events)["state"] == "queued"
        http.request(ending[0], campaign + ending[1])
        assert list(events)[-1]["state"] == "cancelled"


def test_results_can_be_had_before_any_search(http, campaign):
    archive = zipfile.ZipFile(io.BytesIO(http.get(f"{campaign}/results").content))
    assert {"summary.json", "results.csv", "report.html"} <= set(archive.namelist())
    assert http.get(f"{campaign}/results/summary.json").content == archive.read("summary.json")
    assert http.get(f"{campaign}/results/plan.json").status_code == 404
    assert "no plan yet" in http.get(f"{campaign}/sheets").json()["detail"]


def test_a_campaign_may_be_a_text_field_in_json(http):
    campaign = json.dumps({"kind": "restarts", "problems": ["*.json"], "name": "by a system"})
    response = http.post("/campaigns", data={"campaign": campaign}, files=form()[1:])
    assert response.json()["name"] == "by a system"


def test_the_starter_workbook_can_be_planned_as_it_is(http):
    workbook = http.get("/template.xlsx").content
    assert parse_problem(workbook, "start.xlsx").orders
    response = http.post("/campaigns", files={"files": ("start.xlsx", workbook)})
    assert (response.status_code, response.json()["name"]) == (201, "start")


def test_bad_input_is_refused_with_its_places_and_causes(http):
    response = http.post("/campaigns", files=form(files={"week.json": b'{"orders": ['}))
    assert response.status_code == 422
    (fault,) = response.json()["faults"]
    assert fault["place"].startswith("week.toml, week.json, line 1")
    assert "truncated" in fault["cause"]


def test_schedules_are_added_listed_and_removed(http):
    fields = {"cron": "0 18 * * fri", "timezone": "Europe/Vienna", "name": "next week"}
    added = http.post("/schedules", data=fields, files=form()).json()
    assert "T18:00:00+0" in added["next_firing"]
    assert added["path"] is None
    assert http.get("/schedules").json() == [added]
    assert http.post("/schedules", data=fields, files=form()).status_code == 409
    assert http.post("/schedules", data={"cron": "soon"}, files=form()).status_code == 422
    assert http.delete("/schedules/next week").status_code == 204
    assert http.delete("/schedules/next week").status_code == 404


def test_metrics_count_campaigns_and_answers(http, campaign):
    queued = sum(status["state"] == "queued" for status in http.get("/campaigns").json())
    lines = http.get("/metrics").text.splitlines()
    samples = dict(line.split() for line in lines if not line.startswith("#"))
    assert all(re.fullmatch(r'routeyard_\w+(\{\w+="\w+"\})?', name) for name in samples)
    assert samples['routeyard_campaigns{state="queued"}'] == str(queued)
    assert (samples["routeyard_store_up"], samples["routeyard_workers"]) == ("1", "0")
    assert int(samples['routeyard_http_responses_total{code="201"}']) >= 1
