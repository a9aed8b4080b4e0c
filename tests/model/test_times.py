import pytest

from routeyard_core.model.times import parse_time


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("510", 510),
        (" 8:30 ", 510),
        ("08:30:30", 510.5),
        ("24:00", 1440),
        ("Tue 08:30", 1950),
        ("tuesday, 08:30", 1950),
        ("day 2 08:30", 1950),
    ],
)
def test_clock_texts(text, minutes):
    assert parse_time(text) == minutes


@pytest.mark.parametrize("text", ["", "8:60", "8h30", "day 0 08:00", "Foo 08:30", "-5", "nan"])
def test_other_texts_are_refused(text):
    with pytest.raises(ValueError, match="is not a time"):
        parse_time(text)
