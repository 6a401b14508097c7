import base64
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError, call_command
from scipy import stats

import detection
from detection.formats.section import NOT_COLLUSION, RETAIL_ONLY, SIMULATED
from jobs.detectors import evaluations, snapshots
from jobs.results import detector_names, exports, report, triggers
from labeling.administration import studies
from labeling.errors import Refused
from labeling.targets import dataset
from labeling.windows import addition
from labeling.windows.rows import NewWindow
from tests.detectors import train
from tests.factories import add_windows, make_study
from tests.results import PRESET, changes, table, train_quickly


@pytest.fixture
def trained(study, monkeypatch):
    return train_quickly(study, monkeypatch)


@pytest.fixture
def compute(run_jobs):
    def run(study):
        job = triggers.update(study, by=None)
        run_jobs()
        job.refresh_from_db()
        assert job.state == "done", job.error

    return run


def check_windows(study):
    return table(study, "share", "share")["Detector, corrected by check windows"][
        "Windows behind it"
    ]


def test_the_first_results_come_unasked_and_later_ones_do_not(study, trained, run_jobs):
    triggers.start_due(study)
    run_jobs()
    assert changes(study) == []
    train(study)
    triggers.start_due(study)
    assert not study.jobs.active().exists()
    assert "another detector is in use" in changes(study)


def test_margins_are_those_of_the_labels_and_of_every_method(study, trained, compute):
    compute(study)
    found = table(study, "margins", "margins-labelled")
    assert list(found) == ["Labels", "mbpi v1", "ls_max v1"]
    data = dataset.load(study, dataset.with_targets(study))
    level = data.margin.mean(axis=1)
    for name, cycling in [
        ("Labels", data.target),
        (detector_names.name(trained, study), trained.load().predict(data.margin) == 1),
    ]:
        expected = stats.ttest_ind(level[cycling], level[~cycling], equal_var=False)
        assert found[name]["Welch's t"] == pytest.approx(expected.statistic)


def test_check_windows_are_random_and_were_not_trained_on(study, trained, compute):
    labelled = dataset.with_targets(study)
    held_out = [window.pk for window in labelled if snapshots.is_held_out(window.uuid)]
    study.windows.filter(pk__in=held_out[:3]).update(by_detector=True)
    add_windows(study, 10, raters=3)  # labelled since the training
    compute(study)
    assert check_windows(study) == len(held_out) - 3 + 10
    assert table(study, "share", "share")["Labels alone"]["Windows behind it"] == 157


def test_windows_trained_on_in_another_study_are_no_check(study, trained, compute):
    twin = make_study("twin")
    add_windows(twin, 150, raters=3)
    triggers.classify(twin, detector_names.of(trained), by=None)
    compute(twin)
    assert check_windows(twin) == 150 - trained.training.trained_on


def test_results_say_why_they_are_out_of_date(study, trained, compute):
    compute(study)
    one, other = (dataset.with_targets(study).filter(target=t).first() for t in (True, False))
    for window in one, other:  # the counts stay the same
        study.windows.filter(pk=window.pk).update(target=not window.target)
    assert changes(study) == ["the labels have changed"]
    compute(study)
    add_windows(study, 1)
    triggers.configure(study, by=None, station_effects=True)
    assert changes(study) == ["prices were imported"]
    assert changes(study, "regression") == ["prices were imported", "the settings have changed"]
    assert "Out of date: since this was computed, prices were imported" in report.html(study)
    compute(study)
    assert changes(study) == []


def test_a_superseded_current_detector_leaves_no_classification(study, trained, compute):
    compute(study)
    newer = train(study)
    compute(study)
    assert study.classifications.get().source == detector_names.of(newer)


def test_learning_curves_use_random_windows_and_the_studys_wage(study, trained, run_jobs):
    steered = dataset.with_targets(study).values_list("pk", flat=True)[:50]
    study.windows.filter(pk__in=list(steered)).update(by_detector=True)
    triggers.draw_curves(study, methods=["mimd"], splits=3, by=None)
    run_jobs()
    row = table(study, "learning", "learning-accuracy")["80%"]
    assert (row["Windows"], row["Cost"]) == (80, pytest.approx(80 * 3 * 25 / 3600 * 13.5))
    assert changes(study, "learning") == []
    assert study.findings.get(key="learning").content["summary"][-1].endswith("about USD 28.")


def test_the_report_has_the_latest_evaluation(study, trained, compute, run_jobs):
    compute(study)
    assert 'id="accuracy"' not in report.html(study)
    evaluations.start(study, splits=1, lstm_splits=0, group="window", by=None)
    run_jobs()
    assert "Accuracy of each method" in report.html(study)


