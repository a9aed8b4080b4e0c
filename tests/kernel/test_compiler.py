import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from routeyard_core import kernel
from routeyard_core.generate import generate
from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.fingerprint import code_of, source_fingerprint
from routeyard_core.kernel.compiler.subset import CompileError, require_compilable
from routeyard_core.kernel.variants import suits_lean
from routeyard_core.search.workspaces import OPERATORS
from tests.search.support import run, run_team
from tests.strategies import random_problem

KERNEL = Path(kernel.__file__).parent
HEAD = """\
from routeyard_core.kernel.compiler.language import entry, kernel
from routeyard_core.kernel.workspace import Workspace
"""
BUILD = """
import sys
import numpy as np
import program
from routeyard_core.kernel.compiler import build, language, layout, machine, subset
try:
    (code,) = build.build(language.FUNCTIONS, layout.layout_of({"": program.Workspace}), False)
except subset.CompileError as error:
    sys.exit(str(error))
print(machine.Program(code).bound_to({"none": np.zeros(1)})("main", 17))
"""


def built(folder, **modules):
    for name, source in modules.items():
        (folder / f"{name}.py").write_text(HEAD + source)
    return subprocess.run([sys.executable, "-c", BUILD], cwd=folder, capture_output=True, text=True)


def test_two_modules_may_use_one_name_and_a_function_may_return_a_tuple(tmp_path):
    other = "@kernel\ndef split(n: int) -> tuple[int, int]:\n    return n // 5, n % 5\n"
    program = """
import other
@kernel
def split(n: int) -> tuple[bool, float]:
    return n > 0, n / 2
@entry
def main(w: Workspace, n: int) -> int:
    fives, rest = other.split(n)
    positive, half = split(n)
    return 10_000 * positive + 1000 * fives + 100 * rest + int(10 * half)
"""
    assert built(tmp_path, other=other, program=program).stdout == "13285\n"


def test_a_mistake_of_types_is_reported_with_its_line(tmp_path):
    program = "@entry\ndef main(w: Workspace, n: int) -> int:\n    return w.state.wrok\n"
    message = built(tmp_path, program=program).stderr
    assert "program.py, line 5, in main: Unknown attribute 'wrok'" in message
    assert message.endswith("    return w.state.wrok\n")
    assert "Traceback" not in message


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("assert n > 0", "assert cannot be compiled: kernel code never raises"),
        ("raise ValueError", "raise cannot be compiled"),
        ("seen = [n]", "a list cannot be compiled: kernel code allocates nothing"),
        ("n = sum(i for i in range(n))", "sum is not a kernel function"),
        ("n = max(i for i in range(n))", "a comprehension cannot be compiled"),
        ("n = w.touched[-1]", "a negative index cannot be compiled"),
        ("n = max(n, 1, key=abs)", "a keyword argument cannot be compiled"),
    ],
)
def test_python_that_cannot_be_compiled_is_named_with_its_line(tmp_path, statement, message):
    file, names = tmp_path / "bad.py", {}
    file.write_text(f"def bad(w: int, n: int) -> int:\n    n += 1\n    {statement}\n    return n\n")
    exec(compile(file.read_text(), str(file), "exec"), names)
    with pytest.raises(CompileError, match=f"bad.py, line 3, in bad: {message}"):
        require_compilable(names["bad"])


def test_a_rule_must_take_what_its_hook_gives():
    def allows_sequence(w: int) -> bool:
        return True

    with pytest.raises(TypeError, match="needs the types of allows_sequence"):
        implements(hooks.allows_sequence)(allows_sequence)


def test_only_code_decides_whether_the_kernel_is_rebuilt(tmp_path):
    def edited(name, old, new):
        file = shutil.copytree(KERNEL, tmp_path / name) / "alns" / "loop.py"
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
        return source_fingerprint(tmp_path / name)

    line = "    begin_move(w)\n"
    assert edited("comment", line, f'\n    # "New".\n{line[:-1]}  # Too.\n') == source_fingerprint()
    assert edited("docstring", "What is due", "What comes\n    up") == source_fingerprint()
    assert edited("code", "_INTERVAL = 16", "_INTERVAL = 17") != source_fingerprint()


def test_the_fingerprint_leaves_out_no_code():
    for file in KERNEL.rglob("*.py"):
        source = file.read_text()
        kept, nodes = code_of(source), list(ast.walk(ast.parse(source)))
        prose = {node.value for node in nodes if isinstance(node, ast.Expr)}
        lines = source.splitlines()
        for node in nodes:
            if isinstance(node, ast.Name | ast.Constant) and node not in prose:
                text = lines[node.lineno - 1][node.col_offset : node.end_col_offset]
                assert text in kept, (file, node.lineno)


@pytest.mark.parametrize("seed", range(16))
def test_plain_python_gives_the_plan_that_machine_code_gives(seed, monkeypatch):
    values = dict.fromkeys([*OPERATORS, "two_opt", "two_opt_star", "cross"], 1) if seed % 2 else {}
    compiled = run(random_problem(seed, 9), 50, values=values)
    monkeypatch.setenv("ROUTEYARD_PLAIN_PYTHON", "1")
    monkeypatch.setattr("routeyard_core.search.memory.load_program", None)
    plain = run(random_problem(seed, 9), 50, values=values)
    assert plain.best_plan() == compiled.best_plan()


def test_a_team_in_plain_python_gives_the_plan_that_machine_code_gives(monkeypatch):
    compiled = run_team(generate("weekly", 24, 1), 12, parts=2, rounds=3).plan.solution
    monkeypatch.setenv("ROUTEYARD_PLAIN_PYTHON", "1")
    monkeypatch.setattr("routeyard_core.search.memory.load_program", None)
    plain = run_team(generate("weekly", 24, 1), 12, parts=2, rounds=3).plan.solution
    assert plain.best_plan(False) == compiled.best_plan(False)


def test_the_lean_build_gives_the_plans_of_the_whole_one(monkeypatch):
    families = ("dairy", "refill", "relief", "weekly", "replenishment")
    problems = [generate(family, 40, 1) for family in families]
    lean = [run(problem, 1500) for problem in problems]
    assert all(suits_lean(search._memory.arrays) for search in lean)
    monkeypatch.setattr("routeyard_core.search.memory.suits_lean", lambda _: False)
    for problem, search in zip(problems, lean, strict=True):
        assert run(problem, 1500).best_plan() == search.best_plan()


def test_a_problem_with_a_rare_rule_gets_the_whole_build():
    problem = generate("weekly", 20, 1)
    limited = problem.replace(vehicles=[one.replace(max_stops=9) for one in problem.vehicles])
    for one in (limited, generate("courier", 20, 1)):
        assert not suits_lean(run(one, 1)._memory.arrays)
