import json
from dataclasses import replace

import numpy as np
import pytest

import detection
from detection.findings.market import Answers, Market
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


def market(count=400, **changes):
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
    return replace(Market(**{name: a[:count] for name, a in arrays.items()}), **changes)


def answers(cycling=DRAWN.cycling, name="shape"):
    return Answers(name, cycling, np.zeros(len(cycling), dtype=bool))


def sections(market, found):
    methods = {"mbpi": found.cycling[market.labelled]}
    covariates = {"rivals": np.arange(len(found.cycling)) % 7.0}
    return [
        prevalence_section(market, found),
        margins_section(market, [found], methods),
        asymmetry_section(market, found, methods, threshold=0.05, cluster=True, seed=0),
        cycle_length_section(market, found),
        volatility_section(market, found, methods, seed=0),
        regression_section(market, found, ["quarter", "brand"], covariates),
        coincidence_section(market, found, rise=1, kilometres=5, seed=0),
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("data", "cycling"),
    [
        (market(), DRAWN.cycling),
        (market(), ROW < 0),
        (market(), ROW >= 0),
        (market(target=np.full(400, np.nan)), DRAWN.cycling),
        (market(series=np.full((400, 90), 0.1)), DRAWN.cycling),
        (market(1), ROW[:1] == 0),
    ],
    ids=["usual", "none cycle", "all cycle", "no labels", "flat", "one window"],
)
def test_every_section_is_plain_json_whatever_the_market(data, cycling):
    for section in sections(data, answers(cycling)):
        assert section.summary
        stored = json.dumps(section.to_dict(), allow_nan=False)
        assert Section.from_dict(json.loads(stored)) == section
        assert all(table.to_latex() for table in section.tables)


def test_retail_and_simulated_data_are_named_on_every_table_and_figure():
    for section in sections(market(has_margin=False), answers()):
        assert "margin" not in " ".join([section.title, *section.summary]).lower()
        marked = section.marked(simulated=True, has_margin=False)
        for item in marked.tables + marked.figures:
            assert item.notes[:2] == [SIMULATED, RETAIL_ONLY]
            assert "margin" not in item.title.lower()


def test_a_disagreement_on_the_sign_is_said_plainly():
    both = [answers(), answers(~DRAWN.cycling, "cs_roots")]
    [warning] = margins_section(market(), both, {}).warnings
    assert "higher margin according to shape, and a lower one according to cs_roots" in warning
    assert margins_section(market(), both[:1], {}).warnings == []


def test_edgeworth_cycles_are_compared_with_all_other_windows():
    section = asymmetry_section(market(), answers(), {}, threshold=0, cluster=False, seed=0)
    edgeworth = DRAWN.cycling & (np.median(np.diff(DRAWN.margin).round(9), axis=1) < 0)
    row = section.tables[1].rows[0]
    assert (row[1], row[4]) == (edgeworth.sum(), (~edgeworth).sum())
    assert row[2] == pytest.approx(DRAWN.margin[edgeworth].mean())


def test_a_quarter_that_was_never_sampled_is_a_warning():
    data = market(target=np.where(ROW % 4, np.nan, DRAWN.cycling))
    assert (
        "No labelled window comes from 2019 Q3" in prevalence_section(data, answers()).warnings[0]
    )
    assert prevalence_section(market(), answers()).warnings == []
