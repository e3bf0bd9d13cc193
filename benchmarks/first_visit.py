"""A first visit to a page of the demo, here and in release 105ad20: `python -m benchmarks.first_visit`.

Each server makes and solves its own demo. The visits alternate, each with an empty browser cache, and end when the
page's main figure is drawn. Exits 1 unless this checkout's median is at most half of the release's.
The release draws its map with dash-cytoscape, which must be installed for this.
"""

import argparse
import sys
import tempfile
from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.pages import TIMER
from benchmarks.rows import release
from tests.browser.driving import ROOT, Manager, chromium, serving

MOST_SHARE = 0.5
SOLVING_S = 900  # with the first compiling
READY = "() => document.querySelector('[data-ready=true]')"
READY_IN_105AD20 = {  # which had no `data-ready`
    "/schedule": "() => document.querySelector('[data-chart=gantt] .main-svg .point')",
    "/network": "() => document.getElementById('map')?._cyreg?.cy.nodes().length",
}


def visit(browser, url, path, ready):
    """Seconds on the clock, and seconds of the page's own thread, which other work on the machine disturbs less."""
    with closing(Manager(browser, url)) as newcomer:
        meter = newcomer.context.new_cdp_session(newcomer.page)
        meter.send("Performance.enable", {"timeDomain": "threadTicks"})
        newcomer.page.goto(url + path, wait_until="commit")
        seconds = newcomer.page.evaluate(TIMER % ("0", "", ready))
        used = {metric["name"]: metric["value"] for metric in meter.send("Performance.getMetrics")["metrics"]}
        return seconds, used["TaskDuration"]


def wait_for_the_demo(browser, url):
    with closing(Manager(browser, url)) as manager:
        manager.open("/").wait_for_selector("#headline", timeout=SOLVING_S * 1000)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, nargs="?", help="in place of the release")
    parser.add_argument("--pages", nargs="+", choices=READY_IN_105AD20, default=list(READY_IN_105AD20))
    parser.add_argument("--tries", type=int, default=5)
    asked, missed = parser.parse_args(), False
    if not (asked.checkout or find_spec("dash_cytoscape")):
        parser.error("the release needs dash-cytoscape: pip install dash-cytoscape==1.0.2")
    with ExitStack() as stack:
        browser, urls = stack.enter_context(chromium()), []
        for root in (ROOT, asked.checkout or release()):
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            urls.append(stack.enter_context(serving(folder, root=root)).url)
            wait_for_the_demo(browser, urls[-1])
        print("| page | here | there | share | the page's thread | |\n|---|---|---|---|---|---|")
        for path in asked.pages:
            conditions = READY, f"() => ({READY})() || ({READY_IN_105AD20[path]})()"
            pairs = list(zip(urls, conditions, strict=True))
            _warming, *tries = (
                [visit(browser, url, path, ready) for url, ready in pairs] for _ in range(asked.tries + 1)
            )
            (here, own), (there, theirs) = np.median(tries, axis=0).tolist()
            missed |= (miss := here > MOST_SHARE * there)
            figures = f"{here:.2f} s | {there:.2f} s | {here / there:.0%} | {own:.2f} s against {theirs:.2f} s"
            print(f"| {path} | {figures} | {'missed' * miss} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
