import json
import re
from dataclasses import replace

import numpy as np
import pytest

import detection
from benchmarks.coverage import PUBLISHED
from detection.findings.panel import Answers, Panel, Place, Queue, Unit
from detection.findings.sections.accuracy import AtTraining, Measured, accuracy_section
from detection.findings.sections.asymmetry import asymmetry_section
from detection.findings.sections.coincidence import coincidence_section
from detection.findings.sections.cycle_length import cycle_length_section
from detection.findings.sections.margins import margins_section
from detection.findings.sections.prevalence import prevalence_section
from detection.findings.sections.regression import regression_section
from detection.findings.sections.volatility import volatility_section
from detection.formats.section import RETAIL_ONLY, SIMULATED, Section

DRAWN = detection.simulate(400)
ROW = np.arange(400)


def panel(count=400, **changes):
    arrays = {
        "series": DRAWN.margin,
        "price": DRAWN.margin + 120,
        "station": (ROW // 2).astype(str),
        "start": np.tile(np.array(["2019-01-01", "2019-07-01"], dtype="datetime64[D]"), 200),
        "brand": np.array(["", "A", "B"])[ROW // 2 % 3],
        "postcode": (ROW // 10).astype(str),
        "location": np.full((400, 2), np.nan),
        "target": np.where(ROW % 3, np.nan, DRAWN.cycling),
    }
    return replace(Panel(**{name: a[:count] for name, a in arrays.items()}), **changes)


def answers(cycling=DRAWN.cycling, name="shape"):
    return Answers(name, cycling, np.zeros(len(cycling), dtype=bool))


def warnings(section):
    return dict(section.data["warnings"])


def sections(panel, found):
    methods = {"mbpi": found.cycling[panel.labelled]}
    covariates = {"rivals": np.arange(len(found.cycling)) % 7.0}
    return [
        prevalence_section(panel, found),
        margins_section(panel, [found], methods),
        asymmetry_section(
            panel, found, methods, asymmetry_threshold=0.05, asymmetry_clusters=True, seed=0
        ),
        cycle_length_section(panel, found),
        volatility_section(panel, found, methods, seed=0),
        regression_section(panel, found, covariates, quarter_effects=True, brand_effects=True),
        coincidence_section(panel, found, smallest_rise=1, nearby_kilometres=5, seed=0),
        accuracy_section(panel, found, AtTraining(), []),
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("data", "cycling"),
    [
        (panel(), DRAWN.cycling),
        (panel(), ROW < 0),
        (panel(), ROW >= 0),
        (panel(target=np.full(400, np.nan)), DRAWN.cycling),
        (panel(series=np.full((400, 90), 0.1)), DRAWN.cycling),
        (panel(1), ROW[:1] == 0),
    ],
    ids=["usual", "none cycle", "all cycle", "no labels", "flat", "one window"],
)
def test_every_section_is_plain_json_whatever_the_windows(data, cycling):
    for section in sections(data, answers(cycling)):
        assert section.summary
        stored = json.dumps(section.to_dict(), allow_nan=False)
        assert Section.from_dict(json.loads(stored)) == section
        assert all(table.to_latex() for table in section.tables)


def test_a_market_with_no_cycle_is_told_so_once():
    found = {section.key: section for section in sections(panel(), answers(ROW < 0))}
    assert "no cycle" in found["asymmetry"].summary[0]
    assert "None of them cycle" in found["regression"].summary[0]
    assert not found["regression"].warnings


def test_retail_and_simulated_data_are_named_on_every_table_and_figure():
    for section in sections(panel(has_margin=False), answers()):
        assert "margin" not in " ".join([section.title, *section.summary]).lower()
        marked = section.marked(simulated=True, has_margin=False)
        for item in marked.tables + marked.figures:
            assert item.notes[:2] == [SIMULATED, RETAIL_ONLY]
            assert "margin" not in item.title.lower()


def test_a_disagreement_on_the_sign_is_said_plainly():
    both = [answers(), answers(~DRAWN.cycling, "cs_roots")]
    warning = warnings(margins_section(panel(), both, {}))["methods_disagree"]
    assert "higher margin according to shape, and a lower one according to cs_roots" in warning
    assert "methods_disagree" not in warnings(margins_section(panel(), both[:1], {}))


def test_edgeworth_cycles_are_compared_with_all_other_windows():
    section = asymmetry_section(
        panel(),
        answers(),
        {},
        asymmetry_rule="paper",
        asymmetry_threshold=0.5,
        asymmetry_clusters=False,
        seed=0,
    )
    edgeworth = DRAWN.cycling & (np.median(np.diff(DRAWN.margin).round(9), axis=1) < 0)
    row = section.tables[1].rows[0]
    assert (row[1], row[4]) == (edgeworth.sum(), (~edgeworth).sum())
    assert row[2] == pytest.approx(DRAWN.margin[edgeworth].mean())


def test_a_quarter_that_was_never_sampled_is_a_warning():
    data = panel(target=np.where(ROW % 4, np.nan, DRAWN.cycling))
    assert (
        "No labelled window comes from 2019 Q3" in prevalence_section(data, answers()).warnings[0]
    )
    assert prevalence_section(panel(), answers()).warnings == []


def test_an_unchecked_share_is_a_range_where_there_are_bands():
    band = np.array(["clear", "borderline", "none", "none"])[ROW % 4]
    found = replace(answers(ROW % 4 == 0), band=band)
    unchecked = prevalence_section(panel(target=np.full(400, np.nan)), found)
    assert unchecked.headline[1] == "25% to 50%"
    assert unchecked.tables[0].key == "share"
    assert prevalence_section(panel(), found).headline[2] == "corrected"


def test_uneven_labels_say_how_far_to_take_the_queue():
    target = np.where((ROW % 2 == 0) | (ROW < 10), DRAWN.cycling, np.nan)  # five of 2019 Q3
    queue = Queue(ROW, np.isnan(target))
    section = prevalence_section(panel(target=target, queue=queue), answers())
    said = warnings(section)["unequal_labeling"]
    assert "Only 5 of the 200 windows of 2019 Q3" in said
    # 1.3 times 154 first reaches the other quarter's 200, and the 154th is row 307.
    assert "set the pool to 77% and have your raters finish it: 149 from 2019 Q3" in said
    assert section.data["label_next"] == {"windows": 149, "pool_percent": 77}


@pytest.mark.parametrize("by", ["market", "import"])
def test_labels_from_one_market_or_import_do_not_speak_for_another(by):
    first = ROW < 200
    places = {str(n): Place(market="A" if n < 100 else "B") for n in range(200)}
    known = {"stations": places} if by == "market" else {"arrival": 1 - first}
    data = panel(target=np.where(first & (ROW % 4 < 2), 1, np.nan), **known)
    section = prevalence_section(data, answers(ROW >= 0))
    assert "unequal_labeling" in warnings(section)
    assert section.data["share"]["low"] <= 50  # as it is if the others never cycle


def test_a_gap_that_changes_sign_is_shown_by_quarter():
    series = DRAWN.margin - DRAWN.margin.mean(axis=1, keepdims=True) + (ROW % 7)[:, None] / 10
    series += (DRAWN.cycling * np.where(ROW % 2, 6, -2))[:, None]
    section = margins_section(panel(series=series), [answers()], {})
    [by_quarter] = [table for table in section.tables if table.key == "gap-by-quarter"]
    assert [row[3] for row in by_quarter.rows] == pytest.approx([-2, 6], abs=0.1)
    assert "in 2019 Q1" in warnings(section)["sign_differs_by_period"]
    assert section.data["margin_gap"]["estimate"] == pytest.approx(section.tables[0].rows[0][7])
    assert section.data["margin_gap"]["corrected"]["estimate"] is not None


def test_an_unseen_period_stands_beside_the_usual_accuracy():
    tested = AtTraining(Measured("Held out", 50, 96, 90, 99), Measured("2024 Q1", 40, 85, 70, 93))
    section = accuracy_section(panel(), answers(), tested, [])
    assert [row[2] for row in section.tables[0].rows] == [100, 100, 100, 96, 85]
    assert "85.0% of 40 windows (95% interval 70.0% to 93.0%) of 2024 Q1" in section.summary[1]


def test_another_unit_changes_the_words_and_no_finding():
    cents = panel()
    won = panel(series=8 * cents.series, price=8 * cents.price, unit=Unit("won", "won a litre", 8))
    theirs, ours = sections(won, answers()), sections(cents, answers())
    assert not re.search(r"\bcents?\b", json.dumps([section.to_dict() for section in theirs]))
    assert [row[1] for row in theirs[2].tables[0].rows] == [
        row[1] for row in ours[2].tables[0].rows
    ]
    assert theirs[6].tables[0].rows == ours[6].tables[0].rows


def test_every_published_interval_has_its_coverage_measured():
    places = {str(n): Place(market="ABCD"[n % 4]) for n in range(200)}
    found = sections(panel(stations=places), answers())
    keys = {table.key for each in found for table in each.tables if "95% from" in table.headings}
    assert len(keys) > 10
    assert keys <= set(PUBLISHED)


@pytest.mark.parametrize("drift", [-0.2, 0.2])
def test_a_drift_in_the_wholesale_price_does_not_decide_the_kind(drift):
    day = np.arange(90)
    price = np.tile(180.0 - 3 * (day % 28 // 4), (400, 1))  # cut every fourth day
    data = panel(price=price, series=price - 150 - drift * day)
    section = asymmetry_section(
        data, answers(ROW < 300), {}, asymmetry_threshold=0.05, asymmetry_clusters=False, seed=0
    )
    assert "300 are Edgeworth-type" in section.summary[0]


def test_a_later_import_too_small_for_counts_to_show_is_a_warning():
    def found(labelled, arrival):
        target = np.where(labelled, DRAWN.cycling, np.nan)
        data = panel(target=target, arrival=1 * arrival, queue=Queue(ROW[::-1], ~labelled))
        return prevalence_section(data, answers())

    first = (ROW % 9 == 0) & (ROW < 380)
    section = found(first, ROW >= 380)
    assert "newest 20 windows is labelled" in warnings(section)["unequal_labeling"]
    more = first | (400 - section.data["label_next"]["windows"] <= ROW)
    assert "unequal_labeling" not in warnings(found(more, ROW >= 380))
    assert "unequal_labeling" not in warnings(found(first, ROW >= 398))
