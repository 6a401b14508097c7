from collections import Counter

import pytest

from labeling import gate, gold
from labeling.errors import Refused
from labeling.models import Assignment
from labeling.queue import Empty
from tests.factories import add_windows, drain, give, make_gold, make_member, make_study, take

pytestmark = pytest.mark.django_db


@pytest.fixture
def study():
    return make_study(count=120)


@pytest.fixture
def trainee(study):
    return make_member(study, "trainee", qualified=False)


def take_round(member, *, misses):
    turns = []
    for number in range(member.study.gate_round_size):
        turn = take(member)
        assert turn.kind == "gate"
        turns.append(give(turn, "maybe" if number < misses else turn.gold))
    return turns


def test_exactly_eighty_percent_passes_and_one_fewer_does_not(study, trainee):
    make_gold(study, cycling=25, not_cycling=25)
    failed = take_round(trainee, misses=6)
    assert [miss.pk for miss in gate.misses(failed[-1].round)] == [t.pk for t in failed[:6]]
    passed = take_round(trainee, misses=5)
    assert take(trainee).kind == "work"
    assert not {t.window_id for t in failed} & {t.window_id for t in passed}
    assert not study.assignments.counted().exists()


def test_one_constant_answer_cannot_pass(study, trainee):
    make_gold(study, cycling=94, not_cycling=6)
    for _ in range(4):
        assert Counter(t.gold for t in take_round(trainee, misses=25))["cycling"] == 19


@pytest.mark.parametrize(
    ("cycling", "not_cycling", "reason"), [(10, 10, "needs 25"), (96, 4, "needs 2 more")]
)
def test_a_gold_set_that_cannot_make_a_round_says_why(study, trainee, cycling, not_cycling, reason):
    make_gold(study, cycling=cycling, not_cycling=not_cycling)
    assert reason in gate.shortfall(study)
    with pytest.raises(Refused, match="not ready"):
        take(trainee)


def test_answers_are_final_once_the_misses_are_shown(study, trainee):
    make_gold(study)
    miss = take_round(trainee, misses=6)[0]
    with pytest.raises(Refused, match="final"):
        give(miss, miss.gold)
    assert give(miss, "maybe").answer == "maybe"  # a replay is still harmless


def test_misses_are_secret_until_the_round_ends(study, trainee):
    make_gold(study)
    turn = give(take(trainee), "maybe")
    assert not gate.misses(turn.round)


def test_passing_one_study_does_not_pass_another(study, trainee):
    make_gold(study)
    take_round(trainee, misses=0)
    other = make_study("wa", count=40)
    make_gold(other)
    assert take(make_member(other, "trainee", qualified=False)).kind == "gate"


def test_an_admin_labels_gold_up_to_its_size():
    study = make_study(count=20, gold_size=5)
    admin = make_member(study, "admin", role="admin")
    while isinstance(turn := gold.next_assignment(admin), Assignment):
        give(turn, "maybe")
    assert turn == Empty.FINISHED
    assert [(w.gold, w.target) for w in study.gold] == [("maybe", False)] * 5


def test_only_unanimous_windows_are_promoted_and_their_labels_stay():
    study = make_study(count=4, raters_per_window=2)
    split = study.windows.first().pk
    drain(make_member(study, "ra1"))
    drain(make_member(study, "ra2"), lambda t: "maybe" if t.window_id == split else "cycling")
    add_windows(study, 3, raters=1)
    assert gold.promote(study, count=100, by=None) == 3
    assert split not in {window.pk for window in study.gold}
    assert {(w.gold, w.label_count) for w in study.gold} == {("cycling", 2)}
