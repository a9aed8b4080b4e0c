import pytest

from routeyard.racing.expressions import parse_condition
from routeyard.racing.parameter_file import parse_parameter_file
from routeyard.racing.sampling import spread_evenly
from routeyard.racing.space import Space
from routeyard_core.errors import InputError

FILE = """
# name  switch     type   values
size    "--size "  i,log  (1, "2 * least")   | method %in% c("a", "b#") && least > 2
method  "--m#"     c      (a, "b#", c)       # The # in quotes is no comment.
least   ""         i      (1, 10)
effort\t''\to\t(low, high)
rate    ""         r      (-0.5, 1e0)        | !(effort == 'low')

[forbidden]
method == "c" & effort == "high"
[global]
digits = 2
"""


def space_of(text):
    found = parse_parameter_file(text, "parameters.txt")
    return Space(found.parameters, found.forbidden, found.digits)


def test_samples_keep_conditions_bounds_digits_and_bans():
    samples = list(spread_evenly(space_of(FILE), 1, 400))
    for one in samples:
        assert ("size" in one) == (one["method"] != "c" and one["least"] > 2)
        assert 1 <= one.get("size", 1) <= 2 * one["least"]
        assert ("rate" in one) == (one["effort"] == "high")
        assert round(one.get("rate", 0), 2) == one.get("rate", 0)
        assert (one["method"], one["effort"]) != ("c", "high")
    assert {one["method"] for one in samples} == {"a", "b#", "c"}
    assert {one["least"] for one in samples} == set(range(1, 11))


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("n == 1 | n == 3 & n == 4", True),
        ("!n == 2", True),
        ("-2^2 + 10 %% 4 * 3 == 2", True),
        ("text > 9", True),
        ("max(n, 4) / 0 > 1", False),
        ("off == 1", False),
        ("!(off %in% c(1, 2))", False),
        ("off == 1 | n == 1", True),
        ("is.na(off)", True),
    ],
)
def test_conditions(text, holds):
    assert parse_condition(text).holds({"n": 1, "text": "10"}) is holds


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x r (0, 1)", "switch"),
        ('x "" q (0, 1)', 'unknown type "q"'),
        ('x "" r (0, 1', "closing parenthesis"),
        ('x "" r (0,5, 1)', "3 values"),
        ('x "" r (2, 1)', "lower bound"),
        ('x "" r,log (0, 1)', "above 0"),
        ('x "" r (0, 0.00001)', "digits"),
        ('x "" i (0.5, 3)', "whole"),
        ('x "" c (a, a)', "twice"),
        ('x "" c (a b)', "commas"),
        ('kind "" r (0, 1)', "defined twice"),
        ('x "" r (0, "kind")', "not a number"),
        ('x "" r (0, 1) | knid == "a"', 'Did you mean "kind"'),
        ('x "" r (0, 1) | kind == "z"', "never z"),
        ('x "" r (0, 1) | kind = "a"', "=="),
        ('x "" r (0, 1) | x > 0', "cycle"),
        ('x "" r (0, 1) | system("ls")', "unknown function"),
        ('x "" r (0, 1) | kind ==', "found the end"),
        ('x "" r (0, 1) | ' + "(" * 500, "too deeply"),
        ("[other]", "unknown section"),
    ],
)
def test_a_malformed_file_gives_the_line_and_the_cause(line, cause):
    with pytest.raises(InputError, match=rf"parameters.txt, line 3: .*{cause}"):
        space_of(f'kind "" c (a, b)\n\n{line}\n')
