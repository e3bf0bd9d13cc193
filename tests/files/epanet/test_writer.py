from dataclasses import replace

import numpy as np
import pytest

from irrigation.district import Baseline, EarlierNetwork, InputError, Network, NodeKind, Settings, Turn
from irrigation.district.synthetic import demo, generate_with_witness
from irrigation.files.epanet import read_inp, write_inp
from irrigation.hydraulics.epanet.model import Names
from irrigation.scheduling.result import Result
from tests.files.epanet.samples import BRANCHED, looped, read, toolkit_heads

ODD_IDS = ["a b", "a_b", "x" * 40, "x" * 41, "ñ" * 20, "[END]", "a;b", '"q"', "two\nlines", "水", "S01-in"]


def spread(district):
    return Result(district, {request.hydrant: Turn(1 + row % 3, 1) for row, request in enumerate(district.requests)})


def assert_epanet_agrees(result, within_m):
    heads = toolkit_heads(write_inp(result))
    theirs = np.array([heads[name] for name in Names([node.id for node in result.district.network.nodes]).of])
    ours = result.verdict.state.head_m
    assert theirs.shape == ours.shape
    assert np.abs(theirs - ours)[result.district.network.tree.supplied].max() < within_m


def with_odd_ids():
    district, witness = generate_with_witness(30, 2)
    new = dict(zip(witness, ODD_IDS, strict=False))

    def name(old):
        return new.get(old, old)

    nodes = tuple(replace(node, id=name(node.id)) for node in district.network.nodes)
    links = tuple(
        replace(link, id=name(link.id), from_node=name(link.from_node), to_node=name(link.to_node))
        for link in district.network.links
    )
    requests = tuple(replace(request, hydrant=name(request.hydrant)) for request in district.requests)
    district = replace(district, network=Network(nodes, links), requests=requests, name="Río  ;\n[PIPES] x")
    return Result(district, {name(hydrant): turn for hydrant, turn in witness.items()})


@pytest.mark.parametrize(
    "device", ["pipe", "check valve", "slowed pump", "PRV", "closed PRV", "FCV", "GPV", "PCV", "TCV"]
)
def test_a_looped_export_runs_in_epanet_as_we_judged_it_and_reads_back(device):
    result = spread(read(looped("GPM", "H-W", device, tank_m=0)))
    assert_epanet_agrees(result, 0.001)
    assert read_inp(write_inp(result), "out.inp") == result.district


@pytest.mark.parametrize("settings", [Settings(), Settings(periods=96, period_hours=0.25), Settings(periods=1)])
def test_a_branched_export_agrees_to_within_the_friction_formulas(settings):
    result = Result(*generate_with_witness(200, settings=settings))
    assert_epanet_agrees(result, 0.15)  # 1 % of the 15 m that a sector may lose
    assert write_inp(result).count(b" PRV ") == 2
    assert read_inp(write_inp(result), "out.inp") == result.district


def test_pumped_heads_keep_their_pressure_in_the_export():
    assert_epanet_agrees(Result(demo(), generate_with_witness()[1]), 0.15)


def test_ids_that_epanet_refuses_are_replaced_and_come_back():
    result = with_odd_ids()
    assert_epanet_agrees(result, 0.15)
    assert read_inp(write_inp(result), "out.inp") == result.district


def test_a_replanned_district_reads_back():
    district = read(BRANCHED)
    district = replace(district, baseline=Baseline({"B": Turn(1, 1)}, 2, (EarlierNetwork(1, district.network),)))
    data = write_inp(spread(district))
    assert read_inp(data, "out.inp") == district
    assert b"net.inp" not in data


def test_saving_an_export_with_other_line_ends_is_no_edit():
    result = with_odd_ids()
    again = read_inp(write_inp(result).decode().replace("\r\n", " \n").encode("utf-16"), "out.inp")
    assert (again, again.warnings) == (result.district, ())


def test_an_engineers_edit_to_an_export_is_honoured():
    result = with_odd_ids()
    was = result.district
    edited = read_inp(write_inp(result).replace(b" PRV 40 ", b" PRV 35 "), "out.inp")
    assert [node.pressure_m for node in edited.network.nodes if node.kind == NodeKind.SECTOR_HEAD] == [35, 35]
    assert edited.requests == was.requests
    assert [node.owner for node in edited.network.hydrants] == [node.owner for node in was.network.hydrants]
    assert edited.draw_lps.sum() == pytest.approx(was.draw_lps.sum())
    assert any("edited after it was exported" in str(warning) for warning in edited.warnings)


def test_a_pumped_heads_inlet_is_no_hydrant_in_an_edited_export():
    data = write_inp(Result(demo(), {})).replace(b"Trials 200", b"Trials 100")
    assert read_inp(data, "out.inp").requests == demo().requests


@pytest.mark.parametrize(("old", "new"), [(b"district 1", b"district 2"), (b'"digest"', b'"dig')])
def test_an_unreadable_record_is_skipped_with_a_warning(old, new):
    district = read_inp(write_inp(spread(read(BRANCHED))).replace(old, new), "out.inp")
    assert [request.hydrant for request in district.requests] == ["B", "C"]
    assert "damaged or from a newer version" in str(district.warnings[0])


def test_a_record_is_checked_like_any_input():
    data = write_inp(spread(read(BRANCHED)))
    head, _, record = data.partition(b";irrigation-district 1\r\n")
    record = record.replace(b"\r\n;", b"").replace(b'"diameter_mm":150', b'"diameter_mm":-1')
    with pytest.raises(InputError, match="diameter_mm"):
        read_inp(head + b";irrigation-district 1\r\n" + record, "out.inp")


def test_a_schedule_that_breaks_a_limit_says_so():
    district = read(BRANCHED)
    assert b"NOT VALID" not in write_inp(spread(district))
    assert b"NOT VALID" in write_inp(spread(district.with_settings(max_velocity_ms=0.1)))


def test_a_record_keeps_a_request_id_but_not_its_internal_default():
    district = read(BRANCHED)
    district = replace(district, requests=(replace(district.requests[0], id="early"), district.requests[1]))
    data = write_inp(Result(district, {"early": Turn(1, 1)}))
    assert b"default_id" not in data.replace(b"\r\n;", b"")
    first, second = read_inp(data, "out.inp").requests
    assert (first.id, second.id, replace(second, hydrant="B").id) == ("early", "C", "B")
