from playwright.sync_api import expect


def test_help_opens_from_the_menu_fits_a_phone_and_leads_back_to_the_same_day(new_manager, add_scenario):
    scenario, manager = add_scenario(), new_manager(locale="es-ES", width=390)
    page = manager.open("/", scenario=scenario.id)
    manager.button("Menú").click()
    page.get_by_role("link", name="Ayuda").click()
    for title in ("Uso diario", "Formatos de archivo"):
        page.get_by_role("link", name=title).click()
        expect(page.locator("h1")).to_have_text(title)
        page.wait_for_load_state()
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        page.get_by_role("link", name="Todo el manual").click()
    manager.button("Menú").click()
    page.get_by_role("link", name="Hoy").click()
    manager.settle()
    assert manager.query["scenario"] == str(scenario.id)
