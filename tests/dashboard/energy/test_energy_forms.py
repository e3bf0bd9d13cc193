from dataclasses import replace
from datetime import date

import pytest
from dash.development.base_component import Component

from irrigation.dashboard.energy import forms
from irrigation.dashboard.energy.edits import prices_edit, station_edit, supply_edit
from irrigation.dashboard.energy.fields import Form
from irrigation.dashboard.energy.figure import day_figure
from irrigation.district import InputError, check_district
from irrigation.district.pumping import CurvePoint, EnergyRow, Reservoir, TariffPeriod
from irrigation.district.synthetic.pumped import generate_pumped
from irrigation.scheduling import Result

DAY = date(2026, 6, 17)


@pytest.fixture(scope="module")
def district():
    made = generate_pumped(20, 2).on(DAY)
    pump = made.pumping.pumps[0]
    curve = tuple(CurvePoint(pump.id, *point) for point in ((0, 99, 0), (5, 80, 0.57), (9, 50, 0.58)))
    more = {"curves": curve, "reservoirs": (Reservoir("R", 9000, 5000, None, 3, 50, 20),)}
    return check_district(replace(made, pumping=replace(made.pumping, **more, tariff=(TariffPeriod("P3", None, 400),))))


def form_of(tab, district, typed=(), **query):
    """The tab's fields as they are drawn, with `typed` put in by (table, row, name)."""

    class Shown:
        scenario = type("Scenario", (), {"district": district})
        day, can_edit = DAY, True

    Shown.query = query
    parts = [part for top in tab(Shown) if top is not None for part in top._traverse() if isinstance(part, Component)]
    fields = [part for part in parts if isinstance(getattr(part, "id", None), dict) and "name" in part.id]
    values = [dict(typed).get((it.id["table"], it.id["row"], it.id["name"]), it.value) for it in fields]
    return Form.of([field.id for field in fields], values)


@pytest.fixture(autouse=True)
def no_icons(monkeypatch):
    monkeypatch.setattr("irrigation.dashboard.components.basics.get_asset_url", str)


def test_a_form_that_is_saved_untouched_changes_nothing(district):
    for station in district.network.sectors:
        assert station_edit(form_of(forms.pumps_tab, district, station=station), station)(district) == district
    assert prices_edit(form_of(forms.prices_tab, district), "energy")(district) == district
    assert supply_edit(form_of(forms.supply_tab, district))(district) == district


def test_the_six_prices_replace_a_table_of_prices_but_not_its_sun(district):
    sunny = replace(district, pumping=replace(district.pumping, energy=(EnergyRow("00:00", 0.5, 12),)))
    typed = {("tariff", f"P{period}", "price_per_kwh"): f"0.{period}" for period in range(1, 7)}
    timeline = prices_edit(form_of(forms.prices_tab, sunny, typed, prices="tariff"), "tariff")(sunny).timeline
    assert (set(timeline.price_per_kwh), set(timeline.solar_kw)) == ({0.3, 0.4, 0.6}, {12})


def test_every_fault_is_told_at_once_under_its_pump(district):
    typed = {("pumps", "pump1", "efficiency"): "0.78", ("pumps", "pump2", "head_m"): ""}
    with pytest.raises(InputError) as refused:
        station_edit(form_of(forms.pumps_tab, district, typed), "S01")
    assert list(map(str, refused.value.problems)) == [
        "S01-P2: Best efficiency is 0.78; it must be between 2 and 100.",
        "S01-P3: Rated head needs a value.",
    ]


def test_the_chart_marks_an_estimated_sun_and_shows_the_reservoir(district):
    traces = {trace.name: trace for trace in day_figure(Result(district, {}), district.horizon).data}
    assert max(traces["Sun (clear-sky estimate)"].y) == pytest.approx(district.timeline.solar_kw.max(), abs=1e-4)
    assert traces["Reservoir R"].y[0] == pytest.approx(100 * 5000 / 9000, abs=0.01)
