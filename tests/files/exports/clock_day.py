"""A small day in clock time, placed by hand: plots, pulses, a second turn, a night and one left out."""

from dataclasses import replace
from datetime import date

from irrigation.district import District, Link, Network, Node, NodeKind, Request
from irrigation.district.plots import Plot
from irrigation.scheduling import Result

DAY = date(2026, 6, 17)
HEAD = Node("S1", NodeKind.SECTOR_HEAD, 0, 50)
HYDRANTS = (Node("H1", NodeKind.HYDRANT, 0, flow_lps=9), Node("H2", NodeKind.HYDRANT, 0, flow_lps=5, owner="Ana"))
NETWORK = Network((HEAD, *HYDRANTS), tuple(Link(node.id, "S1", node.id, 100, 150) for node in HYDRANTS))
PLOTS = (Plot("P1", "H1", "Ana", flow_lps=2), Plot("P2", "H1", "Blas", flow_lps=3), Plot("P3", "H1", flow_lps=4))
REQUESTS = (
    Request(plot="P1", minutes=188, pulses=4, every_minutes=240),
    Request(plot="P2", volume_m3=27, earliest="22:00", latest="08:00"),
    Request(plot="P3", minutes=60),
    Request("H2", minutes=67),
    Request("H2", minutes=30),
)
STARTS = {"P1": 6 * 60 + 15, "P2": 23 * 60, "H2": 5 * 60 + 8, "H2/2": 18 * 60}
TIMES = {
    "P1": ["06:15–07:02", "10:15–11:02", "14:15–15:02", "18:15–19:02"],
    "P2": ["23:00–01:30"],
    "H2": ["05:08–06:15"],
    "H2/2": ["18:00–18:30"],
}
DISTRICT = District(NETWORK, REQUESTS, name="Vega", plots=PLOTS)
NO_PIPES = replace(DISTRICT, network=Network.without_pipes([HEAD], dict.fromkeys(HYDRANTS, "S1")))


def placed(district=DISTRICT, starts=STARTS, day=DAY):
    district = district.on(day)
    spans = {id: district.ask(district.request_of[id]).spans(start) for id, start in starts.items()}
    return Result(district, {id: district.horizon.turn(own) for id, own in spans.items()})
