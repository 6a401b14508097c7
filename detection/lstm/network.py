"""The network's weights, and its scores in NumPy.

Layer 2 can read day t - 1 while layer 1 reads day t, and so on up. Staggered like that, the three
layers are one LSTM of 28 units with a block-shaped matrix, run for two extra steps. The result is
the same from a third of the operations, and at this size their number is what takes the time.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Weights = Sequence[Singles]  # in the order of `shapes`, which is that of Keras's `get_weights`

UNITS = (16, 8, 4)
WIDTH = sum(UNITS)
LAG = len(UNITS) - 1
LAYER = np.repeat(np.arange(len(UNITS)), UNITS)  # of each unit, and so the step at which it starts
GATES = INPUT, FORGET, CANDIDATE, OUTPUT = range(4)


def shapes(channels: int) -> dict[str, tuple[int, ...]]:
    """The name and shape of each array of weights."""
    found: dict[str, tuple[int, ...]] = {}
    for layer, (inputs, units) in enumerate(zip((channels, *UNITS), UNITS, strict=False), 1):
        found[f"lstm{layer}_kernel"] = (inputs, len(GATES) * units)
        found[f"lstm{layer}_recurrent_kernel"] = (units, len(GATES) * units)
        found[f"lstm{layer}_bias"] = (len(GATES) * units,)
    return found | {"output_kernel": (UNITS[-1], 1), "output_bias": (1,)}


def count(channels: int) -> int:
    return sum(map(math.prod, shapes(channels).values()))


def flatten(weights: Weights) -> Singles:
    return np.concatenate([array.ravel() for array in weights])


def unflatten(flat: Singles, channels: int) -> Weights:
    wanted = shapes(channels).values()
    parts = np.split(flat, np.cumsum([math.prod(shape) for shape in wanted])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, wanted, strict=True)]


def stagger(weights: Weights) -> Singles:
    """The matrix that takes a column of (all states, a day's channels, 1) to all gates."""
    channels = len(weights[0])
    matrix = np.zeros((len(GATES), WIDTH, WIDTH + channels + 1), np.float32)
    below = slice(WIDTH, -1)
    for layer, units in enumerate(UNITS):
        kernel, recurrent, bias = weights[3 * layer : 3 * layer + 3]
        own = slice(sum(UNITS[:layer]), sum(UNITS[: layer + 1]))
        matrix[:, own, below] = kernel.T.reshape(len(GATES), units, -1)
        matrix[:, own, own] = recurrent.T.reshape(len(GATES), units, units)
        matrix[:, own, -1] = bias.reshape(len(GATES), units)
        below = own
    return matrix.reshape(len(GATES) * WIDTH, -1)


def logits(weights: Weights, inputs: Singles) -> Singles:
    """The network's output for inputs of shape (windows, days, channels)."""
    windows, days, channels = inputs.shape
    # sigmoid(x) = (1 + tanh(x / 2)) / 2, so one tanh serves all gates, and nothing overflows.
    halves = np.repeat([1 if gate == CANDIDATE else 0.5 for gate in GATES], WIDTH)
    matrix = stagger(weights) * halves[:, None].astype(np.float32)
    columns = np.zeros((WIDTH + channels + 1, windows), np.float32)
    columns[-1] = 1
    state, cell = columns[:WIDTH], np.zeros((WIDTH, windows), np.float32)
    gates = np.empty((len(matrix), windows), np.float32)
    admit, keep, candidate, emit = np.split(gates, len(GATES))
    for step in range(days + LAG):
        if step < days:
            columns[WIDTH:-1] = inputs[:, step].T
        np.tanh(np.matmul(matrix, columns, out=gates), out=gates)
        for gate in admit, keep, emit:
            gate += 1
            gate *= 0.5
        candidate *= admit
        cell *= keep
        cell += candidate
        if step < LAG:
            cell[step < LAYER] = 0
        np.tanh(cell, out=state)
        state *= emit
    kernel, bias = weights[-2:]
    return kernel[:, 0] @ state[-UNITS[-1] :] + bias
