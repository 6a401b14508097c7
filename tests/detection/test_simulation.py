import numpy as np

import detection
from detection.simulation import KINDS


def test_a_seed_fixes_a_mix_of_every_kind():
    drawn = detection.simulate(400, seed=5)
    assert (drawn.margin == detection.simulate(400, seed=5).margin).all()
    assert (drawn.margin != detection.simulate(400, seed=6).margin).any()
    assert set(drawn.kind) == set(KINDS)
    assert 0.4 < drawn.cycling.mean() < 0.6
    assert not (drawn.cycling & drawn.ambiguous).any()


def test_cycles_have_their_stated_periods():
    drawn = detection.simulate(400)
    periods, power = detection.periodogram(drawn.margin)
    strongest = periods[power.argmax(axis=1)]
    for kind, low, high in [("weekly", 6.8, 7.2), ("faint", 6.8, 7.2), ("monthly", 16, 34)]:
        assert np.all((low < strongest) & (strongest < high), where=drawn.kind == kind), kind
