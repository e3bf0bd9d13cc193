"""What the upload and the result say of an EPANET file's own day."""

from playwright.sync_api import expect

from tests.files.epanet.days import LEVEL_CONTROLLED
from tests.planning.test_usual import ON_AND_OFF


def create(manager, text, name, button, expected):
    page = manager.open("/data")
    page.locator("input[type=file]").set_input_files({"name": "net.inp", "mimeType": "", "buffer": text.encode()})
    expect(page.locator("#preview")).to_contain_text(expected)
    manager.field("Name of the district").fill(name)
    with manager.next_page():
        manager.button(button).click()
    expect(page.locator("#headline")).to_be_visible(timeout=60_000)
    page = manager.open("/", scenario=int(manager.query["scenario"]))
    return page


def test_on_off_patterns_are_offered_as_the_requests_and_compared_with(manager, store):
    page = create(
        manager, ON_AND_OFF, "Usual", "Create it with its usual turns as the requests", "3 requests, 16 h, 806 m³"
    )
    asked = store.scenarios.get(int(manager.query["scenario"])).district.requests
    assert [(each.minutes, each.preferred_start) for each in asked] == [(480, "00:00"), (240, "16:00"), (240, "04:00")]
    expect(page.locator("#usual")).to_contain_text("usual schedule breaks limits")
    expect(page.locator("#usual")).to_contain_text("It gives 806 m³; this one gives 806.")


def test_a_limit_that_is_broken_at_rest_is_shown_before_and_after_solving(manager):
    text, cause = LEVEL_CONTROLLED.replace("PT U T 100 200", "PT U T 10 125"), "Pump B drives water from R to T."
    page = create(manager, text, "At rest", "Create the district", cause)
    expect(page.locator("#headline")).to_contain_text("even with every hydrant shut")
    expect(page.locator("#attention a").first).to_contain_text(cause)
