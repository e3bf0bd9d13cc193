"""A small example district with every column, for a manager to type over."""

from __future__ import annotations

from irrigation.district import District, Link, Network, Node, NodeKind, Plot, Request
from irrigation.files.tables.output import XLSX
from irrigation.files.writing import pack_district
from irrigation.language import Message


def template(form: str = "xlsx", language: str = "en") -> tuple[str, str, bytes]:
    """The file name, media type and bytes of the template, as "xlsx" or "zip"."""
    data = pack_district(example(language), form, language, every_column=True)
    name = Message("district-template").render(language)
    return f"{name}.{form}", XLSX if form == "xlsx" else "application/zip", data


def example(language: str = "en") -> District:
    def owner(number: int) -> str:
        return Message("Grower {number}", number=f"{number:04}").render(language)

    def hydrant(number: int, elevation_m: float, area_ha: float, x: float, y: float) -> Node:
        return Node(f"H{number}", NodeKind.HYDRANT, elevation_m, area_ha=area_ha, owner=owner(number), x=x, y=y)

    nodes = (
        Node("R", NodeKind.RESERVOIR, 110.0, x=0.0, y=600.0),
        Node("S1", NodeKind.SECTOR_HEAD, 60.0, pressure_m=40.0, x=0.0, y=300.0),
        Node("J1", NodeKind.JUNCTION, 58.5, x=0.0, y=150.0),
        hydrant(1, 59.0, 2.5, -80.0, 150.0),
        hydrant(2, 57.2, 4.0, 120.0, 150.0),
        hydrant(3, 55.0, 3.2, 0.0, -50.0),
    )
    links = (
        Link("S1", "R", "S1", 300.0, 176.2),
        Link("J1", "S1", "J1", 150.0, 96.8),
        Link("H1", "J1", "H1", 80.0, 79.2),
        Link("H2", "J1", "H2", 120.0, 79.2),
        Link("H3", "J1", "H3", 200.0, 79.2),
    )
    plots = (Plot("P1", "H3", owner(3), area_ha=2.0), Plot("P2", "H3", owner(4), area_ha=1.2))
    requests = (
        Request("H1", minutes=150, earliest="22:00", latest="08:00"),
        Request("H2", volume_m3=120, preferred_start="09:00"),
        Request("H3", plot="P1", minutes=90, earliest="06:00", latest="20:00", pulses=3, every_minutes=240),
        # Every weekday, so that the example is the same on whatever date it is tried.
        Request("H3", plot="P2", minutes=120, fixed_time="18:00", days=(1, 2, 3, 4, 5, 6, 7)),
    )
    return District(Network(nodes, links), requests, name=Message("Example district").render(language), plots=plots)
