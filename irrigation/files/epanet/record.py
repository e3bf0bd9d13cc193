"""What EPANET has no place for (requests, owners, settings, long ids), kept in comments after an export's [END].

The record holds the whole district and a digest of the sections above it. While the digest fits, the record is the
district. Once someone has edited the sections, they are read instead, and the record supplies only what they lack.
"""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace

from irrigation.district import District, Node, NodeKind, Request
from irrigation.files.epanet.source import Source
from irrigation.language import Message

MARK = ";irrigation-district "
VERSION = "1"
LINE_CHARACTERS = 200


@dataclass(frozen=True)
class Record:
    digest: str
    district: District
    renamed: dict[str, str]  # a node's id in the file → ours, where they differ
    inlets: tuple[str, ...]  # junctions whose demand only stands for a sector's flow

    def describes(self, source: Source) -> bool:
        return self.digest == digest(source)

    def carry_over(self, edited: District, source: Source) -> District:
        source.warn(
            None,
            Message(
                "it was edited after it was exported. The network is read as EPANET has it; "
                "the requests, owners and settings are those of the export."
            ),
        )
        taken, named = edited.network.node_index, edited.network.behaviour.named_nodes
        ids = {name: ours for name, ours in self.renamed.items() if ours not in taken and name not in named}
        nodes = tuple(self._node(node, ids.get(node.id, node.id)) for node in edited.network.nodes)
        links = tuple(
            replace(
                link, from_node=ids.get(link.from_node, link.from_node), to_node=ids.get(link.to_node, link.to_node)
            )
            for link in edited.network.links
        )
        network = replace(edited.network, nodes=nodes, links=links)
        known = {hydrant.id for hydrant in self.district.network.hydrants}
        requests = (
            self.district.request_of.get(hydrant.id) if hydrant.id in known else Request(hydrant.id)
            for hydrant in network.hydrants
        )
        settings = replace(
            self.district.settings,
            demand_multiplier=edited.settings.demand_multiplier,
            viscosity_m2s=edited.settings.viscosity_m2s,
        )
        return District(network, tuple(filter(None, requests)), settings, self.district.name)

    def _node(self, node: Node, name: str) -> Node:
        if node.id in self.inlets:
            return replace(node, kind=NodeKind.JUNCTION, flow_lps=None)
        if name not in self.district.network.node_index:
            return node
        was = self.district.network.node(name)
        node = replace(node, id=name, area_ha=was.area_ha, owner=was.owner, min_pressure_m=was.min_pressure_m)
        if node.holds_head:
            return replace(node, pump_lift_m=was.pump_lift_m, pump_efficiency=was.pump_efficiency)
        return node


def digest(source: Source) -> str:
    """Of the fields alone: comments, spacing, line ends and encoding may change."""
    fields = {name: [row.fields for row in rows] for name, rows in source.sections.items() if rows and name != "TITLE"}
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()


def write_record(record: Record) -> str:
    from pydantic import TypeAdapter

    placeless = {"__all__": {"place"}}
    network = {"nodes": placeless, "links": placeless}
    baseline = {"earlier": {"__all__": {"network": network}}}
    requests = {"__all__": {"place", "default_id"}}
    left_out = {"district": {"warnings": True, "requests": requests, "network": network, "baseline": baseline}}
    document = TypeAdapter(Record).dump_python(record, mode="json", exclude=left_out, exclude_defaults=True)  # type: ignore[arg-type]
    text = json.dumps(document, separators=(",", ":")).replace(" ", "\\u0020")  # editors trim spaces at line ends
    lines = (f";{text[start : start + LINE_CHARACTERS]}\n" for start in range(0, len(text), LINE_CHARACTERS))
    return f"\n{MARK}{VERSION}\n" + "".join(lines)


def read_record(source: Source) -> Record | None:
    lines = [line.strip() for line in source.after_end if line.strip()]
    if not lines or not lines[0].startswith(MARK):
        return None
    from pydantic import TypeAdapter, ValidationError

    if lines[0].removeprefix(MARK).strip() == VERSION:
        try:
            return TypeAdapter(Record).validate_json("".join(line[1:] for line in lines[1:]))
        except ValidationError:
            pass
    cause = Message("the requests and settings after [END] are damaged or from a newer version, and are skipped.")
    source.warn(None, cause)
    return None