def test_too_few_labels_are_explained(study):
    with pytest.raises(Refused, match="0 cycling and 0 not cycling"):
        triggers.draw_curves(study, methods=["mimd"], splits=3, by=None)
    with pytest.raises(Refused, match="no detector yet"):
        triggers.update(make_study("short", days=20), by=None)


def test_a_simulated_retail_study_says_so_in_every_file(db, run_jobs):
    study = studies.create(slug="retail", name="<b>Retail</b>", simulated=True)
    prices = detection.simulate(40).margin + 140
    start = np.datetime64("2024-01-01").item()
    addition.add(study, (NewWindow(f"s{i}", start, p, brand="=A&B") for i, p in enumerate(prices)))
    triggers.classify(study, PRESET, by=None)
    run_jobs()
    archive = zipfile.ZipFile(io.BytesIO(report.bundle(study)))
    files = {
        name: archive.read(name).decode()
        for name in archive.namelist()
        if not name.startswith("reproduce/")
    }
    assert {name.rpartition(".")[2] for name in files} == {"html", "csv", "tex", "svg"}
    for text in files.values():
        assert SIMULATED in text
        assert RETAIL_ONLY[:40] in text
    assert "'=A&B" in files["tables/share-by-brand.csv"]
    assert r"=A\&B" in files["tables/share-by-brand.tex"]

    page = files["report.html"]
    assert NOT_COLLUSION in page
    assert "<b>" not in page
    assert all(re.search(word, page) for word in ("seed = 0", "threshold = 0.21", r"numpy \d"))
    links = re.findall(r'(?:src|href)="([^#"][^"]*)"', page)
    assert links
    assert all(b"<svg" in base64.b64decode(link.split("base64,")[1]) for link in links)
    predictions = pd.read_csv(io.BytesIO(b"".join(exports.stream(study, "predictions", "csv"))))
    assert predictions.mean_retail_price.to_numpy() == pytest.approx(prices.mean(axis=1))


def test_the_export_command_classifies_with_no_worker(study, trained, tmp_path):
    call_command("export", "nsw", "predictions", "-o", tmp_path / "p.csv")
    frame = pd.read_csv(tmp_path / "p.csv")
    assert list(frame.columns[:4]) == ["uuid", "start_date", "score", "cycling"]
    expected = trained.load().predict([window.series for window in study.windows.order_by("pk")])
    assert list(frame.cycling) == list(expected) == list(frame.period.notna())


def test_predictions_are_refused_while_they_lack_new_windows(study, trained, compute):
    compute(study)
    add_windows(study, 1)
    with pytest.raises(Refused, match="not all classified"):
        exports.stream(study, "predictions", "csv")


def test_the_results_command(study, tmp_path, capsys):
    with pytest.raises(CommandError, match="no detector yet"):
        call_command("results", make_study("short", days=20).slug)
    call_command("results", "nsw", "--detector", PRESET, "--json")
    assert json.loads(capsys.readouterr().out)["share"]["out_of_date"] == []
    call_command("results", "nsw")
    assert "Mean margin by cycle status" in capsys.readouterr().out


def test_real_labels_import_export_and_compare_as_expected(db, real_data, tmp_path, capsys):
    original = real_data / "labelled/nsw_model_labelled.json"
    call_command("import", "first", original)
    call_command("export", "first", "windows", "-o", tmp_path / "out.json")
    before, after = (json.loads(path.read_text()) for path in (original, tmp_path / "out.json"))
    assert after == before

    capsys.readouterr()
    call_command("results", "first", "--detector", "preset:nsw:mbpi", "--json")
    labels = json.loads(capsys.readouterr().out)["margins"]["tables"][1]["rows"][0]
    assert labels[8:10] == pytest.approx([3.19362, 1141.44], rel=1e-5)


def test_results_name_stations_and_follow_their_markets(study, trained, compute, monkeypatch):
    monkeypatch.setattr("jobs.results.document.drawn", lambda figure: "")
    compute(study)
    uuid = study.windows.first().uuid
    study.stations.update_or_create(uuid=uuid, defaults={"name": "A & B", "market": "Moruya"})
    assert changes(study) == ["the markets have changed"]
    assert changes(study, "length") == []
    compute(study)
    count = study.windows.filter(uuid=uuid).count()
    assert table(study, "share", "share-by-market")["Moruya"]["Windows"] == count
    assert table(study, "stations", "stations")[uuid]["Name"] == "A & B"
    assert "<td>A &amp; B</td>" in report.html(study)
