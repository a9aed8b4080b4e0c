"""Previews, choices, the list's pages, replans and what-ifs. No worker runs."""

import json

import pytest

from routeyard import generate
from routeyard.service.redis_backend import RedisBackend
from routeyard_core.formats.native import to_json
from tests.campaigns.runner import files_of, run_in_process
from tests.web.samples import form, order_list

FLEET = {"depot": "52.09,5.12", "vehicles": 3, "capacity": 500, "shift": "07:30-17:00"}
CORRECTED = FLEET | {"columns": {"orders": {"Fracht-ME": "demand"}}}


def preview(http, content, settings=None, name="list.csv"):
    data = {} if settings is None else {"settings": json.dumps(settings)}
    answer = http.post("/previews", files={"files": (name, content)}, data=data)
    assert answer.status_code == 200, answer.text
    return answer.json()


def carried_out(answer):
    """Runs an accepted campaign here, and stores its files as a coordinator would."""
    assert answer.status_code == 201, answer.text
    backend, campaign = RedisBackend(), answer.json()["id"]
    ledger = run_in_process(backend.submission(campaign))
    index = backend.store.store_files(campaign, files_of(ledger, report=True).items())
    backend.store.redis.hset(
        f"routeyard:campaign:{campaign}", mapping={"files": index, "state": "done"}
    )
    return answer.headers["location"]


@pytest.fixture
def plan(http):
    data = {"settings": json.dumps(CORRECTED), "seconds": 0.05}
    return carried_out(
        http.post("/campaigns", files={"files": ("day.csv", order_list(12))}, data=data)
    )


def test_a_preview_shows_columns_and_offers_ways_out(http):
    found = preview(http, order_list(5), {"capacity": 500})
    (table,) = found["tables"]
    columns = {column["header"]: column for column in table["columns"]}
    assert (table["kind"], table["rows"], sorted(found["lacks"])) == (
        "orders",
        5,
        ["depots", "vehicles"],
    )
    assert columns["Order no"] == {
        "header": "Order no",
        "meaning": "id",
        "cells": ["SO-101", "SO-102", "SO-103"],
    }
    assert columns["Fracht-ME"]["meaning"] == "info"
    choices = [choice["settings"] for fault in found["faults"] for choice in fault["choices"]]
    assert {"columns": {"orders": {"Fracht-ME": "demand"}}} in choices
    ready = preview(http, order_list(5), CORRECTED)
    assert (ready["faults"], ready["counts"]) == ([], {"orders": 5, "vehicles": 3, "depots": 1})


def test_choices_are_kept_for_the_same_headers_alone(http):
    path = f"/choices/{preview(http, order_list(5))['headers']}"
    assert http.put(path, json=CORRECTED | {"start_date": "2027-01-04"}).status_code == 204
    again = preview(http, order_list(9).replace(b"Customer", b"CUSTOMER"), name="other.csv")
    assert (again["remembered"], again["settings"], again["faults"]) == (True, CORRECTED, [])
    assert not preview(http, order_list(5, "Menge"))["remembered"]
    assert http.delete(path).status_code == 204
    assert not preview(http, order_list(5))["remembered"]


@pytest.mark.parametrize(
    "settings",
    [
        {"depot": {}},
        {"vehicles": [1]},
        {"columns": 3},
        {"columns": {"orders": {"x": 1}}},
        {"shift": None},
        {"nope": 1},
        {"capacity": 10**30},
        {"speed": True},
    ],
)
def test_odd_settings_give_faults_and_no_crash(http, settings):
    assert preview(http, order_list(3), settings)["faults"]


@pytest.mark.parametrize("text", ["[]", "{", '{"a": NaN}', '{"a": "\\ud800"}'])
def test_settings_that_are_no_object_are_refused(http, text):
    answer = http.post("/previews", files={"files": ("a.csv", b"a")}, data={"settings": text})
    assert answer.status_code == 422


def test_the_list_is_searched_and_paged(http):
    for number in range(5):
        http.post(
            "/campaigns",
            files=form(f'name = "Paged {number}"\nkind = "restarts"\nproblems = ["week.json"]'),
        )
    answer = http.get("/campaigns", params={"search": "paged QUEUED", "latest": 2, "skip": 1})
    assert [status["name"] for status in answer.json()] == ["Paged 2", "Paged 3"]
    assert answer.headers["x-total-count"] == "5"
    assert http.get("/campaigns", params={"search": "paged", "skip": 9}).json() == []


