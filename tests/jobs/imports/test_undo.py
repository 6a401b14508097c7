from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from jobs.detectors import snapshots
from jobs.engine import files
from jobs.imports import history, joins, undo
from labeling.administration import studies
from labeling.answers import gold
from labeling.errors import Refused
from labeling.models import Label, Window
from tests.factories import drain, give, make_member, take
from tests.pricefiles.samples import aip_xlsx, daily_rows, day, fuelcheck_csv, own_csv
from tests.window_files import window_file

OLD, NEW = "12quollstbexleynsw2207", "12quollstreetbexleynsw2207"


def state(study):
    study.refresh_from_db()
    settings = ("step", "length", "has_wholesale", "window_count", "raters_per_window", "plot_span")
    return (
        list(Window.objects.order_by("pk").values()),
        list(Label.objects.order_by("pk").values()),
        [getattr(study, name) for name in settings],
        history.manifest(study),
    )


@pytest.fixture
def right(tmp_path):
    return own_csv(tmp_path / "right.csv", daily_rows(stations="ab"))


@pytest.fixture
def wrong(tmp_path):
    rows = [(station, f"{day(n)} 18:00", 205) for station in "abz" for n in range(90)]
    return own_csv(tmp_path / "wrong.csv", rows)


def test_imports_are_undone_latest_first(study, bring, take_back, right, wrong, tmp_path):
    states = [state(study)]
    for file in (right, wrong, aip_xlsx(tmp_path / "aip.xlsx", range(5))):
        bring(file, terminal="Sydney")
        states.append(state(study))
    with pytest.raises(Refused, match="latest first"):
        undo.foresee(study.imports.last())
    for before in states[-2::-1]:
        take_back()
        assert state(study) == before
    assert not list(files.under(f"studies/{study.pk}/reports"))
    with pytest.raises(CommandError, match="no import to undo"):
        call_command("import", "nsw", "--undo")
    assert bring(right, days=30)["added"] == 6


@pytest.mark.parametrize("kept_whole", [False, True])
def test_an_import_keeps_only_the_names_that_it_replaced(
    study, bring, take_back, tmp_path, kept_whole
):
    manifests = []
    for days in (range(90), range(90, 99), range(99, 110)):
        manifests.append(history.manifest(study))
        bring(own_csv(tmp_path / f"{days.stop}.csv", daily_rows(days)))
    kept = undo.latest(study).earlier_manifest["files"]
    assert [part for part in kept if part.startswith("week")] == ["week-2024-04-08"]
    if kept_whole:  # as before they were shortened
        study.imports.filter(pk=undo.latest(study).pk).update(earlier_manifest=manifests[-1])
    for before in reversed(manifests[1:]):
        take_back()
        assert history.manifest(study) == before
        stored = {name.split("/")[-1] for name in files.under(f"studies/{study.pk}/reports")}
        assert stored >= set(before["files"].values())
    assert stored == set(before["files"].values())


def test_imports_keep_their_order_when_the_clock_is_put_back(study, bring, take_back, right, wrong):
    bring(right)
    study.imports.update(imported_at=timezone.now() + timedelta(hours=1))
    before = state(study)
    bring(wrong)
    take_back()
    assert state(study) == before


def test_margins_are_taken_back_with_the_windows_that_they_cost(study, bring, take_back, tmp_path):
    bring(own_csv(tmp_path / "p.csv", daily_rows(range(60))), days=30)
    before = state(study)
    bring(wholesale=[aip_xlsx(tmp_path / "aip.xlsx", range(-7, 40))], terminal="Sydney")
    assert (study.window_count, study.has_wholesale) == (1, True)
    take_back()
    assert state(study) == before


def test_labelled_leased_and_gold_windows_stay_as_seen(study, bring, take_back, right, wrong):
    bring(right)
    bring(wrong)
    gold.mark(study.windows.get(uuid="a"), "cycling", study)
    ra = make_member(study, "ra1")
    give(take(ra))
    in_flight = take(ra)
    assert take_back()["kept_windows"] == [f"{s} from 2024-01-01" for s in "abz"]
    assert give(in_flight).is_counted
    assert [window.series[0] for window in study.windows] == [205] * 3
    assert Label.objects.count() == 2


def test_a_first_import_waits_for_leases_and_yields_to_labels(study, bring, take_back, right):
    bring(right)
    ra = make_member(study, "ra1")
    with pytest.raises(Refused, match=str(Window.objects.get(pk=take(ra).window_id))):
        take_back()
    study.assignments.update(expires_at=timezone.now() - timedelta(1))
    assert take_back()["removed"] == 2
    bring(right)
    drain(ra)
    before = state(study)
    with pytest.raises(Refused, match="labelled in the study"):
        take_back()
    assert state(study) == before


