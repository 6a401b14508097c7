"""The staggered network, in NumPy and in TensorFlow, is the Keras model."""

import numpy as np
import pytest

from detection.lstm.keras_model import build, staggered_logits, tf
from detection.lstm.network import LAG, UNITS, WIDTH, flatten, logits, shapes


def random_network(days, channels):
    rng = np.random.default_rng(days)
    model = build(days, channels, 0.5, rng)
    model.set_weights([rng.normal(0, 0.5, shape) for shape in shapes(channels).values()])
    return model, rng.normal(size=(5, days, channels)).astype(np.float32)


@pytest.mark.parametrize(("days", "channels"), [(2, 1), (90, 1), (31, 13)])
def test_numpy_scores_equal_keras(days, channels):
    model, inputs = random_network(days, channels)
    expected = model(inputs).numpy()[:, 0]
    assert expected.std() > 1e-4
    np.testing.assert_allclose(logits(model.get_weights(), inputs), expected, atol=1e-5)


def test_training_follows_the_gradient_of_the_keras_layers():
    model, inputs = random_network(9, 13)
    flat = tf.Variable(flatten(model.get_weights()))
    with tf.GradientTape(persistent=True) as tape:
        expected = model(inputs)[:, 0]
        found, _ = staggered_logits(flat, tf.constant(inputs))
    np.testing.assert_allclose(found, expected, atol=1e-5)
    gradient = flatten([part.numpy() for part in tape.gradient(expected, model.trainable_weights)])
    np.testing.assert_allclose(tape.gradient(found, flat), gradient, atol=1e-5)


def test_dropout_falls_after_each_layer_and_spares_its_recurrence():
    days = 9
    model, inputs = random_network(days, 1)
    kept = 2 * np.random.default_rng(0).integers(2, size=(days + LAG, WIDTH, 5)).astype(np.float32)
    first, second, third = np.split(kept.transpose(2, 0, 1), np.cumsum(UNITS)[:-1], axis=2)
    expected = inputs
    for layer, factor in zip(
        model.layers[:-1:2], (first[:, 1:-1], second[:, 2:], third[:, 0]), strict=True
    ):
        expected = layer(expected) * factor

    flat = tf.constant(flatten(model.get_weights()))
    found, _ = staggered_logits(flat, tf.constant(inputs), tf.constant(kept))

    np.testing.assert_allclose(found, model.layers[-1](expected)[:, 0], atol=1e-5)
