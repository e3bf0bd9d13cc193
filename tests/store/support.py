"""A small district, and real services on loopback."""

import logging
import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import event, select

from irrigation.district import District, Link, Network, Node, NodeKind, Plot, Request, Turn
from irrigation.district.pumping import Drive, Pump, Pumping, Reservoir, TariffPeriod
from irrigation.scheduling import Result
from irrigation.store import schema

DAY = date(2027, 6, 30)
OWNERS = ("Grower 0412", "Grower 0977", "")
HYDRANTS = ("H-north", "H-south", "H-west")


def small_district(owners=OWNERS, hydrants=HYDRANTS, head="S", name="Vega Baja"):
    """Three hydrants of 10 l/s below a pipe that carries two of them."""
    nodes = [Node(head, NodeKind.SECTOR_HEAD, 10, 40), Node("J", NodeKind.JUNCTION, 10)]
    nodes += [
        Node(id, NodeKind.HYDRANT, 10, flow_lps=10, owner=owner) for id, owner in zip(hydrants, owners, strict=True)
    ]
    links = [Link("J", head, "J", 50, 110), *(Link(id, "J", id, 50, 100) for id in hydrants)]
    return District(Network(tuple(nodes), tuple(links)), tuple(map(Request, hydrants)), name=name)


def scheduled(district, starts=(1, 1, 2)):
    turns = {request.id: Turn(start, 1) for request, start in zip(district.requests, starts, strict=True) if start}
    return Result(district, turns)


def add_scenario(store, district=None, name="Monday plan", day=DAY, starts=(1, 1, 2), publish=False):
    district = district or small_district()
    known = {entry.name: entry for entry in store.districts.list()}
    owner = known.get(district.name) or store.districts.create(district.name, district)
    scenario = store.scenarios.create(owner.id, name, day, district, result=starts and scheduled(district, starts))
    if publish:
        store.publications.publish(scenario.id, scenario.revision)
    return store.scenarios.get(scenario.id)


def contents(store, leave_out=()):
    """Every row of every table."""
    with store.database.reading() as connection:
        return {
            name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for name, table in schema.metadata.tables.items()
            if name not in leave_out
        }


def eventually(probe, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def lacking(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


@contextmanager
def running_postgresql():
    """Yields a function that makes an empty database and returns its URL."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        lacking("PostgreSQL (the package postgresql)")
    try:
        import psycopg
    except ImportError:
        lacking("psycopg")
    account = {"user": "nobody"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if account:
            shutil.chown(folder, **account)

        def run(program, *arguments):
            command = [Path(initdb).resolve().with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=folder, **account)

        port = free_port()
        run("initdb", "--no-sync", "--username=tests", "--auth=trust", "--encoding=UTF8", "--no-locale")
        options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "-w", "-l", f"{folder}/log", "-o", options, "start")

        def new_database():
            name = f"test_{uuid.uuid4().hex}"
            with psycopg.connect(f"postgresql://tests@127.0.0.1:{port}/postgres", autocommit=True) as connection:
                connection.execute(f"CREATE DATABASE {name}")
            return f"postgres://tests@127.0.0.1:{port}/{name}"

        try:
            yield new_database
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")


@contextmanager
def no_room_in(store):
    """SQLite may use no more pages, and reports that just as it does a full disk."""

    def limit(connection, _record):
        connection.execute("PRAGMA max_page_count = 1")  # which it reads as: no more than now

    store.database.close()
    event.listen(store.database.engine, "connect", limit)
    try:
        yield
    finally:
        event.remove(store.database.engine, "connect", limit)
        store.database.close()


@contextmanager
def no_room_on_disk(store):
    """The system itself refuses this process's writes past a file's first pages, so a write breaks off half way."""
    resource = pytest.importorskip("resource", reason="this system cannot limit the size of files")
    with store.database.reading() as connection:
        connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    logging.disable()  # the test runner's output may be a file too
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        logging.disable(logging.NOTSET)


def clock_district():
    """The small district, with plots. Its main pipe carries 20 l/s, and each night's turn draws 10."""
    plots = (
        Plot("P1", "H-north", "Grower 0412", flow_lps=10, phone="600 000 001"),
        Plot("P2", "H-south", "Grower 0977", flow_lps=10),
        Plot("P3", "H-west", "Grower 0977", flow_lps=10),
    )
    requests = (
        Request(plot="P1", minutes=240, earliest="22:00", latest="08:00"),
        Request(plot="P2", volume_m3=72, pulses=2, every_minutes=180),
        Request(plot="P3", minutes=150, days=(DAY.isoweekday(),)),
    )
    return replace(small_district(), requests=requests, plots=plots)


def placed(district, **opens):
    """By request: the minute at which it first opens."""
    spans = {name: district.ask(district.request_of[name]).spans(minute) for name, minute in opens.items()}
    return Result(district, {name: district.horizon.turn(own) for name, own in spans.items()})


def plan_by_hand(store, day, publish=False, **opens):
    """The first district's day, with turns that heed no neighbour."""
    scenario = store.days.plan(1, day)
    result = placed(replace(scenario.district, fixed_load=()), **opens)
    scenario = store.scenarios.save(scenario.id, scenario.revision, result=result)
    return store.publications.publish(scenario.id, scenario.revision) if publish else scenario


def pumped_district():
    """One variable pump, whose pressure may fall from 40 m to 20. The last plot lies 8 m above the others."""
    district = clock_district()
    head, *others, high = district.network.nodes
    nodes = (replace(head, pump_lift_m=40, lowest_pressure_m=20), *others, replace(high, elevation_m=18))
    pumping = Pumping(
        pumps=(Pump("B1", "S", Drive.VARIABLE, 20, 45, 0.75, 0.5),),
        reservoirs=(Reservoir("S", 9000, 4000, fill_lps=30, fill_kw=12),),
        tariff=tuple(TariffPeriod(f"P{number}", 0.3 / number) for number in range(1, 7)),
    )
    district = replace(district, network=replace(district.network, nodes=nodes), pumping=pumping)
    return district.with_settings(goal="cost")
