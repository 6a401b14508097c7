"""From each window's labels to one yes or no."""

from collections.abc import Sequence

import numpy as np

from detection.errors import DetectionError
from detection.series import Flags

RULES = ("unanimous", "majority", "clean")


def resolve(labels: Sequence[Sequence[str]], rule: str = "unanimous") -> tuple[Flags, Flags]:
    """For every window: whether it has a target, and whether that is cycling.

    `unanimous`: cycling if all its labels say so. `majority`: if more than half do. `clean`: as
    `unanimous`, but with no target where only some do. A single label is its own target.
    """
    if rule not in RULES:
        raise DetectionError(f"There is no rule {rule!r}. Choose from: {', '.join(RULES)}.")
    given = np.array([len(window) for window in labels])
    yes = np.array([window.count("cycling") for window in labels])
    kept = given > 0
    if rule == "clean":
        kept &= (yes == 0) | (yes == given)
    return kept, kept & (2 * yes > given if rule == "majority" else yes == given)
