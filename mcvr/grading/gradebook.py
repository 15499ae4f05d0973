"""Keep an nbgrader course in step with the records. Hand marks and comments are only read."""

import contextlib
import json
import os
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mcvr import homework
from mcvr.files import write
from mcvr.grading import review
from mcvr.grading.notebooks import handout_path, read
from mcvr.grading.records import Record
from mcvr.homework import Verdict

COURSE_ID = "mcvr"
_UNMARKED = str.maketrans("<>\"'\\", "‹›”’/")
_CONFIG = f'''from pathlib import Path

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "{COURSE_ID}"
c.CourseDirectory.root = str(Path(__file__).resolve().parent)
'''


@dataclass(frozen=True)
class Mark:
    """What a task finally earns. `points` is None for a proof that nobody has marked."""

    verdict: Verdict
    points: float | None
    by_hand: bool
    waiting: bool
    comment: str


def keep_original(course: Path, record: Record, content: bytes) -> None:
    """File a copy of what was handed in where nbgrader looks for it."""
    write(course / "submitted" / record.id / record.set / f"{record.set}.ipynb", content)


def exchange(course: Path, records: list[Record]) -> list[list[Mark]]:
    """Enter each record's automatic marks, and return them combined with those given by hand."""
    if not (course / "nbgrader_config.py").exists():
        write(course / "nbgrader_config.py", _CONFIG)
    with _open(course) as book:
        for name in sorted({record.set for record in records}):
            write(course / "source" / name / f"{name}.ipynb", handout_path(name).read_bytes())
            _enter_set(book, name)
        return [_enter(book, course, record) for record in records]


@contextlib.contextmanager
def _open(course: Path) -> Iterator[Any]:
    from nbgrader.api import Gradebook
    from sqlalchemy.exc import DatabaseError

    # nbgrader runs `alembic` to start a gradebook, and the environment may not be activated.
    path = os.environ.get("PATH", "")
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), path])
    try:
        with Gradebook(f"sqlite:///{course / 'gradebook.db'}", COURSE_ID) as book:
            yield book
    except DatabaseError as error:
        raise ValueError(
            f"{course / 'gradebook.db'} cannot be used ({error.orig}). Close whatever has it "
            "open, or restore it from a backup."
        ) from None
    finally:
        os.environ["PATH"] = path


def _graded_cell(name: str, manual: bool) -> str:
    return f"{name}-answer" if manual else f"{name}-check"


def _enter_set(book: Any, name: str) -> None:
    book.update_or_create_assignment(name)
    book.update_or_create_notebook(name, name)
    for task in homework.load(name).tasks:
        cell, kind = _graded_cell(task.name, task.manual), "markdown" if task.manual else "code"
        book.update_or_create_grade_cell(cell, name, name, max_score=task.points, cell_type=kind)
        book.update_or_create_solution_cell(f"{task.name}-answer", name, name)


def _rows(book: Any, record: Record) -> tuple[dict[str, Any], dict[str, Any]]:
    """A submission's grades and comments by cell, with new rows if its set has gained a task."""
    from nbgrader.api import Comment, Grade

    student = book.update_or_create_student(record.id)
    # The formgrader puts names into its pages unescaped.
    student.last_name = student.last_name or record.student.translate(_UNMARKED)
    with book.db.no_autoflush:  # Otherwise SQLAlchemy warns of nbgrader's half-made rows.
        book.update_or_create_submission(record.set, record.id)
    entry = book.find_submission_notebook(record.set, record.set, record.id)
    for kind, rows, cells in (
        (Grade, entry.grades, entry.notebook.grade_cells),
        (Comment, entry.comments, entry.notebook.solution_cells),
    ):
        for cell_id in {cell.id for cell in cells} - {row.cell_id for row in rows}:
            book.db.add(kind(cell_id=cell_id, notebook=entry))
    book.db.commit()
    return {row.name: row for row in entry.grades}, {row.name: row for row in entry.comments}


def _enter(book: Any, course: Path, record: Record) -> list[Mark]:
    path = course / "autograded" / record.id / record.set / f"{record.set}.ipynb"
    content = json.dumps(review.notebook(record), indent=1).encode()
    after = {cell.id: cell.source for cell in read(content)[0]}
    before = after
    with contextlib.suppress(OSError, ValueError):
        before = {cell.id: cell.source for cell in read(path.read_bytes())[0]}
    grades, comments = _rows(book, record)
    marks = []
    for verdict in record.verdicts:
        name, manual = verdict.id.partition(".")[2], verdict.status == "manual"
        grade, answer = grades[_graded_cell(name, manual)], f"{name}-answer"
        grade.auto_score = None if manual and name not in record.blank_proofs else verdict.points
        by_hand = grade.manual_score is not None
        if not by_hand:
            grade.needs_manual_grade = grade.auto_score is None
        elif before.get(answer) != after[answer]:
            grade.needs_manual_grade = True  # The mark stands, but it was given to other work.
        points = grade.manual_score if by_hand else grade.auto_score
        if grade.extra_credit and points is not None:
            points, by_hand = points + grade.extra_credit, True
        comment = comments[answer].manual_comment or ""
        marks.append(Mark(verdict, points, by_hand, grade.needs_manual_grade, comment))
    book.db.commit()
    write(path, content)
    return marks
