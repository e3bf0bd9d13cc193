"""The Gantt chart on synthetic days in clock time, of about 3,000 and 30,000 requests: `python -m benchmarks.gantt`.

Medians, timed in headless Chromium on the server's machine. A frame's work is its script, style and layout, without
the painting. The verdict's target is for the smaller day. Exits 1 on a miss.
"""

import argparse
import sys
import tempfile
from contextlib import closing
from datetime import timedelta
from statistics import median

from benchmarks.pages import TIMER, timed
from irrigation.district.synthetic.generator import generate_day_with_witness
from irrigation.scheduling import Result
from irrigation.store import Store
from tests.browser.driving import Manager, chromium, serving
from tests.browser.workplace import Gantt

HYDRANTS = (2_300, 23_000)
VERDICT_S, FRAME_S, SEARCH_S = 0.3, 1 / 60, 0.1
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


def measure(manager, scenario, tries, is_pilot):
    """Yields what was timed, its target, and the seconds of each try."""
    page, gantt, opening = manager.page, Gantt(manager), []
    manager.context.set_default_timeout(PATIENCE_MS)
    manager.open("/schedule", scenario=scenario.id)
    for _ in range(tries):
        page.reload(wait_until="commit")
        opening.append(page.evaluate(TIMER % ("0", "", "() => document.querySelector('#gantt[data-ready]')")))
    yield "opening the page", None, opening
    yield "a frame's work while scrolling", FRAME_S, page.evaluate(WORK % SCROLL)
    yield "a letter typed in the search", SEARCH_S, page.evaluate(WORK % SEARCH)
    verdicts, saves, district = [], [], scenario.district
    roomy = [request for request in district.requests if not request.latest and request.pulses == 1]
    for request in roomy[:: len(roomy) // tries][:tries]:
        gantt.search.fill(request.id)
        x, y = gantt.grip(request.id)
        step_px = gantt.px(-30 if district.horizon.spans(scenario.result.turns[request.id])[0][0] > 120 else 30)
        page.mouse.move(x, y)
        page.mouse.down()
        verdicts += [timed(manager, PULL % (x + steps * step_px), JUDGED) for steps in (3, 2, 1)]
        if gantt.view.locator(".trial.good").count():
            saves.append(
                timed(manager, "document.querySelector('.gantt-view').dispatchEvent(new Event('pointerup'))", SAVED)
            )
        page.mouse.up()
        gantt.view.press("Escape")
    yield "from a drag to its verdict", VERDICT_S if is_pilot else None, verdicts
    if saves:
        yield "from a drop until it is judged in full and stored", None, saves


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hydrants", type=int, nargs="+", default=HYDRANTS)
    parser.add_argument("--tries", type=int, default=3)
    asked, missed = parser.parse_args(), False
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with closing(Store.open(folder)) as store:
            scenarios = [publish_tomorrow(store, hydrants) for hydrants in asked.hydrants]
        with serving(folder) as server, chromium() as browser:
            print("| requests | what | median | slowest | target | |\n|---|---|---|---|---|---|")
            for hydrants, scenario in zip(asked.hydrants, scenarios, strict=True):
                with closing(Manager(browser, server.url)) as manager:
                    for what, target, seconds in measure(manager, scenario, asked.tries, hydrants <= HYDRANTS[0]):
                        missed |= (miss := median(seconds) > (target or float("inf")))
                        figures = (
                            f"{1000 * value:,.0f} ms" if value else ""
                            for value in (median(seconds), max(seconds), target)
                        )
                        cells = (f"{len(scenario.district.requests):,}", what, *figures, "missed" * miss)
                        print(f"| {' | '.join(cells)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
