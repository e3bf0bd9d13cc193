"""The buttons that print and export a schedule."""

from __future__ import annotations

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, ctx

from irrigation.dashboard.access import store
from irrigation.dashboard.actions import download, notify, on_click
from irrigation.dashboard.components.basics import button, icon
from irrigation.dashboard.translations import _, language, say
from irrigation.dashboard.view import VIEW, View
from irrigation.files.exports import FORMATS, FORMATS_WITH_REASONS, Version, export
from irrigation.files.exports.report import reasons_for
from irrigation.store.revisions import version_of


def export_buttons(view: View) -> list[Any]:
    items = [
        dmc.MenuItem(say(kind.label), id=_export_id(name, "menu"), disabled=kind.needs_valid and not fit_to_give(view))
        for name, kind in FORMATS.items()
    ]
    opener = button(_("Export"), "export-menu", "download", variant="default", rightSection=icon("chevron-down", 14))
    return [
        button(_("Print"), _export_id("pdf", "print"), "printer", variant="default"),
        dmc.Menu([dmc.MenuTarget(opener), dmc.MenuDropdown(items)], position="bottom-end", shadow="md"),
    ]


def calendar_button(view: View, label: str, *, hydrant: bool) -> dmc.Button:
    """For the hydrant or the owner of the request in the page's `picked` store."""
    id = _export_id("ics", "hydrant" if hydrant else "owner")
    return button(label, id, "download", variant="subtle", size="xs", disabled=not fit_to_give(view))


def register_export_callbacks() -> None:
    @on_click(
        Input(_export_id(ALL, ALL), "n_clicks"), VIEW, State("picked", "data", allow_optional=True), busy="export-menu"
    )
    def hand_over(_clicks: list[int], data: dict[str, Any], picked: str | None) -> None:
        view, clicked, details = View.of(data), ctx.triggered_id, dict[str, Any]()
        if (place := clicked["place"]) in ("hydrant", "owner"):
            details = {place: next(getattr(row, place) for row in view.rows if row.id == picked)}
        elif clicked["format"] in FORMATS_WITH_REASONS:
            details = {"reasons": reasons_for(view.solved)}
        published = (view.publication or view.in_force) if view.is_published else None
        whose = details.get("hydrant"), details.get("owner")
        details["version"] = version_of(store().publications, published, *whose) if published else Version()
        download(*export(view.solved, clicked["format"], day=view.day, language=language(), **details))
        if view.out_of_date:
            notify(_("Out of date: the scenario was edited after this schedule was made."), "warning")


def fit_to_give(view: View) -> bool:
    """Growers and valves act on a schedule unseen, so it must be valid for the scenario as it now stands."""
    return view.solved.valid and not view.out_of_date


def _export_id(format: Any, place: Any) -> dict[str, Any]:
    return {"type": "export", "format": format, "place": place}
