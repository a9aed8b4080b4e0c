"""Breaks, rests and pay."""

import pytest

from tests.formats.tables.samples import ON_THE_GLOBE, faults, read, warnings


def fleet(header, cells):
    return ON_THE_GLOBE | {
        "vehicles": f"id\tcapacity\tspeed\t{header}\nvan\t9\t40\t{cells}\n".replace("|", "\t")
    }


def van(header, cells):
    return read(**fleet(header, cells)).vehicles[0]


def breaks_of(vehicle):
    return [(*one.windows, one.duration) for one in vehicle.breaks]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Break window|Break duration (min)", "11:30-13:30|30"),
        ("Lunch from|Lunch to|Lunch (min)", "11:30|13:30|30"),
        ("Earliest lunch start|Latest lunch start|Lunch length", "11:30|1:30 pm|0:30"),
        ("break_start|break_end|break_duration", "690|810|30"),
        ("Pause von|Pause bis|Pausendauer", "11.30|13.30|30"),
        ("Lunch break", "30 min between 11:30 and 13:30"),
        ("Lunch", "11:30-13:30 (30 min)"),
        ("breaks", "30 min, 11:30-13:30"),
        ("breaks", '[{"windows": [["11:30", "13:30"]], "duration": 30}]'),
    ],
)
def test_a_break_that_starts_in_a_window(header, cells):
    assert breaks_of(van(header, cells)) == [((690, 810), 30)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Lunch", "12:00-12:30"),
        ("Break start|Break end", "12:00|12:30"),
        ("Lunch|Lunch duration", "12:00|30"),
        ("Break|Break minutes", "12:00-12:30|30"),
        ("Break", "30 min at 12:00"),
    ],
)
def test_a_break_at_a_fixed_time(header, cells):
    assert breaks_of(van(header, cells)) == [((720, 720), 30)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Break 1|Break duration 1|Break 2|Break duration 2", "9:30-10:30|15|12-14|30"),
        ("Break window|Break (min)|Lunch window|Lunch (min)", "9:30-10:30|15|12-14|30"),
        ("Breaks", "15 min 9:30-10:30; 30 min 12:00-14:00"),
    ],
)
def test_two_breaks(header, cells):
    assert breaks_of(van(header, cells)) == [((570, 630), 15), ((720, 840), 30)]


def test_a_break_after_midnight_is_in_the_night_shift():
    assert breaks_of(van("Shift|Break", "22:00-06:00|02:00-02:30")) == [((1560, 1560), 30)]
    assert "never taken" in warnings(**fleet("Shift|Break", "06:00-11:00|12:00-12:30"))[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Rest after (h)|Rest duration (min)", "4.5|45"),
        ("Max driving before break|Break (min)", "4:30|45"),
        ("Break after|Break duration", "270|45"),
        ("Rest", "45 min after 4.5 h"),
        ("Break", "45 min every 4 h 30 min of driving"),
    ],
)
def test_a_rest(header, cells):
    vehicle = van(header, cells)
    assert (vehicle.rest.after_driving, vehicle.rest.duration, vehicle.breaks) == (270, 45, ())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Cost per hour|Overtime after (h)|Overtime cost per hour", "30|8|15"),
        ("Hourly rate|Regular hours|Overtime rate", "€ 30/h|8 h|45"),
        ("Wage (EUR/h)|Overtime threshold (min)|Overtime multiplier", "30|480|1.5"),
        ("time_cost|overtime_after|overtime_cost", "0.5|480|0.25"),
        ("Stundenlohn|Überstunden ab|Überstundenzuschlag pro Stunde", "30|8:00|15"),
        ("Taux horaire|Overtime after|Overtime pay per hour", "30|8 h|45"),
    ],
)
def test_pay(header, cells):
    vehicle = van(header, cells)
    assert (vehicle.time_cost, vehicle.overtime_after, vehicle.overtime_cost) == (0.5, 480, 0.25)


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("Lunch (min)", "30", "needs the hours in which it may start"),
        ("Lunch window", "11:30-13:30", 'needs a "Break duration"'),
        ("Lunch|Lunch duration", "12-14|0.5", "could be hours or minutes"),
        ("Rest after (h)", "4.5", "a rest needs both"),
        ("max_duration|Overtime after", "600|8", "could be hours or minutes"),
        ("Hourly pay|Overtime after|Overtime rate", "30|8 h|1.5", "overtime_factor"),
    ],
)
def test_what_is_incomplete_or_has_two_readings_is_refused(header, cells, cause):
    [fault] = faults(**fleet(header, cells))
    assert cause in fault


@pytest.mark.parametrize(
    ("header", "cells", "text"),
    [
        ("Wage", "25", "no unit of time"),
        ("time_cost", "25", "price of a minute"),
        ("Overtime rate per hour", "45", "when it starts"),
        ("Lunch", "11:30-13:30", "lasts its whole span"),
    ],
)
def test_what_is_probably_not_meant_is_warned_of(header, cells, text):
    [warning] = warnings(**fleet(header, cells))
    assert text in warning


@pytest.mark.parametrize(("header", "cell"), [("Lunch", "yes"), ("Profile", "car"), ("Rate", "A")])
def test_words_with_other_uses_stay_info(header, cell):
    assert van(header, cell).info == {header: cell}


def test_a_unit_for_the_shifts_does_not_make_a_break_last_30_hours():
    files = fleet("Break window|Break duration", "12-14|30") | {"toml": 'time_unit = "hours"'}
    assert breaks_of(read(**files).vehicles[0]) == [((720, 840), 30)]
    assert "is read as minutes" in warnings(**files)[0]


def test_settings_give_a_fleet_with_no_table_its_breaks():
    toml = 'breaks = "30 min, 11:30-13:30"\nrest = "45 min after 4.5 h"'
    [vehicle] = read(toml=toml, **ON_THE_GLOBE | {"vehicles": None}).vehicles
    assert (breaks_of(vehicle), vehicle.rest.duration) == ([((690, 810), 30)], 45)
