"""A large day's files are made by a job, and arrive by themselves."""

from datetime import timedelta

from irrigation.district.synthetic.generator import generate_with_witness
from irrigation.jobs.exports import QUICK_REQUESTS
from irrigation.scheduling import Result
from irrigation.store.records import EXPORT


def test_a_large_days_table_and_its_week_come_from_jobs(manager, store):
    district, turns = generate_with_witness(QUICK_REQUESTS + 1, 2)
    owner = store.districts.create("Large", district)
    scenario = store.scenarios.create(
        owner.id, "Large", owner.today + timedelta(days=1), result=Result(district, turns)
    )
    manager.open("/schedule", scenario=scenario.id)
    name, table = manager.export("(CSV)")
    assert table.count(b"\n") == len(turns) + 1
    made = store.runs.latest(scenario.id, EXPORT)
    assert manager.export("(CSV)") == (name, table)
    assert store.runs.latest(scenario.id, EXPORT).id == made.id
    manager.open("/week", scenario=scenario.id)
    assert manager.download(manager.page.locator("#week-print"))[1].startswith(b"%PDF")
