"""The token, the limits, and requests that are wrong."""

import http.client as plain_http
import json
import re
from urllib.parse import quote

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.web.samples import PROBLEM, SIGNED, TOKEN, campaign_text, form


@pytest.fixture(scope="module")
def operations(server):
    paths = httpx.get(f"{server}/openapi.json", trust_env=False, timeout=120).json()["paths"]
    return [(method.upper(), path) for path, methods in paths.items() for method in methods]


@pytest.mark.parametrize(
    "header", [None, "Bearer", "Bearer wrong", f"Basic {TOKEN}", b"Bearer \xe9"]
)
def test_nothing_but_health_answers_without_the_token(http, server, operations, header):
    campaign = http.post("/campaigns", files=form()).json()["id"]
    headers = {"Authorization": header} if header else {}
    with httpx.Client(base_url=server, headers=headers, trust_env=False, timeout=120) as stranger:
        answers = {
            (method, path): stranger.request(method, re.sub(r"\{\w+\}", campaign, path))
            for method, path in operations
        }
    assert answers.pop(("GET", "/health")).json() == {"status": "ok"}
    assert len(answers) >= 14
    assert {answer.status_code for answer in answers.values()} == {401}
    assert http.get(f"/campaigns/{campaign}").json()["state"] == "queued"


@pytest.mark.parametrize(("headers", "status"), [(SIGNED, 413), ({}, 401)])
def test_a_huge_request_is_refused_before_its_body_is_sent(server, headers, status):
    connection = plain_http.HTTPConnection(server.removeprefix("http://"), timeout=120)
    connection.request("POST", "/campaigns", headers=headers | {"Content-Length": str(10**12)})
    assert connection.getresponse().status == status
    connection.close()


def test_a_request_that_states_no_length_is_cut_off_at_the_limit(http):
    head = b'--b\r\nContent-Disposition: form-data; name="files"; filename="a.json"\r\n\r\n'
    response = http.post(
        "/campaigns",
        content=iter([head, *[b" " * (1 << 20)] * 3]),
        headers={"Content-Type": "multipart/form-data; boundary=b"},
    )
    assert response.status_code == 413
    assert "limit of 2 MB" in response.json()["detail"]


@pytest.mark.parametrize(
    "campaign",
    [
        campaign_text("FOLDER/week.json"),
        campaign_text("week.json"),
        campaign_text("FOLDER/*.json"),
        campaign_text("FOLDER"),
        campaign_text("../" * 20 + "FOLDER/week.json"),
        campaign_text("sent.json", 'start_from = "FOLDER/plan.json"'),
        campaign_text("sent.json", '[search]\npreset = "FOLDER/preset.toml"'),
    ],
)
def test_files_on_the_server_are_as_good_as_absent(http, tmp_path, monkeypatch, campaign):
    monkeypatch.chdir(tmp_path)
    request = form(campaign.replace("FOLDER", str(tmp_path)), {"sent.json": PROBLEM})
    absent = http.post("/campaigns", files=request)
    (tmp_path / "week.json").write_bytes(PROBLEM)
    (tmp_path / "plan.json").write_text('{"routes": []}')
    (tmp_path / "preset.toml").write_text("")
    present = http.post("/campaigns", files=request)
    assert (present.status_code, present.json()) == (422, absent.json())


def test_a_file_name_that_looks_like_a_path_is_only_a_name(http, tmp_path, monkeypatch):
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    response = http.post("/campaigns", files=form(campaign_text("../x"), {"../x": PROBLEM}))
    assert response.status_code == 201
    assert [path.name for path in tmp_path.rglob("*")] == ["inside"]
    (tmp_path / "x").write_text("of the server")
    assert http.get(f"{response.headers['location']}/results/..%2Fx").status_code == 404


MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"json": {"campaign": "/etc/week.toml"}},
        {"content": b"\xff\xfe{", "headers": {"Content-Type": "application/json"}},
        {"content": b"no boundary", "headers": {"Content-Type": "multipart/form-data"}},
        {"content": b"--b\r\nno header\r\n\r\n", "headers": MULTIPART},
        {
            "content": b"--b\r\nContent-Disposition: form-data\r\n\r\nx\r\n--b--",
            "headers": MULTIPART,
        },
        {"data": {"files": "week.json"}},
        {"data": {"campaign": "kind = 3"}},
        {"data": {"campaign": '{"kind": "\\ud800"}'}},
        {"data": {"campaign": "a = " + "[" * 5000}},
        {"data": {"seconds": "nan"}, "files": form()[1:]},
        {"data": {"seconds": "inf"}, "files": form()[1:]},
        {"data": {"seconds": "5"}, "files": form()},
        {"files": form() + form()[1:]},
        {"files": {"files": ("a.xlsx", b"PK\x03\x04 cut short")}},
        {"files": {"files": ("a.toml", b"source = 3")}},
        {"files": {"files": ("..", b"")}},
        {"files": {"files": ("a.json", b"[" * 100_000)}},
        {"files": [("files", (f"{n}.csv", b"")) for n in range(1001)]},
    ],
)
@pytest.mark.parametrize("path", ["/campaigns", "/schedules"])
def test_a_malformed_submission_is_refused_in_words(http, path, request_):
    response = http.post(path, **request_)
    assert response.status_code in (400, 422)
    assert isinstance(response.json()["detail"], str)


@settings(max_examples=100)
@given(st.data(), st.text(min_size=1, max_size=30) | st.sampled_from(["\0", "a" * 5000, "9" * 40]))
def test_odd_names_and_queries_never_give_a_500(http, operations, data, text):
    method, path = data.draw(st.sampled_from([*operations, ("GET", "/static/{name}")]))
    query = {data.draw(st.sampled_from(["latest", "format", "problem"])): text}
    if path != "/template.xlsx":
        filled = re.sub(r"\{\w+\}", quote(text, safe=""), path)
        assert http.request(method, filled, params=query).status_code < 500


ANY_VALUE = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=3,
)
FIELDS = [
    "kind",
    "name",
    "problems",
    "seed",
    "rounding",
    "start_from",
    "lock_until",
    "budget",
    "search",
    "restarts",
]


@settings(max_examples=100)
@given(st.sampled_from(FIELDS), ANY_VALUE)
def test_any_value_in_a_campaign_never_gives_a_500(http, field, value):
    campaign = json.dumps({"kind": "restarts", "problems": ["week.json"], field: value})
    assert http.post("/campaigns", files=form(campaign)).status_code in (201, 422)
