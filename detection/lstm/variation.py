"""Alter a batch in ways that keep a cycle a cycle, so that no window is learned by heart."""

import numpy as np
from numpy.random import Generator

from detection.lstm.network import Singles
from detection.series import Floats

STRETCH = 0.1  # standard deviation of the log of the time scale
SHIFT = 0.03  # and of the move along the window, as a share of its length
RESIZE = 0.1  # and of the log of the height
NOISE = 0.3  # and of what is added to a change, in the channel's units
STATISTIC_NOISE = 0.15
CHANGES_FIRST = 0.5  # share of the steps in which every window shows its changes alone
HIDDEN = 0.5  # share of the windows that still do so afterwards


def vary(inputs: Singles, done: float, rng: Generator) -> Singles:
    """A new batch, for when the share `done` of the steps is over."""
    varied = inputs.copy()
    varied[:, 1:, 0] = np.arcsinh(_vary_changes(np.sinh(inputs[:, 1:, 0]), rng))
    varied[:, :, 2:] += rng.normal(0, STATISTIC_NOISE, varied[:, :1, 2:].shape).astype(np.float32)
    # The statistics are a short cut: shown them always, the network never learns from the changes.
    hidden = 1 if done < CHANGES_FIRST else HIDDEN
    varied[rng.random(len(inputs)) < hidden, :, 1:] = 0
    return varied


def _vary_changes(changes: Singles, rng: Generator) -> Floats:
    windows, last = changes.shape
    each = (windows, 1)
    # Changes in reverse order keep their signs, so fast rises and slow falls stay so.
    changes = np.where(rng.random(each) < 0.5, changes, changes[:, ::-1])
    levels = np.pad(changes.cumsum(axis=1), [(0, 0), (1, 0)])
    from_middle = (np.arange(last + 1) - last / 2) * rng.lognormal(0, STRETCH, each)
    days = np.rint(from_middle + last * rng.normal(0.5, SHIFT, each)).clip(0, last).astype(int)
    changes = np.diff(np.take_along_axis(levels, days, axis=1))
    return changes * rng.lognormal(0, RESIZE, each) + rng.normal(0, NOISE, changes.shape)
