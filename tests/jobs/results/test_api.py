import pytest
from django.core.files.base import ContentFile

from tests.factories import add_windows
from tests.results import PRESET

BASE = "/api/v1/studies/nsw/"


def test_from_a_preset_to_the_report(study, admin, api, run_jobs):
    client = api(admin)
    add_windows(study, 30, raters=3)
    assert client.get(BASE + "results/").json() == []
    assert client.get(BASE + "report.html").json()["error"]["code"] == "no_results"
    added = client.post(BASE + "classifications/", {"source": PRESET})
    assert (added.status_code, added.json()["complete"]) == (202, False)
    file = ContentFile(b"uuid,km\nstation0,1\n", name="facts.csv")
    assert client.put(BASE + "results/covariates/", {"file": file}, "multipart").status_code == 200
    changed = client.patch(BASE + "results/settings/", {"asymmetry_threshold": 0}).json()
    assert (changed["asymmetry_threshold"], changed["classification"]) == (0, added.json()["id"])
    assert client.post(BASE + "results/curves/", {"methods": ["nmc"]}).status_code == 202
    run_jobs()

    assert client.get(BASE + "classifications/").json()[0]["window_count"] == 42
    sections = client.get(BASE + "results/").json()
    assert [sections[0]["key"], sections[-1]["key"]] == ["share", "learning"]
    assert not any(section["out_of_date"] for section in sections)
    saved = client.get(BASE + "results/margins/margins-all.csv", headers={"Accept": "text/csv"})
    assert saved["Content-Disposition"] == 'attachment; filename="nsw-margins-all.csv"'
    assert client.get(BASE + "results/margins/margins-all.svg").status_code == 404


@pytest.mark.parametrize(
    "body",
    [
        {"asymmetry_threshold": "nan"},
        {"smallest_rise": 0},
        {"seed": 2**64},
        {"classification": 2**70},
    ],
)
def test_bad_settings_are_refused(admin, api, body):
    assert api(admin).patch(BASE + "results/settings/", body).status_code == 400


def test_another_studys_classification_is_out_of_reach(admin, outsider, api):
    pk = api(admin).post(BASE + "classifications/", {"source": PRESET}).json()["id"]
    client, other = api(outsider), "/api/v1/studies/other/"
    assert client.patch(other + "results/settings/", {"classification": pk}).status_code == 400
    assert client.get(other + f"exports/predictions.csv?classification={pk}").status_code == 409
    assert client.delete(other + f"classifications/{pk}/").status_code == 404
