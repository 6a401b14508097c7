"""The network as Keras layers, and its output computed in TensorFlow by the staggered route."""

import os
from functools import cache

import numpy as np
from numpy.random import Generator

from detection.errors import DetectionError
from detection.lstm.network import GATES, LAG, LAYER, UNITS, WIDTH, count, stagger, unflatten

# TensorFlow reads these on import. oneDNN announces itself at any log level, and XLA is used here.
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
os.environ.setdefault("KERAS_BACKEND", "tensorflow")

try:
    import keras
    import tensorflow as tf
except ImportError as error:
    raise DetectionError(
        f"This needs TensorFlow, which cannot be loaded: {str(error).strip()[:300]}. On Windows, "
        "TensorFlow in turn needs Microsoft's Visual C++ Redistributable."
    ) from error

__all__ = ["build", "can_compile", "keras", "staggered_logits", "tf"]


@cache
def can_compile() -> bool:
    """Whether this TensorFlow has a working XLA, which not every system's build has had."""
    try:
        tf.function(lambda x: x + 1, jit_compile=True, autograph=False)(tf.constant(0.0))
    except tf.errors.OpError:
        return False
    return True


def build(days: int, channels: int, dropout: float, rng: Generator) -> keras.Model:
    """The network, with Keras's usual first weights drawn from `rng`."""

    def seed() -> int:
        return int(rng.integers(2**31 - 1))

    layers = [keras.Input((days, channels))]
    for layer, units in enumerate(UNITS, 1):
        lstm = keras.layers.LSTM(
            units,
            return_sequences=layer < len(UNITS),
            kernel_initializer=keras.initializers.GlorotUniform(seed()),
            recurrent_initializer=keras.initializers.Orthogonal(seed=seed()),
        )
        layers += [lstm, keras.layers.Dropout(dropout, seed=seed())]
    output = keras.layers.Dense(1, kernel_initializer=keras.initializers.GlorotUniform(seed()))
    return keras.Sequential([*layers, output])


def staggered_logits(
    flat: tf.Tensor, inputs: tf.Tensor, kept: tf.Tensor | None = None
) -> tuple[tf.Tensor, tf.Tensor]:
    """The output for flattened weights, and a mean of all days' outputs that favours later days.

    `kept` is dropout's factor on what each unit hands up at each step: (steps, units, windows).
    """
    windows, days, channels = inputs.shape
    steps = days + LAG
    matrix = _stagger(flat, channels)
    upward = matrix[:, :WIDTH] * (np.tile(LAYER, len(GATES))[:, None] > LAYER)
    by_day = tf.pad(tf.transpose(inputs, (1, 2, 0)), [(0, LAG), (0, 0), (0, 0)])
    by_day = tf.concat([by_day, tf.ones((steps, 1, windows))], axis=1)
    top = slice(-UNITS[-1], None)

    def advance(step: tf.Tensor, state: tf.Tensor, cell: tf.Tensor, total: tf.Tensor) -> tuple:
        gates = matrix @ tf.concat([state, tf.gather(by_day, step)], axis=0)
        if kept is not None:  # a layer's own recurrence sees no dropout
            gates += upward @ (state * (tf.gather(kept, step) - 1))
        admit, keep, candidate, emit = tf.split(gates, len(GATES))
        cell = tf.sigmoid(keep) * cell + tf.sigmoid(admit) * tf.tanh(candidate)
        cell *= tf.cast(step >= LAYER[:, None], tf.float32)
        state = tf.sigmoid(emit) * tf.tanh(cell)
        return step + 1, state, cell, total + tf.cast(step, tf.float32) * state[top]

    empty = tf.zeros((WIDTH, windows))
    _, state, _, total = tf.while_loop(
        lambda step, *_: step < steps,
        advance,
        (0, empty, empty, empty[top]),
        maximum_iterations=steps,
    )
    if kept is not None:
        state *= kept[0]  # the first step hands nothing up, so its draws are unused
    kernel, bias = flat[-1 - UNITS[-1] : -1, None], flat[-1]
    last, mean = state[top], total / sum(range(steps))
    return tf.reduce_sum(kernel * last, 0) + bias, tf.reduce_sum(kernel * mean, 0) + bias


def _stagger(flat: tf.Tensor, channels: int) -> tf.Tensor:
    """`stagger` with a gradient: stagger the weights' positions, then look the weights up."""
    positions = unflatten(np.arange(1, count(channels) + 1, dtype=np.float32), channels)
    return tf.gather(tf.pad(flat, [(1, 0)]), stagger(positions).astype(np.int32))
