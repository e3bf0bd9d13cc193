"""The buttons that print and export a schedule."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx, html, set_props

from irrigation.dashboard.access import store
from irrigation.dashboard.actions import download, notify, on_click
from irrigation.dashboard.components.basics import button, icon, menu
from irrigation.dashboard.translations import _, language, say
from irrigation.dashboard.view import VIEW, View
from irrigation.dashboard.watcher import register_watcher
from irrigation.files.exports import FORMATS
from irrigation.jobs.exports import export_day, is_long
from irrigation.store import Run


def export_buttons(view: View) -> list[Any]:
    items = [
        dmc.MenuItem(say(kind.label), id=_export_id(name, "menu"), disabled=kind.needs_valid and not fit_to_give(view))
        for name, kind in FORMATS.items()
    ]
    face = html.Span([icon("download"), html.Span(_("Export"), id="export-menu"), icon("chevron-down", 14)])
    return [
        button(_("Print"), _export_id("pdf", "print"), "printer", variant="default"),
        menu(face, items),
    ]


def calendar_button(view: View, label: str, *, hydrant: bool) -> dmc.Button:
    """For the hydrant or the owner of the request in the page's `picked` store."""
    id = _export_id("ics", "hydrant" if hydrant else "owner")
    return button(label, id, "download", variant="subtle", size="xs", disabled=not fit_to_give(view))


def register_export_callbacks() -> None:
    @on_click(
        Input(_export_id(ALL, ALL), "n_clicks"),
        VIEW,
        State("picked", "data", allow_optional=True),
        busy=_export_id("pdf", "print"),
    )
    def hand_over(_clicks: list[int], data: dict[str, Any], picked: str | None) -> None:
        view, format, whose = View.of(data), ctx.triggered_id["format"], dict[str, Any]()
        if (place := ctx.triggered_id["place"]) in ("hydrant", "owner"):
            whose = {place: next(getattr(row, place) for row in view.rows if row.id == picked)}
        published = (view.publication or view.in_force) if view.is_published else None
        if whose or not is_long(view.solved, format):
            options = {"format": format, "language": language(), "publication": published and published.id, **whose}
            download(*export_day(store(), view.solved, view.day, **options))
        elif published:
            hand_over_when_made(store().exports.of_publication(published.id, format, language=language()))
        else:
            hand_over_when_made(store().exports.of_scenario(view.scenario.id, format, language=language()))
        if view.out_of_date:
            notify(_("Out of date: the scenario was edited after this schedule was made."), "warning")

    register_watcher("export", at_once=False)

    @on_click(Input("export-done", "data"))
    def deliver(ended: dict[str, Any]) -> None:
        hand_over_when_made(store().runs.get(ended["run"]))


def hand_over_when_made(run: Run) -> None:
    """The frame follows the export's run, so the file arrives on whichever page the reader has moved to."""
    if run.active:
        set_props("export-run", {"data": run.id})
        notify(_("Making the file. It will download when it is ready."))
    elif run.has_answer:
        file = store().exports.file(run.id)
        download(file.name, file.media_type, file.data)
    else:
        notify(say(run.status), "bad")


def fit_to_give(view: View) -> bool:
    """Growers and valves act on a schedule unseen, so it must be valid for the scenario as it now stands."""
    return view.solved.valid and not view.out_of_date


def _export_id(format: Any, place: Any) -> dict[str, Any]:
    return {"type": "export", "format": format, "place": place}
