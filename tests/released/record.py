"""How the files beside this one were made. They are never made again: a later release adds files of its own.

It runs on release 105ad20 only: `PYTHONPATH=<that checkout> python tests/released/record.py`.
"""

import gzip
import json
import re
import sqlite3
import tempfile
from contextlib import chdir, closing
from dataclasses import replace
from datetime import date, timedelta
from importlib import import_module
from pathlib import Path

import surface

import irrigation
from irrigation import cli, planning
from irrigation.district import Link, SolverSettings
from irrigation.district.synthetic import generate
from irrigation.store import Role, RunState, Store

HERE, RELEASE = Path(__file__).parent, Path(irrigation.__file__).parents[1]
DAY, PASSWORD = date(2027, 6, 30), "a password for the tests"
studies = import_module("irrigation.dashboard.planning.studies")
server = import_module("irrigation.dashboard.server.application")
Worker = import_module("irrigation.dashboard.jobs.execution").Worker


def write(name, content):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in content.items())
    data = f"{{\n{lines}\n}}\n".encode()
    (HERE / name).write_bytes(gzip.compress(data, mtime=0) if name.endswith(".gz") else data)


def copy_the_examples():
    for page in (RELEASE / "README.md", *RELEASE.glob("docs/*.md")):
        if blocks := re.findall(r"^```.*?^```\n", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE):
            (HERE / "manual" / f"{page.stem}.txt").write_text("\n".join(blocks), encoding="utf-8")


def record_what_commands_write(folder):
    text = (HERE / "manual" / "hard-days.txt").read_text(encoding="utf-8")
    with chdir(folder):
        for line in re.findall(r"^irrigation (.*--out .*|generate .*)", text, re.MULTILINE):
            cli.main([*line.split(), "--language", "en"])
        found = [surface.columns_of(path.as_posix(), path.read_bytes()) for path in sorted(Path().rglob("*.*"))]
    write("written.json", {table: columns for one in found for table, columns in one.items()})


def fill(store):
    worker, solver = Worker(store), SolverSettings(time_limit=3, workers=1)
    worker._warming.join()

    def run(scenario, kind="solve", **asked):
        params = None if kind == "solve" else studies.Question(time_limit=1, **asked).params
        run_id = store.runs.submit(scenario.id, kind, params).id
        worker.carry_out(run_id, lambda _: None)
        assert store.runs.get(run_id).state == RunState.DONE, store.runs.get(run_id).status
        return store.scenarios.get(scenario.id)

    def publish(scenario):
        store.publications.publish(scenario.id, scenario.revision)

    tree = generate(hydrants=24, sectors=1, seed=4)
    tree = planning.apply_changes(tree, [planning.SetPump("S01", 35, 0.7)])
    tree = tree.with_settings(tariff_per_kwh=(0.09, 0.09, 0.19, 0.15, 0.21), first_hour=6.5)
    first, last = tree.network.hydrants[0].id, tree.network.hydrants[-1].id
    looped = replace(tree, network=replace(tree.network, links=(*tree.network.links, Link("L1", first, last, 300, 79))))
    store.districts.create("Synthetic tree", tree)
    store.districts.create("Synthetic loop", looped)

    day = run(store.scenarios.create(1, "Tree", DAY, solver=solver))
    publish(day)
    publish(run(store.scenarios.create(2, "Loop", DAY, solver=solver)))
    short = tree.with_settings(water_budget_m3=0.7 * planning.asked_m3(tree), sharing_rule="equal")
    publish(run(store.scenarios.create(1, "Equal shares", DAY + timedelta(days=1), short, solver)))
    changes = (planning.ClosePipe(last), planning.SetHeadPressure("S01", 37))
    replanned = planning.replan(day.result, changes, 3, time_limit=1).result
    publish(store.scenarios.create(1, "Replan", DAY, result=replanned))
    edited = store.scenarios.copy(day.id, "Edited since its solve")
    store.scenarios.save(edited.id, edited.revision, district=day.district.with_settings(min_pressure_m=26))
    store.scenarios.archive(store.scenarios.start_tomorrow(3).id)

    run(day, "restrictions", budget_percent=70)
    run(day, "week", budget_percent=70, count=2)
    run(day, "replan", changes=changes, from_period=3)
    run(day, "trade-off", count=2)
    run(day, "what-if", changes=(planning.SetDiameter(first, 176),))
    run(day, "lowest-pressure", head="S01")

    store.users.add("office", PASSWORD, Role.MANAGER)
    store.users.add("gatekeeper", PASSWORD, Role.VIEWER)
    store.grower_links.create(1, [(tree.network.hydrants[0].owner, "")])
    store.secret_key()
    return day.result, store.api_tokens.create("Billing", Role.MANAGER)


def main(folder):
    copy_the_examples()
    write("names.json", {path: surface.describe(surface.look_up(path)) for path in surface.exported_names()})
    write("commands.json", surface.commands(cli.build_parser()))
    import_module("irrigation.store.queue")._name_of = lambda _process: "worker"  # or it names this machine
    with closing(Store.open(folder)) as store:
        result, token = fill(store.acting_as("office"))
        write("columns.json", surface.export_columns(result))
        held = surface.stored(store, studies.Findings, studies.Question)
        write("stored.json.gz", {name: surface.plain(value) for name, value in held.items()})
        link = f"/grower/{store.grower_links.list(1)[0].token}"
        backup = store.back_up(folder / "backup.sqlite3")
    with closing(sqlite3.connect(folder / "irrigation.sqlite3")) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    for path in (folder / "irrigation.sqlite3", backup):
        (HERE / f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))

    app = server.create_app(server.ServerConfig(folder, login_required=True, demo=False, solves=1))
    with closing(app.extensions["irrigation"]):
        client, headers = app.test_client(), {"Authorization": f"Bearer {token}"}
        paths = ["districts", "scenarios/1", "runs/1", "districts/1/schedules"]
        paths += [f"districts/{at}/schedules/{day}" for at, day in ((1, DAY), (2, DAY), (1, DAY + timedelta(days=1)))]
        answers = {f"/api/v1/{path}": client.get(f"/api/v1/{path}", headers=headers).json for path in paths}
        keys = {"password": PASSWORD, "token": token, "link": link}
        write("server.json", keys | {"routes": surface.routes(app), "answers": answers})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
    with tempfile.TemporaryDirectory() as temporary:
        record_what_commands_write(temporary)
