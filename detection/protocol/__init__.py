"""The paper's evaluation: many seeded 80/20 splits, the same for every method."""

from detection.protocol.grouping import groups
from detection.protocol.runner import SPLITS, Protocol, evaluate
from detection.protocol.summary import summarise
from detection.protocol.trial import Trial

__all__ = ["SPLITS", "Protocol", "Trial", "evaluate", "groups", "summarise"]
