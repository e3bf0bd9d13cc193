"""Today's bars, the map and the heatmaps."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from irrigation.district import Link, SolverSettings
from irrigation.scheduling import Result, solve

MAP = "document.getElementById('map')._cyreg.cy"
OPEN_ON_THE_MAP = f"{MAP}.nodes().filter(node => node.numericStyle('border-width') > 0).map(node => node.data('name'))"


def with_a_loop(district):
    network = district.network
    first, *_, last = (node.id for node in network.hydrants if network.sector_of(node.id) == network.sectors[0])
    return replace(district, network=replace(network, links=(*network.links, Link("ring", first, last, 900, 66))))


def test_todays_bars_stand_as_high_as_their_flows_under_the_cap_and_lead_to_the_map(manager, add_scenario, solved):
    flows = solved.verdict.total_flow_lps
    cap = float(flows.max()) + 10
    capped = Result(solved.district.with_settings(flow_cap_lps=(None, None, cap, None, None)), solved.turns)
    page = manager.open("/", scenario=add_scenario(capped).id)
    highest_line = page.locator("#flow .line").last
    plot, top_lps = page.locator("#flow .plot").bounding_box(), float(highest_line.inner_text())

    def reading(mark):
        return (1 - (mark.bounding_box()["y"] - plot["y"]) / plot["height"]) * top_lps

    marks = [*page.locator("#flow .bar").all(), page.locator("#flow a .cap"), highest_line]
    assert list(map(reading, marks)) == pytest.approx([*flows, cap, top_lps], abs=top_lps / 100)
    with manager.next_page():
        page.get_by_role("link", name=f"08:00–12:00 · {flows[2]:,.0f} l/s").press("Enter")
    expect(page.locator("#map-time")).to_have_text("08:00–12:00")


def test_the_map_marks_each_periods_open_hydrants_and_describes_a_clicked_one(manager, add_scenario, solved):
    page = manager.open("/network", scenario=add_scenario().id)
    for period in (1, 2, 3):
        opened = sorted(name for name, turn in solved.turns.items() if period in turn.periods)
        manager.wait_until(f"names => {OPEN_ON_THE_MAP}.sort().join() === names.join()", opened)
        page.get_by_role("slider").press("ArrowRight")

    hydrant = opened[0]
    place = page.evaluate(f"name => {MAP}.nodes().filter(n => n.data('name') === name).renderedPosition()", hydrant)
    page.locator("#map").click(position=place)
    expect(page.locator("#map-details h2")).to_have_text(hydrant)
    manager.settle()
    ground, head, _needed = manager.traces("profile")
    assert abs(head["y"][-1] - ground["y"][-1] - solved.pressure_m.loc[hydrant, 4]) < 1e-6
    assert manager.query["node"] == hydrant


def test_a_search_by_owner_finds_a_hydrant_in_another_sector(manager, add_scenario, solved):
    network = solved.district.network
    wanted = next(node for node in network.hydrants if network.sector_of(node.id) == network.sectors[-1])
    page = manager.open("/network", scenario=add_scenario().id, sector=network.sectors[0])
    manager.field("Find a hydrant or owner").fill(wanted.owner)
    page.get_by_role("option", name=wanted.id).click()
    expect(page.locator("#map-details h2")).to_have_text(wanted.id)
    assert manager.query["sector"] == network.sectors[-1]


def test_a_heatmap_leads_from_the_tightest_sector_to_its_hydrant_on_the_map(manager, add_scenario, solved):
    page = manager.open("/hydraulics", scenario=add_scenario().id)
    tightest = solved.pressure_m.min(axis=1).idxmin()
    expect(page.locator("#limiting-hydrants a").first).to_have_text(tightest)
    manager.button("Verify with EPANET").click()
    expect(page.locator("#verified")).to_contain_text("differ from ours by at most 0.")
    with manager.next_page():
        manager.click_at("pressure", 0.5, 0)
    assert manager.query["sector"] == solved.district.network.sector_of(tightest)
    with manager.next_page():
        manager.click_at("pressure", 2.5, 0)
    expect(page.locator("#map-details h2")).to_have_text(tightest)
    expect(page.locator("#map-time")).to_have_text("08:00–12:00")


def test_a_quick_click_opens_the_cell_under_it_and_not_one_passed_on_the_way(manager, add_scenario, solved):
    tightest = solved.pressure_m.min(axis=1).idxmin()
    page = manager.open("/hydraulics", scenario=add_scenario().id, sector=solved.district.network.sector_of(tightest))
    in_one_breath = """plot => {
        const {xaxis, yaxis} = plot._fullLayout, {left, top} = plot.getBoundingClientRect();
        for (const [type, row] of [["mousemove", 2], ["mousemove", 0], ["mousedown", 0], ["mouseup", 0]]) {
            const clientX = left + xaxis._offset + xaxis.l2p(2.5), clientY = top + yaxis._offset + yaxis.l2p(row);
            const event = new MouseEvent(type, {bubbles: true, clientX, clientY, buttons: +(type === "mousedown")});
            document.elementFromPoint(clientX, clientY).dispatchEvent(event);
        }
    }"""
    with manager.next_page():
        page.locator("[data-chart=pressure] .js-plotly-plot").evaluate(in_one_breath)
    assert (manager.query["node"], manager.query["period"]) == (tightest, "3")


def test_loop_pipes_are_drawn_and_closed_ones_listed(manager, add_scenario, solved):
    looped = with_a_loop(solved.district)
    page = manager.open("/network", scenario=add_scenario(Result(looped, solved.turns)).id)
    assert page.evaluate(f"[{MAP}.edges().length, {MAP}.edges('.loop').length]") == [len(looped.network.links), 1]

    opened = solve(looped.with_settings(open_loops=True), SolverSettings(time_limit=5, gap=0.05, workers=1))
    manager.open("/hydraulics", scenario=add_scenario(opened).id)
    expect(page.locator("#closed-pipes a")).to_have_text(list(opened.closed_pipes))
    assert len(opened.closed_pipes) == 1


def test_unserved_requests_need_attention_and_link_to_their_reason(manager, add_scenario, solved):
    left_out, *_ = solved.turns
    scenario = add_scenario(Result(solved.district, {h: turn for h, turn in solved.turns.items() if h != left_out}))
    page = manager.open("/", scenario=scenario.id)
    link = page.locator("#attention").get_by_role("link", name=left_out)
    expect(link).to_have_attribute("href", f"/planning/why?scenario={scenario.id}&hydrant={left_out}")
