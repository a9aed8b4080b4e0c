from tests.vroom.samples import answer, column, job, road, shipment, steps, van, visited


def causes(part):
    return {one["cause"]: one.get("duration") for one in part["violations"]}


def test_the_steps_are_kept_and_each_broken_rule_is_reported():
    listed = steps("delivery 3", "job 4", "break 1", "pickup 2")
    pauses = [{"id": 1, "max_load": [0]}, {"id": 2}]
    vehicle = van(steps=listed, capacity=[1], breaks=pauses, max_tasks=2, max_distance=7999)
    jobs = [job(4, pickup=[2], skills=[1], time_windows=[[0, 350]]), job(5)]
    found = answer(road([vehicle], jobs, shipments=[shipment(2, 3)]), "-c")

    assert visited(found) == [["delivery 3", "job 4", "break 1", "pickup 2"]]
    assert [sorted(causes(step)) for step in found["routes"][0]["steps"]] == [
        [],
        ["precedence"],
        ["delay", "load", "skills"],
        ["load", "max_load"],
        ["load", "max_tasks", "precedence"],
        ["load", "max_distance"],
    ]
    assert causes(found["summary"])["delay"] == 50 and "missing_break" in causes(found["summary"])
    assert [task["id"] for task in found["unassigned"]] == [5]


def test_times_keep_the_nearest_window_and_waste_no_time():
    jobs = [job(1, time_windows=[[0, 50], [5000, 6000]]), job(2, time_windows=[[5500, 5600]])]
    found = answer(road([van(steps=steps("job 1", "job 2"))], jobs), "-c")

    assert column(found, "arrival") == [5300, 5400, 5500, 5700]
    assert found["summary"]["violations"] == []


def test_a_forced_time_holds_or_is_an_error():
    def forced(**times):
        vehicle = van(steps=[{"type": "job", "id": 2, **times}], time_window=[1000, 2000])
        return answer(road([vehicle], [job(2)]), "-c")

    assert column(forced(service_at=1500), "arrival") == [1300, 1500, 1700]
    assert causes(forced(service_before=1100)["summary"]) == {"lead_time": 100}
    assert causes(forced(service_after=1900)["summary"]) == {"delay": 100}
    assert forced(service_before=150)["code"] == 2
