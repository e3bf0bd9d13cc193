"""The whole network with its results: for EPANET, and as GeoJSON for a GIS."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from datetime import date
from typing import Any

from irrigation.district import LinkKind, Node, NodeKind
from irrigation.files import epanet
from irrigation.files.exports.report import Report
from irrigation.hydraulics.friction import Floats
from irrigation.scheduling import Result
from irrigation.scheduling.timetable import Entry, timetable

Json = dict[str, Any]

COORDINATES_NOTE = (
    "Coordinates are the district's own x and y, not reprojected. GeoJSON readers assume WGS 84 longitude and "
    "latitude: unless that is what they are, assign the layer's coordinate system in your GIS."
)


def write_inp(report: Report) -> bytes:
    return epanet.write_inp(report.result)


def write_geojson(report: Report) -> bytes:
    """Points for nodes and lines for links, with a flat column for each period. No place means no geometry."""
    result, horizon, has_pipes = report.result, report.horizon, report.result.district.network.has_pipes
    collection = {
        "type": "FeatureCollection",
        "name": result.district.name,
        "description": " ".join([*map(report.say, report.unchecked), COORDINATES_NOTE]),
        "schedule": {
            "status": result.status,
            "valid": result.valid,
            "periods": horizon.periods,
            "period_hours": horizon.period_hours,
            "first_hour": horizon.first_hour,
            "day": report.day.isoformat(),
            "period_starts": [edge.isoformat() for edge in horizon.edges[:-1]],
        },
        "features": [*_nodes(result, report.day), *(_links(result) if has_pipes else ())],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def _nodes(result: Result, day: date) -> Iterator[Json]:
    district = result.district
    rows = timetable(district, result.turns, day).values()
    pulses: dict[str, list[Json]] = {}
    for row in rows:
        pulses.setdefault(row.hydrant, []).extend(_pulses(row))
    requested = {row.hydrant for row in rows if row.requested}
    first_turn = {row.hydrant: row.turn for row in reversed(rows) if row.turn}
    for index, node in enumerate(district.network.nodes):
        properties: Json = {"sector": district.network.sector_of(node.id), "elevation_m": node.elevation_m}
        if node.kind == NodeKind.HYDRANT:
            turn = first_turn.get(node.id)
            properties |= {
                "owner": node.owner,
                "area_ha": node.area_ha,
                "flow_lps": _rounded(district.draw_lps[index]),
                "required_pressure_m": _rounded(district.required_pressure_m[index]),
                "requested": node.id in requested,
                "start_period": turn.start if turn else None,
                "duration": turn.duration if turn else None,
                "pulses": pulses.get(node.id, []),
            }
        pressures = result.verdict.pressure_m[index]
        properties |= {"min_pressure_m": _rounded(pressures.min()), **_by_period("pressure_m", pressures)}
        point = _point(node)
        yield _feature(
            result, node.id, node.kind, {"type": "Point", "coordinates": point} if point else None, properties
        )


def _pulses(row: Entry) -> list[Json]:
    outlet = {"request": row.id, "plot": row.plot or None, "owner": row.owner, "flow_lps": _rounded(row.flow_lps)}
    return [outlet | {"opens": pulse.opens.isoformat(), "closes": pulse.closes.isoformat()} for pulse in row.pulses]


def _links(result: Result) -> Iterator[Json]:
    network, verdict = result.district.network, result.verdict
    for index, link in enumerate(network.links):
        line = [_point(network.node(link.from_node)), *link.vertices, _point(network.node(link.to_node))]
        properties: Json = {"from_node": link.from_node, "to_node": link.to_node, "status": link.status}
        if link.kind != LinkKind.PUMP:
            velocities = verdict.velocity_ms[index]
            properties |= {"length_m": link.length_m, "diameter_mm": link.diameter_mm}
            properties |= {"max_velocity_ms": _rounded(velocities.max()), **_by_period("velocity_ms", velocities)}
        properties |= _by_period("flow_lps", verdict.state.flow_lps[index])
        geometry = {"type": "LineString", "coordinates": line} if all(line) else None
        yield _feature(result, link.id, link.kind, geometry, properties)


def _feature(result: Result, name: str, kind: str, geometry: Json | None, properties: Json) -> Json:
    """Validity is repeated in each feature, because a GIS shows nothing of the collection's own members."""
    properties = {"id": name, "kind": kind, "schedule_valid": result.valid, **properties}
    if not result.district.network.has_pipes:  # its levels are stand-ins
        properties |= {"pressures_checked": False, "elevation_m": None}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(node: Node) -> tuple[float, float] | None:
    return None if node.x is None or node.y is None else (node.x, node.y)


def _by_period(name: str, values: Floats) -> Json:
    return {f"{name}_{period}": _rounded(value) for period, value in enumerate(values.tolist(), 1)}


def _rounded(value: float) -> float | None:
    return round(float(value), 3) if math.isfinite(value) else None
