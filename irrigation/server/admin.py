"""The managers' own area: growers' links, users, API tokens, and who did what."""

from __future__ import annotations

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from irrigation.dashboard.access import current_user, manager_only, store
from irrigation.dashboard.translations import _, day_name, language, say
from irrigation.files.tables.output import csv_bytes
from irrigation.language import Message, counted
from irrigation.server.links import growers_of, reach_warning
from irrigation.server.responses import frame, page
from irrigation.store import Refused, Role
from irrigation.store.audit import ACTIONS
from irrigation.store.users import MIN_PASSWORD_LENGTH

ROWS_ON_A_PAGE = 50
CARDS_AT_ONCE = 200  # 20 sheets of A4
CHANGES_IN_A_ROW = 5
VERSIONS_SPELT_OUT = 4  # each needs two schedules read; older ones are a click away

blueprint = Blueprint("admin", __name__, url_prefix="/admin")
blueprint.context_processor(frame)


@blueprint.get("")
@manager_only
def links() -> str:
    districts = store().districts.list()
    district = store().districts.get(request.args["district"]) if "district" in request.args else None  # type: ignore[arg-type]
    district = district or next(iter(districts), None)
    growers = growers_of(district) if district else []
    sought = request.args.get("q", "").strip()
    found = [one for one in growers if one.matches(sought)]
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
        warning=_reach(),
        printable=any(one.link for one in found),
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
    growers = growers_of(store().districts.get(district_id))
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
    growers = growers_of(store().districts.get(district_id))
    rows = [[grower.name, " ".join(grower.outlets), grower.address] for grower in growers if grower.link]
    table = csv_bytes([[_("Grower"), _("Hydrants"), _("Link")], *rows], language(), mark=True)
    headers = {"Content-Disposition": "attachment; filename=grower-links.csv"}
    return Response(table, mimetype="text/csv", headers=headers)


@blueprint.get("/districts/<int:district_id>/links/sheet")
@manager_only
def sheet(district_id: int) -> str:
    """A card with a QR code for each grower, to cut out."""
    district, sought = store().districts.get(district_id), request.args.get("q", "").strip()
    chosen, start = request.args.get("grower"), max(request.args.get("start", 0, int), 0)
    found = [one for one in growers_of(district) if one.link and chosen in (None, one.key) and one.matches(sought)]
    shown = found[start : start + CARDS_AT_ONCE]
    return page(
        "sheet.html",
        district=district,
        growers=shown,
        sought=sought,
        warning=_reach(),
        tally=_(
            "Cards {first:,} to {last:,} of {count:,}.", first=start + 1, last=start + len(shown), count=len(found)
        ),
        following=start + CARDS_AT_ONCE if start + CARDS_AT_ONCE < len(found) else None,
    )


@blueprint.route("/tokens", methods=["GET", "POST"])
@manager_only
def tokens() -> ResponseReturnValue:
    made = error = None
    if request.method == "POST":
        try:
            made = store().api_tokens.create(request.form.get("name", ""), _chosen_role())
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
    published = (store().publications.get(entry.publication_id) for entry in shown if entry.publication_id)
    versions = {one.id: one.version for one in published if one.version > 1}
    return page(
        "history.html",
        entries=rows,
        zone=zone.key,
        older=shown[-1].id if len(entries) > len(shown) else None,
        versions={id: _("Version {number}.", number=number) for id, number in versions.items()},
        changes={id: _changes(id, CHANGES_IN_A_ROW) for id in list(versions)[:VERSIONS_SPELT_OUT]},
    )


@blueprint.get("/history/<int:publication_id>")
@manager_only
def changes(publication_id: int) -> str:
    info = store().publications.get(publication_id)
    title = _("What changed in version {number} of {day}", number=info.version, day=day_name(info.day, "long"))
    return page("changes.html", title=title, info=info, when=_when(info.published_at, _zone()), **_changes(info.id))


@blueprint.route("/users", methods=["GET", "POST"])
@manager_only
def users() -> ResponseReturnValue:
    error = None
    if request.method == "POST":
        try:
            _change_user(request.form.get("action"), request.form.get("name", ""))
        except Refused as refusal:
            error = say(refusal.message)
        else:
            return redirect(url_for(".users", saved=1), 303)
    shown = {
        "users": store().users.list(),
        "least": MIN_PASSWORD_LENGTH,
        "saved": "saved" in request.args and not error,
    }
    return page("users.html", error=error, **shown), 422 if error else 200


def _change_user(action: str | None, name: str) -> None:
    accounts, password = store().users, request.form.get("password", "")
    if action == "add":
        accounts.add(name, password, _chosen_role())
    elif action == "password":
        accounts.set_password(name, password)
    elif name not in {user.name for user in accounts.list()}:
        raise Refused(Message("There is no user called {name}.", name=name))
    elif current_user().logged_in and name == current_user().name:
        raise Refused(Message("Another manager must remove you or change your role, so that one always remains."))
    elif action == "role":
        accounts.set_role(name, _chosen_role())
    elif action == "remove":
        accounts.remove(name)


def _chosen_role() -> Role:
    return Role.MANAGER if request.form.get("role") == Role.MANAGER else Role.VIEWER


def _changes(publication_id: int, most: int | None = None) -> dict[str, Any]:
    changes = store().publications.changes(publication_id)
    tally = counted("{n:,} turn changed.", "{n:,} turns changed.", len(changes))
    lines = [(say(change.message), change.turn.owner, change.turn.phone) for change in changes[:most]]
    return {"tally": say(tally), "lines": lines, "more": len(lines) < len(changes)}


def _reach() -> str:
    warning = reach_warning(request.host_url)
    return say(warning) if warning else ""


def _back_to_links() -> ResponseReturnValue:
    place = {name: request.form.get(name) or None for name in ("district", "q", "start")}
    return redirect(url_for(".links", **place), 303)  # type: ignore[arg-type]


def _zone() -> ZoneInfo:
    return ZoneInfo(next((district.time_zone for district in store().districts.list()), "UTC"))


def _when(moment: datetime, zone: ZoneInfo) -> str:
    local = moment.astimezone(zone)
    return f"{day_name(local.date())}, {local:%H:%M}"
