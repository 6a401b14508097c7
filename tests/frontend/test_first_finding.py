"""From an import to a finding with no click, and on through the check to a team."""

import re
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

import detection
from detection.findings.prevalence import FEWEST_CHECKS, FEWEST_STATIONS
from frontend.views.overview.finding import Bar
from jobs.detectors import triggers as training
from jobs.detectors import versions
from jobs.engine import dispatch
from jobs.models.results import ResultSettings
from jobs.results import classifications, detector_names, outlook, overview, triggers
from labeling.administration import archiving
from labeling.answers import gold, labels
from labeling.models import Assignment, Study, Window
from labeling.models.window import pack
from labeling.people import members
from tests.factories import add_windows, drain, make_gold, make_member, make_study
from tests.results import PRESET, train_quickly

pytestmark = pytest.mark.django_db
HOME, CHECK, CHOOSE = "/studies/nsw/", "/studies/nsw/check/", "/studies/nsw/results/classify/"


@pytest.fixture
def tick(run_jobs):
    def run():
        for study in Study.objects.all():
            triggers.start_due(study)
        run_jobs()

    return run


@pytest.fixture
def client(signed_in, admin):
    return signed_in(admin)


def judge(turn):
    """Agrees with `builtin` but for one window in ten."""
    says = detection.builtin.probability([turn.window.series])[0] > 0.5
    return "cycling" if says != (turn.window.position * 1000 % 1 < 0.1) else "not_cycling"


def sit(client, admin):
    """One sitting of the check, through the address that its page uses."""
    url = client.get(CHECK).context["script"]["nextUrl"]
    while (reply := client.post(url)).status_code == 200:
        assert set(reply.json()) == {"assignment", "phase", "margin"}
        turn = Assignment.objects.get(pk=reply.json()["assignment"])
        labels.answer(admin.user, turn.pk, value=judge(turn))


def test_the_finding_comes_unasked_as_builtins_range(study, client, tick):
    assert "Looking for cycles" in client.get(HOME).text
    tick()
    bands = detection.builtin.band(
        detection.builtin.probability([w.series for w in study.windows.order_by("pk")])
    )
    page = client.get(HOME)
    assert page.context["finding"]["share"].bands == pytest.approx(
        (100 * np.mean(bands == "clear"), 100 * np.mean(bands != "none"))
    )
    assert "Not yet checked against labels" in page.text
    assert page.context["step"]["name"] == "check"
    rows = pl.read_csv(client.get("/api/v1/studies/nsw/exports/predictions.csv").getvalue())
    assert rows.columns[-2:] == ["kind", "band"]
    assert rows["band"].to_list() == bands.tolist()

    add_windows(study, 30)
    tick()
    page = client.get(HOME)
    assert page.context["finding"]["share"].windows == 12
    assert "Since this was computed, prices were imported" in page.text


def test_a_check_narrows_and_a_later_team_changes_nothing_unasked(
    study, admin, client, tick, run_jobs, monkeypatch
):
    add_windows(study, 288)
    tick()
    found = []
    for count in (40, 80):
        sit(client, admin)
        assert study.gold.count() == count
        train_quickly(study, monkeypatch, labelled=0)  # which must not take the checks away
        client.post(CHECK)
        run_jobs()
        page = client.get(HOME)
        found.append(page.context["finding"]["share"])
        assert (found[-1].labels, found[-1].is_corrected) == (count, True)
        assert client.get(CHOOSE).context["recommended"]["source"] == "builtin"
        assert (found[-1].detector, page.context["finding"]["changes"]) == ("builtin", [])
    _, first, second = page.context["finding"]["bars"]
    assert (first.estimate, second.estimate) == tuple(each.quoted.estimate for each in found)
    assert second.width < first.width
    assert "660 labels: about 5 hours, or <strong>USD 62<" in page.text

    own = dict(study.gold.values_list("pk", "target"))
    client.post("/studies/nsw/settings/pool/", {"percent": 3})
    for name in ("ra1", "ra2", "ra3"):
        drain(make_member(study, name), judge)
    tick()
    page = client.get(HOME)
    assert page.context["finding"]["share"] == found[-1]
    assert page.context["finding"]["changes"] == ["the labels have changed"]
    client.post(CHECK)
    run_jobs()
    assert overview.stored_share(study).labels == 89
    assert dict(study.gold.values_list("pk", "target")) == own


