"""A server with logins, in Chromium, holding names that would do harm if they were taken for anything but text."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from irrigation.store import Role, Store
from tests.browser.driving import Manager, chromium
from tests.server.support import PASSWORD, serving
from tests.store.support import add_scenario, small_district

NAME = "=1+1 \"'../ <a href='/planted'>a</a><b class=planted>b</b><img class=planted src=/planted> [c](/planted)"
PLANTED = """() => [...document.querySelectorAll('a, .planted')]
    .filter(node => node.matches('.planted') || (node.href?.baseVal ?? node.getAttribute('href')) === '/planted')
    .map(node => node.outerHTML)"""
SHOWN = "() => document.body.innerText + [...document.querySelectorAll('input')].map(box => box.value)"
LINKED = """() => [...document.querySelectorAll('a[href^="/"]')].map(link => link.pathname)"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Store.open(tmp_path_factory.mktemp("site") / "data")) as store:
        district = small_district((NAME, "b", ""), (f"{NAME} 1", f"{NAME} 2", "C"), f"{NAME} S", NAME)
        today = store.districts.create(NAME, district).today
        for starts in ((1, None, 2), (1, 1, 2)):  # today's first period is past, so only tomorrow's can change
            add_scenario(store.acting_as(NAME), district, NAME, today + timedelta(days=1), starts, publish=True)
        store.users.add(NAME, PASSWORD, Role.MANAGER)
        store.users.add("viewer", PASSWORD, Role.VIEWER)
        with serving(store.data_dir, "--login") as server:
            yield SimpleNamespace(url=server.url, store=store)
            assert "Traceback" not in server.log()


def in_chromium(site, name, steps):
    """On a thread of its own: Playwright runs once in each, and other tests may be keeping theirs open."""

    def visit():
        with chromium() as browser, closing(Manager(browser, site.url)) as window:
            window.page.goto(f"{site.url}/")
            window.page.get_by_label("User name").fill(name)
            window.page.get_by_label("Password").fill(PASSWORD)
            window.page.keyboard.press("Enter")
            window.settle()
            steps(window)
            assert window.faults == []

    with ThreadPoolExecutor(1) as thread:
        thread.submit(visit).result()


def read_every_page(window):
    """Those in the menu, and those that they link to."""
    paths = ["/"]
    for path in paths:
        page = window.open(path, scenario=2, sector=f"{NAME} S", hydrant=f"{NAME} 1", **{"with": 1})
        assert page.evaluate(PLANTED) == [], path
        assert NAME in page.evaluate(SHOWN), path
        paths += sorted(set(page.evaluate(LINKED)) - {*paths, "/logout", "/help"})
    assert len(paths) >= 8
    window.page.get_by_role("link", name="Sign out").click()
    window.page.get_by_role("button", name="Sign out").click()
    expect(window.page.get_by_label("User name")).to_be_visible()


def solve_and_share(window):
    page = window.open("/solve", scenario=1)
    page.locator("#solve").click()
    expect(page.locator("#solve-state")).to_contain_text("All 3 hydrants served")

    page.get_by_role("link", name="Administration").click()
    page.get_by_role("button", name="Make links for all").click()
    page.get_by_role("link", name="Open the page").first.click()
    page.get_by_role("button", name="Español").click()
    expect(page.get_by_role("heading", name="Sus turnos de riego")).to_be_visible()
    expect(page.locator("main")).to_contain_text(re.compile(f"00:00–04:00\\s+Hidrante {re.escape(NAME)} 1"))
    page.set_viewport_size({"width": 390, "height": 800})
    tabs = ("", "/users", "/tokens", "/history", "/history/2", "/districts/1/links/sheet")
    for address in (page.url, *(f"{window.url}/admin{tab}" for tab in tabs)):
        page.goto(address)
        assert (page.evaluate(PLANTED), page.evaluate("document.documentElement.scrollWidth")) == ([], 390), address


def test_names_stay_text_on_every_page_and_a_viewer_meets_no_error(site):
    in_chromium(site, "viewer", read_every_page)


def test_a_manager_solves_and_gives_a_grower_a_link(site):
    in_chromium(site, NAME, solve_and_share)
    assert site.store.runs.latest(1).started_by == NAME.casefold()
