"""The first start: a synthetic district with today's solve in the queue, the paper's pilot, and a pumped one."""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta

from sqlalchemy import select, update

from irrigation.district import SolverSettings
from irrigation.district.synthetic.generator import clock_demo, demo
from irrigation.district.synthetic.pumped import pumped_demo
from irrigation.store import documents
from irrigation.store.document_store import pack, put
from irrigation.store.records import RunState
from irrigation.store.repository import now
from irrigation.store.schema import districts, facts, scenarios
from irrigation.store.store import Store

DEMO_FACT = "demo_scenario"
DEMO_SOLVE_S = 6.0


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
    standing, pilot = clock_demo(), replace(demo(), name="Pilot in five periods (synthetic)")
    today = standing.horizon.today()
    pumped = pumped_demo()
    registers, question = (pack(standing), pack(pilot), pack(pumped)), pack(standing.on(today))
    pumped_day = pack(pumped.on(today))
    solver, quick = map(documents.dumps, (SolverSettings(), SolverSettings(time_limit=DEMO_SOLVE_S)))
    with store.database.writing() as connection:
        if connection.scalar(select(districts.c.id).limit(1)) is not None:
            return  # another worker was quicker
        demo_id = store.districts.insert(connection, standing.name, standing, registers[0])
        pilot_id = store.districts.insert(connection, pilot.name, pilot, registers[1])
        scenario_id = store.scenarios.insert(connection, demo_id, "Demo", today, put(connection, question), quick)
        store.scenarios.insert(connection, pilot_id, "Pilot", today, registers[1].digest, solver)
        pumped_id = store.districts.insert(connection, pumped.name, pumped, registers[2])
        store.scenarios.insert(connection, pumped_id, "Pumped", today, put(connection, pumped_day), solver)
        # The dashboard opens on the scenario that was changed last.
        later = now() + timedelta(milliseconds=1)
        connection.execute(update(scenarios).where(scenarios.c.id == scenario_id).values(updated_at=later))
        store.runs.insert(connection, scenario_id)
        connection.execute(facts.insert().values(name=DEMO_FACT, value=str(scenario_id)))
