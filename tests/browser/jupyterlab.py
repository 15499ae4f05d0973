"""Driving a real JupyterLab in Chromium, for the browser tests and the lab benchmark."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep unseen cells in the page
    "apputils-extension/notification": {"fetchNews": "false"},
}
PATIENCE = 120_000  # milliseconds: a limit on hanging, not a test of speed


@contextmanager
def jupyterlab(folder):
    """Serve a copy of the course from `folder`. Yield a function that opens a notebook."""
    course, runtime = folder / "course", folder / "runtime"
    for part in ("notebooks", "exercises"):
        shutil.copytree(ROOT / part, course / part)
    for plugin, settings in SETTINGS.items():
        file = folder / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(settings))
    env = os.environ | {
        "JUPYTER_RUNTIME_DIR": str(runtime),
        "JUPYTER_CONFIG_DIR": str(folder / "config"),
        "JUPYTERLAB_SETTINGS_DIR": str(folder / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(folder / "workspaces"),
        "JUPYTER_TOKEN": secrets.token_hex(),
    }
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port=0", "--expose-app-in-browser", "--LabApp.news_url=None"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with (folder / "server.log").open("w") as log, sync_playwright() as playwright:
        server = subprocess.Popen(command, cwd=course, env=env, stdout=log, stderr=log)
        try:
            url = _address(server, runtime, folder / "server.log")
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
            yield lambda path: _opened(browser, url, env["JUPYTER_TOKEN"], path)
        finally:
            server.terminate()
            server.wait()


def _address(server, runtime, log):
    deadline = time.monotonic() + PATIENCE / 1000
    while server.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        for file in runtime.glob("jpserver-*.json"):
            if "is running at" in log.read_text():
                return json.loads(file.read_text())["url"]
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")


@contextmanager
def _opened(browser, url, token, path):
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE)
    try:
        page.goto(f"{url}lab/workspaces/{secrets.token_hex(4)}/tree/{path}?token={token}")
        page.wait_for_selector(".jp-Notebook .jp-Cell")
        wait_until_idle(page)
        yield page
        page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    finally:
        page.close()


def wait_until_idle(page):
    """Return once the kernel has dealt with everything sent to it so far."""
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
    page.evaluate(
        f"async () => {{ await {kernel}.requestExecute({{code: '', silent: true}}).done }}"
    )


def command(page, name, **arguments):
    script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
    page.evaluate(script, [name, arguments])


def run_all(page, labs=0):
    """Run every cell, and wait for this many labs to show their pictures."""
    command(page, "notebook:run-all-cells")
    wait_until_idle(page)
    drawn = "[...document.querySelectorAll('.mcvr-lab img')].filter(i => i.naturalWidth).length"
    failed = "document.querySelector('[data-mime-type=\"application/vnd.jupyter.stderr\"]')"
    page.wait_for_function(f"{drawn} === {labs} || {failed}")


def first_control(lab):
    """Focus a lab's first slider, or else its first control. Return keys that move it and back."""
    sliders = lab.locator(".noUi-handle")
    if sliders.count():
        handle = sliders.first
        handle.focus()
        at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        return ("ArrowLeft", "ArrowRight") if at_top else ("ArrowRight", "ArrowLeft")
    control = lab.locator("select, input").first
    control.focus()
    return ("Space", "Space") if control.get_attribute("type") else ("ArrowDown", "ArrowUp")


def count_redraws(page):
    """Count from now on, in window.redraws, how often each lab's picture changes."""
    page.evaluate(
        """() => {
            const images = [...document.querySelectorAll('.mcvr-lab img')];
            window.redraws = images.map(() => 0);
            images.forEach((image, k) => new MutationObserver(changes => {
                window.redraws[k] += changes.length;
            }).observe(image, {attributeFilter: ['src']}));
        }"""
    )


def photograph(page, part, name):
    """Save the screen with this part in view, if MCVR_SCREENSHOTS names a folder."""
    if folder := os.environ.get("MCVR_SCREENSHOTS"):
        part.evaluate("element => element.scrollIntoView({block: 'center'})")
        page.screenshot(path=Path(folder) / f"{name}.png")
