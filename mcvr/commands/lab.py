"""Lay the course out in a folder and open it in JupyterLab.

Run it again at any time: it adds what is missing, updates the notebooks that you have not
touched, and never overwrites one that you have changed.
"""

import argparse
import hashlib
import json
import signal
import subprocess
import sys
from pathlib import Path

from mcvr.commands import course_folder, student_notebooks
from mcvr.files import write

# The hash of each notebook as it was handed out: a file that still has it holds no student work.
MANIFEST = ".mcvr-manifest.json"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="your copy of the course")
    parser.add_argument("--no-open", action="store_true", help="do not start JupyterLab")


def run(options: argparse.Namespace) -> int:
    folder = options.folder.expanduser().resolve()
    outcomes = lay_out(course_folder(), folder)
    for name, outcome in outcomes.items():
        if outcome not in ("added", "current"):
            print(f"{name}: {outcome}")
    kinds = [outcome.split()[0] for outcome in outcomes.values()]
    counts = (f"{kinds.count(kind)} {kind}" for kind in ("added", "updated", "kept", "current"))
    print(f"The course is in {folder} ({', '.join(counts)}).")
    if "kept" in kinds:
        print("For a fresh copy of a kept notebook, rename yours and run this command again.")
    return 0 if options.no_open else _open_jupyterlab(folder)


def lay_out(course: Path, folder: Path) -> dict[str, str]:
    """Copy the student notebooks of `course` into `folder`, and say what became of each."""
    notebooks = student_notebooks(course)
    if not notebooks:
        raise ValueError(f"there are no lessons in {course}. Install mcvr again.")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder, new or old.")
    handed_out = _read_manifest(folder / MANIFEST)
    outcomes = {}
    for path in notebooks:
        name, target = path.as_posix(), folder / path
        content = (course / path).read_bytes()
        latest = _digest(content)
        found = _digest(target.read_bytes()) if target.exists() else None
        if found == latest:
            outcomes[name] = "current"
        elif found is None or found == handed_out.get(name):
            write(target, content)
            outcomes[name] = "added" if found is None else "updated"
        else:
            newer = "; the course has a newer version" if handed_out.get(name) != latest else ""
            outcomes[name] = f"kept with your changes{newer}"
            continue
        handed_out[name] = latest
    write(folder / MANIFEST, json.dumps(handed_out, indent=1))
    return outcomes


def _digest(content: bytes) -> str:
    # Git on Windows changes line endings, which is nobody's work.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _read_manifest(path: Path) -> dict[str, str]:
    """Without a readable manifest every file that differs counts as the student's."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _open_jupyterlab(folder: Path) -> int:
    sys.stdout.flush()
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
    start = "--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb"
    options = [f"--ServerApp.root_dir={folder}", start, "--allow-root"]
    return subprocess.call([sys.executable, "-m", "jupyterlab", *options], cwd=folder)
