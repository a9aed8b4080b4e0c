import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import routeyard
from routeyard.solving import Request, Watcher, carry_out
from tests.support import ROOT

PROBLEM = routeyard.generate("weekly", 30)


def test_every_public_name_resolves():
    assert {"read", "Problem", "solve", "check", "Plan"} <= set(routeyard.__all__)
    assert all(getattr(routeyard, name).__name__ == name for name in routeyard.__all__)


def test_help_imports_nothing_heavy():
    code = "import sys; from routeyard.cli.app import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pydantic", "numpy", "numba", "ray", "redis", "celery", "rich"} & set(loaded)


def test_equal_seeds_give_equal_plans_on_any_thread():
    def solved(seed):
        return routeyard.solve(PROBLEM, iterations=200, seed=seed, threads=2)

    with ThreadPoolExecutor(1) as pool:
        assert solved(5) == pool.submit(solved, 5).result()
    assert solved(5).operators != solved(6).operators


def test_an_interrupt_returns_the_best_so_far_and_restores_the_handler():
    before = signal.getsignal(signal.SIGINT)
    pending = [signal.SIGINT]
    watcher = Watcher(show=lambda progress: pending and signal.raise_signal(pending.pop()))
    plan, interrupted = carry_out(PROBLEM, Request(seconds=600, threads=1), watcher)
    assert interrupted and routeyard.check(PROBLEM, plan).valid
    assert signal.getsignal(signal.SIGINT) is before


def test_a_path_is_not_a_problem():
    with pytest.raises(TypeError, match=r"read\(path\)"):
        routeyard.solve("instances/weekly.json")


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(example, names)
    assert routeyard.read_plan("plan.json").feasible
