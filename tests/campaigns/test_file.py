import pytest

from routeyard import InputError, generate, solve, write
from routeyard.campaigns.file import parse_campaign, read_campaign
from routeyard.campaigns.submission import Submission
from routeyard_core.formats import parse_problem
from routeyard_core.search.parameters import resolve_parameters

PROBLEM = generate("replenishment", 8, 1)
TOP = 'kind = "restarts"\nproblems = ["day.json"]\n'


@pytest.fixture
def load(tmp_path):
    write(PROBLEM, tmp_path / "day.json")

    def load(text, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return read_campaign(tmp_path / "study.toml")

    return load


def test_the_shortest_file_has_defaults(load):
    submission = load(TOP)

    assert (submission.name, submission.seed, submission.budget) == ("study", 1, None)
    assert submission.cases[0].problem == PROBLEM
    assert submission.budget_for(PROBLEM).seconds == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_means_the_same(load, encoding):
    assert load(TOP.replace("\n", "\r\n"), encoding) == load(TOP)


def test_globs_are_sorted_and_names_are_safe_and_distinct(load, tmp_path):
    for name in ("b/DAY.json", "a/week [2].json", "a/=1+1.json", "a/..json"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes((tmp_path / "day.json").read_bytes())
    listed = '["day.json", "b/*", "./day.json", "a/week [2].json", "a/=*", "a/..json"]'
    cases = load(f'kind = "restarts"\nproblems = {listed}').cases

    assert [case.name for case in cases] == ["day", "DAY-2", "week _2_", "_1+1", "problem"]


def test_search_settings_go_over_a_preset_file(load, tmp_path):
    (tmp_path / "best.toml").write_text('[search]\npreset = "lns"\nnoise = 3\nblink_rate = 0.2')
    parameters = load(f'{TOP}[search]\npreset = "best.toml"\nnoise = 4').parameters
    assert parameters == resolve_parameters("lns", {"noise": 4, "blink_rate": 0.2})


@pytest.mark.parametrize("time", ['"08:30"', "08:30:00", "510"])
def test_a_start_and_a_lock_travel_with_the_submission(load, tmp_path, time):
    plan = solve(PROBLEM, iterations=5, threads=1)
    write(plan, tmp_path / "plan.json")
    submission = load(f'{TOP}start_from = "plan.json"\nlock_until = {time}')
    head, blobs = submission.split()

    assert (submission.cases[0].start, submission.cases[0].lock_until) == (plan, 510)
    assert Submission.join(head, blobs.__getitem__) == submission


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "kind: is missing"),
        ("kind = ", "not valid TOML"),
        ('{"kind": "restarts"}', "is JSON"),
        ('kind = "restart"\nproblems = ["day.json"]', 'Did you mean "restarts"'),
        ('kind = "restarts"\nproblem = ["day.json"]', 'Did you mean "problems"'),
        ('kind = "restarts"\nproblems = []', "lists no problem"),
        ('kind = "restarts"\nproblems = [1]', "should be a list of files"),
        ('kind = "restarts"\nproblems = ["*.vrp"]', "no file matches"),
        ('kind = "restarts"\nproblems = ["dya.json", "x.json"]', "(?s)dya.json: no such.*x.json"),
        ('kind = "restarts"\nproblems = ["a\\u0000b"]', "cannot be read"),
        (TOP + "seed = -1", "seed"),
        (TOP + "seed = true", "seed"),
        (TOP + f"seed = {10**30}", "too large"),
        (TOP + 'rounding = "up"', "rounding"),
        (TOP + "restarts = 3", "should be a table"),
        (TOP + 'lock_until = "08:00"', 'needs "start_from"'),
        (TOP + 'start_from = "none.json"', "no such file"),
        (TOP + "[budget]", "a budget needs"),
        (TOP + "[budget]\nseconds = nan", "budget.seconds"),
        (TOP + "[budget]\nsecond = 5", 'Did you mean "seconds"'),
        (TOP + "[restart]\ncount = 2", 'Did you mean "restarts"'),
        (TOP + "[restarts]\ncount = 0", r"\[restarts\], count"),
        (TOP + "[restarts]\ncount = 2026-01-01", r"\[restarts\], count"),
        (TOP + "[horizon]\ncompare_daily = true", "does not apply"),
        (TOP + '[search]\npreset = "defualt"', 'Did you mean "default"'),
        (TOP + "[search]\npreset = [1]", "preset"),
        (TOP + "[search]\nblink = 0.1", 'Did you mean "blink_rate"'),
    ],
)
def test_bad_input_is_refused_with_its_cause(load, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        load(text)
    assert "study.toml" in str(refusal.value)


def test_every_file_comes_from_the_source_that_is_given(load, tmp_path):
    class OneUpload:
        def match(self, pattern):
            return [pattern] if pattern == "day.json" else []

        def read(self, name):
            raise InputError(name, "was not uploaded.")

        def problem(self, name, rounding):
            return parse_problem((tmp_path / "day.json").read_bytes(), name)

    (tmp_path / "best.toml").write_text("noise = 3")
    assert parse_campaign(TOP.encode(), "upload", OneUpload()).cases[0].problem == PROBLEM
    for line in ('start_from = "{}"', '[search]\npreset = "{}"'):
        text = TOP + line.format(tmp_path / "best.toml")
        with pytest.raises(InputError, match=r"not uploaded|neither a file"):
            parse_campaign(text.encode(), "upload", OneUpload())
