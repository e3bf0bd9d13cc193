"""Every page, the server's too, on a published day in clock time: it fits, and axe-core finds nothing serious."""

from dataclasses import replace

import pytest

from irrigation.district import Settings
from irrigation.district.synthetic.generator import DEMO_HOURLY_TARIFF_PER_KWH, generate_day_with_witness
from irrigation.scheduling import Result
from tests.browser.axe import axe_script, grave_findings
from tests.browser.driving import ROOT

FOLDED_OPEN = "document.querySelectorAll('details').forEach(fold => fold.open = true)"
FADED_IN = "() => document.getAnimations().every(one => one.playState !== 'running')"


def dashboard_pages():
    """One for each file in `pages`, so that a new page is looked at too."""
    stems = sorted(path.stem for path in (ROOT / "pages").glob("[!_]*.py"))
    named = {"today": "/", "not_found_404": "/nowhere"}
    return [named.get(stem, "/" + stem.replace("_", "/", 1).replace("_", "-")) for stem in stems]


@pytest.fixture
def addresses(add_scenario, store):
    settings = Settings(tariff_per_kwh=DEMO_HOURLY_TARIFF_PER_KWH)
    standing, turns = generate_day_with_witness(hydrants=40, sectors=2, settings=settings, pumped_heads=1)
    day = standing.on(standing.horizon.today())
    result = Result(day, {name: turns[name] for name in day.request_of})
    scenario, request = add_scenario(result), result.district.requests[0]
    fewer = replace(result, turns={name: turn for name, turn in result.turns.items() if name != request.id})
    store.scenarios.create(scenario.district_id, "Fewer", scenario.day, result.district, result=fewer)
    published = store.publications.publish(scenario.id, scenario.revision)
    store.grower_links.create(scenario.district_id, [(result.district.owner_of(request), "")])
    (link,) = store.grower_links.list(scenario.district_id)
    closer = [f"/network?node={request.hydrant}", f"/schedule?hydrant={request.id}", "/data?tab=requests"]
    closer += [f"/energy?tab={tab}" for tab in ("prices", "pumps", "supply")]
    dashboard = [f"{path}{'&' if '?' in path else '?'}scenario={scenario.id}" for path in dashboard_pages() + closer]
    admin = [f"?district={scenario.district_id}", f"/districts/{scenario.district_id}/links/sheet", "/tokens", "/users"]
    admin += ["/history", f"/history/{published.id}"]
    return dashboard, [*(f"/admin{path}" for path in admin), f"/grower/{link.token}", "/help", "/help/exports"]


@pytest.mark.parametrize(("locale", "width"), [("en-GB", 1440), ("es-ES", 390)])
def test_no_page_scrolls_sideways_or_has_a_serious_finding(new_manager, addresses, locale, width):
    script, (dashboard, plain) = axe_script(), addresses
    manager, found = new_manager(locale=locale, width=width), []
    page = manager.open("/nowhere")
    for address in dashboard + plain:
        if address in plain:
            assert page.goto(manager.url + address).ok, address
        else:
            with manager.next_page():
                page.evaluate("address => irrigation.go(address)", address)
        page.evaluate(FOLDED_OPEN)
        manager.wait_until(FADED_IN)
        found += [f"{address}: {finding}" for finding in grave_findings(page, script)]
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"{address}: scrolls sideways")
        if address in dashboard and not page.locator("[data-ready=true]").count():
            found.append(f"{address}: is never ready")
    assert not found, "\n".join(found)
