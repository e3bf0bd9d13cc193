"""Start the server and a browser, and use the dashboard as a manager does. The benchmarks and docs use this too."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import psutil
from playwright.sync_api import Error, expect, sync_playwright

from irrigation.district.synthetic.generator import clock_demo
from irrigation.scheduling import solve
from irrigation.store import Store

ROOT = Path(__file__).parents[2]
PATIENCE_S = 60
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTLED = """() => document.querySelector('#contents.arrived')
    && !document.querySelector('[data-dash-is-loading="true"]')
    && [...document.querySelectorAll('[data-chart]')].every(chart => chart.querySelector('.main-svg'))
    && !document.querySelector(':is(#gantt, #map):not([data-ready])')
    && [...document.querySelectorAll('.grid-place')].every(it => it.querySelector('.ag-cell, .ag-overlay-wrapper *'))"""


@dataclass
class Server:
    url: str
    log_file: Path
    pid: int

    def log(self):
        return self.log_file.read_text(encoding="utf-8", errors="replace")


@contextmanager
def serving(data_dir, *flags, root=ROOT, **variables):
    """`irrigation serve` on a free port of this machine."""
    log_file = Path(data_dir) / "server.log"
    command = [sys.executable, "app.py", "--port", "0", "--data-dir", str(data_dir), *flags]
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    environment |= {"PYTHONUNBUFFERED": "1", **variables}
    with log_file.open("wb") as log:
        process = subprocess.Popen(command, cwd=root, env=environment, stdout=log, stderr=log)
    try:
        server, deadline = Server("", log_file, process.pid), time.monotonic() + PATIENCE_S
        while not (found := re.search(r"http://[\d.a-z]+:(\d+)", server.log())):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{server.log()}")
            time.sleep(0.05)
        server.url = f"http://127.0.0.1:{found[1]}"
        yield server
    finally:
        if process.poll() is None:
            family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


@contextmanager
def demo_data(data_dir):
    """The store, with the solved demo as today's plan, and a variant of it to compare with."""
    with closing(Store.open(data_dir)) as store:
        district = store.districts.create((standing := clock_demo()).name, standing)
        plan = standing.on(district.today)
        variants = {"Higher pressure": plan.with_settings(min_pressure_m=28), "Daily plan": plan}
        for name, variant in variants.items():
            scenario = store.scenarios.create(district.id, name, district.today, result=solve(variant))
        yield store, scenario


@contextmanager
def chromium():
    """The Chromium on PATH, else an installed Chrome or Edge, else Playwright's own."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    *ways, last = [*({"executable_path": path} for path in found), {"channel": "chrome"}, {"channel": "msedge"}, {}]
    with sync_playwright() as playwright:
        for way in ways:
            with suppress(Error):
                browser = playwright.chromium.launch(args=QUIET, **way)
                break
        else:
            browser = playwright.chromium.launch(args=QUIET, **last)
        yield browser
        browser.close()


class Manager:
    """One browser window. `page` is Playwright's."""

    def __init__(self, browser, url, locale="en-GB", width=1440, height=900, touch=False):
        self.url, self.faults = url, []
        self.context = browser.new_context(locale=locale, viewport={"width": width, "height": height}, has_touch=touch)
        self.context.set_default_timeout(PATIENCE_S * 1000)
        expect.set_options(timeout=PATIENCE_S * 1000)
        self.page = self.context.new_page()
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        self.page.on("request", self._require_own_origin)

    def _require_own_origin(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.faults.append(f"A request left the server: {request.url}")

    def close(self):
        self.context.close()

    def open(self, path, **query):
        self.page.goto(self.url + path + (f"?{urlencode(query)}" if query else ""))
        self.settle()
        return self.page

    def settle(self):
        """Wait until the page and its charts, grids and map are drawn."""
        self.wait_until(SETTLED)

    def wait_until(self, script, argument=None):
        return self.page.wait_for_function(script, arg=argument)

    @contextmanager
    def next_page(self):
        """Wait, at the end of the block, until the page has been replaced and drawn."""
        self.page.evaluate("document.querySelector('#contents').dataset.old = 1")
        yield
        self.page.wait_for_selector("#contents:not([data-old])")
        self.settle()

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def go(self, label):
        """Follow an entry of the menu."""
        with self.next_page():
            self.page.get_by_role("navigation").get_by_role("link", name=label, exact=True).click()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true").first

    def choose(self, label, option):
        self.field(label).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def notice(self, text):
        expect(self.page.locator(".mantine-Notification-root", has_text=text).first).to_be_visible()

    def download(self, control):
        """Click, and return the file's name and bytes."""
        with self.page.expect_download() as started:
            control.click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def export(self, label):
        self.page.locator("#export-menu").click()
        return self.download(self.page.get_by_role("menuitem", name=label))

    def traces(self, chart):
        return self.page.evaluate(
            "name => document.querySelector(`[data-chart='${name}'] .js-plotly-plot`).data", chart
        )

    def point_at(self, chart, x, y):
        """Move the mouse to a place given in a chart's own units."""
        plot = self.page.locator(f"[data-chart='{chart}'] .js-plotly-plot")
        plot.scroll_into_view_if_needed()
        where = """(plot, [x, y]) => {
            const {xaxis, yaxis} = plot._fullLayout, {left, top} = plot.getBoundingClientRect();
            return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
        }"""
        self.page.mouse.move(*plot.evaluate(where, [x, y]), steps=3)
        expect(plot.locator(".hovertext")).to_be_visible()

    def click_at(self, chart, x, y):
        self.point_at(chart, x, y)
        self.page.mouse.down()
        self.page.mouse.up()
