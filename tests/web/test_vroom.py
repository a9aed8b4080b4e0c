import httpx
import pytest

from tests.vroom.samples import job, road, shipment, steps, van

QUICK = {"options": {"l": 0.05, "t": 1}}


def test_a_solution_comes_in_the_answer(http):
    response = http.post("/vroom", json=road(jobs=[job(1), job(2, skills=[1])]) | QUICK)
    found = response.json()

    assert (response.status_code, found["code"]) == (200, 0)
    assert (found["summary"]["cost"], found["summary"]["unassigned"]) == (200, 1)
    assert http.get("/vroom/health").status_code == 200


def test_options_choose_plan_mode_and_odd_ones_are_ignored(http):
    options = {"c": "yes", "t": "many", "x": 99, "l": None}
    document = road([van(steps=steps("job 1"), max_tasks=0)], options=options)
    assert http.post("/vroom/", json=document).json()["summary"]["violations"] == [
        {"cause": "max_tasks"}
    ]


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"content": b"{"}, 400, 2),
        ({"content": b""}, 400, 2),
        ({"json": [1]}, 400, 2),
        ({"json": {"jobs": [job(1)]}}, 400, 2),
        ({"json": {"vehicles": [van()]}}, 400, 2),
        ({"json": road(options={"g": True})}, 400, 2),
        (
            {
                "json": {
                    "vehicles": [{"id": 1, "end": [7, 45]}],
                    "jobs": [{"id": 1, "location": [7, 46]}],
                }
            },
            500,
            3,
        ),
        ({"json": road(jobs=[job(1)] * 999, shipments=[shipment(1, 2)])}, 413, 4),
        ({"json": road([van()] * 201)}, 413, 4),
        ({"content": b" " * (3 << 20)}, 413, 4),
    ],
)
def test_errors_have_the_status_and_the_code_of_vroom_express(http, body, status, code):
    response = http.post("/vroom", **body)
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert response.json().keys() == {"code", "error"}


def test_it_needs_the_token(server):
    assert httpx.post(f"{server}/vroom", json=road(), trust_env=False).status_code == 401