def test_the_expected_interval_narrows_with_each_label(study, admin, client, tick, run_jobs):
    assert (outlook.FEWEST_CHECKS, outlook.FEWEST_STATIONS) == (FEWEST_CHECKS, FEWEST_STATIONS)
    add_windows(study, 288)
    tick()
    said = client.get(CHECK).context["script"]["outlook"]
    assert (said[19], said[20], said[40]) == (
        "An interval takes 20 labels",
        "Expected interval ±21.2 points",
        "Expected interval ±14.4 points",
    )
    sit(client, admin)
    client.post(CHECK)
    run_jobs()
    now = overview.stored_share(study).quoted
    said = client.get(CHECK).context["script"]["outlook"]
    assert said[40] == f"Expected interval ±{(now.high - now.low) / 2:.1f} points"
    narrower = ((1 / 80 - 1 / 300) / (1 / 40 - 1 / 300)) ** 0.5
    expected = client.get(HOME).context["step"]["reach"]
    assert expected == pytest.approx(narrower * (now.high - now.low) / 2)


def test_a_check_does_not_vouch_for_prices_imported_after_it(study, admin, client, run_jobs):
    def updated():
        client.post(CHECK)
        run_jobs()
        share = overview.stored_share(study)
        return share.quoted.high - share.quoted.low, " ".join(share.warnings)

    add_windows(study, 188)
    sit(client, admin)
    add_windows(study, 200)
    width, warnings = updated()
    assert width > 50  # half of the windows could be anything
    assert "No labelled window comes from" in warnings
    sit(client, admin)
    assert study.gold.filter(batch=study.batches).count() > 20
    assert updated()[0] < 40


def test_the_retraining_that_a_check_sets_off_does_not_date_its_results(
    study, admin, client, tick, run_jobs
):
    add_windows(study, 48)
    tick()
    for window in study.windows.order_by("-position")[:25]:
        gold.mark(window, "cycling", study)  # with one class, only `adapted` is trained
    client.post(CHECK)
    run_jobs()
    training.start_due(study)
    run_jobs()
    assert versions.current(study)
    assert "Out of date" not in client.get(f"{HOME}results/").text
    training.retrain_now(study, by=admin.user)
    run_jobs()
    assert "other detectors were trained" in client.get(f"{HOME}results/").text


def test_a_few_cycles_are_not_rounded_to_none():
    assert [Bar("", *ends).text for ends in ((0.2, 0.4), (0, 0))] == ["0.2% to 0.4%", "0%"]


def test_the_check_of_a_small_study_shows_none_of_the_examples(study, client, tick):
    add_windows(study, 68)
    # The one window with a cycle is the first that the check shows.
    day = np.arange(90)
    study.windows.update(margin=pack(np.full(90, 10.0)))
    last = study.windows.order_by("position").last()
    Window.objects.filter(pk=last.pk).update(margin=pack(20.0 - day % 15))
    tick()
    assert study.classifications.get().cycling_count == 1
    assert [band for _, band, _ in client.get(HOME).context["finding"]["examples"]] == ["No cycle"]


def test_a_cycle_within_the_day_is_in_the_headline(study, client, tick, monkeypatch):
    tick()
    market = {"name": "Berlin", "story": "within_day", "headline": "They rise at noon."}
    monkeypatch.setattr(overview, "main_market", lambda _: market)
    page = client.get(HOME).text
    assert "Prices cycle within the day. Slower cycles show in" in page
    assert page.count(overview.HIDDEN_CYCLE) == 1
    Study.objects.update(step="hour")
    assert "Slower cycles show" not in client.get(HOME).text


def test_the_check_promises_only_what_it_can_give(signed_in, tick):
    study = make_study("retail", count=60)
    client = signed_in(make_member(study, "owner", role="admin"))
    tick()
    Study.objects.update(has_wholesale=False)
    page = client.get("/studies/retail/").text
    assert "which you can quote" in page
    assert "add wholesale prices" in page
    client.post("/api/v1/studies/retail/gold/next/")  # a plot was shown, though not answered
    for number, window in enumerate(study.windows):
        start = window.start_date + timedelta(91 * number)
        Window.objects.filter(pk=window.pk).update(uuid=f"s{number % 4}", start_date=start)
    page = client.get("/studies/retail/").text
    assert "takes 5 stations or more" in page
    assert "add wholesale prices" not in page


