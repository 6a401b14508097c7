"""The two ways to train: the paper's, and a quicker one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from detection.lstm.network import FORGET, GATES, INPUT, Weights
from detection.series import Flags, Indices

WARM_UP = 0.05  # share of the steps over which a scheduled rate rises


@dataclass(frozen=True)
class Recipe:
    optimizer: str  # Keras's name for it
    rate: float
    batch: int
    epochs: int
    fewest_steps: int = 1
    settings: tuple[tuple[str, float], ...] = ()  # the optimizer's
    dropout: float = 0
    validation: float = 0  # share of the training windows held out to choose the epoch
    scheduled: bool = False
    long_memory: bool = False
    varied: bool = False
    early_loss: float = 0  # first weight of a loss on earlier days' outputs; it fades to nothing

    def epochs_for(self, windows: int) -> int:
        return max(self.epochs, math.ceil(self.fewest_steps / self.steps_an_epoch(windows)))

    def steps_an_epoch(self, windows: int) -> int:
        return math.ceil(windows / self.batch)

    def rate_at(self, done: float) -> float:
        """The learning rate once the share `done` of the steps is over."""
        if not self.scheduled:
            return self.rate
        return self.rate * min(done / WARM_UP, (1 + math.cos(math.pi * done)) / 2)

    def batches(self, windows: int, rng: Generator) -> Iterator[Indices]:
        """One shuffled epoch. The last batch is topped up, since a new size would recompile."""
        shape = (self.steps_an_epoch(windows), self.batch)
        return iter(np.resize(rng.permutation(windows), shape))


RECIPES = {
    "fast": Recipe(
        "AdamW",
        rate=0.025,
        batch=64,
        epochs=30,
        fewest_steps=900,
        settings=(("beta_2", 0.99), ("clipnorm", 1.0), ("weight_decay", 0.03)),
        scheduled=True,
        long_memory=True,
        varied=True,
        early_loss=1,
    ),
    "paper": Recipe("RMSprop", rate=0.0005, batch=30, epochs=100, dropout=0.5, validation=0.1),
}
# With no hidden channels to bring in halfway, fewer steps learn as much.
ONE_CHANNEL_RECIPES = RECIPES | {"fast": replace(RECIPES["fast"], rate=0.04, fewest_steps=700)}


def hold_out(cycling: Flags, share: float, rng: Generator) -> Flags:
    """Mark a share of each class for validation, or none if a class is too small to spare one."""
    held = np.zeros(len(cycling), dtype=bool)
    for rows in np.flatnonzero(cycling), np.flatnonzero(~cycling):
        count = int(share * len(rows))
        if not count:
            return np.zeros_like(held)
        held[rng.choice(rows, count, replace=False)] = True
    return held


def lengthen_memory(weights: Weights, days: int, rng: Generator) -> None:
    """Start the units with memories from a day to most of the window ("chrono" initialisation).

    Keras starts them all at about three days, from which a monthly cycle is often never learned.
    """
    for layer, bias in enumerate(weights[2:-2:3]):
        gates = bias.reshape(len(GATES), -1)
        gates[FORGET] = np.log(rng.uniform(1, max(2, 2 * days / 3), gates.shape[1]))
        if layer:  # the upper layers average; the first adds changes up into a level
            gates[INPUT] = -gates[FORGET]
