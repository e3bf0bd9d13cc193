"""A first visit to a page of the demo, here and in another checkout: `python -m benchmarks.first_visit CHECKOUT`.

Each server makes and solves its own demo. The visits alternate, each with an empty browser cache, and end when the
page's main figure is drawn. Exits 1 unless this checkout's median is at most half of the other's.
"""

import argparse
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median

from benchmarks.pages import TIMER
from tests.browser.driving import ROOT, Manager, chromium, serving

MOST_SHARE = 0.5
SOLVING_S = 900  # with the first compiling
READY = "() => document.querySelector('[data-ready=true]')"
READY_IN_105AD20 = {  # which had no `data-ready`
    "/schedule": "() => document.querySelector('[data-chart=gantt] .main-svg .point')",
    "/network": "() => document.getElementById('map')?._cyreg?.cy.nodes().length",
}


def visit(browser, url, path, ready):
    with closing(Manager(browser, url)) as newcomer:
        newcomer.page.goto(url + path, wait_until="commit")
        return newcomer.page.evaluate(TIMER % ("0", "", ready))


def wait_for_the_demo(browser, url):
    with closing(Manager(browser, url)) as manager:
        manager.open("/").wait_for_selector("#headline", timeout=SOLVING_S * 1000)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--pages", nargs="+", choices=READY_IN_105AD20, default=list(READY_IN_105AD20))
    parser.add_argument("--tries", type=int, default=5)
    asked, missed = parser.parse_args(), False
    with ExitStack() as stack:
        browser, urls = stack.enter_context(chromium()), []
        for root in (ROOT, asked.checkout):
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            urls.append(stack.enter_context(serving(folder, root=root)).url)
            wait_for_the_demo(browser, urls[-1])
        print("| page | here | there | share | |\n|---|---|---|---|---|")
        for path in asked.pages:
            conditions = READY, f"() => ({READY})() || ({READY_IN_105AD20[path]})()"
            pairs = list(zip(urls, conditions, strict=True))
            _warming, *tries = (
                [visit(browser, url, path, ready) for url, ready in pairs] for _ in range(asked.tries + 1)
            )
            here, there = map(median, zip(*tries, strict=True))
            missed |= (miss := here > MOST_SHARE * there)
            print(f"| {path} | {here:.2f} s | {there:.2f} s | {here / there:.0%} | {'missed' * miss} |")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
