"""What each released version saved still opens whole."""

import json
import re
import zipfile
from pathlib import Path

import pytest
from django.core.management import call_command

import detection
from labeling.models import Study
from tests.factories import drain
from tests.released.study import STATIONS, facts, import_days, verdicts

pytestmark = pytest.mark.django_db(transaction=True)
VERSIONS = sorted(path.parent for path in Path(__file__).parent.glob("*/facts.json"))


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def saved(request):
    return request.param


def expected(saved):
    return json.loads((saved / "facts.json").read_text())


def test_its_database_upgrades_in_place(saved, embedded_site):
    with zipfile.ZipFile(saved / "home.zip") as packed:
        packed.extractall(embedded_site.database.parent)
    embedded_site.run("migrate")
    embedded_site.run("backup", "upgraded.zip")  # to bring it into this process
    call_command("restore", embedded_site.folder / "upgraded.zip")
    assert facts(Study.objects.get()) == expected(saved)


def test_its_backup_and_detector_open_and_work_goes_on(saved, signed_in):
    call_command("restore", saved / "backup.zip")
    study = Study.objects.get()
    assert facts(study) == expected(saved)
    detector = detection.load(saved / "shape.detector")
    assert verdicts(detector, study) == expected(saved)["verdicts"]["shape"]

    admin, home = signed_in(study.members.get(role="admin")), f"/studies/{study.slug}/"
    pages = set(re.findall(rf'href="({home}[^"#]*)', admin.get(home).text))
    assert len(pages) > 5
    assert [page for page in pages if admin.get(page, follow=True).status_code != 200] == []
    assert drain(study.members.get(user__username="ra3"))
    import_days(study, range(120, 182))  # the next quarter needs the kept reports
    assert study.window_count == 2 * STATIONS