def test_a_crash_undoes_nothing(study, bring, take_back, right, wrong, monkeypatch):
    bring(right)
    bring(wrong)
    before = state(study)
    with monkeypatch.context() as patch, pytest.raises(Refused, match="ZeroDivisionError"):
        patch.setattr(undo.audit, "record", lambda *_, **__: 1 / 0)
        take_back()
    assert state(study) == before
    assert take_back()["restored"] == 2


def test_a_snapshot_outlives_its_windows(study, bring, take_back, tmp_path):
    bring(window_file(tmp_path / "w.json", [1], [0]))
    rows = snapshots.take(study)
    before = snapshots.load(study, rows)
    assert (take_back()["labels"], study.raters_per_window, study.length) == (2, 3, None)
    after = snapshots.load(study, rows)
    assert (after.stations, after.price.tolist()) == (before.stations, before.price.tolist())


def test_an_admin_s_number_of_raters_stands(study, bring, take_back, tmp_path):
    bring(window_file(tmp_path / "w.json", [1]))
    studies.change(study, by=None, raters_per_window=2)
    take_back()
    assert study.raters_per_window == 2


@pytest.mark.parametrize("count", [1, 2])
def test_of_the_first_release_s_imports_only_a_sole_one_is_undone(
    study, bring, take_back, right, wrong, count
):
    empty = state(study)
    for file in [right, wrong][:count]:
        bring(file)
    study.imports.update(trace=None, earlier_manifest=None)
    if count == 1:
        take_back()
        assert state(study) == empty
    else:
        with pytest.raises(Refused, match="did not keep what it replaced"):
            take_back()


@pytest.fixture
def respelled(tmp_path):
    early = ("Acme", "12 Quoll St, Bexley NSW 2207", range(100))
    late = ("Acme", "12 Quoll Street, Bexley NSW 2207", range(100, 183))
    return fuelcheck_csv(tmp_path / "f.csv", early, late)


def test_a_join_and_a_parting_are_imports(study, bring, take_back, respelled, api, admin, run_jobs):
    bring(respelled, no_join=True)
    apart, url = state(study), "/api/v1/studies/nsw/joins/"
    assert [(p["into"], p["uuid"]) for p in api(admin).get(url).json()["suggested"]] == [(OLD, NEW)]
    assert api(admin).post(url, {"join": [OLD, "x"]}, "json").status_code == 409
    for change, ids in [
        ({"strong": True}, [OLD, OLD]),
        ({"part": [NEW]}, [OLD, NEW]),
        ({"join": [NEW, OLD]}, [OLD, OLD]),
    ]:
        assert api(admin).post(url, change, "json").status_code == 202
        run_jobs()
        study.refresh_from_db()
        assert [window.uuid for window in study.windows.order_by("start_date")] == ids
        assert study.window_count == 2
    assert str(undo.latest(study)).startswith("Joining the ids of Acme, 12 Quoll")
    assert (
        undo.latest(study).report["appendix"].endswith("1 station id, which left 2 windows in all.")
    )
    for _ in range(3):
        take_back()
    assert state(study) == apart


def test_a_join_deletes_no_labelled_window(study, bring, respelled, admin, run_jobs):
    bring(respelled, no_join=True)
    drain(make_member(study, "ra1"))
    found = joins.change(study, join=[OLD, NEW], by=admin.user)
    run_jobs()
    found.refresh_from_db()
    kept = {change["what"]: change["windows"] for change in found.report["changes"]}
    outlived = f"{NEW} from 2024-04-01 (Acme, 12 Quoll Street, Bexley NSW 2207)"
    assert (kept["outlived"], Label.objects.count()) == ([outlived], 2)


def test_gold_never_outlives_the_only_labels_behind_it(study, bring, take_back, tmp_path):
    bring(window_file(tmp_path / "w.json", [], []))
    batches = study.batches
    bring(window_file(tmp_path / "w.json", [1, 1, 1], []), add_labels=True)
    gold.promote(study, count=1, by=None)
    with pytest.raises(Refused, match="labels alone: s0 from 2024-01-01"):
        take_back()
    gold.withdraw(study, by=None)
    assert (take_back()["labels"], study.batches) == (3, batches)


def test_an_undo_that_had_to_wait_takes_back_no_other_import(
    study, bring, take_back, right, wrong, monkeypatch
):
    bring(right)
    bring(wrong)
    monkeypatch.setattr(
        undo.start, "wait_for_lane", lambda *_: undo.carry_out(undo.latest(study), by=None)
    )
    with pytest.raises(Refused, match="Nothing was undone"):
        take_back()
    assert study.window_count == 2
