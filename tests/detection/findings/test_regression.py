import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from detection.findings import NotEstimable, regress


def panel(stations, quarters=6, seed=0):
    """Cycling adds 2 cents, but cycling stations are also those with high margins anyway."""
    random = np.random.default_rng(seed)
    station = np.repeat(np.arange(stations), quarters)
    own = random.normal(size=stations)[station]
    frame = pd.DataFrame(
        {
            "station": station,
            "quarter": np.tile(np.arange(quarters), stations),
            "brand": station % 7,
            "income": 1e7 * random.random(stations)[station],
            "cycling": (own + random.normal(size=len(own)) > 0).astype(float),
        }
    )
    frame["level"] = 2 * frame.cycling + 3 * own + frame.quarter + random.normal(size=len(own))
    return frame


def fit(frame, effects=(), covariates=()):
    return regress(
        frame.level,
        frame.cycling,
        frame.station,
        effects={name: frame[name] for name in effects},
        covariates={name: frame[name] for name in covariates},
    )


def with_dummies(frame, terms):
    model = smf.ols(f"level ~ cycling {terms}", frame)
    return model.fit(cov_type="cluster", cov_kwds={"groups": frame.station}, use_t=True)


@pytest.mark.parametrize(
    ("effects", "covariates", "terms"),
    [((), (), ""), (("quarter", "brand"), ("income",), "+ C(quarter) + C(brand) + I(income/1e7)")],
)
def test_absorbing_equals_dummies_on_an_unbalanced_panel(effects, covariates, terms):
    frame = panel(60).sample(frac=0.8, random_state=0)
    found, expected = fit(frame, effects, covariates), with_dummies(frame, terms)
    cycling = found.coefficients["cycling"]
    assert cycling.estimate == pytest.approx(expected.params["cycling"])
    assert cycling.error == pytest.approx(expected.bse["cycling"])
    assert cycling.p == pytest.approx(expected.pvalues["cycling"])
    assert [cycling.low, cycling.high] == pytest.approx(list(expected.conf_int().loc["cycling"]))


def test_station_effects_cost_no_degrees_of_freedom():
    frame = panel(40)
    found = fit(frame, ("quarter", "brand", "station")).coefficients["cycling"]
    expected = with_dummies(frame, "+ C(quarter) + C(station)")
    assert found.estimate == pytest.approx(expected.params["cycling"])
    assert found.error == pytest.approx(expected.bse["cycling"] * np.sqrt((240 - 46) / (240 - 7)))


def test_fifteen_thousand_stations():
    found = fit(panel(15_000), ("quarter", "station"), ("income",))
    assert found.coefficients["cycling"].estimate == pytest.approx(2, abs=0.03)
    assert (found.stations, found.collinear) == (15_000, ["income"])


def test_dropped_windows_are_counted():
    frame = panel(30).iloc[5:].copy()  # station 0 keeps one window
    frame.loc[frame.station == 1, "income"] = np.nan
    found = fit(frame, ("station",), ("income",))
    assert (found.windows, found.missing, found.singletons) == (168, 6, 1)


def test_status_that_never_changes_within_a_station_is_explained():
    frame = panel(30).assign(cycling=lambda frame: frame.station % 2)
    with pytest.raises(NotEstimable, match="does not vary"):
        fit(frame, ("station",))


def test_one_window_a_station_cannot_take_station_effects():
    with pytest.raises(NotEstimable, match="Fewer than two stations"):
        fit(panel(30, quarters=1), ("station",))
