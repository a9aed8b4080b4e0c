import pytest

from routeyard_core.errors import InputError
from routeyard_core.kernel.rules.cargo.boxes import Boxes
from routeyard_core.search.budget import Budget
from routeyard_core.search.parameters import Parameters, resolve_parameters, tunables
from tests.support import ROOT


def test_typed_values_replace_a_presets():
    chosen = resolve_parameters("xu", {"segment": "50", "reward_per_work": "true"})
    assert (chosen.segment, chosen.reward_per_work, chosen.score_improved) == (50, True, 20)


@pytest.mark.parametrize("head", ["", "[search]\n"])
def test_a_preset_file_may_build_on_a_named_one(tmp_path, head):
    file = tmp_path / "mine.toml"
    file.write_text(f'{head}preset = "doan"\nnoise = 0.25\n')
    assert resolve_parameters(file) == resolve_parameters("doan", {"noise": 0.25})


@pytest.mark.parametrize(
    ("preset", "values", "message"),
    [
        ("ngyen", {}, 'Did you mean "nguyen"'),
        (None, {"blink_rat": 0.1}, 'Did you mean "blink_rate"'),
        (None, {"blink_rate": 2}, "blink_rate: should be less than or equal to 0.9"),
        (None, {"noise": "nan"}, "noise: should be a finite number"),
        (None, {"removal_min_share": 0.9}, "above removal_max_share"),
        ("xu", {"insert_cheapest": 0, "insert_regret": 0}, "one operator must be on"),
    ],
)
def test_bad_parameters_are_named(preset, values, message):
    with pytest.raises(InputError, match=message):
        resolve_parameters(preset, values)


def test_each_tuning_range_is_legal_and_holds_its_default():
    for one in tunables():
        assert one.default in one.choices or one.low <= one.default <= one.high
        for value in one.choices or (one.low, one.high):
            assert getattr(resolve_parameters(None, {one.name: value}), one.name) == value


def test_the_manual_lists_each_parameter_with_its_default():
    manual = (ROOT / "docs" / "parameters.md").read_text()
    for name, value in Parameters().to_dict().items():
        shown = str(value).lower() if isinstance(value, bool | str) else f"{value:g}"
        assert f"| `{name}` | {shown} |" in manual


def test_a_budget_needs_a_limit():
    with pytest.raises(InputError, match="seconds"):
        Budget()


@pytest.mark.parametrize(
    ("sizes", "quantity", "boxes"),
    [
        ([10, 20, 50], 74, (50, 20, 10)),
        ([7, 11], 20, (7, 7, 7)),
        ([0.3, 0.5], 1.1, (0.5, 0.3, 0.3)),
    ],
)
def test_boxes_have_the_least_total(sizes, quantity, boxes):
    assert Boxes(sizes, 100).holding(quantity) == boxes
