"""A published day is a promise: to its growers, and to the days beside it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from threading import Barrier

import pytest

from irrigation.district import Baseline, LinkStatus
from irrigation.district.district import EarlierNetwork
from irrigation.scheduling import Result
from irrigation.store import Conflict, Refused, Scope, Store
from tests.store.support import DAY, contents, placed, plan_by_hand

NEXT = DAY + timedelta(days=1)
NIGHT, MORNING = {"P1": 1380}, {"P2": 0, "P3": 0}  # together 30 l/s, in a pipe that carries 20


@pytest.fixture
def daily(store, register):
    store.days.edit(1, DAY, "P3", replace(register.request_of["P3"], days=()), Scope.FROM_NOW_ON)


def publish(store, scenario, **options):
    return store.publications.publish(scenario.id, scenario.revision, **options)


@pytest.mark.parametrize("order", [1, -1], ids=["night first", "morning first"])
def test_a_day_solved_before_its_neighbour_was_published_cannot_break_a_limit_with_it(store, daily, order):
    first, second = [plan_by_hand(store, DAY, **NIGHT), plan_by_hand(store, NEXT, **MORNING)][::order]
    publish(store, first)
    before = contents(store)
    assert store.publications.review(second.id).clashes
    with pytest.raises(Refused, match="together with a neighbouring day"):
        publish(store, second)
    assert contents(store) == before


def test_of_two_clashing_days_published_at_once_one_is_refused(store, daily, database_url):
    plans, start = [plan_by_hand(store, DAY, **NIGHT), plan_by_hand(store, NEXT, **MORNING)], Barrier(2)

    def attempt(scenario):
        with closing(Store.open(store.data_dir, database_url)) as own:
            start.wait()
            return publish(own, scenario)

    with ThreadPoolExecutor() as pool:
        ends = [future.exception() for future in [pool.submit(attempt, scenario) for scenario in plans]]
    assert {type(end) for end in ends} == {Refused, type(None)}
    assert len(store.publications.list(1)) == 1


def test_the_neighbours_own_limit_holds_while_both_draw_and_no_longer(store, daily):
    capped = store.days.question(1, DAY).with_settings(flow_cap_lps=15)
    publish(store, store.scenarios.create(1, "Capped", DAY, result=placed(capped, **NIGHT)))
    with pytest.raises(Refused, match=f"a limit of {DAY}"):
        plan_by_hand(store, NEXT, publish=True, P2=0)
    assert plan_by_hand(store, NEXT, publish=True, P2=180, P3=180).version == 1


def test_days_published_together_are_checked_beside_each_other_and_not_beside_what_they_replace(store, daily):
    def together(night, morning):
        plans = [plan_by_hand(store, DAY, **night), plan_by_hand(store, NEXT, **morning)]
        return store.weeks.publish({scenario.id: scenario.revision for scenario in plans})

    with pytest.raises(Refused):
        together(NIGHT, MORNING)
    assert store.publications.list(1) == []
    together({"P1": 1620}, {"P2": 600, "P3": 0})
    assert [made.version for made in together(NIGHT, {"P2": 180, "P3": 180})] == [2, 2]


def test_each_version_says_what_it_changed(store, register):
    plan_by_hand(store, DAY, publish=True, P1=1320, P2=0)
    second = plan_by_hand(store, DAY, publish=True, P1=1380, P3=600)
    assert [(change.kind, str(change.message)) for change in store.publications.changes(second.id)] == [
        ("cancelled", "P2: the turn of 00:00–01:00, 03:00–04:00 is cancelled."),
        ("added", "P3: a new turn, 10:00–12:30."),
        ("moved", "P1: now 23:00–03:00 (+1), in place of 22:00–02:00 (+1)."),
    ]
    assert store.publications.changes(second.id)[2].turn.phone == "600 000 001"
    assert store.audit.list()[0].publication_id == second.id
    third = plan_by_hand(store, DAY, publish=True, P2=0, P3=600)
    assert [one.version for one in store.publications.versions(1, DAY)] == [1, 2, 3]
    assert {
        name: (one.sequence, one.cancelled, one.changed_in)
        for name, one in store.publications.histories(third.id).items()
    } == {"P1": (2, True, 3), "P2": (2, False, 3), "P3": (0, False, 2)}


def test_an_older_schedule_says_what_it_would_undo(store, register):
    plan_by_hand(store, DAY, publish=True, P1=1320, P2=0)
    old = store.scenarios.create(1, "Old", DAY, result=placed(store.days.question(1, DAY), P1=1350, P2=60))
    seen = store.publications.review(old.id)
    assert (len(seen.changes), seen.undoes) == (2, ())
    replan = placed(old.district, P1=1380, P2=0)
    publish(store, store.scenarios.create(1, "Replan", DAY, result=replan))
    assert [change.turn.request for change in store.publications.review(old.id).undoes] == ["P1"]
    with pytest.raises(Conflict):
        publish(store, old, over=seen.over)
    assert publish(store, old, over=store.publications.review(old.id).over).version == 3


@pytest.mark.parametrize("opens", [{"P2": 900, "P3": 600}, {"P3": 600}, {"P2": 0, "P3": 780}, {"P2": 0, "P3": 540}])
def test_publishing_never_changes_the_past(store, register, set_clock, opens):
    plan_by_hand(store, DAY, publish=True, P1=1320, P2=0, P3=600)
    set_clock(DAY, "11:20")
    with pytest.raises(Refused, match="change the past"):
        plan_by_hand(store, DAY, publish=True, **opens)
    assert plan_by_hand(store, DAY, publish=True, P1=1380, P2=0, P3=600).version == 2


def test_a_burst_may_be_recorded_late_and_reopening_its_pipe_is_pointed_out(store, register, set_clock):
    first = plan_by_hand(store, DAY, publish=True, P3=600)
    district = store.publications.result(first.id).district
    set_clock(DAY, "12:20")
    turns = {"P3": district.horizon.turn([(600, 675)])}
    stopped = replace(district, baseline=Baseline(turns, 46))
    assert store.publications.review(first.scenario_id, Result(stopped, turns)).past
    links = tuple(
        replace(one, status=LinkStatus.CLOSED) if one.id == "H-west" else one for one in district.network.links
    )
    burst = replace(district.network, links=links)
    baseline = Baseline(turns, 46, (EarlierNetwork(45, district.network),))
    result = Result(replace(district, network=burst, baseline=baseline), turns)
    second = publish(store, store.scenarios.create(1, "Burst", DAY, result=result))
    assert [change.kind for change in store.publications.changes(second.id)] == ["shortened"]
    assert store.publications.review(first.scenario_id).reopens == ("H-west",)
