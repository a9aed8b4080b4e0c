"""Each part of the kernel has one owner, and these tests keep it so."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

from routeyard_core import kernel
from routeyard_core.check import check
from routeyard_core.check import rules as check_rules
from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler import binding
from routeyard_core.kernel.rules.dispatch import RULES, SECTIONS
from tests.search.support import run
from tests.strategies import random_problem
from tests.support import ROOT

KERNEL = Path(kernel.__file__).parent
SOURCES = {str(file.relative_to(KERNEL)): file.read_text() for file in KERNEL.rglob("*.py")}


def readers(*fields):
    return {
        name
        for name, source in SOURCES.items()
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Attribute) and node.attr in fields
        if isinstance(node.ctx, ast.Load)
    }


@pytest.mark.parametrize(
    ("fields", "owners"),
    [
        (("depart", "latest"), ("route/schedule/",)),
        (("capacity",), ("route/load.py", "rules/cargo/compartments.py", "rules/cargo/boxes.py")),
        (("outbound", "inbound", "outbound_durations", "inbound_durations"), ("route/travel.py",)),
    ],
)
def test_time_load_and_travel_have_one_owner_each(fields, owners):
    assert readers(*fields)
    assert [name for name in readers(*fields) if not name.startswith(owners)] == []


@pytest.mark.parametrize(
    ("words", "most"),
    [("min_load|minimum load|shortfall", 5), ("dock", 8), ("max_stops", 2), ("incompatible", 2)],
)
def test_few_files_know_a_rule(words, most):
    assert len([name for name, text in SOURCES.items() if re.search(words, text, re.I)]) <= most


def test_no_kernel_function_imports_the_rules():
    outside = {name: text for name, text in SOURCES.items() if not name.startswith("rules/")}
    importers = {name for name, text in outside.items() if "kernel.rules" in text}
    assert importers == {"entries.py", "variants.py"}


def test_the_checker_has_a_file_for_each_rule():
    folder = Path(check_rules.__file__).parent
    unchecked = [prefix for prefix in SECTIONS if not any(folder.rglob(f"{prefix}py"))]
    assert unchecked == ["promises."]  # A price, which no plan can break.


def test_no_folder_has_more_than_twenty_source_files():
    files = (
        f for top in ("solver_core", "workers", "platform") for f in (ROOT / top).rglob("*.py")
    )
    assert {folder: n for folder, n in Counter(f.parent for f in files).items() if n > 20} == {}


@pytest.mark.parametrize("seed", range(4))
def test_a_rule_on_sequences_needs_no_second_form_for_insertions(seed, monkeypatch):
    problem = random_problem(seed, 10, rules=("priority_order", "windows"))
    problem = problem.replace(rules={"priority_relaxation": 0})
    monkeypatch.setenv("ROUTEYARD_PLAIN_PYTHON", "1")
    try:
        with monkeypatch.context() as patch:
            patch.setitem(binding._IMPLEMENTATIONS, hooks.gap_range, {})
            binding.bind(RULES)
            search = run(problem, 30)
            assert search._memory.record("features")["tests_sequences"]
            assert check(problem, search.best_plan()).valid
    finally:
        binding.bind(RULES)
