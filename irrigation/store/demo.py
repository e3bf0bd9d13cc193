"""The first start: a synthetic district, with its solve in the queue."""

from __future__ import annotations

from sqlalchemy import select

from irrigation.district import SolverSettings
from irrigation.district.synthetic import demo
from irrigation.store import documents
from irrigation.store.document_store import pack
from irrigation.store.records import RunState
from irrigation.store.schema import districts, facts
from irrigation.store.store import Store

DEMO_FACT = "demo_scenario"


def seed_demo(store: Store) -> None:
    """Do nothing once there is a district, unless the demo's first solve was cut short before it had a schedule."""
    with store.database.reading() as connection:
        empty = connection.scalar(select(districts.c.id).limit(1)) is None
        scenario_id = connection.scalar(select(facts.c.value).where(facts.c.name == DEMO_FACT))
    if empty:
        _add_demo(store)
    run = store.runs.latest(int(scenario_id)) if scenario_id else None
    if run and run.state == RunState.INTERRUPTED and store.scenarios.get(run.scenario_id).revision == 1:
        store.runs.submit(run.scenario_id)


def _add_demo(store: Store) -> None:
    district = demo()
    packed, today = pack(district), district.horizon.today()
    with store.database.writing() as connection:
        if connection.scalar(select(districts.c.id).limit(1)) is not None:
            return  # another worker was quicker
        district_id = store.districts.insert(connection, district.name, district, packed)
        solver = documents.dumps(SolverSettings())
        scenario_id = store.scenarios.insert(connection, district_id, "Demo", today, packed.digest, solver)
        store.runs.insert(connection, scenario_id)
        connection.execute(facts.insert().values(name=DEMO_FACT, value=str(scenario_id)))
