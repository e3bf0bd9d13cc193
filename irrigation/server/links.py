"""Growers' links: who has one, and the ways to hand them out."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import url_for

from irrigation.dashboard.access import store
from irrigation.files.tables.vocabulary import key_of
from irrigation.language import Message
from irrigation.server.guard import is_loopback
from irrigation.store import DistrictInfo
from irrigation.store.records import GrowerLink

LOCAL_ENDINGS = (".local", ".lan", ".internal", ".home.arpa")


@dataclass(frozen=True)
class Grower:
    """An owner, or a hydrant that has none."""

    owner: str
    hydrant: str
    outlets: list[str]
    phones: list[str]
    link: GrowerLink | None

    @property
    def name(self) -> str:
        return self.owner or self.hydrant

    @property
    def key(self) -> str:
        """For a form. In hexadecimal, as browsers rewrite the line breaks in a value."""
        return f"{self.owner}\0{self.hydrant}".encode().hex()

    @property
    def address(self) -> str:
        return url_for("growers.turns", token=self.link.token, _external=True) if self.link else ""

    @property
    def qr_code(self) -> str:
        """The address, as a picture's `src`. Trying all eight masks would take most of a sheet's time."""
        import segno

        return segno.make_qr(self.address, error="M", mask=2).svg_data_uri(omitsize=True, light="white")

    def matches(self, sought: str) -> bool:
        """Whatever the case and the accents."""
        texts, plain = (self.name, *self.outlets, *self.phones), key_of(sought)
        return any(sought.casefold() in text.casefold() or (plain and plain in key_of(text)) for text in texts)


def growers_of(district: DistrictInfo) -> list[Grower]:
    """Those in the district's data, those in its latest scenario, and any others who still have a link."""
    links = {(link.owner, link.hydrant): link for link in store().grower_links.list(district.id)}
    latest = store().scenarios.latest(district.id)
    plans = [store().districts.load(district.id), *([latest.district] if latest else [])]
    nodes = {node.id: node for plan in plans for node in plan.network.hydrants}
    plots = {plot.id: plot for plan in plans for plot in plan.plots}
    asked_whole = {request.hydrant for plan in plans for request in plan.requests if not request.plot}
    only_by_plot = {plot.hydrant for plot in plots.values()} - asked_whole
    held: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list, {key: [] for key in links})
    for node in (node for node in nodes.values() if node.id not in only_by_plot):
        held[node.owner, "" if node.owner else node.id].append((node.id, node.phone))
    for plot in (plot for plot in plots.values() if plot.owner):
        held[plot.owner, ""].append((plot.id, plot.phone))
    growers = [
        Grower(*key, [id for id, _ in own], sorted({phone for _, phone in own if phone}), links.get(key))
        for key, own in held.items()
    ]
    return sorted(growers, key=lambda one: re.sub(r"\d+", lambda digits: digits[0].zfill(12), one.name.casefold()))


def reach_warning(address: str) -> Message | None:
    """A link is made from the address in the manager's browser, which a grower's phone may not be able to reach."""
    host = urlsplit(address).hostname or ""
    if is_loopback(host) or host.endswith(".localhost") or host in ("0.0.0.0", "::"):
        return Message(
            "These links open only on this computer, because their address is {host}. Before handing them out, put "
            "the app on a server that growers can reach, and open this page at that server's address.",
            host=host,
        )
    try:
        is_local = not ip_address(host).is_global
    except ValueError:
        is_local = "." not in host or host.endswith(LOCAL_ENDINGS)
    if not is_local:
        return None
    return Message(
        "These links open only on this office's network, because their address is {host}. A phone in the field cannot "
        "reach them.",
        host=host,
    )
