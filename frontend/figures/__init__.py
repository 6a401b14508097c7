"""Plotly figures, as plain dicts. `static/js/figures.js` adds the theme and draws them."""

from html import escape
from typing import Any

Figure = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7"),
    *("#56b4e9", "#d55e00", "#8a94a0"),
)
ANSWER_COLOURS = {"cycling": BLUE, "maybe": ORANGE, "not_cycling": GREY}


def plain(text: object) -> str:
    """A user's text for a Plotly label, which would otherwise read it as markup or a template."""
    return escape(str(text), quote=False).replace("%{", "&#37;{")
