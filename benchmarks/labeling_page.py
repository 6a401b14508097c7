"""From a key to the next plot on screen, in Chromium, beside a key that changes only text."""

import shutil
import statistics
import subprocess
import sys
import tempfile
from os import environ

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import show

PRESSES = 24  # within one gate round
READY = "#stage:not([data-assignment=''])[data-assignment]"
# A task queued from an animation frame runs once that frame has been painted.
TIME_TO_PAINT = """(labels) => new Promise((done) => {
    const start = performance.now();
    if (labels) document.dispatchEvent(new KeyboardEvent("keydown", {key: "1"}));
    else document.getElementById("saved").textContent = start;
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
})"""


def measure(page: Page) -> dict[bool, list[float]]:
    times: dict[bool, list[float]] = {False: [], True: []}
    for _ in range(PRESSES):
        for labels in times:
            page.wait_for_selector(READY)
            page.wait_for_timeout(100)
            times[labels].append(page.evaluate(TIME_TO_PAINT, labels))
    return times


def main() -> None:
    command = [sys.executable, "-m", "edgeworth", "serve", "--demo", "--port", "0"]
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        environment = environ | {"EDGEWORTH_HOME": home, "DATABASE_URL": "", "REDIS_URL": ""}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as site:
            try:
                link = next(line for line in site.stdout or [] if "Demo RA" in line).split()[-1]
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page()
                page.goto(link)
                page.get_by_role("link", name="Start training").click()
                times = measure(page)
            finally:
                site.terminate()
    baseline = statistics.median(times[False])
    show(
        "Key to paint (target: 50 ms)",
        ["what", "median ms", "slowest ms", "ratio"],
        [
            [name, statistics.median(values), max(values), statistics.median(values) / baseline]
            for name, values in (("changed text", times[False]), ("next plot", times[True]))
        ],
    )


if __name__ == "__main__":
    main()
