import numpy as np

import detection
from detection.lstm.channels import STATISTICS, EnsembleChannels
from detection.series import as_series

SAMPLE = detection.simulate(200, days=56)


def read(margin):
    series = as_series(margin)
    return EnsembleChannels.learn(series, SAMPLE.cycling).read(series)


def test_the_channels_are_the_change_the_periodogram_and_eleven_statistics():
    inputs = read(SAMPLE.margin)
    assert inputs.shape == (200, 56, 13)
    changes = np.diff(SAMPLE.margin, prepend=SAMPLE.margin[:, :1])
    np.testing.assert_array_equal(np.sign(inputs[:, :, 0]), np.sign(changes))
    _, power = detection.periodogram(SAMPLE.margin, 56)
    np.testing.assert_array_equal(inputs[:, :, 1].argmax(axis=1), power.argmax(axis=1))
    assert not np.ptp(inputs[:, :, 2:], axis=1).any()
    by_roots = np.argsort(detection.statistics(SAMPLE.margin)["cs_roots"])
    steps = np.diff(inputs[by_roots, 0, 2 + STATISTICS.index("cs_roots")])
    assert steps.min() == 0 < steps.max()


def test_the_currency_makes_no_difference():
    np.testing.assert_allclose(read(SAMPLE.margin / 128), read(SAMPLE.margin), atol=1e-3)


def test_one_wild_price_leaves_other_windows_readable():
    spoiled = SAMPLE.margin.copy()
    spoiled[0, 10] = 1e9
    np.testing.assert_allclose(read(spoiled)[1:], read(SAMPLE.margin)[1:], atol=0.1)
