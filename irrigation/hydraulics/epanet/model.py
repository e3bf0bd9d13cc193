"""Our network in EPANET's terms, as the rows of an input file in l/s and metres.

EPANET has no sector head. One that a reducing valve feeds is that valve's outlet. One that a pipe feeds is split:
its pipe ends at an inlet junction, and its sector starts from a reservoir, or from a reducing valve on the inlet.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from irrigation.district import Formula, Link, LinkKind, LinkStatus, Network, NodeKind, Settings
from irrigation.hydraulics.epanet.tank_levels import tank_row, with_sure_limits
from irrigation.hydraulics.friction import FOOT_M

WATER_VISCOSITY_M2S = 1.1e-5 * FOOT_M**2  # what EPANET's relative viscosity is relative to
FORMULA_NAMES = {Formula.DARCY_WEISBACH: "D-W", Formula.HAZEN_WILLIAMS: "H-W", Formula.CHEZY_MANNING: "C-M"}
MAX_ID_BYTES = 31
SHORTEST_PIPE_M = 0.001
SMOOTHEST_MM = 1e-9  # EPANET refuses a roughness of zero
CONTROL_VALVES = (LinkKind.PRV, LinkKind.PSV, LinkKind.FCV)
PIPE_STATUS = {LinkStatus.OPEN: "Open", LinkStatus.CLOSED: "Closed", LinkStatus.CHECK_VALVE: "CV"}
SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "EMITTERS", "LEAKAGE"),
    *("STATUS", "PATTERNS", "CURVES", "CONTROLS", "RULES", "ENERGY", "TIMES", "REPORT", "OPTIONS"),
    *("COORDINATES", "VERTICES"),
)
FACTORS_PER_LINE = 12


class Names:
    """Ids that EPANET accepts. Those that it already does are kept."""

    _UNFIT = re.compile(r'[\s;"\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff]|^\[')

    def __init__(self, ids: Sequence[str]) -> None:
        fit = [name and not self._UNFIT.search(name) and len(name.encode()) <= MAX_ID_BYTES for name in ids]
        self._taken = {name for name, kept in zip(ids, fit, strict=True) if kept}
        self.of = [name if kept else self.new(name) for name, kept in zip(ids, fit, strict=True)]

    def new(self, wish: str) -> str:
        name = self._UNFIT.sub("_", wish).encode()[:MAX_ID_BYTES].decode(errors="ignore")
        stem, number = name.encode()[: MAX_ID_BYTES - 8].decode(errors="ignore"), len(self._taken)
        while not name or name in self._taken:
            name, number = f"{stem}~{number}", number + 1
        self._taken.add(name)
        return name


class Model:
    """`nodes.of` and `links.of` give EPANET's id for each of ours; `inlets` gives it for each split head's inlet."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        *,
        live_only: bool,
        regulated: Collection[int] = (),
        power_gain: float = 1.0,
        with_tanks: bool = False,
    ) -> None:
        """`live_only` leaves out what no water reaches. The heads in `regulated` get a valve, not a reservoir.

        Without `with_tanks`, a tank is a reservoir at its first level.
        """
        self.network, self.settings, self._power_gain = network, settings, power_gain
        self.rows: dict[str, list[str]] = {section: [] for section in SECTIONS}
        self.nodes = Names([node.id for node in network.nodes])
        self.links = Names([link.id for link in network.links])
        self.inlets: dict[int, str] = {}
        self.stands_at: dict[str, int] = {}  # each added junction → the node whose place it shares
        self.fixed: set[str] = set()  # the reservoirs
        self._controller: dict[str, str] = {}
        self._patterns: dict[tuple[float, ...], str] = {}
        stores = {node.id for node in network.nodes if node.kind == NodeKind.RESERVOIR} if with_tanks else set()
        self.tanks = {
            name: with_sure_limits(network.node(name).elevation_m, tank)
            for name, tank in network.behaviour.tanks.items()
            if name in stores
        }

        index, supplied = network.node_index, network.tree.supplied.tolist()
        self.node_rows = [node for node in range(len(network.nodes)) if supplied[node] or not live_only]
        self.link_rows = [
            row
            for row, link in enumerate(network.links)
            if not live_only
            or (link.status != LinkStatus.CLOSED and supplied[index[link.from_node]] and supplied[index[link.to_node]])
        ]
        self.feeders: dict[int, list[Link]] = defaultdict(list)
        for link in (network.links[row] for row in self.link_rows):
            if network.node(link.to_node).kind == NodeKind.SECTOR_HEAD:
                self.feeders[index[link.to_node]].append(link)

        for node in self.node_rows:
            self._add_node(node, node in regulated)
        placed = [(self.links.of[row], network.links[row], *self._ends(network.links[row])) for row in self.link_rows]
        for name, link, start, end in placed:
            if link.kind in (LinkKind.PRV, LinkKind.PSV):
                self._controller.setdefault(end if link.kind == LinkKind.PRV else start, name)
        for name, link, start, end in placed:
            self._add_link(name, link, start, end)
        self.rows["OPTIONS"] += [
            "Units LPS",
            f"Headloss {FORMULA_NAMES[network.formula]}",
            f"Viscosity {settings.viscosity_m2s / WATER_VISCOSITY_M2S:.12g}",
            "Trials 200",
            "Accuracy 0.00001",
        ]

    @cached_property
    def node_names(self) -> dict[str, str]:
        """By our id, for those in the model."""
        return {self.network.nodes[row].id: self.nodes.of[row] for row in self.node_rows}

    @cached_property
    def link_names(self) -> dict[str, str]:
        return {self.network.links[row].id: self.links.of[row] for row in self.link_rows}

    @cached_property
    def junction_names(self) -> dict[str, str]:
        return {node: name for node, name in self.node_names.items() if name not in self.fixed}

    def add(self, section: str, *fields: str | float) -> None:
        self.rows[section].append(" ".join([item if isinstance(item, str) else f"{item:.12g}" for item in fields]))

    def add_curve(self, name: str, points: Iterable[tuple[float, float]]) -> str:
        for x, y in points:
            self.add("CURVES", name, x, y)
        return name

    def add_pattern(self, stem: str, factors: Iterable[float]) -> str:
        """Its name, which equal patterns share."""
        values = tuple(map(float, factors))
        if values not in self._patterns:
            name = self._patterns[values] = f"{stem}-{len(self._patterns) + 1}"
            for first in range(0, len(values), FACTORS_PER_LINE):
                self.add("PATTERNS", name, *values[first : first + FACTORS_PER_LINE])
        return self._patterns[values]

    def text(self) -> str:
        sections = (f"[{section}]\n" + "\n".join(rows) + "\n\n" for section, rows in self.rows.items() if rows)
        return "".join(sections) + "[END]\n"

    def _add_node(self, index: int, regulated: bool) -> None:
        node, name, feeders = self.network.nodes[index], self.nodes.of[index], self.feeders.get(index, [])
        working = [link for link in feeders if link.status != LinkStatus.CLOSED] or feeders
        if not node.holds_head or any(link.kind == LinkKind.PRV for link in working):
            self.add("JUNCTIONS", name, node.elevation_m)
            return
        if feeders:
            self.inlets[index] = self._add_junction(f"{name}-in", index)
        if feeders and regulated:
            valve, bore = self.links.new(f"{name}-prv"), max(link.diameter_mm for link in feeders) or 1000
            self.add("JUNCTIONS", name, node.elevation_m)
            self.add("VALVES", valve, self.inlets[index], name, bore, "PRV", node.pressure_m or 0, 0)
            self._controller[name] = valve
            return
        self.fixed.add(name)
        if tank := self.tanks.get(node.id):
            curve = self.add_curve(self.links.new("volume"), tank.volumes) if tank.volumes else ""
            self.add("TANKS", name, *tank_row(node.elevation_m, node.pressure_m or 0.0, tank, curve))
        else:
            self.add("RESERVOIRS", name, node.elevation_m + (node.pressure_m or 0))

    def _add_junction(self, wish: str, beside: int) -> str:
        name = self.nodes.new(wish)
        self.stands_at[name] = beside
        self.add("JUNCTIONS", name, self.network.nodes[beside].elevation_m)
        return name

    def _ends(self, link: Link) -> tuple[str, str]:
        start, end = self.network.node_index[link.from_node], self.network.node_index[link.to_node]
        return self.nodes.of[start], self.inlets.get(end) or self.nodes.of[end]

    def _add_link(self, name: str, link: Link, start: str, end: str) -> None:
        if link.kind == LinkKind.PIPE and (link.length_m > 0 or link.status == LinkStatus.CHECK_VALVE):
            roughness = self.settings.roughness_mm if link.roughness is None else link.roughness
            sizes = max(link.length_m, SHORTEST_PIPE_M), link.diameter_mm, max(roughness, SMOOTHEST_MM)
            self.add("PIPES", name, start, end, *sizes, link.minor_loss, PIPE_STATUS[link.status])
            return
        if link.kind == LinkKind.PIPE:
            self.add("VALVES", name, start, end, link.diameter_mm, "TCV", link.minor_loss, link.minor_loss)
        elif link.kind == LinkKind.PUMP:
            power = (link.power_kw or 0) / self._power_gain
            drive = ("HEAD", self.add_curve(name, _from_shutoff(link.curve))) if link.curve else ("POWER", power)
            self.add("PUMPS", name, start, end, *drive, "SPEED", 1 if link.setting is None else link.setting)
        else:
            self._add_valve(name, link, start, end)
        if link.status == LinkStatus.CLOSED:
            self.add("STATUS", name, "Closed")

    def _add_valve(self, name: str, link: Link, start: str, end: str) -> None:
        outlet = self.network.node(link.to_node)
        is_head = link.kind == LinkKind.PRV and outlet.kind == NodeKind.SECTOR_HEAD
        setting = outlet.pressure_m if is_head else link.setting
        if link.kind in CONTROL_VALVES:
            start, end = self._apart(name, link, start, link.from_node), self._apart(name, link, end, link.to_node)
        curve = [self.add_curve(name, link.curve)] if link.curve else []
        details = [*curve, link.minor_loss] if link.kind == LinkKind.GPV else [setting or 0, link.minor_loss, *curve]
        self.add("VALVES", name, start, end, link.diameter_mm, link.kind.upper(), *details)  # type: ignore[arg-type]
        if setting is None and link.kind != LinkKind.GPV and link.status != LinkStatus.CLOSED:
            self.add("STATUS", name, "Open")

    def _apart(self, valve: str, link: Link, end: str, node: str) -> str:
        """EPANET lets no control valve touch a reservoir, or a node that another controls: add a lossless stub."""
        if end not in self.fixed and self._controller.get(end, valve) == valve:
            return end
        stub = self._add_junction(f"{valve}-end", self.network.node_index[node])
        self.add("VALVES", self.links.new(f"{valve}-stub"), end, stub, link.diameter_mm, "TCV", 0, 0)
        return stub


def _from_shutoff(curve: Sequence[tuple[float, float]]) -> Sequence[tuple[float, float]]:
    """Carry a pump's curve back, almost level, to zero flow. Short of its first point EPANET would never settle."""
    flow_lps, head_m = curve[0]
    if len(curve) == 1 or flow_lps <= 0:
        return curve
    return [(0, head_m + 0.002), (flow_lps / 2, head_m + 0.001), *curve]  # two: three in all would mean a power law
