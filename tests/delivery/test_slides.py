"""Slides, in Chromium. Set MCVR_SCREENSHOTS to a folder to get a picture of every slide."""

import base64
import io
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_markdown_cell as prose
from nbformat.v4 import new_notebook, new_output

from mcvr.cli import main

ROOT = Path(__file__).parents[2]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ANSWER = "<details><summary>Answer</summary>\n\nIt is $a<b$.\n\n</details>"
# For each slide: how far its content reaches beyond its page or the screen, and its type size.
MEASURE = """() => Reveal.getSlides().map((slide, index) => {
    Reveal.slide(index);
    const page = slide.querySelector(".page"), box = page.getBoundingClientRect();
    return {
        slide: index + 1,
        text: page.textContent.trim().slice(0, 50),
        size: parseFloat(getComputedStyle(page).fontSize),
        over: Math.max(page.scrollHeight - page.clientHeight, page.scrollWidth - page.clientWidth,
            box.bottom - 720, box.right - 1280, -box.top, -box.left, box.height ? 0 : 720),
    };
})"""


def drawing(source, **metadata):
    png = io.BytesIO()
    Figure(figsize=(6, 8)).savefig(png)
    data = {"image/png": base64.b64encode(png.getvalue()).decode()}
    output = new_output("display_data", data, metadata={"image/png": {"alt": 'A "tall" figure'}})
    return code(source, outputs=[output], metadata=metadata)


def typed(cell, kind):
    cell.metadata["slideshow"] = {"slide_type": kind}
    return cell


def save(cells, folder):
    nbformat.write(new_notebook(cells=cells), folder / "talk.ipynb")
    return folder / "talk.ipynb"


def present(page, notebook, folder, *options):
    assert main(["slides", str(notebook), "-o", str(folder), *map(str, options)]) == 0
    page.goto((folder / f"{notebook.stem}.slides.html").as_uri())
    page.wait_for_function("Reveal.isReady()")


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_slide_metadata(lesson):
    cells = nbformat.read(lesson, as_version=4).cells
    kinds = [cell.metadata.get("slideshow", {}).get("slide_type") for cell in cells]
    known = {"slide", "subslide", "fragment", "-", "skip", "notes"}
    assert "slide" in kinds and set(kinds) <= known, "run tools/mark_slides.py on this lesson"


@pytest.mark.once
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_fits_the_screen_in_legible_type(lesson, page, tmp_path, bad_formulas, screenshot):
    present(page, lesson, tmp_path)
    slides = page.evaluate(MEASURE)
    for index in range(len(slides)):
        page.evaluate("(index) => Reveal.slide(index, 0, 99)", index)
        screenshot(f"{lesson.stem}-{index + 1:03}")
    assert len(slides) > 3
    assert page.locator(".summary + .answer").count() == page.locator(".summary").count()
    assert [slide for slide in slides if slide["over"] > 0 or slide["size"] < 16] == []
    assert bad_formulas(".slides") == []


@pytest.mark.once
def test_what_is_too_large_is_continued_or_shrunk_and_nothing_is_lost(page, tmp_path):
    words = [f"Paragraph {n}." for n in range(40)]
    cells = [
        prose("# Title\n\n" + "\n\n".join(word + " And so on." * 20 for word in words)),
        prose("$$" + "+".join(f"x_{{{n}}}" for n in range(35)) + "$$"),
        drawing("\n".join(f"line_{n} = 1" for n in range(45))),
        code("print()", outputs=[new_output("stream", text="<b>text</b>")]),
        typed(prose("Skipped"), "skip"),
        typed(prose("Whispered"), "notes"),
    ]
    present(page, save(cells, tmp_path), tmp_path)
    assert [slide for slide in page.evaluate(MEASURE) if slide["over"] > 0] == []
    shown = "".join(page.locator(".page").all_text_contents())
    places = [shown.index(word) for word in [*words, "line_44", "<b>text</b>"]]
    assert places == sorted(places)
    assert "Skipped" not in shown and "Whispered" not in shown
    assert "Whispered" in page.locator("aside.notes").last.text_content()
    assert page.locator(".figure").get_attribute("alt") == 'A "tall" figure'


@pytest.mark.once
def test_answers_wait_for_a_key_with_no_network(page, tmp_path, node_modules):
    nested = "\n".join("   " + line for line in ANSWER.splitlines())
    cells = [prose(f"## Questions\n\n1. First?\n\n{nested}\n\n2. Second?"), prose(ANSWER)]
    present(page, save(cells, tmp_path), tmp_path, "--assets", node_modules)
    for number, question in enumerate(["First?", "Second?"]):
        slide = page.locator("section.present")
        assert slide.get_by_text(question).is_visible()
        assert slide.locator("ol").evaluate("(list) => list.start") == number + 1
        assert not slide.get_by_text("It is").is_visible()
        page.keyboard.press("ArrowRight")
        slide.get_by_text("It is").wait_for(state="visible")
        page.keyboard.press("ArrowRight")
    assert page.fetched == []


@pytest.mark.once
def test_bad_formulas_are_noticed(page, tmp_path, bad_formulas):
    present(
        page, save([prose(r"$x^2$, $\nosuch$, $x^1^2$, \alpha, \$5 or \$6")], tmp_path), tmp_path
    )
    assert "$5 or $6" in page.locator(".page").text_content()
    assert len(bad_formulas(".slides")) == 3


def test_marking_follows_the_rules_and_keeps_an_authors_marks(tmp_path):
    cells_and_types = [
        (prose("# Title"), "slide"),
        (code("import numpy as np\nrng = np.random.default_rng(1)"), "skip"),
        (prose("**Before you run the next cell:** up or down?"), "-"),
        (drawing("def draw(ax):\n    ax.plot(u)\ndraw(ax)"), "fragment"),
        (prose("Words. " * 200), "subslide"),
        (prose(ANSWER), "-"),
        (typed(prose("## Mine"), "notes"), "notes"),
        (prose("## Next"), "slide"),
        (drawing("def f(u):\n    return u\nplt.plot(f(u))"), "-"),
        (drawing("lab()", tags=["lab"]), "subslide"),
    ]
    path = save([cell for cell, _ in cells_and_types], tmp_path)
    command = [sys.executable, ROOT / "tools/mark_slides.py", path]
    subprocess.run(command, check=True)
    marks = [cell.metadata.slideshow for cell in nbformat.read(path, as_version=4).cells]
    assert [mark.slide_type for mark in marks] == [kind for _, kind in cells_and_types]
    assert [n for n, mark in enumerate(marks) if not mark.get("show_code", True)] == [3, 9]
    once = path.read_bytes()
    subprocess.run(command, check=True)
    assert path.read_bytes() == once


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["99"], "there is no lesson '99'"),
        ([__file__], "is not a notebook"),
        (["01", "--assets", "nowhere"], "npm install"),
    ],
)
def test_bad_arguments_are_explained(arguments, message, tmp_path, capsys):
    assert main(["slides", *arguments, "-o", str(tmp_path)]) == 1
    assert message in capsys.readouterr().err
