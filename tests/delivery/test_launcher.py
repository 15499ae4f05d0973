"""course.py, with a real .venv and stand-ins for the programs that it starts."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# `python -m NAME` looks in the working folder first, so these take the place of the real ones.
STAND_IN = """
import os, sys
from pathlib import Path
name = Path(__file__).stem
if "--version" not in sys.argv:
    with open("calls", "a") as log:
        print(name, *sys.argv[1:], file=log)
    if Path(name + ".dies").exists():
        os.kill(os.getpid(), 9)
    sys.exit(Path(name + ".fails").exists())
"""


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "my cours\u00e9"
    folder.mkdir()
    shutil.copy(ROOT / "course.py", folder)
    (folder / "pyproject.toml").write_text("# one")
    for name in ("pip", "jupyterlab", "ruff", "mypy", "pytest"):
        (folder / f"{name}.py").write_text(STAND_IN)
    return folder


def launch(folder, *arguments):
    """Run course.py from another folder. Return its result and the calls that it made."""
    (folder / "calls").write_text("")
    command = [sys.executable, folder / "course.py", *arguments]
    result = subprocess.run(command, cwd=folder.parent, capture_output=True, text=True)
    return result, (folder / "calls").read_text().splitlines()


def programs(folder, *arguments):
    return [call.split()[0] for call in launch(folder, *arguments)[1]]


def test_it_installs_only_when_something_has_changed(folder):
    result, (install, lab) = launch(folder, "--port=9999")
    assert result.returncode == 0
    assert install.endswith("--editable .")
    assert "notebooks/00_start_here.ipynb" in lab and lab.endswith("--port=9999")
    assert programs(folder) == ["jupyterlab"]

    (folder / ".venv/my-package").touch()
    (folder / "pyproject.toml").write_text("# two")
    assert programs(folder) == ["pip", "jupyterlab"]
    moved = folder.rename(folder.with_name("moved"))
    assert programs(moved) == ["pip", "jupyterlab"]
    assert (moved / ".venv/my-package").exists()


def test_it_runs_every_check_and_names_those_that_fail(folder):
    launch(folder)
    result, (install, *checks) = launch(folder, "test", "-k", "strata")
    assert result.returncode == 0
    assert install.endswith(".[test,instructor,site,cluster]")
    assert checks[:3] == ["ruff check", "ruff format --check", "mypy"]
    assert re.fullmatch(r"pytest -n [2-8] -k strata", checks[3])

    (folder / "mypy.fails").touch()
    result, calls = launch(folder, "test")
    assert (result.returncode, result.stderr.strip()) == (1, "Failed: mypy")
    assert [call.split()[0] for call in calls] == ["ruff", "ruff", "mypy", "pytest"]
    assert programs(folder) == ["jupyterlab"]


@pytest.mark.parametrize(
    ("mishap", "rebuilt"), [("pip.fails", False), ("pip.dies", sys.platform != "win32")]
)
def test_it_recovers_from_an_unfinished_install(folder, mishap, rebuilt):
    (folder / mishap).touch()
    result, calls = launch(folder)
    assert result.returncode == 1 and "again" in result.stderr and len(calls) == 1
    (folder / mishap).unlink()
    (folder / ".venv/left-over").touch()
    assert programs(folder) == ["pip", "jupyterlab"]
    assert (folder / ".venv/left-over").exists() != rebuilt
    assert programs(folder) == ["jupyterlab"]


def test_conda_gets_the_same_packages():
    import yaml

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"] == [
        "python" + project["requires-python"],
        *project["dependencies"],
        "pip",
        {"pip": ["--editable ."]},
    ]


@pytest.mark.parametrize(
    "source",
    ["def test_it(): pytest.skip('no tool')", "pytest.importorskip('no_tool', reason='no tool')"],
)
def test_ci_allows_no_skip(tmp_path, monkeypatch, source):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    (tmp_path / "test_skips.py").write_text(f"import pytest\n{source}")
    (tmp_path / "test_passes.py").write_text("def test_it(): pass")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    for required in ("0", "1"):
        monkeypatch.setenv("MCVR_REQUIRE_ALL", required)
        command = [sys.executable, "-m", "pytest"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert bool(result.returncode) == (required == "1")
    assert "allows no skip. Skipped: no tool" in result.stdout
