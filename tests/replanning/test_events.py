"""Each event on a line, where the right answer can be worked out by hand."""

import pytest

from routeyard_core.check import check
from routeyard_core.errors import InputError
from routeyard_core.replanning import problem_after
from tests.replanning.support import calls_of, on_a_line, planned, replanned

A, B, C = {"id": "a", "at": 10}, {"id": "b", "at": 20}, {"id": "c", "at": 30}
VANS = [{"id": "one", "shift": [0, 200]}, {"id": "two", "shift": [0, 200], "fixed_cost": 100}]


def after(problem, until, *events, before=None, **options):
    """Replans the trip of vehicle "one" to a, b and c."""
    old = planned(before or problem, ("one", 1, "abc"))
    new = replanned(problem, old, until, events=events, **options)
    assert check(problem_after(problem, new), new).valid
    return new


def test_an_order_cancelled_before_loading_is_simply_gone():
    problem = on_a_line([A, B, C], VANS)
    new = after(problem, None, {"kind": "cancel", "order": "c"})
    assert (new.totals["distance"], new.unserved) == (40, ())
    assert [order.id for order in problem_after(problem, new).orders] == ["a", "b"]


@pytest.mark.parametrize("lock", ["trips", "stops"])
def test_cancelled_goods_ride_back_and_the_loading_stays(lock):
    problem = on_a_line([A, B, C], VANS, {"time_per_unit": 1})
    new = after(problem, 5, {"kind": "cancel", "order": "c"}, lock=lock)
    assert calls_of(new) == {"one": [("a", 13), ("b", 23), ("c (returned)", 43)]}
    assert (new.routes[0].trips[0].load, new.routes[0].trips[0].load_end) == (3, 3)
    assert new.replan.notes == ("one brings the goods of c back to D at 43.",)


def test_a_vehicle_on_its_way_to_a_cancelled_stop_turns_where_it_is():
    new = after(on_a_line([A, B, C], VANS), 24, {"kind": "cancel", "order": "c"})
    assert calls_of(new)["one"][-1] == ("c (returned)", 48)


def test_a_loaded_order_that_leaves_the_problem_counts_as_cancelled():
    new = after(on_a_line([A, B], VANS), 5, before=on_a_line([A, B, C], VANS))
    assert calls_of(new) == {"one": [("a", 10), ("b", 20), ("c (returned)", 40)]}
    assert [(change.order, change.kind) for change in new.replan.changes] == [("c", "removed")]


def test_a_served_order_that_leaves_the_problem_keeps_its_stop():
    new = after(on_a_line([B, C], VANS), 15, before=on_a_line([A, B, C], VANS))
    assert calls_of(new) == {"one": [("a", 10), ("b", 20), ("c", 30)]}
    assert "no longer has a, which had been served" in new.replan.notes[0]
    assert new.replan.changes == ()


def test_a_failed_delivery_comes_back_and_is_tried_again():
    new = after(on_a_line([A, B, C], VANS), 12, {"kind": "failed", "order": "a"})
    tried = [("a (failed)", 10), ("b", 20), ("c", 30), ("a (returned)", 60), ("a", 70)]
    assert calls_of(new) == {"one": tried}
    assert next(new.stops()).delivered == {}


def test_a_failed_delivery_whose_window_closes_is_unserved_and_says_why():
    problem = on_a_line([A | {"windows": [[0, 50]]}, B, C], VANS)
    (entry,) = after(problem, 12, {"kind": "failed", "order": "a"}).unserved
    assert (entry.order, entry.reason) == ("a", "no_time")
    assert entry.detail.endswith("Its goods are back at 60.")


def test_a_late_vehicle_keeps_its_sequence_where_it_can():
    new = after(on_a_line([A, B, C], VANS), 12, {"kind": "late", "vehicle": "one", "minutes": 15})
    assert calls_of(new) == {"one": [("a", 10), ("b", 35), ("c", 45)]}
    assert new.routes[0].end == 75


def test_a_late_vehicle_changes_its_sequence_to_save_a_window():
    problem = on_a_line([A, B | {"service_time": 10}, C | {"windows": [[0, 47]]}], VANS)
    new = after(problem, 10, {"kind": "late", "vehicle": "one", "minutes": 15})
    assert calls_of(new) == {"one": [("a", 10), ("c", 45), ("b", 55)]}


def test_a_delay_still_holds_in_the_next_replan():
    problem = on_a_line([A, B, C], VANS)
    late = after(problem, 10, {"kind": "late", "vehicle": "one", "minutes": 50})
    again = replanned(problem, late, 15, events=[{"kind": "cancel", "order": "b"}], lock="stops")
    assert calls_of(again)["one"][:2] == [("a", 10), ("c", 80)]


def test_a_vehicle_that_has_not_left_starts_late():
    problem = on_a_line([A, B, C], [{"id": "one", "shift": [20, 200]}])
    assert (
        after(problem, 5, {"kind": "late", "vehicle": "one", "minutes": 30}).routes[0].start == 50
    )


def test_a_vehicle_too_late_for_its_shift_gets_home_and_the_plan_says_so():
    problem = on_a_line([A, B, C], VANS)
    new = after(problem, 10, {"kind": "late", "vehicle": "one", "minutes": 300})
    assert [entry.order for entry in new.unserved] == ["b", "c"]
    assert problem_after(problem, new).vehicles[0].shift == (0, 320)
    assert "one cannot keep to its shift, given what has happened." in new.replan.notes


