"""Turn lessons into reveal.js slides, one HTML file each.

The slides show the stored outputs and follow each cell's slide type. The browser fetches
reveal.js and MathJax from the network, unless --assets names a local copy.
"""

import argparse
import html
import re
import shutil
from pathlib import Path
from string import Template
from typing import Any

from mcvr.commands import course_folder

CDN = "https://cdn.jsdelivr.net/npm"
PACKAGES = {"reveal.js": "5.2.1", "mathjax": "3.2.2"}
ASSETS = {
    "reveal_css": ("reveal.js", "dist/reveal.css"),
    "reveal_js": ("reveal.js", "dist/reveal.js"),
    "notes_js": ("reveal.js", "plugin/notes/notes.js"),
    "mathjax_js": ("mathjax", "es5/tex-svg-full.js"),
}
NPM_INSTALL = "npm install " + " ".join(f"{name}@{v}" for name, v in PACKAGES.items())
DECK = Path(__file__).with_name("deck")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "lessons", metavar="LESSON", nargs="+", help="a notebook's path, or a number such as 03"
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("slides"), help="default: slides")
    parser.add_argument(
        "--assets",
        metavar="NODE_MODULES",
        type=Path,
        help=f"for slides that need no network: the folder made by `{NPM_INSTALL}`",
    )


def run(options: argparse.Namespace) -> int:
    lessons = [find_lesson(name) for name in options.lessons]
    if len({path.stem for path in lessons}) < len(set(lessons)):
        raise ValueError("two of these notebooks share a name. Convert them to separate folders.")
    addresses = _asset_addresses(options.assets, options.output)
    for lesson in lessons:
        page = _page(lesson, addresses)
        target = options.output / f"{lesson.stem}.slides.html"
        options.output.mkdir(parents=True, exist_ok=True)
        target.write_text(page, "utf-8")
        print(f"Open {target}")
    return 0


def find_lesson(name: str) -> Path:
    """A path, or a lesson's number or name. Your own copy comes before the installed one."""
    if Path(name).is_file():
        return Path(name)
    wanted = name.removesuffix(".ipynb").zfill(2 if name.isdigit() else 0)
    for folder in (Path("notebooks"), Path(), course_folder() / "notebooks"):
        for path in sorted(folder.glob("*.ipynb")):
            if wanted in (path.stem, path.stem.partition("_")[0]):
                return path
    raise ValueError(f"there is no lesson {name!r}. Give a notebook's path or a number such as 03.")


def _asset_addresses(modules: Path | None, output: Path) -> dict[str, str]:
    if modules is None:
        return {key: f"{CDN}/{name}@{PACKAGES[name]}/{f}" for key, (name, f) in ASSETS.items()}
    for name, file in ASSETS.values():
        if not (modules / name / file).is_file():
            raise ValueError(f"{modules / name / file} is missing. Run: {NPM_INSTALL}")
        (output / "assets").mkdir(parents=True, exist_ok=True)
        shutil.copy(modules / name / file, output / "assets")
    return {key: f"assets/{Path(file).name}" for key, (_, file) in ASSETS.items()}


def _page(lesson: Path, addresses: dict[str, str]) -> str:
    """The cells in one column. In the browser, deck.js measures them and deals them onto slides."""
    # These come with JupyterLab. They are imported here to keep the other commands quick.
    import nbformat
    from pygments.formatters import HtmlFormatter

    try:
        notebook = nbformat.read(lesson, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{lesson} is not a notebook. Give an .ipynb file.") from error
    cells = []
    for cell in notebook.cells:
        kind = cell.metadata.get("slideshow", {}).get("slide_type", "-")
        if kind != "skip" and cell.cell_type != "raw":
            cells.append(f'<div data-kind="{html.escape(kind)}">{_cell(cell, lesson)}</div>')
    return Template((DECK / "deck.html").read_text("utf-8")).substitute(
        addresses,
        title=html.escape(lesson.stem.replace("_", " ")),
        style=HtmlFormatter().get_style_defs(".highlight") + (DECK / "deck.css").read_text("utf-8"),
        script=(DECK / "deck.js").read_text("utf-8"),
        cells="\n".join(cells),
    )


def _cell(cell: Any, lesson: Path) -> str:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    if cell.cell_type == "markdown":
        return _markdown(cell.source, path=str(lesson.parent), attachments=cell.get("attachments"))
    parts = []
    if cell.source.strip() and cell.metadata.get("slideshow", {}).get("show_code", True):
        code = re.sub(r"(?m)^# NBVAL_.*\n", "", cell.source)
        # Two blank lines set a definition apart, and a slide may end there.
        parts = [highlight(c, PythonLexer(), HtmlFormatter()) for c in code.split("\n\n\n")]
    parts += [_output(output) for output in cell.outputs]
    if "lab" in cell.metadata.get("tags", []):
        parts.append(f'<p class="lab">This lab is live in {html.escape(lesson.name)}.</p>')
    return "".join(parts)


def _markdown(source: str, **options: Any) -> str:
    from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

    class Renderer(IPythonRenderer):
        def inline_math(self, body: str) -> str:
            return rf"\({html.escape(body)}\)"  # so that a dollar sign in the prose is money

        def block_html(self, html: str) -> str:
            return html  # the parent would close <details> before the answer inside it

        inline_html = block_html

    renderer = Renderer(escape=False, embed_images=True, exclude_anchor_links=True, **options)
    return MarkdownWithMath(renderer=renderer).render(source)


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = html.escape(output.metadata.get("image/png", {}).get("alt", ""))
        return f'<img class="figure" alt="{alt}" src="data:image/png;base64,{data["image/png"]}">'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if rich := data.get("text/markdown") or data.get("text/latex"):
        return f'<div class="output">{_markdown(rich)}</div>'
    if output.output_type == "error":
        text = f"{output.ename}: {output.evalue}"
    else:
        text = output.get("text") or data.get("text/plain", "")
    text = re.sub(r"\x1b\[[0-9;]*m", "", text).rstrip()
    return f'<pre class="output">{html.escape(text)}</pre>' if text else ""
