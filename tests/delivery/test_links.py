"""Every relative link leads to a file, and every anchor to a heading as its viewer spells it."""

import json
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from mcvr.commands.site import LINK, slug

ROOT = Path(__file__).parents[2]
PATTERNS = ("*.md", "docs/**/*.md", "notebooks/*.ipynb", "exercises/*.ipynb")
PAGES = sorted(path for pattern in PATTERNS for path in ROOT.glob(pattern))


def markdown(page):
    text = page.read_text("utf-8")
    if page.suffix == ".ipynb":
        cells = json.loads(text)["cells"]
        text = "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
    return re.sub(r"(?s)```.*?```", "", text)


def anchors(page):
    text = markdown(page)
    headings = [re.sub(r"[`*]", "", h).strip() for h in re.findall(r"(?m)^#+ (.*)", text)]
    spell = slug if page.suffix == ".md" else lambda heading: heading.replace(" ", "-")
    return {*map(spell, headings), *re.findall(r'<\w+ [^>]*\bid="([^"]+)"', text)}


def dead_links(page):
    text = markdown(page)
    links = [link["target"] for link in LINK.finditer(text) if link["target"]]
    links += re.findall(r'<(?:a|img) [^>]*(?:href|src)="([^"]+)"', text)
    links += re.findall(r"(?m)^\[[^]^]+\]: +(\S+)", text)
    dead = []
    for link in links:
        scheme, _, name, _, anchor = urlsplit(link)
        target = page.parent / unquote(name) if name else page
        if scheme:
            continue
        headed = anchor and target.suffix in (".md", ".ipynb")
        if not target.exists() or (headed and unquote(anchor) not in anchors(target)):
            dead.append(link)
    return dead


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    assert dead_links(page) == []


def test_dead_links_are_found(tmp_path):
    cell = {"cell_type": "markdown", "source": ["## Why `f` (not g)?"]}
    (tmp_path / "a.ipynb").write_text(json.dumps({"cells": [cell]}))
    (tmp_path / "b.md").write_text(
        "# The end\n[a](a.ipynb#Why-f-(not-g)?) [b](#the-end) `f[0](u)` $g[1](x)$ [c](https://x.org)\n"
        '[d](a.ipynb#why-f-not-g) [e](#The-end) ![f](gone.png) <img src="lost.png">'
    )
    dead = ["a.ipynb#why-f-not-g", "#The-end", "gone.png", "lost.png"]
    assert dead_links(tmp_path / "b.md") == dead
