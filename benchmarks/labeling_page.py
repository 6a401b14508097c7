"""From a key to the next plot on screen, in Chromium, beside a key that changes only text."""

import shutil
import statistics

from playwright.sync_api import Page, sync_playwright

from benchmarks.installation import Installation
from benchmarks.measure import show

PRESSES = 12  # twice, within one gate round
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
    with Installation("") as site, sync_playwright() as playwright:
        output = site.start("serve", "--demo", "--port", str(site.port)).stdout
        link = next(line for line in output or () if b"Demo RA" in line).split()[-1].decode()
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(link)
        page.get_by_role("link", name="Start training").click()
        runs = {"training": measure(page)}  # a new demo trains its detectors on every core
        while site.call("has_jobs", "demo"):
            page.wait_for_timeout(1000)
        runs["idle"] = measure(page)
    rows = []
    for workers, times in runs.items():
        text, plot = statistics.median(times[False]), statistics.median(times[True])
        rows.append([workers, plot, max(times[True]), text, plot / text])
    columns = ["workers", "median ms", "slowest ms", "changed text, ms", "ratio"]
    show("Key to the next plot (target: 50 ms)", columns, rows)


if __name__ == "__main__":
    main()
