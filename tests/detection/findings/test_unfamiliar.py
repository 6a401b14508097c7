import detection
from detection.findings import unfamiliar_traits

TRAINED_ON = detection.simulate(300, seed=1).margin
OTHERS = detection.simulate(300, seed=2).margin


def test_the_same_market_raises_nothing():
    assert unfamiliar_traits(TRAINED_ON, OTHERS) == []


def test_a_handful_of_windows_is_no_evidence():
    assert unfamiliar_traits(TRAINED_ON, OTHERS[:3]) == []


def test_retail_prices_differ_from_margins_in_level_alone():
    [found] = unfamiliar_traits(TRAINED_ON, OTHERS + 130)
    assert (found.trait, found.gap) == ("mean level", 1)


def test_much_smaller_movements_are_named():
    traits = {found.trait for found in unfamiliar_traits(TRAINED_ON, 12 + (OTHERS - 12) / 10)}
    assert {"standard deviation", "largest rise"} <= traits
