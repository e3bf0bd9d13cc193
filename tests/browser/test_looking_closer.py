"""Today's bars, the map and the heatmaps."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from irrigation.district import Link, Network, SolverSettings, Turn
from irrigation.district.synthetic.generator import generate, generate_day_with_witness
from irrigation.planning.amending import amend
from irrigation.planning.changes import ClosePipe
from irrigation.scheduling import Result, solve

MAP = "document.getElementById('map').view"
OPEN_ON_THE_MAP = f"""(({{network, drawing}}) =>
    network.nodes.name.filter((_, at) => network.at(drawing.period).nodes[at] & networkMap.OPEN))({MAP})"""
MIDDLE = f"""chosen => {{
    const {{network, drawing}} = {MAP}, [first, last = first] = network.nodesOf(chosen);
    return {{x: (drawing.px(first) + drawing.px(last)) / 2, y: (drawing.py(first) + drawing.py(last)) / 2}};
}}"""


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
    page = manager.open("/network", scenario=add_scenario().id, period=1)
    for period in (1, 2, 3):
        opened = sorted(name for name, turn in solved.turns.items() if period in turn.periods)
        manager.wait_until(f"names => {OPEN_ON_THE_MAP}.sort().join() === names.join()", opened)
        page.get_by_role("slider").press("ArrowRight")

    hydrant = opened[0]
    page.locator("#map canvas").click(position=page.evaluate(MIDDLE, {"node": hydrant}))
    expect(page.locator("#map-details h2")).to_have_text(hydrant)
    manager.settle()
    ground, head, _needed = manager.traces("profile")
    assert abs(head["y"][-1] - ground["y"][-1] - solved.pressure_m.loc[hydrant, 4]) < 1e-6
    assert manager.query["node"] == hydrant
    manager.button("Close").click()
    expect(page.locator("#map-details h2")).to_have_count(0)


def test_a_hydrant_lists_its_turns_by_plot_and_a_burst_shows_who_is_cut_off(manager, add_scenario):
    result = Result(*generate_day_with_witness(hydrants=40, sectors=2))
    district, network = result.district, result.district.network
    hydrant = next(request.hydrant for request in district.requests if request.plot)
    pipe = network.links[network.tree.link[network.node_index[hydrant]]].id
    plots = {plot.id for plot in district.plots if plot.hydrant == hydrant}
    page = manager.open("/network", scenario=add_scenario(result).id, node=hydrant)
    assert set(page.locator(".turns strong").all_inner_texts()) == plots

    page.locator("#map canvas").click(position=page.evaluate(MIDDLE, {"pipe": pipe}))
    with manager.next_page():
        page.get_by_role("link", name="Burst here…").click()
    expect(page.locator("main")).to_contain_text(f"ipe {pipe} closed")

    manager.open("/network", scenario=add_scenario(amend(result, [ClosePipe(pipe)], "00:00").result).id, node=hydrant)
    expect(page.locator("#map-details")).to_contain_text(f"Cut off by pipe {pipe}")
    with manager.next_page():
        page.locator("#map-details").get_by_role("link", name="Show the pipe").click()
    expect(page.locator("#map-details")).to_contain_text(f"Pipe {pipe} is closed, and cuts off")
    with manager.next_page():
        page.get_by_role("link", name="It is open again…").click()
    expect(page.locator("main")).to_contain_text(f"ipe {pipe} open")


def test_from_afar_marks_merge_and_a_broken_limit_is_never_the_one_left_out(new_manager, add_scenario):
    district = generate(hydrants=600, sectors=3, seed=1)
    crowded = Result(district, {request.id: Turn(1, request.duration) for request in district.requests[::3]})
    page = new_manager(width=390).open("/network", scenario=add_scenario(crowded).id, period=1)
    marks, lost = page.evaluate(f"""() => {{
        const {{network, drawing}} = {MAP}, states = network.at(1).nodes;
        drawing.zoomBy(0.1);
        drawing.draw();
        const red = node => network.nodes.kind[node] === 'h' && !(states[node] & networkMap.SHADE);
        const away = (a, b) => Math.hypot(drawing.px(a) - drawing.px(b), drawing.py(a) - drawing.py(b));
        const shown = node => drawing.marks.some(mark => red(mark) && away(mark, node) <= 3 * drawing.radius);
        return [drawing.marks.length, drawing.every.filter(red).map(node => !shown(node))];
    }}""")
    assert marks < 600
    assert lost
    assert not any(lost)


def test_without_pipes_the_map_and_the_hydraulics_show_turns_and_flows_but_no_pressure(manager, add_scenario, solved):
    network = solved.district.network
    sector_of = {replace(node, x=None, y=None): network.sector_of(node.id) for node in network.hydrants}
    bare = Network.without_pipes(map(network.node, network.sectors), sector_of)
    scenario, hydrant = add_scenario(Result(replace(solved.district, network=bare), solved.turns)), network.hydrants[0]
    page = manager.open("/network", scenario=scenario.id, node=hydrant.id)
    expect(page.locator(".turns strong")).to_have_text(hydrant.id)
    assert "Pressure" not in page.inner_text(".map")
    manager.go("Hydraulics")
    assert [sum(column) for column in zip(*manager.traces("flow")[0]["z"], strict=True)] == pytest.approx(
        solved.verdict.total_flow_lps, abs=1e-3
    )


def test_a_search_by_owner_finds_a_hydrant_in_another_sector(manager, add_scenario, solved):
    network = solved.district.network
    wanted = next(node for node in network.hydrants if network.sector_of(node.id) == network.sectors[-1])
    page = manager.open("/network", scenario=add_scenario().id, sector=network.sectors[0])
    manager.field("Find a grower, plot, hydrant or pipe").fill(f"{wanted.owner} {wanted.id}".upper())
    page.get_by_role("option", name=wanted.id).click()
    expect(page.locator("#map-details h2")).to_have_text(wanted.id)
    assert manager.query["node"] == wanted.id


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
    assert sorted(page.evaluate(f"{MAP}.network.pipes.kind")) == ["l"] + ["p"] * (len(looped.network.links) - 1)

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