def test_a_broken_vehicle_keeps_its_goods_and_another_loads_anew():
    problem = on_a_line([A, B, C], VANS)
    new = after(problem, 14, {"kind": "out_of_service", "vehicle": "one"})
    one, two = calls_of(new).values()
    assert [order for order, _ in one] == ["a", "b (left aboard)", "c (left aboard)"]
    assert sorted(order for order, _ in two) == ["b", "c"]
    assert (new.routes[1].start, new.totals["distance"]) == (14, 28 + 60)
    assert problem_after(problem, new).locations[-1].x == 14


def test_a_broken_vehicle_stays_broken_in_the_next_replan():
    problem = on_a_line([A, B, C], VANS)
    broken = after(problem, 14, {"kind": "out_of_service", "vehicle": "one"})
    more = on_a_line([A, B, C, {"id": "d", "at": 5}], VANS)
    assert "d" in dict(calls_of(replanned(more, broken, 40))["two"])
    with pytest.raises(InputError, match="should be 14 or later"):
        replanned(more, broken, 13)


@pytest.mark.parametrize("by_event", [True, False])
def test_a_vehicle_that_must_be_back_early_brings_back_what_it_cannot_deliver(by_event):
    whole = on_a_line([A, B, C], VANS)
    if by_event:
        new = after(whole, 5, {"kind": "out_of_service", "vehicle": "one", "at": 45})
    else:
        new = after(on_a_line([A, B, C], [VANS[0] | {"shift": [0, 45]}, VANS[1]]), 5, before=whole)
    assert calls_of(new) == {
        "one": [("a", 10), ("b", 20), ("c (returned)", 40)],
        "two": [("c", 70)],
    }


def test_one_of_several_like_vehicles_goes_out_of_service_before_the_day():
    problem = on_a_line([A, B | {"vehicles": ["van"]}], [{"id": "van", "count": 2}])
    old = planned(problem, ("van#1", 1, "ab"))
    new = replanned(problem, old, events=[{"kind": "out_of_service", "vehicle": "van#1"}])
    assert list(calls_of(new)) == ["van#2"]
    assert check(problem_after(problem, new), new).feasible
    assert not check(problem_after(problem, new), old).valid


def test_a_pinned_order_moves_even_from_another_vehicles_load():
    problem, pin = on_a_line([A, B, C], VANS), {"kind": "pin", "order": "c", "vehicle": "two"}
    assert "c" in dict(calls_of(after(problem, None, pin))["two"])
    assert calls_of(after(problem, 5, pin))["two"] == [("c", 70)]


def test_only_a_lock_by_stops_reorders_a_trip_and_the_next_stop_stays():
    problem = on_a_line([A, B, C, {"id": "d", "at": 5}], [VANS[0] | {"end": "30"}])
    old = planned(problem, ("one", 1, "dcab"))
    assert replanned(problem, old, 5).routes == old.routes
    new = replanned(problem, old, 5, lock="stops")
    assert calls_of(new) == {"one": [("d", 5), ("a", 10), ("b", 20), ("c", 30)]}
    assert new.replan.locked == {"one": 1}
    assert calls_of(replanned(problem, old, 6, lock="stops"))["one"][1] == ("c", 30)


def test_goods_aboard_stay_there_and_nothing_is_loaded_on_the_road():
    vans = [{"id": "one", "distance_cost": 100}, {"id": "two"}]
    old = planned(on_a_line([A, B, C], vans), ("one", 1, "abc"))
    new = replanned(on_a_line([A, B, C, {"id": "d", "at": 25}], vans), old, 10, lock="stops")
    assert {name: {order for order, _ in calls} for name, calls in calls_of(new).items()} == {
        "one": {"a", "b", "c"},
        "two": {"d"},
    }


@pytest.mark.parametrize(
    ("event", "until", "message"),
    [
        ({"kind": "cancel", "order": "A"}, 5, 'no order "A". Did you mean "a"'),
        ({"kind": "cancel", "order": "a"}, 15, 'one served "a" at 10'),
        ({"kind": "pin", "order": "a", "vehicle": "two"}, 15, 'one served "a" at 10'),
        (
            {"kind": "failed", "order": "c"},
            5,
            'no vehicle has reached "c" by 5: it is planned for 30',
        ),
        ({"kind": "late", "vehicle": "one", "minutes": 5}, None, "needs the time now"),
        ({"kind": "late", "vehicle": "on", "minutes": 5}, 5, 'Did you mean "one"'),
        ({"kind": "late", "vehicle": "one"}, 5, 'minutes: is missing. "late" needs it'),
        ({"kind": "cancel", "order": "a", "minutes": 3}, 5, 'does not apply to "cancel"'),
        ({"kind": "out_of_service", "vehicle": "one", "at": "soon"}, 5, '"soon" is not a time'),
        ({"kind": "broken", "vehicle": "one"}, 5, "is no kind of event"),
    ],
)
def test_an_event_that_cannot_be_is_refused(event, until, message):
    with pytest.raises(InputError, match=message):
        after(on_a_line([A, B, C], VANS), until, event)
