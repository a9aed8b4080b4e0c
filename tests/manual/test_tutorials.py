"""The tutorials, as a user meets them: from an installed wheel, in an empty folder."""

import os
import re
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.support import ROOT

TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))


def code_of(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))


def test_the_first_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code_of(ROOT / "docs/tutorials/first-plan.md"), {})
    assert {"drivers.xlsx", "plan.html"} <= {path.name for path in tmp_path.iterdir()}


@pytest.fixture(scope="module")
def installed_python(tmp_path_factory):
    """It borrows this environment's libraries, but not its link to the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True)
    venv.create(folder / "env", symlinks=True)
    python = folder / "env/bin/python"
    install = ["install", "--no-deps", "--no-index", "--no-compile", *folder.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", "--python", python, *install], check=True)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return python


@pytest.mark.cluster
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_runs_from_an_installed_wheel(page, installed_python, tmp_path):
    from_wheel = f"\nassert routeyard.__file__.startswith({str(installed_python.parents[1])!r})"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [installed_python, "-c", code_of(page) + from_wheel]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=600)
