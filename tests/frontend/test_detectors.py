import csv
import io
from datetime import date

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import Q
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect

import detection
from edgeworth.terminal.method_options import chosen_methods
from frontend.views import detectors
from jobs.detectors import evaluations, plan, triggers
from jobs.detectors.api import versions as api_views
from jobs.detectors.snapshots import is_held_out
from labeling.models import AuditEntry
from labeling.targets import dataset
from tests.detectors import label, train, train_quick_methods_only

API = "/api/v1/studies/nsw"


def url(name, *args):
    return reverse(name, args=["nsw", *args])


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    train_quick_methods_only(monkeypatch)


@pytest.fixture
def version(study):
    label(study, 80)
    return train(study)


@pytest.fixture
def evaluation(study, version):
    return evaluations.start(study, splits=1, lstm_splits=0, group="window", by=None)


def test_a_page_without_labels_says_what_is_missing(admin, signed_in):
    client = signed_in(admin)
    assert "No window is complete yet" in client.get(url("detectors")).text
    assert "Missing: 5 more cycling and 5 more not cycling" in client.get(url("evaluate")).text


def test_one_method_is_recommended_and_an_unseen_quarter_is_shown(study, admin, signed_in):
    label(study, 80)
    later = dataset.with_targets(study).values_list("pk", flat=True)[:30]
    study.windows.filter(pk__in=list(later)).update(start_date=date(2031, 4, 1))
    version, client = train(study), signed_in(admin)
    accuracy = f"{version.test['unseen_period']['accuracy']:.1f}%"
    shown, folded = client.get(url("detectors")).text.split("2 other methods, best first")
    assert f"{accuracy}</strong> of 30 windows of 2031 Q2" in shown
    assert url("detector", version.pk) not in folded
    assert f"unseen quarter</dt><dd>{accuracy}" in client.get(url("detector", version.pk)).text


def test_only_this_studys_admins_get_in(version, evaluation, ra, outsider, signed_in):
    values = {"detector": version.pk, "evaluation": evaluation.pk, "ending": "csv"}
    for route in [*detectors.urlpatterns, *api_views.urlpatterns]:
        ids = {key: values[key] for key in route.pattern.converters if key != "study"}
        attempts = [(ra, "nsw"), (outsider, "nsw")] + [(outsider, "other")] * bool(ids)
        for member, slug in attempts:
            client, path = signed_in(member), reverse(route.name, kwargs={"study": slug, **ids})
            codes = {client.get(path).status_code, client.post(path).status_code}
            assert codes - {405} in ({403}, {404}), path


def test_the_download_is_the_detector_and_its_targets(study, version, admin, signed_in):
    client = signed_in(admin)
    study.windows.filter(uuid="station12").update(uuid="=1+1")
    file = io.BytesIO(client.get(url("detector-file", version.pk)).getvalue())
    assert detection.load(file).threshold_ == version.parameters["threshold"]
    rows = list(csv.DictReader(io.StringIO(client.get(url("detector-targets", version.pk)).text)))
    assert len(rows) == 80
    assert sum(int(row["cycling"]) for row in rows) == study.windows.filter(target=True).count()
    assert "'=1+1" in {row["uuid"] for row in rows}


def test_mistakes_are_plotted_by_kind(study, admin, signed_in, api):
    label(study, 80)
    tested = [name for name in study.windows.values_list("uuid", flat=True) if is_held_out(name)]
    study.windows.filter(uuid__in=tested[:14], target__isnull=False).update(target=Q(target=False))
    version = train(study)
    counts = {
        "missed": version.test["false_negative"],
        "false_alarm": version.test["false_positive"],
    }
    assert min(counts.values()) > 0
    listed = api(admin).get(f"{API}/detectors/{version.pk}/mistakes/").json()
    for kind, count in counts.items():
        page = signed_in(admin).get(url("detector", version.pk), {"kind": kind})
        assert page.text.count("<polyline") == count == sum(m["kind"] == kind for m in listed)


def test_the_panel_costs_the_same_however_many_versions(study, version):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            panel = detectors.accuracy_panel(study)
        return len(captured), panel["figure"]["data"][0]["x"]

    before, _ = queries()
    label(study, 40)
    train(study, earlier=[60, 80])
    assert queries() == (before, [60, 80, 120])


