"""Tell from a file's path whose it is, and which of two versions is the later."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import PurePath

from mcvr import homework

_MOODLE = re.compile(r"(.+)_(\d+)_assignsubmission_")
_BLACKBOARD = re.compile(r".+?_(.+)_attempt_(\d{4}(?:-\d\d){5})")
_CANVAS = re.compile(r"([^_]+)(?:_(?i:late))?_(\d{3,})_(\d{4,})_(.*?)(?:-\d+)?")
_COPY = re.compile(r"(?:\s*\((\d+)\)|-Copy(\d+)|(?: -)? [Cc]opy(?: (\d+))?)$")


@dataclass(frozen=True)
class Origin:
    """What a path says.

    Attributes
    ----------
    student : str
        The name, with the platform's id if there is one.
    document : str
        Equal for versions of one piece of work.
    version : tuple of int
        Greater for a later one.
    loose : bool
        Whether the name is merely that of a file, with no folder or platform to vouch for it.
    """

    student: str
    document: str
    version: tuple[int, int]
    loose: bool = False


def printable(path: PurePath | str) -> str:
    """Spell a path the same way on every system, even if its bytes are not valid text."""
    text = PurePath(path).as_posix().encode(errors="backslashreplace").decode()
    return unicodedata.normalize("NFC", text)


def origin(path: PurePath) -> Origin:
    """Read a path that is relative to the folder of submissions.

    Examples
    --------
    >>> origin(PurePath("studenta_LATE_1001_50001_homework-1.ipynb")).student
    'studenta (1001)'
    >>> origin(PurePath("Student B (2).ipynb")).student
    'Student B'
    """
    *folders, file = printable(path).split("/")
    whole = re.sub(r"(?i)(\.(ipynb|json|txt))+$", "", file.replace(".ipynb (", " ("))
    stem, copy = whole, 0
    while (match := _COPY.search(stem)) and match.start():
        stem, copy = stem[: match.start()], copy + int(match[1] or match[2] or match[3] or 1)
    for part in (*folders, file):
        if match := _MOODLE.match(part):
            name = f"{match[1]} ({match[2]})"
            return Origin(name, name, (0, copy))
        if match := _BLACKBOARD.match(part):
            return Origin(match[1], match[1], (int(match[2].replace("-", "")), copy))
    if match := _CANVAS.fullmatch(stem):
        # A name with a date in it looks the same, so the rest of the path must agree as well.
        name = f"{match[1]} ({match[2]})"
        return Origin(name, "/".join([*folders, name, match[4]]), (int(match[3]), copy))
    if folders:
        return Origin(folders[0], "/".join([*folders, stem]), (0, copy))
    name = re.sub("|".join(["^Copy of ", *homework.set_names()]), "", stem).strip(" _-")
    # With no name on them, "set.ipynb" and "set (1).ipynb" may be two students' downloads.
    return Origin(name or whole, name or whole, (0, copy), loose=True)


def new_id(student: str, taken: Collection[str]) -> str:
    """Make an id that is safe in a file name or a URL, and is nobody else's.

    Examples
    --------
    >>> new_id("Élève A", taken={"eleve-a"})
    'eleve-a-2'
    """
    plain = unicodedata.normalize("NFKD", student).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall("[a-z0-9]+", plain))[:60] or "student"
    candidates = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2))]
    return next(candidate for candidate in candidates if candidate not in taken)
