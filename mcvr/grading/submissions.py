"""Turn a folder of files into one submission for each student and set."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from mcvr import homework
from mcvr.grading import names, notebooks, work

_LITTER = re.compile(r"\..*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|.*-checkpoint\.ipynb")


@dataclass
class Submission:
    """One file. If it cannot be graded, `problem` says why."""

    path: Path
    file: str
    origin: names.Origin
    student: str
    set: str = ""
    content: bytes = b""
    cells: list[notebooks.Cell] = field(default_factory=list)
    problem: str = ""
    notes: list[str] = field(default_factory=list)


def find(folder: Path) -> tuple[list[Submission], list[str]]:
    """Return the submissions to grade, and a line on each file or folder that is nobody's work."""
    by_student, ignored = defaultdict(list), []
    for path in _files(folder):
        file = _open(path, folder)
        if file.origin.loose and not file.content and ".ipynb" not in path.name.lower():
            ignored.append(f"{file.file}: {file.problem}")
        else:
            by_student[file.student].append(file)
    counts = Counter(file.set for files in by_student.values() for file in files if file.set)
    usual = counts.most_common(1)[0][0] if counts else ""
    return [one for files in by_student.values() for one in _choose(files, usual)], ignored


def _files(folder: Path) -> list[Path]:
    """Every file, and every folder that is empty or cannot be listed, without the litter."""
    found = []
    for path in sorted(p for p in folder.iterdir() if not _LITTER.fullmatch(p.name)):
        try:
            looped = path.is_symlink() and folder.resolve().is_relative_to(path.resolve())
            found += (path.is_dir() and not looped and _files(path)) or [path]
        except OSError:
            found.append(path)
    return found


def _open(path: Path, folder: Path) -> Submission:
    relative = path.relative_to(folder)
    origin = names.origin(relative / "-" if path.is_dir() else relative)
    file = Submission(path, names.printable(relative), origin, origin.student)
    try:
        if not path.is_file():
            raise ValueError("There is no file to read here.")
        if path.suffix.lower() == ".zip":
            raise ValueError("It is an archive. Unpack it and grade again.")
        if ".ipynb" not in path.name.lower() and path.suffix.lower() != ".json":
            raise ValueError("It is not a notebook.")
        file.content = path.read_bytes()
        cells, metadata = notebooks.read(file.content)
        file.set, file.cells = notebooks.recognise(cells, metadata).name, cells
        if any("\ufffd" in cell.source for cell in cells):
            file.notes.append("Some letters could not be read. Have the notebook saved as UTF-8.")
    except (ValueError, OSError) as error:
        file.problem = getattr(error, "strerror", None) or str(error)
    return file


def _choose(files: list[Submission], usual: str) -> list[Submission]:
    """Pick what to grade among the files that bear one name."""
    readable = [file for file in files if not file.problem]
    broken = [file for file in files if file.problem]
    versions = defaultdict(list)
    for file in readable:
        versions[file.set, file.origin.document].append(file)
    chosen = []
    for *earlier, last in (sorted(group, key=_rank) for group in versions.values()):
        last.notes += [f"Graded in place of {file.file}." for file in earlier]
        chosen.append(last)
    # A spare copy of the handout beside the work is no second submission.
    started = {file.set for file in chosen if _has_work(file)}
    chosen = [file for file in chosen if _has_work(file) or file.set not in started or _named(file)]
    if not chosen:
        chosen = [max(broken, key=lambda file: (bool(file.content), file.origin.version))]
        hinted = (name for name in homework.set_names() if name in chosen[0].file)
        chosen[0].set = next(hinted, usual)
    sets = Counter(file.set for file in chosen)
    for file in chosen:
        file.notes += [
            f"{other.file} was not graded. {other.problem}"
            for other in broken
            if other is not file and other.path.suffix.lower() in (".ipynb", ".zip")
        ]
        if sets[file.set] > 1:  # The folder may be a section's, so nobody's work is dropped.
            file.student = file.origin.document
            file.notes.append(
                "Several notebooks of this set share a name or folder; each has a row."
            )
    return chosen


def _named(file: Submission) -> bool:
    """Whether anything in the path, below the student's folder, could be somebody's name."""
    return file.origin.document.partition("/")[2] != file.set


def _has_work(file: Submission) -> bool:
    return any(work.own_cells(file.cells, homework.load(file.set)).values())


def _rank(file: Submission) -> tuple[bool, tuple[int, int], float]:
    return _has_work(file), file.origin.version, file.path.stat().st_mtime
