"""Read an EPANET input file as a district."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath

from irrigation.district import District, InputError, Network, Place, Request, find_problems
from irrigation.district.behaviour import HOUR_S
from irrigation.district.checks import check_ids, check_link_ends
from irrigation.files.epanet.behaviour import read_behaviour
from irrigation.files.epanet.demands import read_demands
from irrigation.files.epanet.emitters import with_emitters_as_hydrants, with_flows_at_rest
from irrigation.files.epanet.heads import place_sector_heads
from irrigation.files.epanet.links import read_links, start_links
from irrigation.files.epanet.nodes import read_nodes
from irrigation.files.epanet.omissions import warn_of_omissions
from irrigation.files.epanet.options import read_options
from irrigation.files.epanet.record import read_record
from irrigation.files.epanet.source import Source
from irrigation.files.epanet.spares import with_placeholders_closed, without_spares
from irrigation.files.epanet.times import read_patterns, read_times


def read_inp(data: bytes, name: str) -> District:
    """Each hydrant asks for one period, unless the file is our own export. InputError lists every problem."""
    source = Source(data, name)
    record = read_record(source)
    if record and record.describes(source):
        district = record.district
    else:
        district = _read_sections(source)
        district = record.carry_over(district, source) if record else district

    # A field that could not be read is NaN, which the checks would report a second time.
    reported = {problem.place for problem in source.problems}
    problems = source.problems + [
        problem if problem.place else replace(problem, place=Place(name))
        for problem in find_problems(district)
        if problem.place not in reported
    ]
    if problems:
        raise InputError(sorted(problems, key=lambda problem: (problem.place and problem.place.row) or 0))
    return replace(district, warnings=tuple(source.warnings))


def _read_sections(source: Source) -> District:
    options, patterns, (times, duration_s) = read_options(source), read_patterns(source), read_times(source)
    demands = read_demands(source, options, patterns, times, duration_s)
    nodes, declared = read_nodes(source, options, patterns, demands.flow_lps), read_links(source, options)
    behaviour = read_behaviour(source, options, nodes, declared, patterns, times, demands)
    links, behaviour = start_links(source, options, declared, behaviour)
    warn_of_omissions(source, options)

    network = with_placeholders_closed(source, Network(tuple(nodes), links, options.formula, behaviour=behaviour))
    requests = tuple(Request(hydrant) for hydrant in dict.fromkeys(node.id for node in network.hydrants))
    settings = replace(options.settings, first_hour=behaviour.times.start_clock_s / HOUR_S)
    district = District(network, requests, settings, PurePath(source.name).stem)
    if by_emitters := bool(behaviour.emitters and not requests):
        district = with_emitters_as_hydrants(source, district)
    if not any(check_ids(network)) and not any(check_link_ends(network)):
        district = replace(district, network=place_sector_heads(without_spares(source, district.network)))
    if by_emitters and not source.problems and not find_problems(district):
        return with_flows_at_rest(district, behaviour.emitter_exponent)
    return district
