"""Time each lab from key press to picture in JupyterLab, beside `interact` drawing its figure.

Usage: python -m tests.benchmarks.labs [MODULE...]
"""

import statistics
import sys
import tempfile
from pathlib import Path

import nbformat

from tests.browser import jupyterlab as browser
from tests.lessons.test_labs import LABS

PRESSES = 9

# The same drawing function and widgets, on a new inline figure each time, as is usual.
INTERACT = """
import ipywidgets, matplotlib.pyplot as plt, numpy as np

def draw(**settings):
    fig, axes = plt.subplots(1, lab.panels, figsize=(8, 3.5), squeeze=False)
    fig.suptitle(lab.draw(*axes.flat, rng=np.random.default_rng(0), **settings))
    plt.show()

ipywidgets.interact(draw, **{name: c.widget() for name, c in lab.controls.items()});
"""

# The clock is the page's own: from the key going down until the new picture has loaded.
STOPWATCH = """() => {
    window.delays = [];
    let pressed;
    document.addEventListener('keydown', event => pressed = event.timeStamp, true);
    document.addEventListener('load', event => {
        if (event.target.tagName === 'IMG' && pressed) delays.push(performance.now() - pressed);
        pressed = undefined;
    }, true);
}"""


def median_delay(page, box):
    box.scroll_into_view_if_needed()
    keys = browser.first_control(box)
    page.evaluate("delays = []")
    for press in range(PRESSES + 1):
        page.keyboard.press(keys[press % 2])
        page.wait_for_function(f"delays.length > {press}", polling=50)
        browser.wait_until_idle(page)
        page.wait_for_timeout(100)
    return statistics.median(page.evaluate("delays")[1:])


def main(modules):
    names = [name for name in LABS if not modules or name.split(".")[0] in modules]
    print("| Lab | Ours, ms | `interact`, ms | Ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, browser.jupyterlab(Path(folder)) as opened:
        for name in names:
            module, attribute = name.split(".")
            sources = [f"from mcvr.labs.{module} import {attribute} as lab\nlab", INTERACT]
            notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(notebook, Path(folder) / "course" / f"{name}.ipynb")
            with opened(f"{name}.ipynb") as page:
                browser.run_all(page, labs=1)
                page.wait_for_selector(".widget-interact img")
                page.evaluate(STOPWATCH)
                ours = median_delay(page, page.locator(".mcvr-lab"))
                theirs = median_delay(page, page.locator(".widget-interact"))
            print(f"| `{name}` | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
