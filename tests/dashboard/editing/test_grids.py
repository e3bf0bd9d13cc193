"""The grids of a day in clock time, and of a district with no pipes."""

from dataclasses import replace
from datetime import date

import pytest

from irrigation.dashboard.editing.tables import grid_fields, rows_of, with_rows
from irrigation.district import InputError, Request
from irrigation.files import read
from tests.dashboard.editing.test_typed_input import speaking
from tests.district.clock_day import WEDNESDAY, district
from tests.files.tables.test_registers import REGISTER, SECTORS, files

DAY = district(
    Request("A", minutes=90, earliest="22:00", latest="06:00", days=(3, 6), from_date=date(2026, 1, 2)),
    Request("A", volume_m3=30, forbidden_starts=(3, 6, 9)),
    Request(plot="b1", minutes=90, pulses=3, every_minutes=120),
).on(WEDNESDAY)


def edited(day, table, at, **cells):
    with speaking("es"):
        rows = rows_of(day, table)
        rows[at] |= cells
        return with_rows(day, table, rows)


@pytest.mark.parametrize("table", ["requests", "plots", "nodes"])
def test_saving_an_untouched_grid_changes_nothing(table):
    head = replace(DAY.network.nodes[0], pump_lift_m=40, lowest_pressure_m=30)
    pumped = replace(DAY, network=replace(DAY.network, nodes=(head, *DAY.network.nodes[1:])))
    for day in (pumped, read(files(padron=REGISTER, sectores=SECTORS))):
        assert edited(day, table, 0) == day


def test_a_day_in_clock_time_shows_times_and_no_priorities():
    with speaking("es"):
        row = rows_of(DAY, "requests")[0]
    assert (row["days"], row["from_date"], row["owner"]) == ("mié sáb", "02/01/2026", "Grower 1")
    assert not any(field.name.startswith(("priority", "duration")) for field in grid_fields(DAY, "requests"))


def test_times_and_days_are_typed_freely_and_a_hydrant_follows_its_plot():
    request = edited(DAY, "requests", 0, earliest="21", days="L-V", plot="b2").requests[0]
    assert (request.earliest, request.days, request.hydrant) == ("21:00", (1, 2, 3, 4, 5), "B")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"latest": "tarde"}, "time of day"),
        ({"minutes": None}, "its minutes or its volume"),
        ({"minutes": 600}, "do not fit"),
        ({"days": "lunes"}, "leave out this one"),
    ],
)
def test_a_request_that_would_be_lost_or_never_served_is_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        edited(DAY, "requests", 0, **cells)


def test_requests_follow_a_plot_and_plots_follow_a_hydrant():
    assert edited(DAY, "plots", 0, id="new", hydrant="A").requests[2].outlet == ("A", "new")
    assert {plot.hydrant for plot in edited(DAY, "nodes", 2, id="C").plots} == {"C"}


def test_a_hydrant_with_no_pipe_moves_to_a_sector_that_exists():
    office = read(files(padron=REGISTER, sectores=SECTORS))
    assert edited(office, "nodes", 2, parent="Sur").network.sector_of("A") == "Sur"
    with pytest.raises(InputError, match="one of Norte, Sur"):
        edited(office, "nodes", 2, parent="Este")
