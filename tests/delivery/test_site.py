import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import mcvr
from mcvr.commands import student_notebooks

pytest.importorskip("myst_nb", reason="the site extra is not installed")
pytestmark = pytest.mark.once
ROOT = Path(__file__).parents[2]


def build(clone):
    command = [sys.executable, "-m", "mcvr", "site"]
    return subprocess.run(command, cwd=clone, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(clone):
    (clone / "docs/extra.md").write_text("# Extra\n[Answers](../exercises/solutions/marked.ipynb)")
    result = build(clone)
    assert result.returncode == 0, result.stderr
    return clone / "build/site"


def test_no_solution_is_published_even_when_a_page_links_to_one(site):
    assert "<p>Answers</p>" in (site / "docs/extra.html").read_text("utf-8")
    for path in filter(Path.is_file, site.rglob("*")):
        assert b"MARKED-SOLUTION" not in path.read_bytes(), path
        if {"exercises", "notebooks"} & set(path.relative_to(site).parts):
            assert b"BEGIN SOLUTION" not in path.read_bytes(), path


def test_the_reference_covers_the_package(site):
    reference = (site / "docs/reference.html").read_text("utf-8")
    assert [name for name in mcvr.__all__ if f'id="mcvr.{name}"' not in reference] == []
    assert 'id="mcvr.problems.call.Call"' in reference


def test_links_in_the_text_lead_to_pages(site):
    for path in site.rglob("*.html"):
        if not path.relative_to(site).parts[0].startswith("_"):
            article = path.read_text("utf-8").partition("<article")[2].partition("</article")[0]
            for name in re.findall(r'(?:href|src)="([^":#]+)[#"]', article):
                assert (path.parent / unquote(name)).exists(), (path, name)


@pytest.mark.parametrize("notebook", student_notebooks(ROOT), ids=Path.as_posix)
def test_a_page_has_its_figures_answers_and_formulas(site, page, bad_formulas, notebook):
    cells = json.loads((ROOT / notebook).read_bytes())["cells"]
    prose = "".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
    figures = [o for c in cells for o in c.get("outputs", []) if "image/png" in o.get("data", {})]
    page.goto((site / notebook).with_suffix(".html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    pictures = page.eval_on_selector_all(
        ".cell_output img", "all => all.map((img) => [img.naturalWidth, img.alt])"
    )
    assert len(pictures) == len(figures)
    assert all(width for width, _ in pictures)
    assert not any(alt.endswith(".png") for _, alt in pictures), "no alt text: run tools/refresh.py"
    assert page.locator("article details:not([class])").count() == prose.count("<details>")
    assert (page.locator("article mjx-container").count() > 0) == ("$" in prose)
    assert bad_formulas("article") == []


def test_the_other_pages_render_their_formulas(site, page, bad_formulas):
    for path in [site / "README.html", *site.glob("docs/*.html")]:
        page.goto(path.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        assert bad_formulas("article") == [], path


def test_search_finds_a_lesson(site, page):
    # Search fetches pages for its excerpts, which a browser does not allow from file://.
    page.route(
        "http://localhost/**",
        lambda route: route.fulfill(path=site / urlsplit(route.request.url).path[1:]),
    )
    page.goto("http://localhost/search.html?q=standard+error")
    page.wait_for_selector("ul.search a[href*='notebooks/01_crude_monte_carlo']")
    page.wait_for_load_state("networkidle")
    assert page.locator("ul.search a[href*='solutions']").count() == 0


def test_a_warning_fails_the_build(tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path / "docs", ignore=shutil.ignore_patterns("*.md"))
    (tmp_path / "mcvr").mkdir()
    (tmp_path / "mcvr/cli.py").touch()
    (tmp_path / "README.md").write_text("# Read me\n[Gone](gone.md)")
    (tmp_path / "docs/index.md").write_text("# Front\n```{toctree}\nREADME\n```")
    result = build(tmp_path)
    assert result.returncode == 1 and "gone.md" in result.stderr
    assert not (tmp_path / "build").exists()
