import numpy as np
import pytest

from detection.findings import coincidence

TOWN = np.repeat(np.arange(60), 4)
PLACES = np.column_stack([48 + TOWN * 0.1, 10 + np.arange(240) % 4 * 0.01])
NOWHERE = np.full((240, 2), np.nan)


def prices(owner):
    """Stations with one `owner` raise prices on the same days."""
    return np.cumsum(5.0 * (np.random.default_rng(0).random((240, 90)) < 0.07), axis=1)[owner]


def run(price, postcode="", location=PLACES, start=0, **options):
    postcode, start = np.broadcast_to(postcode, len(price)), np.broadcast_to(start, len(price))
    return coincidence(price, start, postcode=postcode, location=location, **options)


@pytest.mark.parametrize("places", [{}, {"postcode": TOWN.astype(str), "location": NOWHERE}])
def test_towns_that_move_together(places):
    found = run(prices(TOWN), **places)
    assert (found.pairs, found.nearby) == (240 * 3, 1)
    assert found.market == pytest.approx(1 - 0.93**3, abs=0.03)


def test_independent_stations_match_by_chance():
    found = run(prices(np.arange(240)))
    assert found.nearby == pytest.approx(found.chance, abs=0.02)


def test_a_market_wide_cycle_shows_in_the_market_rate():
    found = run(prices(np.zeros(240, dtype=int)))
    assert found.nearby == found.market == 1


def test_a_rise_a_day_later_matches_but_not_two():
    def rate(lag):
        price = 5.0 * (np.arange(90) > np.array([[40], [40 + lag]]))
        return run(price, location=PLACES[:2]).nearby

    assert (rate(1), rate(2)) == (1, 0)


def test_windows_of_different_quarters_are_never_paired():
    assert run(prices(TOWN), start=np.arange(240) % 4).pairs == 0


@pytest.mark.parametrize("location", [NOWHERE, np.zeros((240, 2))])
def test_unknown_places_are_not_near_each_other(location):
    found = run(prices(TOWN), location=location)
    assert (found.pairs, found.nearby) == (0, None)
