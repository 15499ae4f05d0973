"""Give every cell of a notebook a slide type, keeping those that it has already.

python tools/mark_slides.py [--reset] notebooks/*.ipynb

Heights are estimates, in pixels of a 1280x720 slide. They need only be close, since the browser
measures each slide and continues one that is too full.
"""

import argparse
import ast
import math
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

SQUEEZED = 1.25  # the browser fits this many pages' worth on a slide, in smaller type
PAGE, FIGURE, LINE, CODE_LINE, FORMULA, GAP = 660, 380, 36, 24, 75, 14
LETTERS_PER_LINE = 92
FOLDED = re.compile(r"<details.*?</details>", re.DOTALL)
SECTION = re.compile(r"\n(?=#+ )|</details>(?=\s*\S)")  # where the browser begins a slide
PREDICTION = re.compile(r"\*\*[^*]*(before you|predict)", re.IGNORECASE)
DRAWING = re.compile(r"\b(plt|plots|fig\w*|ax|axes|ax_?\w|\w+_ax|show)\b|\.(plot|hist|set)\(")


def mark(cells: list[NotebookNode]) -> None:
    """Fill in each cell's slideshow metadata."""
    used, previous = 0, None
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        marks = cell.metadata.setdefault("slideshow", {})
        if not shows_code(cell):
            marks["show_code"] = False
        if "slide_type" not in marks:
            marks["slide_type"] = slide_type(cell, previous, following, used)
        if marks["slide_type"] in ("skip", "notes"):
            continue
        used = height(cell) + (0 if marks["slide_type"] in ("slide", "subslide") else used)
        if used > SQUEEZED * PAGE:  # the browser has begun another slide
            used %= PAGE
        if cell.cell_type == "markdown" and len(sections := SECTION.split(cell.source)) > 1:
            used = prose_height(FOLDED.sub("", sections[-1]))
        previous = cell


def slide_type(
    cell: NotebookNode, previous: NotebookNode | None, following: NotebookNode | None, used: int
) -> str:
    """The type of `cell`, on a slide of which `used` pixels are taken."""
    if cell.cell_type == "raw" or is_set_up(cell):
        return "skip"
    if previous is None or (cell.cell_type == "markdown" and re.match(r"\s*##? ", cell.source)):
        return "slide"
    needed = height(cell)
    sets_up = following is not None and is_set_up(following)
    if sets_up and needed < 4 * LINE and re.match(r"[^#].*(load|import|seed)", cell.source):
        return "skip"  # it speaks of a cell that is not shown
    if cell.cell_type == "code":
        if used + needed > PAGE and used > PAGE / 4:
            return "subslide"
        asked = previous.cell_type == "markdown" and PREDICTION.search(previous.source)
        return "fragment" if asked else "-"
    if cell.source.lstrip().startswith("<details"):
        return "-"  # an answer stays with its question, and waits for a key press by itself
    # Prose stays with the result above it or, if there is none, with the code below.
    room = SQUEEZED * PAGE if previous.cell_type == "code" else PAGE
    if previous.cell_type == "markdown" and following and following.cell_type == "code":
        together = needed + height(following)
        needed = together if together <= PAGE else needed
    if cell.source.lstrip().startswith("#") or (used + needed > room and used > PAGE / 4):
        return "subslide"
    return "-"


def statements(cell: NotebookNode) -> list[ast.stmt]:
    return ast.parse(re.sub(r"(?m)^[%!].*", "", cell.source)).body


def is_set_up(cell: NotebookNode) -> bool:
    """Code that prints nothing, defines nothing, and is empty or begins with imports."""
    if cell.cell_type != "code" or cell.outputs:
        return False
    body = statements(cell)
    imports = all(isinstance(node, ast.Import | ast.ImportFrom) for node in body[:1])
    return imports and not any(isinstance(node, ast.FunctionDef) for node in body)


def shows_code(cell: NotebookNode) -> bool:
    """Code that makes a figure is shown only if it also teaches something."""
    if "show_code" in cell.metadata.get("slideshow", {}):
        return cell.metadata["slideshow"]["show_code"]
    if not any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
        return True
    if "lab" in cell.metadata.get("tags", []):
        return False
    return any(
        isinstance(node, ast.FunctionDef) and not DRAWING.search(ast.unparse(node))
        for node in statements(cell)
    )


def height(cell: NotebookNode) -> int:
    if cell.cell_type == "markdown":
        return prose_height(FOLDED.sub("", cell.source))
    lines = len(cell.source.splitlines()) + 1 if shows_code(cell) else 0
    pixels = 0
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "image/png" in data:
            pixels += FIGURE + GAP
        elif "text/html" in data:
            pixels += max(data["text/html"].count("<tr"), 1) * (LINE + 4) + GAP
        else:
            lines += len((output.get("text") or data.get("text/plain", "")).splitlines())
    return pixels + lines * CODE_LINE + GAP


def prose_height(markdown: str) -> int:
    pixels = 0
    for paragraph in re.split(r"\n\s*\n|\n(?=\s*(?:[-*|]|\d+\.) )", markdown.strip()):
        if paragraph.startswith(("$$", "#")):
            pixels += FORMULA + paragraph.count(r"\\") * LINE
        elif paragraph:
            letters = len(re.sub(r"\\[a-zA-Z]+|\]\([^)]*\)|[{}$*_^`]", "", paragraph))
            pixels += math.ceil(letters / LETTERS_PER_LINE) * LINE + GAP
    return pixels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="+", type=Path)
    parser.add_argument("--reset", action="store_true", help="discard the present marks first")
    options = parser.parse_args()
    for path in options.notebooks:
        notebook = nbformat.read(path, as_version=4)
        if options.reset:
            for cell in notebook.cells:
                cell.metadata.pop("slideshow", None)
        mark(notebook.cells)
        path.write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")


if __name__ == "__main__":
    main()
