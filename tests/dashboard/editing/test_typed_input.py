from dataclasses import replace

import pytest
from flask import Flask

from irrigation.dashboard.editing.numbers import read_number, typed_number
from irrigation.dashboard.editing.settings import change_of_water, read_settings, with_settings
from irrigation.dashboard.editing.tables import rows_of, with_rows
from irrigation.district import District, InputError, Link, Network, Node, NodeKind, Request, Settings


def speaking(language):
    return Flask(__name__).test_request_context(headers={"Accept-Language": language})


@pytest.fixture
def district():
    nodes = (
        Node("S", NodeKind.SECTOR_HEAD, 10, 40, pump_lift_m=30, pump_efficiency=0.7),
        Node("007", NodeKind.HYDRANT, 12.125, area_ha=1.25, owner="Grower 1", x=1.5, y=2),
        Node("B", NodeKind.HYDRANT, 11, flow_lps=3),
    )
    links = (Link("p1", "S", "007", 100, 90, vertices=((1, 1),)), Link("p2", "B", "007", 50, 80, minor_loss=2))
    asked = (Request("007", 2, (1, 2, 3, 4, 5.5), 2, (1, 4), 2.0, 1, 1), Request("B"))
    return District(Network(nodes, links), asked, Settings(sector_budgets_m3={"S": 900}))


@pytest.mark.parametrize(
    ("language", "text", "value"),
    [
        ("en", "1.250", 1.25), ("en", "2,5", 2.5), ("en", "1,250.5", 1250.5), ("en", " ", None), ("en", "1e-6", 1e-6),
        ("es", "1,250", 1.25), ("es", "2.5", 2.5), ("es", "0.125", 0.125), ("es", "1.250.000", 1250000),
    ],
)  # fmt: skip
def test_a_number_is_read_in_the_readers_language(language, text, value):
    with speaking(language):
        assert read_number(text, "x") == value
        assert read_number(typed_number(value), "x") == value


@pytest.mark.parametrize(("language", "text"), [("en", "1,250"), ("es", "1.250"), ("en", "nan"), ("en", "1.2.3")])
def test_what_is_ambiguous_or_no_number_is_refused(language, text):
    with speaking(language), pytest.raises(InputError):
        read_number(text, "x")


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("table", ["requests", "nodes", "pipes"])
def test_a_grid_saved_untouched_changes_nothing(district, table, language):
    with speaking(language):
        assert with_rows(district, table, rows_of(district, table)) == district


def test_a_renamed_node_keeps_its_pipes_request_and_budget(district):
    rows = rows_of(district, "nodes")
    rows[0]["id"], rows[1]["id"] = "Head", "A"
    changed = with_rows(district, "nodes", rows)
    assert [(link.from_node, link.to_node) for link in changed.network.links] == [("Head", "A"), ("B", "A")]
    assert changed.request_of["A"].duration == 2
    assert changed.settings.sector_budgets_m3 == {"Head": 900}


def test_a_removed_hydrant_takes_its_request_but_cannot_leave_others_unfed(district):
    head, first, last = rows_of(district, "nodes")
    assert [request.hydrant for request in with_rows(district, "nodes", [head, first]).requests] == ["007"]
    with pytest.raises(InputError, match="007"):
        with_rows(district, "nodes", [head, last])


def test_every_bad_row_is_named_at_once(district):
    first, second = rows_of(district, "requests")
    with pytest.raises(InputError) as refused:
        with_rows(district, "requests", [first | {"fixed_start": "05:00"}, second | {"priority_1": 3}])
    assert [str(problem).split(":")[0] for problem in refused.value.problems] == ["007", "B"]


def test_starts_are_clock_times_or_period_numbers(district):
    row = {"hydrant": "B", "fixed_start": "8:00", "forbidden_starts": "16:00, 1"}
    assert with_rows(district, "requests", [row]).requests == (Request("B", fixed_start=3, forbidden_starts=(1, 5)),)


def test_shorter_periods_keep_each_requests_hours(district):
    settings = replace(district.settings, periods=10, period_hours=2, tariff_per_kwh=(1, 2, 3, 4, 5))
    fitted = with_settings(district, settings)
    assert fitted.requests[0] == Request("007", 4, (1, 1, 2, 2, 3, 3, 4, 4, 5.5, 5.5), 3, (1, 2, 7, 8), 2.0, 2, 2)
    assert fitted.settings.tariff_per_kwh == (1, 1, 2, 2, 3, 3, 4, 4, 5, 5)


def test_periods_of_another_length_say_how_the_water_changes(district):
    def warning(district, **settings):
        return change_of_water(district, with_settings(district, replace(district.settings, **settings)))

    was = sum(map(district.volume_of, district.requests))
    assert f"{was / 2:,.0f} m³ instead of {was:,.0f} m³" in str(warning(district, period_hours=2))
    assert "2 of the 2" in str(warning(district, periods=8, period_hours=3))
    assert warning(district, periods=10, period_hours=2) is None
    assert warning(district.with_requests([Request("B", minutes=90)]), periods=8, period_hours=3) is None


def test_an_hour_without_a_price_is_refused_unless_the_whole_day_has_one():
    typed = {"tariff_per_kwh": ["0.2", "", "0", " ", ""]}
    with pytest.raises(InputError, match="some hours have no price"):
        read_settings(Settings(), typed)
    assert read_settings(Settings(), typed | {"tariff_per_kwh:rest": ["0.1"]}).tariff_per_kwh == (0.2, 0.1, 0, 0.1, 0.1)
    assert read_settings(Settings(), {"tariff_per_kwh": [""] * 5}).tariff_per_kwh == ()


def test_a_named_window_is_read_as_people_write_it_or_refused():
    assert read_settings(Settings(), {"night_window": ["de 21 a 7"]}).night_window == "21:00-07:00"
    with pytest.raises(InputError, match="Night: write two times"):
        read_settings(Settings(), {"night_window": ["late"]})


def test_a_blank_is_none_only_where_the_setting_allows_it():
    assert read_settings(Settings(water_budget_m3=5), {"water_budget_m3": [""]}).water_budget_m3 is None
    with pytest.raises(InputError, match="Minimum pressure needs a value"):
        read_settings(Settings(), {"min_pressure_m": [""]})
