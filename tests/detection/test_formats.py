import csv
import datetime as dt
import io
import json
from dataclasses import asdict
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from detection.formats.dataset import stream_dataset
from detection.formats.figure import Figure, Series, histograms
from detection.formats.svg import to_svg
from detection.formats.table import NUMBER, P_VALUE, TEXT, Table

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"]
SCHEMA = pa.schema(
    {
        "brand": pa.string(),
        "start_date": pa.date32(),
        "at": pa.timestamp("us", "UTC"),
        "score": pa.float64(),
        "cycling": pa.int8(),
    }
)
AT = dt.datetime(2024, 1, 2, 3, 4, 5, tzinfo=dt.UTC)


def table(*names):
    columns = [("Brand", TEXT), ("Mean", NUMBER), ("p", P_VALUE)]
    return Table("t", "Title", columns, [[name, -1.23456, None] for name in names], ["A note."])


def written(suffix, *batches):
    tables = (pa.table(list(zip(*rows, strict=True)), schema=SCHEMA) for rows in batches)
    return io.BytesIO(b"".join(stream_dataset(SCHEMA, tables, suffix, label="Simulated")))


def test_a_table_survives_json_and_shows_a_dash():
    stored = Table.from_dict(json.loads(json.dumps(asdict(table("BP")))))
    assert stored == table("BP")
    assert stored.text_rows() == [["BP", "-1.23", "–"]]


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    rows = list(csv.reader(io.StringIO(table(*FORMULAS).to_csv(), newline="")))
    assert rows[1:-2] == [["'" + text, "-1.23456", ""] for text in FORMULAS]
    assert rows[-1] == ["A note."]


def test_latex_keeps_commands_as_text():
    latex = table("\\input{x} & 5% $_#^~\n\n[a]").to_latex()
    assert (
        r"\textbackslash{}input\{x\} \& 5\% \$\_\#\textasciicircum{}\textasciitilde{}  {[}a{]}"
        r" & $-$1.23 & -- \\"
    ) in latex


def test_a_table_too_long_for_a_page_spans_pages():
    assert r"\begin{longtable}" in table(*"x" * 36).to_latex()
    assert r"\begin{table}" in table(*"x" * 35).to_latex()


def test_svg_holds_its_words_as_text_and_is_repeatable():
    series = [Series("$a$ <b>", "line", ["Q1", "Q2"], [1, 2], low=[0, 1], high=[2, 3])] * 2
    figure = Figure("f", "Title", "x", "y", series, ["Simulated data."])
    svg = to_svg(figure)
    assert {"$a$ <b>", "Simulated data.", "Q2"} <= set(ElementTree.fromstring(svg).itertext())
    assert svg == to_svg(figure)


def test_histograms_count_every_window_and_ignore_an_outliers_reach():
    values = np.append(np.linspace(0, 1, 999), 1e6)
    [series] = histograms({"some": values, "none": np.empty(0)})
    assert sum(series.y) == pytest.approx(100)
    assert max(series.x) < 1


@pytest.mark.parametrize(
    ("suffix", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet), ("dta", pd.read_stata)]
)
def test_data_sets_read_back(suffix, read):
    day = dt.date(2019, 7, 1)
    first, second = [("BP", day, AT, -0.1, 1)], [('Süd, "Öl"', day, AT, None, 0), (None,) * 5]
    frame = read(written(suffix, first, second))
    assert list(frame.brand.fillna("")) == ["BP", 'Süd, "Öl"', ""]
    assert pd.Timestamp(frame.start_date[0]).date() == day
    assert pd.Timestamp(frame["at"][1]).replace(tzinfo=dt.UTC) == AT
    np.testing.assert_array_equal(
        frame[["score", "cycling"]].T, [[-0.1, np.nan, np.nan], [1, 0, np.nan]]
    )
    assert frame.iloc[2, 1:].isna().all()
    assert list(read(written(suffix)).columns) == SCHEMA.names


def test_a_data_set_in_csv_keeps_formulas_as_text():
    frame = pd.read_csv(written("csv", [(text, None, None, -1.0, 0) for text in FORMULAS]))
    assert list(frame.brand) == ["'" + text for text in FORMULAS]
    assert set(frame.score) == {-1}


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_bytes_flow_before_the_rows_end(suffix):
    batches = iter([pa.table({"x": [1.0]})] * 10)
    next(stream_dataset(pa.schema({"x": pa.float64()}), batches, suffix))
    assert len(list(batches)) >= 9
