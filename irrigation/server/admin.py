"""The managers' own area: growers' links, API tokens, and who did what."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from irrigation.dashboard.access import manager_only, store
from irrigation.dashboard.translations import _, day_name, language, say
from irrigation.files.tables.output import csv_bytes
from irrigation.language import counted
from irrigation.server.responses import page
from irrigation.store import DistrictInfo, Refused, Role
from irrigation.store.audit import ACTIONS
from irrigation.store.records import GrowerLink

ROWS_ON_A_PAGE = 50

blueprint = Blueprint("admin", __name__, url_prefix="/admin")


@dataclass(frozen=True)
class Grower:
    """An owner, or a hydrant that has none."""

    owner: str
    hydrant: str
    hydrants: list[str]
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


@blueprint.get("")
@manager_only
def links() -> str:
    districts = store().districts.list()
    district = store().districts.get(request.args["district"]) if "district" in request.args else None  # type: ignore[arg-type]
    district = district or next(iter(districts), None)
    growers = _growers(district) if district else []
    sought = request.args.get("q", "").strip()
    found = [one for one in growers if any(sought.casefold() in text.casefold() for text in (one.name, *one.hydrants))]
    linked = sum(grower.link is not None for grower in growers)
    start = max(request.args.get("start", 0, int), 0)
    return page(
        "links.html",
        districts=districts,
        district=district,
        growers=found[start : start + ROWS_ON_A_PAGE],
        tally=say(
            counted(
                "{linked:,} of {n:,} grower has a link.",
                "{linked:,} of {n:,} growers have a link.",
                len(growers),
                linked=linked,
            )
        ),
        linked=linked,
        unlinked=len(growers) - linked,
        sought=sought,
        start=start,
        previous=max(start - ROWS_ON_A_PAGE, 0) if start else None,
        following=start + ROWS_ON_A_PAGE if start + ROWS_ON_A_PAGE < len(found) else None,
    )


@blueprint.post("/districts/<int:district_id>/links")
@manager_only
def create_links(district_id: int) -> ResponseReturnValue:
    chosen = request.form.get("grower")
    growers = _growers(store().districts.get(district_id))
    store().grower_links.create(
        district_id, [(one.owner, one.hydrant) for one in growers if chosen in ("all", one.key)]
    )
    return _back_to_links()


@blueprint.post("/links/<int:link_id>/revoke")
@manager_only
def revoke_link(link_id: int) -> ResponseReturnValue:
    store().grower_links.revoke(link_id)
    return _back_to_links()


@blueprint.get("/districts/<int:district_id>/links.csv")
@manager_only
def download_links(district_id: int) -> Response:
    """For a mail merge."""
    growers = _growers(store().districts.get(district_id))
    rows = [[grower.name, " ".join(grower.hydrants), grower.address] for grower in growers if grower.link]
    table = csv_bytes([[_("Grower"), _("Hydrants"), _("Link")], *rows], language(), mark=True)
    headers = {"Content-Disposition": "attachment; filename=grower-links.csv"}
    return Response(table, mimetype="text/csv", headers=headers)


@blueprint.route("/tokens", methods=["GET", "POST"])
@manager_only
def tokens() -> ResponseReturnValue:
    made = error = None
    if request.method == "POST":
        role = Role.MANAGER if request.form.get("role") == Role.MANAGER else Role.VIEWER
        try:
            made = store().api_tokens.create(request.form.get("name", ""), role)
        except Refused as refusal:
            error = say(refusal.message)
    zone = _zone()
    rows = [(token, _when(token.created_at, zone)) for token in store().api_tokens.list()]
    return page("tokens.html", tokens=rows, made=made, error=error), 422 if error else 200


@blueprint.post("/tokens/<int:token_id>/revoke")
@manager_only
def revoke_token(token_id: int) -> ResponseReturnValue:
    store().api_tokens.revoke(token_id)
    return redirect(url_for(".tokens"), 303)


@blueprint.get("/history")
@manager_only
def history() -> str:
    entries, zone = store().audit.list(ROWS_ON_A_PAGE + 1, request.args.get("before", type=int)), _zone()
    shown = entries[:ROWS_ON_A_PAGE]
    rows = [(entry, _when(entry.at, zone), say(ACTIONS[entry.action])) for entry in shown]
    return page("history.html", entries=rows, zone=zone.key, older=shown[-1].id if len(entries) > len(shown) else None)


def _growers(district: DistrictInfo) -> list[Grower]:
    """Those in the district's data, those in its latest scenario, and any others who still have a link."""
    links = {(link.owner, link.hydrant): link for link in store().grower_links.list(district.id)}
    nodes = {node.id: node for node in store().districts.load(district.id).network.hydrants}
    if latest := store().scenarios.latest(district.id):
        nodes |= {node.id: node for node in latest.district.network.hydrants}
    hydrants: dict[tuple[str, str], list[str]] = defaultdict(list, {key: [] for key in links})
    for node in nodes.values():
        hydrants[node.owner, "" if node.owner else node.id].append(node.id)
    growers = [Grower(*key, ids, links.get(key)) for key, ids in hydrants.items()]
    return sorted(growers, key=lambda one: re.sub(r"\d+", lambda digits: digits[0].zfill(12), one.name.casefold()))


def _back_to_links() -> ResponseReturnValue:
    place = {name: request.form.get(name) or None for name in ("district", "q", "start")}
    return redirect(url_for(".links", **place), 303)  # type: ignore[arg-type]


def _zone() -> ZoneInfo:
    return ZoneInfo(next((district.time_zone for district in store().districts.list()), "UTC"))


def _when(moment: datetime, zone: ZoneInfo) -> str:
    local = moment.astimezone(zone)
    return f"{day_name(local.date())}, {local:%H:%M}"
