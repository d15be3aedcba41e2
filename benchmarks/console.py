"""What the console costs a run, how often it draws, and how soon Stop reaches a moving table.

All of it is in real time: a browser, the console's process, and the simulator on loopback.
"""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory

from planrunner.documents.scene import load_scene
from planrunner.resources import PLANS
from tests.browser import chromium
from tests.simulator.served import served

_PROGRAM = (sys.executable, "-m", "planrunner")
_STOPS = 10
_COUNT_DRAWINGS = """() => new Promise((done) => {
    let drawn = 0;
    document.getElementById("plot").on("plotly_afterplot", () => drawn++);
    setTimeout(() => done(drawn / 10), 10000);
})"""


def console_table():
    scene = load_scene(PLANS / "scenes" / "fails.yaml")
    with TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        copy(PLANS / "class-b-3m.yaml", folder / "plan.yaml")
        with served(folder, scene, speed=1.0):
            run = ("run", "plan.yaml", "--bench", "bench.yaml", "--prescan-only", "--out", "own")
            subprocess.run([*_PROGRAM, *run], cwd=folder, capture_output=True, check=False)
        with served(folder, scene, speed=1.0) as lab, _page(browser, folder, "bench.yaml") as page:
            page.get_by_label("Prescan only").check()
            page.click("#start")
            page.wait_for_selector("#outcome")
            _connect(page)
            slowest = max(_stop_time(page, lab.truth.turntable) for _ in range(_STOPS))
        with _page(browser, folder) as page:
            _connect(page)
            page.wait_for_selector("#legend li")
            rate = page.evaluate(_COUNT_DRAWINGS)
        own, watched = (_duration(folder, each) for each in ("own", "runs/*"))
    yield "| What is measured | Target | Result |"
    yield "|---|---|---:|"
    added = f"{watched / own - 1:+.1%} of {own:.0f} s"
    yield f"| Time that an open page adds to a prescan on the simulator | 5% | {added} |"
    yield f"| From a click on Stop to a halted table, worst of {_STOPS} | 1 s | {slowest:.2f} s |"
    yield f"| Drawings of a 16,000-point sweep from mocks | several a second | {rate:.1f} |"


@contextmanager
def _page(browser, folder, bench=None):
    command = [*_PROGRAM, "console", "--no-browser", *(("--bench", bench) if bench else ())]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            with browser.new_page() as page:
                page.set_default_timeout(1_800_000)
                page.goto(process.stdout.readline().strip())
                page.wait_for_selector("#estimate")
                yield page
        finally:
            process.terminate()


def _connect(page):
    page.get_by_role("tab", name="By hand").click()
    page.click("#connect")


def _stop_time(page, table):
    page.get_by_label("Azimuth").fill("0" if table.position() > 180 else "360")
    page.keyboard.press("Enter")
    while not table.moving():
        time.sleep(0.01)
    time.sleep(0.5)  # into the next sweep
    began = time.perf_counter()
    page.click("#stop")
    while table.moving():
        time.sleep(0.002)
    seconds = time.perf_counter() - began
    time.sleep(3)  # for the panel to come back
    return seconds


def _duration(folder, pattern):
    first = min(folder.glob(f"{pattern}/result.json"))
    return json.loads(first.read_bytes())["duration_s"]
