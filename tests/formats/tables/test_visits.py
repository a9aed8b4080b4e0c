"""Soft windows, skills, split deliveries and visit patterns."""

import pytest

from tests.formats.tables.samples import faults, in_town, read, warnings

WEEK = {"vehicles": "id,capacity,speed,Days\nvan,1000,40,Mon-Fri\n"}
TWICE = ((1, 4), (2, 5))


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Parking (min)", "4", "setup_time", 4),
        ("Parking", "behind the shop", "info", {"Parking": "behind the shop"}),
        ("Allowed delay (min)", "15", "max_lateness", 15),
        ("Max lateness;Late penalty per hour", "15;120", "lateness_cost", 2),
        ("Max transit time (h)", "1,5", "max_ride_time", 90),
        ("kg;Split allowed", "9;yes", "splittable", True),
        ("kg;Teillieferung", "9;nein", "splittable", False),
        ("kg;splittable", "9;4", "splittable", 4),
        ("Weight (t);Min split (kg)", "9;500", "splittable", 0.5),
        ("Visit patterns", "Mon+Thu | Tue+Fri", "patterns", TWICE),
        ("patterns", "[[1, 4], [2, 5]]", "patterns", TWICE),
        ("Delivery pattern", "Mon/Thu or Tue/Fri", "patterns", TWICE),
        ("Besuchsrhythmus", "Montag, Donnerstag oder Dienstag, Freitag", "patterns", TWICE),
        ("Visit days", "Mon & Thu or Tue & Fri", "patterns", TWICE),
        ("Visit days;Visits per week", "Mon, Thu;2", "patterns", ((1, 4),)),
        ("Visits per week", "2", "patterns", ((1, 4), (1, 5), (2, 5))),
        ("Deliveries per week", "3", "patterns", ((1, 3, 5),)),
        ("Patterns;Days", "1+4 | 2+5;Mon-Thu", "patterns", ((1, 4),)),
        ("Patterns", "10010 | 01001", "patterns", TWICE),
        ("Patterns", "Mon-Wed-Fri", "patterns", ((1, 3, 5),)),
        ("Patterns", "Mon-Fri", "patterns", ((1, 2, 3, 4, 5),)),
        ("Pattern", "striped", "info", {"Pattern": "striped"}),
        ("Frequency", "1", "info", {"Frequency": "1"}),
    ],
)
def test_a_column_of_orders(header, cell, field, value):
    assert getattr(read(**in_town(header, cell) | WEEK).orders[0], field) == value


def test_patterns_give_a_daily_fleet_their_days():
    files = in_town("Patterns", "Mon+Thu or Tue+Fri")
    for vehicles in (None, "id,speed\nvan,40\n", "id,speed,shift\nvan,40,08:00-17:00\n"):
        problem = read(toml="max_stops = 9", **files | {"vehicles": vehicles})
        assert problem.vehicles[0].days == (1, 2, 4, 5)


def test_several_visit_days_are_questioned():
    assert "choose one from" in warnings(**in_town("kg;Visit days", "1;Mon, Thu") | WEEK)[0]
    assert "columns of weekdays" in warnings(**in_town("kg;Mon;Tue;Wed", "1;x;;x") | WEEK)[0]


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Visits per week", "6", "there are 5 days"),
        ("Patterns;Visits per week", "Mon+Thu;3", "differs"),
        ("Patterns;Window", "Mon+Thu;Mon-Fri 8-17", "one place only"),
        ("Patterns", "Mon-Thu", "could be two visits or 4"),
        ("Patterns", "Mon+Thx", "is not a weekday"),
        ("kg;Returns;Splittable", "5;1;yes", 'cannot be combined with "pickup"'),
    ],
)
def test_contradictions_are_refused(header, cell, cause):
    [fault] = faults(**in_town(header, cell) | WEEK)
    assert cause in fault and fault.startswith("orders.csv, row 2")


@pytest.mark.parametrize(
    ("asked", "offered"),
    [
        ('Required skills\nA,1,2,"Tail lift"', 'Skills\nvan,"tail lift"'),
        ("Requirements\nA,1,2,tail lift", "Equipment\nvan,all"),
        ("Vehicle requirements\nA,1,2,tail lift", "Features\nvan,tail lift"),
        ("Needs tail lift\nA,1,2,yes", "Tail lift\nvan,yes"),
        ("skill: tail lift\nA,1,2,1", "skill: tail lift\nvan,yes"),
    ],
)
def test_skills(asked, offered):
    problem = read(orders=f"id,x,y,{asked}\nB,3,4,\n", vehicles=f"id,{offered}\nbike,no\n")
    (skill,) = problem.orders[0].skills
    assert (skill.lower(), problem.orders[1].skills) == ("tail lift", ())
    assert [vehicle.skills for vehicle in problem.vehicles] == [(skill,), ()]


def test_skills_that_cannot_work_are_warned_of():
    files = {"orders": "id,x,y,skills\nA,1,2,crane\n", "vehicles": "id,skills\nvan,cranes\n"}
    assert 'no vehicle has the skill "crane". Did you mean "cranes"?' in warnings(**files)[0]
    files = {"orders": "id,x,y,Chilled\nA,1,2,yes\n", "vehicles": "id,Chilled\nvan,yes\n"}
    assert '"skill: chilled"' in warnings(**files)[0]


def test_the_number_of_compartments():
    assert read(vehicles="id,No of compartments\nvan,3\n").vehicles[0].max_compartments == 3
    assert "max_compartments" in warnings(vehicles="id,capacity,Compartments\nvan,900,3\n")[0]
