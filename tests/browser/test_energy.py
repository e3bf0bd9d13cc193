"""The Energy page, from a district with no pumps to a published day with a lower bill."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from irrigation.district import SolverSettings
from irrigation.district.pumping import Drive, Pump
from irrigation.scheduling import warm_up
from tests.planning.hard_districts import fan, solved, with_requests

PRICES = (("00:00", "0.3"), ("4:00", "0.2"), ("08:00", "0.1"))
QUICK = SolverSettings(time_limit=1, workers=1)


@pytest.fixture
def scenario(add_scenario):
    """A would rather run first, in the dearest hours."""
    district = with_requests(fan([8, 6], periods=3), A={"priorities": (100, 0, 0)})
    return add_scenario(solved(district), solver=QUICK)


def test_a_manager_describes_pumps_and_prices_and_publishes_a_cheaper_day(manager, scenario, store):
    warm_up(pumped=True)  # compiled here, the search for the lowest bill does not keep a page waiting
    page = manager.open("/planning/energy", scenario=scenario.id)
    with manager.next_page():
        page.get_by_role("link", name="Describe the pumps").click()
    manager.button("Add a pump").click()
    for label, text in (
        ("Flow, Q", "36"),
        ("Head, H (m)", "30"),
        ("Best efficiency (%)", "75"),
        ("Pump lift (m)", "30"),
    ):
        manager.field(label).fill(text)
    manager.choose("Flow in", "m³/h")
    manager.choose("Drive", "Variable speed")
    with manager.next_page():
        manager.button("Save").click()
    assert store.districts.load(scenario.district_id).pumping.pumps == (Pump("B1", "S", Drive.VARIABLE, 10, 30, 0.75),)

    manager.open("/energy", scenario=scenario.id, tab="prices", prices="energy")
    for row, (time, price) in enumerate(PRICES):
        page.get_by_label("From the time").nth(row).fill(time)
        page.get_by_label("Price (€/kWh)").nth(row).fill(price if row else "")
    page.get_by_label("Solar power (kW)").first.fill("0")
    manager.button("Save and solve").click()
    expect(page.locator("#energy-problems")).to_contain_text("No price is given for 00:00–04:00")
    page.get_by_label("Price (€/kWh)").first.fill(PRICES[0][1])
    manager.button("Save and solve").click()
    expect(page.locator("#saving")).to_contain_text("The growers' hours come first")
    dear = store.scenarios.get(scenario.id).current_result.verdict.cost

    page.locator("#goal").get_by_text("The lowest bill").click()
    expect(page.locator("#saving")).to_contain_text("Saves")
    cheap = store.scenarios.get(scenario.id).current_result.verdict.cost
    expect(page.locator(".stat").first).to_contain_text(f"{cheap:.2f} €{dear:.2f} € at the growers' hours")
    page.wait_for_selector("[data-chart=pumping][data-ready=true]")
    assert manager.download(manager.button("Print the sheet"))[1].startswith(b"%PDF")
    manager.go("Today")
    expect(page.locator("#saving")).to_contain_text(f"Saves {dear - cheap:.0f} €")

    manager.go("Energy")
    manager.field("Points on the curve").fill("2")
    manager.button("Draw the curve").click()
    with manager.next_page():
        manager.button("Open it").first.click()
    with manager.next_page():
        manager.button("Publish").click()
    published = store.publications.current(scenario.district_id, scenario.day)
    assert store.publications.result(published.id).turns["A"].start == 1


def test_prices_dropped_on_the_data_page_reach_the_days_that_are_planned(manager, scenario, store):
    tomorrow = store.days.plan(scenario.district_id, scenario.day + timedelta(days=1))
    page = manager.open("/data", scenario=scenario.id)
    table = {
        "name": "precios.csv",
        "mimeType": "text/csv",
        "buffer": "Hora;Precio (€/MWh)\n00:00;90\n08:00;210".encode(),
    }
    page.locator("#upload input").set_input_files(table)
    expect(page.locator("#preview")).to_contain_text("from 0.0900 to 0.2100 €/kWh")
    with manager.next_page():
        manager.button("Use them from now on").click()
    for district in (store.scenarios.get(scenario.id).district, store.scenarios.get(tomorrow.id).district):
        assert [row.price_per_kwh for row in district.pumping.energy] == pytest.approx([0.09, 0.21])