def test_a_plan_is_replanned_after_an_event(http, plan):
    outline = http.get(f"{plan}/outline").json()
    assert (len(outline["orders"]), outline["days"], outline["change_cost"] > 0) == (12, [], True)
    assert http.get(f"{plan}/differences").status_code == 409
    van = http.get(f"{plan}/results/plan.json").json()["routes"][0]["vehicle"]
    event = json.dumps([{"kind": "out_of_service", "vehicle": van}])
    data = {"events": event, "lock_until": "07:00", "change_cost": 2, "seconds": 0.05}
    later = carried_out(http.post(f"{plan}/replan", data=data))
    assert http.get(later).json()["name"] == "day, replanned at 07:00"
    found = http.get(f"{later}/differences").json()
    assert found["events"] == [f"{van} is out of service from 07:00."]
    assert found["counts"]["vehicle"] > 0
    assert http.get(f"{later}/outline").json()["replaces"] == plan.rpartition("/")[2]
    view = http.get(f"{later}/view").text
    assert "Differences from the plan before" in view and "<script>" not in view
    assert http.get(f"{later}/sheets").status_code == 200


def test_served_orders_that_a_new_file_lacks_are_put_back(http, plan):
    routes = http.get(f"{plan}/results/plan.json").json()["routes"]
    first = min(
        (s for r in routes for t in r["trips"] for s in t["stops"]), key=lambda s: s["start"]
    )
    rows = [
        row for row in order_list(13).split(b"\n") if not row.startswith(first["order"].encode())
    ]
    data = {"lock_until": first["end"], "settings": json.dumps(CORRECTED), "seconds": 0.05}
    answer = http.post(f"{plan}/replan", data=data, files={"files": ("noon.csv", b"\n".join(rows))})
    problem = http.get(f"{carried_out(answer)}/problem").json()
    assert len(problem["orders"]) == 13
    assert first["order"] in {location["id"] for location in problem["locations"]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"events": '[{"kind": "cancel", "order": "SO-999"}]'}, 'no order "SO-999"'),
        ({"events": '{"kind": "cancel"}'}, "should be a list"),
        ({"lock_until": "noonish"}, '"noonish" is not a time'),
        ({"change_cost": "nan"}, "change_cost"),
    ],
)
def test_a_bad_replan_is_refused_and_stores_nothing(http, plan, data, message):
    before = len(http.get("/campaigns").json())
    answer = http.post(f"{plan}/replan", data=data)
    assert (answer.status_code, len(http.get("/campaigns").json())) == (422, before)
    assert message in answer.json()["detail"]


def test_a_what_if_is_a_sweep_in_which_optional_orders_are_worth_serving(http, plan):
    question = {"fleet_size": [1, 2], "mandatory_share": [0.5], "seconds": 1}
    made = http.post(f"{plan}/what-if", json=question).json()
    submission = RedisBackend().submission(made["id"])
    assert (made["kind"], made["name"]) == ("sweep", "day, what if")
    assert submission.settings["axes"] == {"fleet_size": [1, 2], "mandatory_share": [0.5]}
    assert submission.cases[0].problem.objective[0] == "unserved"
    for wrong in (
        {},
        {"min_load_ratio": [2]},
        {"fleet": [1]},
        {"fleet_size": [1], "replicates": 0},
    ):
        assert http.post(f"{plan}/what-if", json=wrong).status_code == 422


@pytest.mark.parametrize("term", ["unserved", "lost_demand"])
@pytest.mark.parametrize(("weight", "added"), [(0, ("unserved",)), (5, ())])
def test_a_term_without_weight_does_not_make_orders_worth_serving(http, term, weight, added):
    level = {"distance": 1, term: weight}
    problem = generate("replenishment", 8, 1)
    orders = [order.replace(prize=0) for order in problem.orders]
    files = {"files": ("day.json", to_json(problem.replace(orders=orders, objective=[level])))}
    plan = carried_out(http.post("/campaigns", files=files, data={"seconds": 0.05}))
    made = http.post(f"{plan}/what-if", json={"mandatory_share": [0.5]}).json()
    assert RedisBackend().submission(made["id"]).cases[0].problem.objective == (*added, level)


def test_a_meaning_that_a_preview_shows_can_be_given_as_a_setting(http):
    content = b"id,lat,lon,demand,pickup,pickup dimension: m3\nA,52.1,5.1,10,5,2\n"
    shown = preview(http, content, FLEET)
    meanings = {one["header"]: one["meaning"] for one in shown["tables"][0]["columns"]}
    again = preview(http, content, FLEET | {"columns": {"orders": meanings}})
    assert (again["faults"], again["tables"]) == (shown["faults"], shown["tables"])
    assert meanings["pickup dimension: m3"] == "pickup dimension: m3"