def test_a_sitting_ends_at_its_size_though_more_were_loaded(study, admin, client):
    url, held = "/api/v1/studies/nsw/gold/next/", []
    for _ in range(3):
        held.append(client.post(url, {"holding": held}, format="json").json()["assignment"])
    assert client.post(f"{url}?until=1", {"holding": held[:1]}, format="json").status_code == 204
    assert client.post(f"{url}?until=x").status_code == 400


def test_a_trained_detector_takes_over_when_it_can_be_checked_or_is_asked_for(
    study, tick, run_jobs, monkeypatch
):
    def next_source():
        return classifications.main_source(study, ResultSettings.of(study))

    tick()
    version = train_quickly(study, monkeypatch)
    own = detector_names.of(version)
    assert next_source() == "builtin"
    with monkeypatch.context() as patch:
        patch.setattr(classifications, "CHECKS_TO_TAKE_OVER", version.training.tested_on)
        assert (next_source(), classifications.source_in_use(study)) == (own, "builtin")
    versions.pin(study, version, by=None)
    assert next_source() == own
    versions.pin(study, None, by=None)
    triggers.configure(study, by=None, classification=None)
    assert next_source() == own


def test_first_results_wait_for_a_training_under_way(study):
    job = training.enqueue(study, training.FAST)
    triggers.start_due(study)
    assert triggers.last_job(study) is None
    dispatch.cancel(study.jobs.filter(pk=job.pk))
    triggers.start_due(study)
    assert triggers.last_job(study).kind == triggers.FINDINGS


def test_only_a_simulated_studys_results_follow_its_detectors(study, tick, monkeypatch):
    tick()
    train_quickly(study, monkeypatch, labelled=40)
    assert not triggers.wants_results(study)
    study.simulated = True
    assert triggers.wants_results(study)


def test_where_builtin_does_not_apply_the_overview_says_so(signed_in, tick):
    study = make_study(days=20)
    tick()
    page = signed_in(make_member(study, "admin", role="admin")).get(HOME).text
    assert "needs windows of 28 days or more" in page
    assert not study.jobs.exists()


def test_one_detector_is_recommended_and_a_simulated_studys_come_last(
    study, admin, client, tick, run_jobs, monkeypatch
):
    demo = make_study("demo", simulated=True)
    members.add(demo, admin.user, role="admin")
    train_quickly(demo, monkeypatch, labelled=40)
    triggers.start_due(study)
    run_jobs()
    page = client.get(CHOOSE)
    assert page.context["recommended"]["source"] == page.context["main_source"] == "builtin"
    assert page.context["form"].fields["source"].choices[-1][0] == "From demo (simulated data)"

    client.post(CHOOSE, {"source": PRESET})
    run_jobs()
    assert triggers.last_job(study).message.startswith("ls_max (Western Australia preset) finds")
    assert classifications.source_in_use(study) == "builtin"


def test_the_overview_reads_only_its_examples(study, client, tick):
    tick()
    with CaptureQueriesContext(connection) as queries:
        client.get(HOME)
    [read] = [query["sql"] for query in queries if '"price"' in query["sql"]]
    assert re.search(r'"id" IN \(\d+(, \d+){0,2}\)', read)


def test_an_archived_study_is_offered_no_step(study, client):
    archiving.set_archived(study, True, by=None)
    page = client.get(HOME).text
    assert "Next step" not in page
    assert "Looking for cycles" not in page


@pytest.mark.parametrize(("others", "warned"), [(38, True), (39, False)])
def test_more_gold_is_always_offered_and_urged_below_39_a_side(study, client, others, warned):
    add_windows(study, 200)
    make_gold(study, cycling=62, not_cycling=others)
    page = client.get("/studies/nsw/gold/").text
    assert "Label 10 more" in page
    assert ("could pass from memory" in page) == warned


def test_pages_name_the_studys_unit(study, client):
    Study.objects.update(money={"minor_unit": "won", "words": "won a litre"})
    for path in (CHECK, f"{HOME}instructions/", f"{HOME}settings/"):
        page = client.get(path).text
        assert re.search(r"in won\b", page)
        assert not re.search(r"\bcents\b", page)
