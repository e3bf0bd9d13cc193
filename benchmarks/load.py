"""Twenty readers during two solves of a day in clock time, at pilot size: `python -m benchmarks.load`.

It starts a server of its own on loopback, with logins, and can be pointed at no other. Chromium opens each page once;
the readers then repeat the requests that it made (but for scripts and styles), with a pause between pages.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import requests

from irrigation.district import SolverSettings
from irrigation.district.synthetic import generate_day
from irrigation.scheduling import solve
from irrigation.store import Role, Store
from tests.browser.driving import Manager, chromium
from tests.server.support import PASSWORD, csrf_field, process_type, serving
from tests.store.support import eventually

PAGES = ("/", "/week", "/schedule", "/network", "/hydraulics", "/solve", "/scenarios", "/compare", "/data")
READERS, SOLVES = 20, 2
TARGET_S, TARGET_SHARE = 1.0, 0.95


def prepare(store):
    """A published day to read, and other districts' days whose solves go on until they are stopped."""
    district = store.districts.create("Read", generate_day())
    result = solve(store.days.question(district.id, district.today), SolverSettings(time_limit=3))
    for name in ("First", "Second"):
        scenario = store.scenarios.create(district.id, name, district.today, result=result)
    store.publications.publish(scenario.id, scenario.revision)
    store.users.add("reader", PASSWORD, Role.VIEWER)
    endless = SolverSettings(time_limit=1200, gap=0)
    crowded = (generate_day(seed=seed + 1).with_settings(demand_multiplier=1.3) for seed in range(SOLVES))
    hard = (store.districts.create("Solved", district) for district in crowded)
    return [store.scenarios.create(entry.id, "Solved", entry.today, solver=endless).id for entry in hard]


def sign_in(url):
    session = requests.Session()
    session.trust_env = False  # never through a proxy
    form = {"name": "reader", "password": PASSWORD, "csrf_token": csrf_field(session.get(f"{url}/login").text)}
    session.post(f"{url}/login", data=form).raise_for_status()
    session.headers.update({"X-CSRFToken": session.cookies["_csrf_token"], "Content-Type": "application/json"})
    return session


def record_visits(url, scenario_id=2):
    """Page → the (method, path, body) of each request for data that opening it makes."""
    visits, made = {}, []
    with chromium() as browser, closing(Manager(browser, url)) as window:
        cookies = sign_in(url).cookies
        window.context.add_cookies([{"name": name, "value": value, "url": url} for name, value in cookies.items()])
        window.page.on("request", lambda request: made.append(request))
        for page in PAGES:
            made.clear()
            window.open(page, scenario=scenario_id)
            data = (request for request in made if request.resource_type in ("document", "fetch"))
            visits[page] = [
                (request.method, request.url.removeprefix(url), request.post_data_buffer) for request in data
            ]
    return visits


def read(url, session, visits, seed, until, pause_s):
    """Yield (page, method, seconds, fault or None) for each answer."""
    chance = random.Random(seed)
    while time.sleep(chance.uniform(0, 2 * pause_s)) or time.monotonic() < until:
        page = chance.choice(PAGES)
        for method, path, body in visits[page]:
            began = time.perf_counter()
            try:
                answer = session.request(method, url + path, data=body, timeout=60, allow_redirects=False)
                ok = answer.status_code in (200, 204) and b"This cannot be shown" not in answer.content
                fault = None if ok else f"{page}: {answer.status_code} {answer.text[:200]}"
            except requests.RequestException as error:
                fault = f"{page}: {error}"
            yield page, method, time.perf_counter() - began, fault


def first_point_s(store, scenario_ids):
    """Queue the solves together, and time how long each takes to save a point of its chart."""
    began, runs = time.perf_counter(), [store.runs.submit(scenario_id).id for scenario_id in scenario_ids]
    waits = [eventually(lambda run=run: store.runs.get(run).history) and time.perf_counter() - began for run in runs]
    return runs, waits


def measure(server, store, scenario_ids, seconds, pause_s):
    for run in first_point_s(store, scenario_ids)[0]:  # as on a server that has been up for a minute
        store.runs.stop(run)
    visits, sessions = record_visits(server.url), [sign_in(server.url) for _ in range(READERS)]
    eventually(lambda: not store.queue.active())
    runs, waits = first_point_s(store, scenario_ids)
    until = time.monotonic() + seconds
    with ThreadPoolExecutor(READERS) as pool:
        readers = [read(server.url, session, visits, seed, until, pause_s) for seed, session in enumerate(sessions)]
        answers = [answer for found in pool.map(list, readers) for answer in found]
    still_solving = sum(store.runs.get(run).state == "running" for run in runs)
    return answers, waits, still_solving, [text[:2000] for text in server.log().split("Traceback")[1:]]


def report(answers, waits, still_solving, tracebacks):
    times = defaultdict(list)
    for page, method, seconds, _ in answers:
        for group in (f"{page} callbacks", "all callbacks", "all answers") if method == "POST" else ("all answers",):
            times[group].append(seconds)
    print("| answers | count | median s | 95 % s | slowest s | within 1 s |\n|---|---|---|---|---|---|")
    share = {group: sum(seconds <= TARGET_S for seconds in found) / len(found) for group, found in times.items()}
    for group, found in sorted(times.items()):
        figures = (statistics.median(found), sorted(found)[int(TARGET_SHARE * len(found))], max(found))
        print(f"| {group} | {len(found)} | {' | '.join(f'{s:.2f}' for s in figures)} | {share[group]:.1%} |")
    errors = [fault for *_, fault in answers if fault] + tracebacks
    print(f"\nErrors: {len(errors)}. Solves running throughout: {still_solving} of {SOLVES}.", *errors[:5], sep="\n")
    print(f"From asking for a solve to its first saved point: {', '.join(f'{wait:.2f} s' for wait in waits)}.")
    met = not errors and still_solving == SOLVES and min(share["all answers"], share["all callbacks"]) >= TARGET_SHARE
    print(f"Target (no error; 95 % of answers, and of callbacks alone, within 1 s): {'met' if met else 'MISSED'}")
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", choices=("gunicorn", "waitress"), default="gunicorn", help="the Procfile, or serve")
    parser.add_argument("--seconds", type=int, choices=range(10, 601), default=60, metavar="10..600")
    parser.add_argument("--pause", type=int, choices=range(11), default=5, metavar="0..10", help="mean, in seconds")
    parser.add_argument("--workers", type=int, choices=range(1, 9), help="gunicorn's; by default the Procfile's")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, closing(Store.open(Path(folder) / "web")) as store:
        scenario_ids, solves = prepare(store), {"IRRIGATION_SOLVES": str(SOLVES)}
        if args.server == "gunicorn":
            running = process_type("web", Path(folder), WEB_CONCURRENCY=args.workers and str(args.workers), **solves)
        else:
            running = serving(store.data_dir, "--login", **solves)
        with running as server:
            print(f"{args.server}: {READERS} readers for {args.seconds} s, {args.pause} s between pages on average\n")
            return 0 if report(*measure(server, store, scenario_ids, args.seconds, args.pause)) else 1


if __name__ == "__main__":
    sys.exit(main())
