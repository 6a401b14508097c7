from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pytest
from django.db import connection

from labeling.models import Window
from labeling.windows import addition
from labeling.windows.rows import NewWindow
from tests.factories import give, make_member, make_study, take


@pytest.mark.django_db(transaction=True)
def test_ras_label_through_a_large_import_and_see_none_of_it_early():
    study = make_study(count=30)
    ra, flat, stored_meanwhile = make_member(study, "ra1"), np.zeros(90), []

    def label():
        try:
            turn = give(take(ra))
            assert turn.is_counted and turn.window.uuid.startswith("station")
            stored_meanwhile.append(Window.objects.count())
        finally:
            connection.close()

    def arriving(other_connection):
        for number in range(20_000):
            if number % 1000 == 0:  # if the import held the write lock, this would time out
                other_connection.submit(label).result(timeout=30)
            yield NewWindow(f"new{number}", date(2024, 4, 1), flat, flat)

    with ThreadPoolExecutor(1) as other_connection:
        addition.add(study, arriving(other_connection))
    assert (len(stored_meanwhile), study.windows.count()) == (20, 20_030)
    assert stored_meanwhile[-1] > 10_000


@pytest.mark.django_db
@pytest.mark.parametrize("windows_a_batch", [1, 10**6], ids=["large study", "small study"])
def test_batches_that_share_a_commit_are_stored_as_if_each_had_its_own(
    monkeypatch, windows_a_batch
):
    monkeypatch.setattr(addition, "BATCH", 2)
    monkeypatch.setattr(addition, "WINDOWS_A_BATCH", windows_a_batch)
    study, names = make_study(count=30), "abcdefaghijklb"

    def window(name, level):
        flat = np.full(90, float(level))
        return NewWindow(name, date(2024, 4, 1), flat, flat, labels=["cycling"] * (name == "h"))

    assert addition.add(study, map(window, names, range(len(names)))) == 12
    stored = study.windows.filter(uuid__in=names).order_by("uuid")
    assert [(w.uuid, w.series[0]) for w in stored] == [
        (name, names.rindex(name)) for name in "abcdefghijkl"
    ]
    assert (study.window_count, stored.get(uuid="h").cycling) == (42, 1)
