"""The Gantt chart on synthetic days in clock time, of about 3,000 and 30,000 requests: `python -m benchmarks.gantt`.

Medians, timed in headless Chromium on the server's machine. A frame's time is its script, style and layout, without
the painting. CPU is the server's and that of the browser's main thread, which a busy machine hardly changes.
The verdict's target is for the smaller day. Exits 1 on a miss.
"""

import argparse
import math
import sys
import tempfile
from collections import defaultdict
from contextlib import closing
from datetime import timedelta
from statistics import median

import psutil

from benchmarks.pages import TIMER, timed
from irrigation.district.synthetic.generator import generate_day_with_witness
from irrigation.scheduling import Result
from irrigation.store import Store
from tests.browser.driving import Manager, chromium, serving
from tests.browser.workplace import Gantt

HYDRANTS = (2_300, 23_000)
SCROLLING, TYPING, DRAGGING = "a frame while scrolling", "a letter typed in the search", "from a drag to its verdict"
TARGETS_S, PILOT_TARGETS_S = {SCROLLING: 1 / 60, TYPING: 0.1}, {DRAGGING: 0.3}
PATIENCE_MS = 600_000
WORK = """async () => {
    const view = document.querySelector('.gantt-view'), search = document.querySelector('.gantt-tools input');
    const seconds = [];
    for (let step = 0; step < 40; step++) {
        await new Promise(requestAnimationFrame);
        const began = performance.now();
        %s;
        view.getBoundingClientRect();
        seconds.push((performance.now() - began) / 1000);
    }
    return seconds;
}"""
SCROLL = "view.scrollTop += 120; view.dispatchEvent(new Event('scroll'))"
SEARCH = "search.value = 'grower 0123'.slice(0, 2 + step % 10); search.dispatchEvent(new Event('input'))"
PULL = """document.querySelector('.gantt-view').dispatchEvent(new PointerEvent('pointermove', {clientX: %f}))"""
DROP = "document.querySelector('.gantt-view').dispatchEvent(new Event('pointerup'))"
JUDGED = "() => document.querySelector('.gantt-bar.trial:is(.good, .bad)')"
SAVED = "() => document.querySelector('.gantt-status.good') && !document.querySelector('.gantt-bar.trial')"


def publish_tomorrow(store, hydrants):
    district, turns = generate_day_with_witness(hydrants)
    info = store.districts.create(str(hydrants), district)
    district = district.on(day := info.today + timedelta(days=1))
    result = Result(district, {name: turn for name, turn in turns.items() if name in district.request_of})
    scenario = store.scenarios.create(info.id, "Timed", day, result=result)
    store.publications.publish(scenario.id, scenario.revision)
    return scenario


class Meter:
    """Keeps, under what was timed, the seconds on the clock and the processor's seconds of each try."""

    def __init__(self, manager, server):
        self.server, self.tries = psutil.Process(server.pid), defaultdict(list)
        self.browser = manager.context.new_cdp_session(manager.page)
        self.browser.send("Performance.enable", {"timeDomain": "threadTicks"})

    def cpu_s(self):
        metrics = {each["name"]: each["value"] for each in self.browser.send("Performance.getMetrics")["metrics"]}
        return metrics["ThreadTime"], sum(self.server.cpu_times()[:2])

    def time(self, what, function, *arguments):
        """`function` gives the seconds of one try, or a list for several."""
        browser_began, server_began = self.cpu_s()
        seconds = function(*arguments)
        seconds = seconds if isinstance(seconds, list) else [seconds]
        browser, server = self.cpu_s()
        browser_began *= function is not reload  # a new page starts its count afresh
        cpu_s = (browser - browser_began + server - server_began) / len(seconds)
        self.tries[what] += [(each, cpu_s) for each in seconds]


def reload(page):
    page.reload(wait_until="commit")
    return page.evaluate(TIMER % ("0", "", "() => document.querySelector('#gantt[data-ready]')"))


def measure(manager, meter, scenario, tries):
    page, gantt, district = manager.page, Gantt(manager), scenario.district
    manager.context.set_default_timeout(PATIENCE_MS)
    manager.open("/schedule", scenario=scenario.id)
    for _ in range(tries):
        meter.time("opening the page", reload, page)
    meter.time(SCROLLING, page.evaluate, WORK % SCROLL)
    meter.time(TYPING, page.evaluate, WORK % SEARCH)
    roomy = [request for request in district.requests if district.ask(request).earliest == 0 and request.pulses == 1]
    for request in roomy[:: max(len(roomy) // tries, 1)][:tries]:
        gantt.search.fill(request.id)
        x, y = gantt.grip(request.id)
        step_px = gantt.px(-30 if district.horizon.spans(scenario.result.turns[request.id])[0][0] > 120 else 30)
        page.mouse.move(x, y)
        page.mouse.down()
        for steps in (3, 2, 1):
            meter.time(DRAGGING, timed, manager, PULL % (x + steps * step_px), JUDGED)
        if gantt.view.locator(".trial.good").count():
            meter.time("from a drop until the day is judged and stored", timed, manager, DROP, SAVED)
        page.mouse.up()
        gantt.view.press("Escape")


def report(scenario, meter, targets):
    """Returns whether a target was missed."""
    missed = False
    for what, tries in meter.tries.items():
        seconds, cpu_s = zip(*tries, strict=True)
        missed |= (miss := median(seconds) > targets.get(what, math.inf))
        figures = (median(seconds), max(seconds), median(cpu_s), targets.get(what))
        cells = (f"{1000 * figure:,.0f} ms" if figure else "" for figure in figures)
        print(f"| {len(scenario.district.requests):,} | {what} | {' | '.join(cells)} | {'missed' * miss} |", flush=True)
    return missed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hydrants", type=int, nargs="+", default=HYDRANTS)
    parser.add_argument("--tries", type=int, default=3)
    asked, missed = parser.parse_args(), False
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with closing(Store.open(folder)) as store:
            scenarios = [publish_tomorrow(store, hydrants) for hydrants in asked.hydrants]
        with serving(folder) as server, chromium() as browser:
            print("| requests | what | median | slowest | CPU | target | |\n|---|---|---|---|---|---|---|")
            for hydrants, scenario in zip(asked.hydrants, scenarios, strict=True):
                with closing(Manager(browser, server.url)) as manager:
                    measure(manager, meter := Meter(manager, server), scenario, asked.tries)
                missed |= report(scenario, meter, TARGETS_S | (PILOT_TARGETS_S if hydrants <= HYDRANTS[0] else {}))
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
