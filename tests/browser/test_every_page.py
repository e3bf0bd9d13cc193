"""What holds on all pages: both languages, a phone's width, links, the keyboard, and names that stay text."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from irrigation.scheduling import Result

TITLES = {
    "/": ("Today", "Hoy"),
    "/schedule": ("Schedule", "Programación"),
    "/network": ("Network", "Red"),
    "/hydraulics": ("Hydraulics", "Hidráulica"),
    "/energy": ("Energy", "Energía"),
    "/solve": ("Solve", "Calcular"),
    "/week": ("Week", "Semana"),
    "/scenarios": ("Scenarios", "Escenarios"),
    "/compare": ("Compare", "Comparar"),
    "/data": ("Data", "Datos"),
}
MARKUP = """=<b>x</b><a href="//e">'../&amp;%{y}"""


@pytest.mark.parametrize(("locale", "width"), [("en-GB", 1440), ("es-ES", 390)])
def test_every_page_opens_in_the_browsers_language_and_fits(new_manager, add_scenario, store, locale, width):
    scenario, manager = add_scenario(), new_manager(locale=locale, width=width)
    store.scenarios.copy(scenario.id, "Other")
    page = manager.open("/404", scenario=scenario.id)
    page.evaluate("id => irrigation.remember({scenario: id})", scenario.id)
    for path, titles in TITLES.items():
        if width < 760:
            manager.button("Menú").click()
        manager.go(titles[locale == "es-ES"])
        expect(page.locator("h1")).to_have_text(titles[locale == "es-ES"])
        assert page.locator(".empty h2").count() == (path == "/energy")  # this district has no pumps
        page.wait_for_selector("[data-ready=true]", state="attached")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert manager.query["scenario"] == str(scenario.id)


def test_the_switch_changes_words_numbers_and_exports(manager, add_scenario, solved):
    page = manager.open("/", scenario=add_scenario().id)
    velocity = f"{solved.verdict.max_velocity_ms:.2f}"
    expect(page.locator(".stats")).to_contain_text(velocity)
    page.get_by_text("Español").click()
    expect(page.locator("h1")).to_have_text("Hoy")
    expect(page.locator(".stats")).to_contain_text(velocity.replace(".", ","))
    assert page.locator("html").get_attribute("lang") == "es"
    assert "hidrante" in manager.export("(CSV)")[1].decode("utf-8-sig").splitlines()[0].lower()


def test_the_keyboard_sets_sector_and_period_and_the_address_shares_them(new_manager, add_scenario):
    manager, colleague = new_manager(), new_manager()
    page = manager.open("/network", scenario=add_scenario().id, period=1)
    manager.field("Sector").focus()
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("option").first).to_be_visible()
    page.keyboard.press("ArrowDown")
    expect(page.locator("[data-combobox-selected]")).to_be_visible()
    with manager.next_page():
        page.keyboard.press("Enter")
    expect(manager.field("Sector")).to_be_focused()
    page.get_by_role("slider").press("ArrowRight")
    expect(page.locator("#map-time")).to_have_text("04:00–08:00")
    manager.wait_until("() => location.search.includes('period=2')")

    other = colleague.open("/network", **manager.query)
    expect(other.locator("#map-time")).to_have_text("04:00–08:00")
    assert colleague.field("Sector").input_value() == manager.field("Sector").input_value() != ""
    shared = manager.query
    manager.go("Hydraulics")
    assert manager.query == shared


def test_a_page_loads_only_its_own_libraries_and_tries_again_after_a_failure(manager, add_scenario):
    loaded = "['Plotly', 'dash_ag_grid'].filter(name => window[name])"
    page = manager.open("/scenarios", scenario=add_scenario().id)
    manager.go("Network")
    assert page.evaluate(loaded) == []
    page.route("**/plotly/**", lambda route: route.abort())
    page.get_by_role("link", name="Hydraulics", exact=True).click()
    manager.notice("The server did not answer")
    page.unroute("**/plotly/**")
    manager.go("Hydraulics")
    assert page.evaluate(loaded) == ["Plotly"]
    assert page.evaluate("performance.getEntriesByType('resource').filter(it => it.decodedBodySize > 2e6)") == []
    manager.faults.clear()  # the request that was made to fail


def test_a_first_visit_asks_for_the_page_once_and_before_dash_has_started(manager, add_scenario):
    asked = []
    manager.page.on("request", lambda request: asked.append(request.url))
    manager.open("/network", scenario=add_scenario().id)
    names = [url.partition("?")[0].rpartition("/")[2] for url in asked if "/_dash-component-suites/" not in url]
    assert [names.count(f"_dash-{name}") for name in ("update-component", "layout", "dependencies")] == [1, 1, 1]
    assert names.index("_dash-update-component") < names.index("_dash-layout")


def test_a_bad_address_gets_a_message_or_the_defaults(manager, add_scenario):
    assert "This cannot be shown" in manager.open("/schedule", scenario="99999").inner_text("main")
    assert "no such page" in manager.open("/nowhere").inner_text("main")
    page = manager.open("/network", scenario=add_scenario().id, sector="?", period="x", node="gone")
    expect(page.locator("#map-time")).to_have_text("00:00–04:00")


def test_an_unsolved_scenario_offers_to_solve_and_then_shows_the_page(manager, add_scenario, solved):
    page = manager.open("/hydraulics", scenario=add_scenario(solved.district).id)
    manager.button("Solve now").click()
    expect(page.locator("#limiting-pipes")).to_be_visible()


def with_markup(result):
    network = result.district.network
    nodes = tuple(replace(node, id=node.id + MARKUP, owner=MARKUP) for node in network.nodes)
    links = tuple(
        replace(link, id=link.id + MARKUP, from_node=link.from_node + MARKUP, to_node=link.to_node + MARKUP)
        for link in network.links
    )
    requests = tuple(replace(request, hydrant=request.hydrant + MARKUP) for request in result.district.requests)
    district = replace(result.district, network=replace(network, nodes=nodes, links=links), requests=requests)
    return Result(district, {name + MARKUP: turn for name, turn in result.turns.items()}, history=result.history)


def test_names_stay_text_on_every_page(manager, add_scenario, store, solved):
    result = with_markup(solved)
    scenario = add_scenario(result, name=MARKUP)
    store.districts.rename(scenario.district_id, MARKUP)
    store.scenarios.copy(scenario.id, MARKUP + "2")
    hydrant = next(iter(result.turns))
    sector = result.district.network.sector_of(hydrant)
    page = manager.open("/", scenario=scenario.id)
    visits = [*(f"{path}?" for path in TITLES), "/data?tab=nodes"]
    picked = {"hydrant": hydrant, "node": hydrant, "sector": sector}
    for address, query in [*((path, {}) for path in visits), *((path, picked) for path in visits[1:4])]:
        with manager.next_page():
            page.evaluate("([path, query]) => irrigation.go(path + new URLSearchParams(query))", [address, query])
        shown = page.locator("main").evaluate("main => main.textContent + main.querySelector('input')?.value")
        assert MARKUP in shown, address
        assert page.locator("main b, main svg a, main a[href='//e'], main tspan[style*=bold]").count() == 0, address

    manager.point_at("pressure", 0.5, 0)
    expect(page.locator(".hovertext")).to_contain_text(MARKUP)
    manager.open("/schedule", scenario=scenario.id, hydrant=hydrant)
    expect(page.locator(".gantt-row.here .gantt-name")).to_have_text(hydrant + MARKUP)
    expect(page.locator("#turn-editor h2")).to_have_text(hydrant)
