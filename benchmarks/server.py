"""The Procfile's memory at rest, and how soon the API refuses 2 MB of bad data: `python -m benchmarks.server`.

It starts a server of its own on loopback, with the Procfile's defaults and the demo, and can be pointed at no other.
"""

import json
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.load import record_visits
from irrigation.jobs.local import RETIRE_AFTER_S
from irrigation.store import Role, Store
from tests.server.support import PASSWORD, process_type
from tests.store.support import eventually

BODY_BYTES, MOST_MB, MOST_S = 2 * 10**6, 512, 1.0


def memory_mb(server):
    """The processes' resident sizes added up, which counts a shared library once for each; and their fair shares."""
    sizes = [one.memory_full_info() for one in (server.process, *server.process.children(recursive=True))]
    return (
        len(sizes),
        sum(size.rss for size in sizes) / 1e6,
        sum(getattr(size, "pss", size.uss) for size in sizes) / 1e6,
    )


def bad_bodies(district):
    def many(item):
        return [item] * (BODY_BYTES // (len(json.dumps(item)) + 2))

    hydrants = [node.id for node in district.network.hydrants]
    good = {"minutes": 60, "earliest": "22:00", "latest": "08:00", "preferred_start": "23:00", "hydrant": hydrants[0]}
    sound = [
        one | {"hydrant": hydrants[at % len(hydrants)], "minutes": 60 + at % 400} for at, one in enumerate(many(good))
    ]
    return {
        "numbers in place of requests": many(1),
        "empty requests": many({}),
        "a wrong type in each request": many({"hydrant": 1}),
        "one request with only unknown fields": [{f"x{at}": 1 for at in range(BODY_BYTES // 14)}],
        "one request with endless priorities": [{"hydrant": hydrants[0], "priorities": many("")}],
        "unknown hydrants": [{"hydrant": f"X{at}"} for at in range(BODY_BYTES // 23)],
        "each request too long for its window": many(good | {"minutes": 900}),
        "short requests, the last too long": [*many({"hydrant": hydrants[0]}), good | {"minutes": 900}],
        "all different, the last too long": [
            *(good | {"minutes": 60 + at / 1000} for at in range(len(sound))),
            good | {"minutes": 900},
        ],
        "only the last too long for its window": [*sound, good | {"minutes": 900}],
    }


def refusals(server, store):
    """Yield each body's name, the seconds until it was refused, and the worker's processor time for that."""
    server.http.headers["Authorization"] = f"Bearer {store.api_tokens.create('Benchmark', Role.MANAGER)}"
    (worker,) = server.process.children()
    for name, requests in bad_bodies(store.districts.load(1)).items():
        body = json.dumps({"day": "2027-06-30", "requests": requests})
        began, used = time.perf_counter(), sum(worker.cpu_times()[:2])
        answer = server.http.post(f"{server.url}/api/v1/districts/1/scenarios", data=body)
        assert answer.status_code == 422, answer.text
        yield name, time.perf_counter() - began, sum(worker.cpu_times()[:2]) - used


def carry_out(store, kind):
    run = store.runs.submit(1, kind)
    eventually(lambda: not store.runs.get(run.id).active)


def main():
    with tempfile.TemporaryDirectory() as folder, closing(Store.open(Path(folder) / "web")) as store:
        store.users.add("reader", PASSWORD, Role.VIEWER)
        defaults = {"WEB_CONCURRENCY": None, "IRRIGATION_SOLVES": None}
        with process_type("web", Path(folder), **defaults) as server:
            eventually(lambda: store.scenarios.latest().result, seconds=600)
        with process_type("web", Path(folder), **defaults) as server:
            carry_out(store, "no such study")  # it ends once the solver is loaded, having solved nothing
            sizes = {"started, with the solver loaded": memory_mb(server)}
            record_visits(server.url, scenario_id=1)
            sizes["after every page has been read"] = memory_mb(server)
            carry_out(store, "solve")
            solved = memory_mb(server)
            time.sleep(RETIRE_AFTER_S + 1)
            carry_out(store, "no such study")
            sizes["at rest again after a solve"] = memory_mb(server)
            times = list(refusals(server, store))
    print("| memory | processes | RSS, MB | PSS, MB |\n|---|---|---|---|")
    for name, (processes, rss, pss) in (sizes | {"just after a solve (not at rest)": solved}).items():
        print(f"| {name} | {processes} | {rss:.0f} | {pss:.0f} |")
    print("\n| 2 MB of | refused in, s | processor, s |\n|---|---|---|")
    for name, seconds, used in times:
        print(f"| {name} | {seconds:.2f} | {used:.2f} |")
    met = max(rss for _, rss, _ in sizes.values()) < MOST_MB and max(seconds for _, seconds, _ in times) < MOST_S
    print(f"\nTargets (under {MOST_MB} MB at rest, each refusal within {MOST_S:g} s): {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
