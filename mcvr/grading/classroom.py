"""Grade a class from start to finish."""

import hashlib
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from mcvr import homework
from mcvr.files import write
from mcvr.grading import gradebook, marking, reports, submissions, work
from mcvr.grading.records import Output, Record


def grade(
    folder: Path, destination: Path, seed: int | None, timeout: float, fresh: bool
) -> Iterator[str]:
    """Grade `folder` into `destination`, both resolved, and yield lines that tell how it goes."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder. Unpack the submissions into one, and name it.")
    _require_apart(folder, destination)
    output, course = Output(destination), destination / "nbgrader"
    found, ignored = submissions.find(folder)
    if not any(submission.set for submission in found):
        reasons = [f"{s.file}: {s.problem}" for s in found] + ignored
        raise ValueError(" ".join([f"there is no exercise notebook in {folder}.", *reasons[:5]]))
    for submission in found:
        _require_apart(submission.path.resolve(), destination)  # It may be a link.

    records, present = output.records(), set()
    seeds = {name: output.seed_of(name, seed) for name in {s.set for s in found}}
    for count, submission in enumerate(found, 1):
        key = submission.set, output.id_of(submission.student)
        old = records.get(key)
        if old and submission.problem and not old.problem:
            record = old  # A damaged file does not take the place of graded work.
            record.file_notes = [f"{submission.file} was not graded. {submission.problem}"]
        else:
            record = _record(submission, key[1], seeds[key[0]], timeout, None if fresh else old)
            gradebook.keep_original(course, record, submission.content)
        output.save(record)
        records[key] = record
        present.add(key)
        points = homework.Progress(record.set, tuple(record.verdicts))
        score = f"{round(points.points, 2):g} of {points.out_of:g} automatic points"
        yield f"[{count}/{len(found)}] {record.student}, set {record.set.split('_')[0]}: {score}"
    for key in records.keys() - present:
        records[key].file_notes = ["Kept from an earlier run: the file is no longer in the folder."]

    ordered = [records[key] for key in sorted(records)]
    graded = list(zip(ordered, gradebook.exchange(course, ordered), strict=True))
    for record, marks in graded:
        page = destination / "feedback" / record.set / f"{record.id}.html"
        write(page, reports.page(record, marks))
        if notes := reports.notes(record, marks):
            yield from ["", f"{record.student} ({record.file})", *(f"  {note}" for note in notes)]
    yield ""
    yield from (f"Ignored {line}" for line in ignored)
    if kept := output.save_table(reports.table(graded)):
        yield f"marks.csv had been edited. That version is kept as {kept.name}, and is not read."
    yield f"Marks:    {destination / 'marks.csv'}"
    yield f"Feedback: {destination / 'feedback'}"
    if waiting := sum(mark.waiting for _, marks in graded for mark in marks):
        yield f"Answers to mark by hand: {waiting}. Start `jupyter lab` in {course},"
        yield "choose Nbgrader > Formgrader > Manual Grading, and then run this command again."


def _require_apart(submitted: Path, destination: Path) -> None:
    for inner, outer in ((submitted, destination), (destination, submitted)):
        # By identity, since some file systems ignore case.
        if outer.exists() and any(
            p.exists() and p.samefile(outer) for p in (inner, *inner.parents)
        ):
            raise ValueError(
                f"writing to {destination} could change the submissions in {submitted}. "
                "Give --output a folder that neither holds them nor lies among them."
            )


def _record(
    submission: submissions.Submission, id: str, seed: int, timeout: float, old: Record | None
) -> Record:
    exercises, cells = homework.load(submission.set), submission.cells
    settings = [version("mcvr"), seed, timeout, [(t.id, t.points) for t in exercises.tasks]]
    fingerprint = hashlib.sha256(repr(settings).encode() + submission.content).hexdigest()
    if submission.problem:
        verdicts, notes = list(exercises.mark({}).verdicts), list[str]()
    elif old and old.fingerprint == fingerprint:
        verdicts, notes = old.verdicts, old.notes
    else:
        verdicts, notes = marking.mark(cells, exercises, seed, timeout)
    return Record(
        id=id,
        student=submission.student,
        set=submission.set,
        file=submission.file,
        seed=seed,
        fingerprint=fingerprint,
        problem=submission.problem,
        verdicts=verdicts,
        notes=notes,
        file_notes=submission.notes,
        work=work.own_cells(cells, exercises),
        blank_proofs=work.blank_proofs(cells, exercises),
    )
