"""How long a manager waits, on the demo at pilot size: `python -m benchmarks.pages`.

Each figure is the median of several tries, in headless Chromium on the same machine as the server. Exits 1 on a miss.
Visits with an empty browser cache are in `first_visit.py`.
"""

import argparse
import sys
import tempfile
from statistics import median

from tests.browser.driving import SETTLED, Manager, chromium, demo_data, serving

PAGES = {
    "/": "Today",
    "/schedule": "Schedule",
    "/week": "Week",
    "/network": "Network",
    "/hydraulics": "Hydraulics",
    "/solve": "Solve",
    "/scenarios": "Scenarios",
    "/compare": "Compare",
    "/data": "Data",
}
HARD_DAYS = ("", "/why", "/restrictions", "/week", "/replan", "/energy", "/what-if")
PAGE_S, PERIOD_S, FIRST_POINT_S = 2.0, 0.3, 1.0

# Timed in the browser, from the action to the frame after the one in which the condition holds.
TIMER = """async () => {
    const frame = () => new Promise(requestAnimationFrame), began = %s;
    %s;
    while (!(%s)()) {
        if (performance.now() - began > 60000) throw new Error("The page did not settle in a minute.");
        await frame();
    }
    await frame();
    await frame();
    return (performance.now() - began) / 1000;
}"""
NEXT_PERIOD = """window.before = document.getElementById('map-time').textContent;
    const slider = document.querySelector('.map-time input');
    slider.value = %d;
    slider.dispatchEvent(new Event('input'))"""
PERIOD_SHOWN = "() => document.getElementById('map-time').textContent !== window.before"
FIRST_POINT = "() => document.querySelector('[data-chart=convergence] .js-plotly-plot').data[0].x.length"


def timed(manager, action, condition):
    return manager.page.evaluate(TIMER % ("performance.now()", action, condition))


def loading(manager, address):
    manager.page.goto(manager.url + address, wait_until="commit")
    return manager.page.evaluate(TIMER % ("0", "", SETTLED))


def by_the_menu(manager, path):
    manager.go("Data" if path == "/scenarios" else "Scenarios")
    click = f"document.getElementById('go-{path[1:]}').click()"
    return timed(manager, click, f"() => document.querySelector('[data-page=\"{path}\"]') && ({SETTLED})()")


def first_point(manager, store, scenario):
    fresh = store.scenarios.create(scenario.district_id, "Timed", scenario.day)
    manager.open("/solve", scenario=fresh.id)
    seconds = timed(manager, "document.getElementById('solve').click()", FIRST_POINT)
    store.runs.stop(store.runs.latest(fresh.id).id)
    manager.page.wait_for_selector("#headline")
    return seconds


def measure(browser, url, store, scenario, tries):
    """Yields what was timed, its target, and the seconds of each try."""
    manager = Manager(browser, url)
    manager.open("/", scenario=scenario.id)
    for address in (*PAGES, "/data?tab=requests", "/data?tab=nodes", *(f"/planning{tab}" for tab in HARD_DAYS)):
        yield f"{address}, by its address", PAGE_S, [loading(manager, address) for _ in range(tries)]
    for path in PAGES:
        yield f"{path}, by the menu", PAGE_S, [by_the_menu(manager, path) for _ in range(tries)]
    manager.open("/network", scenario=scenario.id, period=1)
    moves = [NEXT_PERIOD % period for period in range(30, 30 + 8 * tries)]
    yield "a change of time on the map", PERIOD_S, [timed(manager, move, PERIOD_SHOWN) for move in moves]
    yield "the first point after Solve", FIRST_POINT_S, [first_point(manager, store, scenario) for _ in range(tries)]
    manager.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tries", type=int, default=3)
    tries, missed = parser.parse_args().tries, False
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        demo_data(folder) as (store, scenario),
        serving(folder) as server,
        chromium() as browser,
    ):
        print("| what | median | slowest | target | |\n|---|---|---|---|---|")
        for what, target, seconds in measure(browser, server.url, store, scenario, tries):
            missed |= (miss := median(seconds) > target)
            print(f"| {what} | {median(seconds):.2f} s | {max(seconds):.2f} s | {target:g} s | {'missed' * miss} |")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
