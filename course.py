"""Set the course up in .venv, then open it or test it.

python course.py [JupyterLab options]
python course.py test [pytest options]
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
INSTALLED, UNFINISHED = VENV / "mcvr-installed", ROOT / ".venv-unfinished"


def run(*command: str) -> int:
    """Run a module in the course's environment and return its exit status."""
    path = os.pathsep.join([str(BIN), *os.get_exec_path()])
    return subprocess.call([str(PYTHON), "-m", *command], cwd=ROOT, env=os.environ | {"PATH": path})


def install(extras: str = "") -> None:
    """Install the course, unless this pyproject.toml is already installed from this folder."""
    state = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if PYTHON.exists() and INSTALLED.exists() and INSTALLED.read_text().startswith(state + extras):
        return
    print("Installing the course into .venv. This takes a few minutes, once.", flush=True)
    INSTALLED.unlink(missing_ok=True)
    # An install that was cut off can leave half a package, which pip takes for a whole one.
    broken = UNFINISHED.exists() or not PYTHON.exists() or run("pip", "--version")
    UNFINISHED.touch()
    if broken and subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit("Could not make .venv. On Debian or Ubuntu: sudo apt install python3-venv")
    status = run("pip", "install", "--disable-pip-version-check", "--editable", "." + extras)
    if status >= 0:  # pip was not killed, so it has tidied up after itself
        UNFINISHED.unlink()
    if status:
        sys.exit("The install failed (see above). Check the network and run this command again.")
    INSTALLED.write_text(state + extras)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("[test,instructor,site,cluster]")
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the test processes already fill the cores
        pytest = ["pytest", "-n", str(min(max(os.cpu_count() or 2, 2), 8)), *arguments[1:]]
        checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], pytest]
        failed = [" ".join(check) for check in checks if run(*check)]
        sys.exit("Failed: " + "; ".join(failed) if failed else 0)
    install()
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
    start = "--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb"
    return run("jupyterlab", f"--ServerApp.root_dir={ROOT}", start, "--allow-root", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the same command to start again.")