def test_the_api_retrains_lists_and_pins(study, version, admin, api, run_jobs):
    client, current = api(admin), f"{API}/detectors/current/"
    jobs = [client.post(f"{API}/detectors/retrain/").json()["id"] for _ in range(2)]
    assert jobs[0] == jobs[1]
    run_jobs()
    assert [v["training"]["number"] for v in client.get(f"{API}/detectors/").json()] == [2, 2, 2]
    assert len(client.get(f"{API}/detectors/", {"method": "nmc"}).json()) == 2
    assert client.patch(current, {"pinned": version.pk}).json()["current"]["id"] == version.pk
    assert client.patch(current, {"changes": "retail"}).json()["pinned"] == version.pk
    assert client.patch(current, {"pinned": None}).json()["current"]["id"] != version.pk
    assert client.patch(current, {"pinned": 10**30}).status_code == 404
    assert client.post(f"{API}/detectors/retrain/", {"epochs": 3}).status_code == 400
    assert AuditEntry.objects.filter(action=f"Pinned the detector {version}").count() == 1


def test_the_api_estimates_starts_cancels_and_resumes(study, admin, api, run_jobs):
    client, address = api(admin), f"{API}/evaluations/"
    assert client.post(address).json()["error"]["code"] == "too_few_labels"
    label(study, 30)
    estimate = client.get(f"{address}estimate/", {"lstm_splits": 3}).json()
    assert estimate == {"windows": 30, "seconds": plan.estimate(30, 101, 3)}
    one = f"{address}{client.post(address, {'splits': 1}).json()['id']}/"
    assert client.post(f"{one}cancel/").json()["status"]["state"] == "cancelled"
    assert client.post(f"{one}resume/").json()["status"]["state"] == "running"
    run_jobs()
    assert client.get(one).json()["summary"]["shape"]["splits"] == 1
    assert client.get(address).json()[0]["status"]["state"] == "done"


@pytest.mark.django_db(transaction=True)
def test_an_admin_retrains_rolls_back_and_evaluates(version, admin, browse, run_jobs, monkeypatch):
    monkeypatch.setattr(plan, "SPLITS", 2)
    page = browse(admin, url("study"))
    page.get_by_role("button", name="Retrain now").click()
    expect(page.locator("#accuracy .job")).to_contain_text("Waiting")
    run_jobs()
    page.locator("#accuracy").get_by_role("link", name="version 2").click()  # with no reload
    page.get_by_role("button", name="Roll back").click()
    expect(page.get_by_text(f"Pinned {version}.")).to_be_visible()

    page.goto(url("evaluate"))
    page.get_by_label("Leave the LSTMs out: about a minute").check()
    page.get_by_role("button", name="Start evaluating").click()
    page.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#evaluation")).to_contain_text("Running")
    run_jobs()
    expect(page.locator("#evaluation tbody tr")).to_have_count(18)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8"))))
    summary = admin.study.evaluations.get().summary
    assert float(rows[16]["Accuracy"]) == summary["shape"]["accuracy"]


def test_without_tensorflow_the_lstms_are_left_out_and_say_why(
    study, version, admin, api, signed_in, monkeypatch, capsys, tmp_path
):
    monkeypatch.setattr("detection.registry.find_spec", lambda name: None)
    monkeypatch.setattr(triggers, "FIRST_LSTMS", 10)
    triggers.start_due(study)
    assert not study.jobs.active().exists()
    for page, offer in (
        (url("detectors"), "Train the LSTMs now"),
        (url("evaluate"), "5 splits"),
        (url("learning-curves"), "e_lstm"),
    ):
        text = signed_in(admin).get(page).text
        assert "needs TensorFlow" in text
        assert offer not in text
    for path, body in (
        ("detectors/retrain", {"lstms": True}),
        ("evaluations", {"lstm_splits": 1}),
        ("results/curves", {"methods": ["nmc", "lstm"]}),
    ):
        assert api(admin).post(f"{API}/{path}/", body).json()["error"]["code"] == "no_tensorflow"
    assert chosen_methods("all") == chosen_methods("fast")
    assert "The LSTMs are left out" in capsys.readouterr().err
    with pytest.raises(CommandError, match="TensorFlow, which is not installed"):
        call_command("train", "unread.json", method="lstm", output=tmp_path / "lstm.detector")
