"""Driving the labeling page as a person does."""

KEYS = {"cycling": "1", "maybe": "2", "not_cycling": "3"}
READY = "#stage:not([data-assignment=''])[data-assignment]"


def on_screen(page):
    """The assignment whose plot is showing, once it takes an answer."""
    return int(page.wait_for_selector(READY).get_attribute("data-assignment"))


def press(page, label="cycling"):
    assignment = on_screen(page)
    page.keyboard.press(KEYS[label])
    return assignment


def sheet(page):
    """The plot that can be seen. Using it fails if there are two."""
    return page.locator("#plot > :visible")


def plotted(page):
    return sheet(page).evaluate("(plot) => plot.data[0].y")
