from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricefiles import PriceFileError, appendix
from tests.pricefiles.samples import JANUARY_1, daily_rows, day, imported, own_csv

BACKDROP = daily_rows(range(0, 90, 10), ["other"]) + daily_rows([89], ["other"])


def window_of(tmp_path, days, **options):
    result = imported(own_csv(tmp_path / "p.csv", daily_rows(days) + BACKDROP), **options)
    return result.series.get(("a", JANUARY_1)), result


@pytest.mark.parametrize(
    ("days", "kept"),
    [
        ([13, 40, 70], True),
        ([14, 40, 70], False),
        ([-35, 30, 60], True),
        ([-36, 30, 60], False),
        ([0, 36, 70], True),
        ([0, 37, 70], False),
        ([0, 30, 54], True),
        ([0, 30, 53], False),
        ([-1, 35, 70], True),
        ([-1, 36, 70], False),
    ],
)
def test_the_limits_are_exact(tmp_path, days, kept):
    assert (window_of(tmp_path, days)[0] is not None) == kept


def test_the_limits_are_settings(tmp_path):
    assert window_of(tmp_path, [20, 70], known_by=21, max_gap=49)[0] is not None


def test_drops_are_counted_by_reason_with_examples(tmp_path):
    _, result = window_of(tmp_path, [20, 50, 80])
    assert result.report["windows_dropped"] == [
        {"reason": "no price by day 14", "count": 1, "examples": ["a from 2024-01-01"]}
    ]
    assert "Windows dropped: 1 (no price by day 14)." in appendix(result.report)


def test_a_quarter_needs_its_ninetieth_day(tmp_path):
    result = imported(own_csv(tmp_path / "p.csv", daily_rows(range(89))))
    assert result.series == {}
    assert result.report["periods"][0]["awaits"] == "2024-03-30"


def test_sentinels_are_dropped_and_outliers_kept_unaltered(tmp_path):
    odd = {1: 9999, 2: 0, 3: -0.001, 4: 1.0, 5: ""}
    rows = [("a", day(n), odd.get(n, 170)) for n in range(90)] + daily_rows(stations="bc")
    result = imported(own_csv(tmp_path / "p.csv", rows))
    assert result.series["a", JANUARY_1][:7] == [170, 170, 170, 170, 1, 1, 170]
    assert result.counts("rows_dropped") == {"9999, zero or negative price": 3, "no price": 1}
    assert result.report["outliers"][0]["examples"] == ["a at 2024-01-05 00:00:00: 1 cents"]


def test_the_hour_that_autumn_repeats_ends_with_its_second_pass(tmp_path):
    times = ["00:00:00+02", "02:10:00+01", "02:50:00+02", "04:30:00+01"]
    rows = [("a", f"2019-10-27 {time}", 150 + i) for i, time in enumerate(times)]
    for zone in (None, "Europe/Berlin"):
        result = imported(own_csv(tmp_path / "p.csv", rows), days=1, step="hour", timezone=zone)
        assert result.only == [150, 150, 151, 151] + [153] * 20


def test_the_hour_that_spring_skips_keeps_its_price(tmp_path):
    rows = [("a", "2019-03-31 00:00:00+01", 150), ("a", "2019-03-31T01:00:00Z", 160)]
    result = imported(
        own_csv(tmp_path / "p.csv", rows), days=1, step="hour", timezone="Europe/Berlin"
    )
    assert result.only == [150] * 3 + [160] * 21


def test_a_period_in_which_a_whole_market_is_silent_gives_no_flat_windows(tmp_path):
    rows = daily_rows([*range(7), *range(14, 21)], [f"s{i}" for i in range(50)])
    result = imported(own_csv(tmp_path / "p.csv", rows), days=7)
    assert {start for _, start in result.series} == {day(0), day(14)}
    assert result.counts("windows_dropped") == {"no station has a report in the period": 50}


@pytest.mark.parametrize(
    "options", [{"days": 3}, {"timezone": "Mars"}, {"start": "soon"}, {"start": "2024-01-03"}]
)
def test_senseless_options_are_refused(tmp_path, options):
    with pytest.raises(PriceFileError):
        imported(own_csv(tmp_path / "p.csv", daily_rows()), **options)


def by_the_rules(reports, rule):
    """One station's 14-day window, worked out hour by hour. `reports` are (hour, price)."""
    reports = sorted((r for r in reports if r[0] >= -5 * 24), key=lambda report: report[0])
    days = {hour // 24 for hour, _ in reports}
    gaps = any(days.isdisjoint(range(first, first + 6)) for first in range(9))
    if gaps or min(days) >= 3:
        return None
    width = 1 if rule == "mean" else 24
    first = [price for hour, price in reports if hour // width == reports[0][0] // width][-1]

    def in_force(end):
        return [first, *(price for hour, price in reports if hour < end)][-1]

    ends = [range(d * 24 + width, d * 24 + 25, width) for d in range(14)]
    return [sum(map(in_force, hours)) / len(hours) for hours in ends]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from("ab"), st.integers(-8 * 4, 14 * 4 - 1), st.integers(150, 190)),
        min_size=12,
        max_size=40,
    ),
    st.sampled_from(["last", "mean"]),
)
def test_any_reports_give_the_windows_of_the_rules(tmp_path_factory, reports, rule):
    reports = [(s, quarter * 6, price) for s, quarter, price in [*reports, ("z", 55, 170)]]
    rows = [(s, datetime(2024, 1, 1) + timedelta(hours=h), price) for s, h, price in reports]
    path = own_csv(tmp_path_factory.mktemp("rules") / "p.csv", rows)
    result = imported(path, days=14, start="2024-01-01", daily_rule=rule, known_by=3, max_gap=5)
    for station in "ab":
        expected = by_the_rules([r[1:] for r in reports if r[0] == station], rule)
        window = result.series.get((station, JANUARY_1))
        assert window == (expected and pytest.approx(expected, abs=1e-4))
    assert result.report["rows_kept"] == len({report[:2] for report in reports})
