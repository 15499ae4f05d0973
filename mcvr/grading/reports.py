"""The table of marks and the feedback pages, in which a student's text is only ever text."""

import csv
import io
import re
from html import escape

from mcvr.grading.gradebook import Mark
from mcvr.grading.notebooks import Cell
from mcvr.grading.records import FORMAT, Record
from mcvr.grading.review import PICTURE

_HEAD = f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="mcvr-grading-format" content="{FORMAT}">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<style>
:root {{ color-scheme: light dark }}
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em;
  overflow-wrap: anywhere }}
h2 {{ font-size: 1.15em; margin: 1.8em 0 .5em }}
h2 span {{ font-weight: normal; white-space: nowrap }}
pre, blockquote {{ white-space: pre-wrap; background: #8881; margin: .5em 0; padding: .6em .9em }}
blockquote {{ border-left: 4px solid #0072b2 }}
summary {{ cursor: pointer; margin-top: .5em }}
img {{ max-width: 100% }}
</style>"""


def total(marks: list[Mark]) -> float:
    """The points given so far."""
    return round(sum(mark.points or 0 for mark in marks), 2)


def notes(record: Record, marks: list[Mark]) -> list[str]:
    """Everything about a submission that the instructor should hear of."""
    changed = [
        f"{mark.verdict.id} has changed since it was marked by hand."
        for mark in marks
        if mark.waiting and mark.by_hand
    ]
    problem = [f"Not graded. {record.problem}"] if record.problem else []
    return problem + record.file_notes + record.notes + changed


def _text(value: str) -> str:
    """Keep a spreadsheet from reading a formula, even one that splits fields at semicolons."""
    return re.sub(r"(^|;)(?=[ \"]*[=+\-@])", r"\1'", " ".join(value.replace("\0", "").split()))


def table(graded: list[tuple[Record, list[Mark]]]) -> str:
    """A CSV with a row for each student and set, and a column for each task."""
    tasks = dict.fromkeys(mark.verdict.id for _, marks in graded for mark in marks)
    columns = ["id", "student", "set", "total", "out_of", "to_mark", *tasks]
    text = io.StringIO()
    writer = csv.DictWriter(text, [*columns, "notes", "file", "seed", "format"])
    writer.writeheader()
    for record, marks in graded:
        writer.writerow(
            {
                "id": record.id,
                "student": _text(record.student),
                "set": record.set,
                "total": f"{total(marks):g}",
                "out_of": f"{sum(mark.verdict.out_of for mark in marks):g}",
                "to_mark": sum(mark.waiting for mark in marks),
                **{m.verdict.id: f"{round(m.points, 2):g}" for m in marks if m.points is not None},
                "notes": _text(" | ".join(notes(record, marks))),
                "file": _text(record.file),
                "seed": record.seed,
                "format": FORMAT,
            }
        )
    return text.getvalue()


def _answer(cells: list[Cell]) -> str:
    parts = PICTURE.split("\n\n".join(cell.source for cell in cells))
    parts[::2] = [f"<pre>{escape(text)}</pre>" if text.strip() else "" for text in parts[::2]]
    parts[1::2] = [f'<img alt="Your picture" src="{escape(data)}">' for data in parts[1::2]]
    return f"<details><summary>Your answer</summary>{''.join(parts)}</details>" if cells else ""


def _task(number: int, mark: Mark, record: Record) -> str:
    verdict = mark.verdict
    earned = "?" if mark.points is None else f"{round(mark.points, 2):g}"
    score = f"{earned} of {verdict.out_of:g}"
    parts = [f"<h2>{number}. {escape(verdict.title)} <span>({score})</span></h2>"]
    if verdict.status != "manual":
        parts.append(verdict._repr_html_())
    if mark.waiting:
        parts.append("<p>✎ Waiting to be marked by hand.</p>")
    elif mark.by_hand:
        parts.append("<p>✎ This mark was given by hand.</p>")
    elif verdict.status == "manual":
        parts.append("<p>○ No answer was found.</p>")
    if mark.comment:
        parts.append(f"<blockquote><b>Marker's comment:</b> {escape(mark.comment)}</blockquote>")
    return "\n".join([*parts, _answer(record.work.get(verdict.id.partition(".")[2], []))])


def page(record: Record, marks: list[Mark]) -> str:
    """One student's feedback, as a page that needs no other file and runs no script."""
    title = escape(f"Exercises {record.set.partition('_')[0]}: {record.student}")
    out_of = sum(mark.verdict.out_of for mark in marks)
    waiting = sum(mark.verdict.out_of for mark in marks if mark.waiting)
    rest = f", with {waiting:g} still to be marked by hand" if waiting else ""
    # Notes on the choice of file stay with the instructor: they may name other students.
    remarks = [f"Not graded. {record.problem}"] if record.problem else record.notes
    parts = [
        f"{_HEAD}\n<title>{title}</title>\n<h1>{title}</h1>",
        f"<p><b>{total(marks):g} of {out_of:g} points</b>{rest}.</p>",
        f"<p>File: <code>{escape(record.file)}</code>. To repeat a check as it was graded, add "
        f"<code>seed={record.seed}</code> to the <code>check</code> call in your notebook.</p>",
    ]
    if remarks:
        items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
        items = re.sub("`([^`<]+)`", r"<code>\1</code>", items)
        parts.append(f"<h2>When your notebook was run</h2><ul>{items}</ul>")
    parts += [_task(number, mark, record) for number, mark in enumerate(marks, 1)]
    return "\n".join([*parts, "</html>\n"])
