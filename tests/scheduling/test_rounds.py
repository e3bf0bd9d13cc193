"""The pool of threads, the pace of reports, and which parts a round takes."""

import gc
import subprocess
import sys
import threading
import weakref
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

import irrigation
from irrigation.district.synthetic.generator import generate_day
from irrigation.scheduling import exact, parts, warm_up
from irrigation.scheduling.aims import Aim
from irrigation.scheduling.deadline import Deadline
from irrigation.scheduling.part_solver import PartSolver
from irrigation.scheduling.proof.highs import Highs
from irrigation.scheduling.result import Progress
from irrigation.scheduling.rounds import Reports, Workers


def test_an_outcome_comes_as_its_task_ends_and_one_that_outlasts_a_stop_is_left_out():
    release, seen = threading.Event(), []
    deadline = Deadline(600, should_stop=lambda: bool(seen))
    with Workers(2, deadline) as workers:
        for outcome in workers.run([release.wait, lambda: "quick"], lambda: None, grace_s=0.01):
            seen.append(outcome)
    release.set()
    assert (seen, deadline.was_stopped) == ([(1, "quick")], True)


def test_a_task_that_fails_ends_the_solve():
    deadline = Deadline(600)
    with pytest.raises(ZeroDivisionError), Workers(1, deadline) as workers:
        list(workers.run([lambda: 1 / 0], lambda: None))
    assert deadline.is_up()


@pytest.mark.parametrize(("at_s", "cost_s", "next_s"), [(1, 0, 1.25), (5, 0.2, 7), (5, 2, 10), (0.5, 0.4, 1.5)])
def test_costly_reports_come_less_often_but_never_stop(at_s, cost_s, next_s):
    clock = SimpleNamespace(seconds=next_s - 0.01)
    reports = Reports(clock, lambda _: None, share=0.1)
    reports.add(Progress(at_s, "searching"), None, at_s - cost_s)
    assert not reports.is_due
    clock.seconds = next_s + 0.01
    assert reports.is_due


@pytest.mark.parametrize(("rounds", "others"), [(1, [98, 97, 96, 95]), (exact.URGENT_ROUNDS, range(99, -1, -1))])
def test_an_unserved_request_waits_for_few_parts_until_it_has_had_its_rounds(rounds, others):
    short = SimpleNamespace(aim=Aim.SERVED, round=rounds, precedence=1)
    whole = [SimpleNamespace(aim=Aim.PRIORITY, round=place // 99, precedence=place) for place in range(100)]
    assert exact._in_turn([*whole, short]) == [short, *(whole[place] for place in others)]


def test_the_last_request_of_the_sample_day_is_served_within_three_rounds_on_any_seed(shared):
    for part in parts.split(parts.whole_part(irrigation.read(shared / "days/clock").on(date(2026, 6, 17))))[:2]:
        for seed in range(10):
            solver = PartSolver(part, Deadline(600), (seed,))
            solver.begin(None, False)
            while solver.gap and solver.round < 3:
                solver.absorb([task() for task in solver.tasks(0.0, 1)])
            assert (solver.aim, solver.gap) == (Aim.SERVED, 0), seed


@pytest.mark.parametrize("budget_m3", [None, 16_200])
def test_one_round_serves_most_whom_the_first_fit_leaves_out_under_a_tight_cap(budget_m3):
    day = generate_day(500, sectors=5, seed=0).on(date(2026, 6, 17))
    (part,) = parts.split(parts.whole_part(day.with_settings(flow_cap_lps=170, water_budget_m3=budget_m3)))
    solver = PartSolver(part, Deadline(600), (0,))
    solver.begin(None, False)
    left_out = solver.gap
    solver.absorb([task() for task in solver.tasks(0.0, 1)])
    assert solver.searcher.is_large
    assert solver.gap < left_out / 3


def test_a_day_in_clock_time_gets_the_same_schedule_on_any_number_of_workers():
    district = generate_day(300, sectors=3, seed=1).on(date(2026, 6, 17))
    one, four = (irrigation.solve(district, gap=0.0005, workers=workers, time_limit=300) for workers in (1, 4))
    assert (one.ended_by, one.turns) == ("gap", four.turns)


def test_a_rested_model_keeps_its_basis_and_lets_go_of_its_old_instance():
    highs, none = Highs(Deadline(600)), np.zeros(0, np.int64)
    highs.add_sparse_rows(np.array([3.0]), none, none, np.zeros(0))
    highs.add_sparse_columns(np.array([5.0, 2.0]), np.array([0, 0]), np.array([0, 1]), np.array([2.0, 2.0]))
    assert highs.solve_lp().bound == 6
    old = weakref.ref(highs._highs)
    gc.disable()  # as in a solve
    try:
        highs.rest()
        assert old() is None
    finally:
        gc.enable()
    assert (highs.solve_lp().bound, highs._highs.getInfo().simplex_iteration_count) == (6, 0)


def test_a_new_process_runs_every_kernel_from_the_cache():
    warm_up(looped=True)
    warm_up(pumped=True)
    code = "from irrigation.scheduling import warm_up; warm_up(print, looped=True); warm_up(print, pumped=True)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
