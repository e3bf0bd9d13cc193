from dataclasses import replace

import pytest

from irrigation.district import InputError, Request, Turn, checks, find_problems
from irrigation.files import Upload, pack_district, read, read_schedule
from irrigation.files.templates import example

NODES = b"""id,parent,kind,elevation_m,length_m,diameter_mm,pressure_m,area_ha
S,,sector_head,60,,,40,
A,S,hydrant,59,80,79.2,,2.5
B,S,hydrant,59,80,79.2,,2.5
"""
IDS_MEANT = Upload("settings.csv", b"setting,value\nrequest_ids,yes\n")


def district(requests, *more, **options):
    return read([Upload("nodes.csv", NODES), Upload("requests.csv", requests), *more], **options)


@pytest.mark.parametrize("table", [b"id,duration\nA,1\nB,2\n", b"id,hydrant,duration\n7,A,1\n7,B,2\n"])
def test_a_column_called_id_leaves_requests_named_for_their_hydrants(table):
    assert district(table).request_of == {"A": Request("A", 1), "B": Request("B", 2)}


def test_a_header_mapped_to_id_in_every_table_still_gives_the_hydrant():
    assert list(district(b"toma,duration\nA,1\n", mapping={"columns": {"*": {"toma": "id"}}}).request_of) == ["A"]


def test_stated_ids_name_requests_and_their_turns():
    found = district(b"id,hydrant,duration\nfirst,A,2\n,B,1\n", IDS_MEANT)
    assert list(found.request_of) == ["first", "B"]
    assert read_schedule(Upload("schedule.csv", b"hydrant,start_period\nA,3\n"), found) == {"first": Turn(3, 2)}


def test_an_id_given_twice_is_refused_once():
    with pytest.raises(InputError, match=r'row 3: .*"x" is used twice') as refused:
        district(b"id,hydrant,duration\nx,A,1\nx,B,1\n", IDS_MEANT)
    assert len(refused.value.problems) == 1


def test_a_hydrant_may_ask_twice():
    assert list(district(b"id,hydrant,duration\nx,A,1\ny,A,1\n").request_of) == ["x", "y"]
    assert list(district(b"hydrant,duration\nA,1\nA,2\n").request_of) == ["A", "A/2"]


@pytest.mark.parametrize("language", ["en", "es"])
def test_ids_read_back_unchanged(language):
    named = replace(example(), requests=(Request("H1", id="007"), Request("H2")))
    assert read(Upload("district.zip", pack_district(named, "zip", language))) == named


def test_a_district_that_was_read_is_not_checked_again(monkeypatch):
    found = district(b"hydrant,duration\nA,1\n")
    monkeypatch.setattr(checks, "check_settings", lambda settings: ["checked"])
    assert find_problems(found.with_settings()) == []
    assert find_problems(found.with_settings(periods=4)) == ["checked"]
